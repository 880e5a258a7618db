"""The SHACL shapes of each profile, and the code that runs them."""

from .engines import Engine
from .validation import validate, validate_events

__all__ = ["Engine", "validate", "validate_events"]
