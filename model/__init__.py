"""What every other part shares: the package graph, its terms, profiles, findings, errors and limits."""

from ..base.errors import (
    ConflictError,
    InputError,
    LimitError,
    MetsgraphError,
    NotFoundError,
    ReadOnlyError,
    RefusedError,
    StoreError,
    TooLargeError,
    WithdrawnError,
)
from ..base.findings import Finding, Place, Remedy, Report, Severity
from .graph import Graph, Literal, Term
from .package import Package
from .profiles import PROFILES, Profile

__all__ = [
    "PROFILES",
    "ConflictError",
    "Finding",
    "Graph",
    "InputError",
    "LimitError",
    "Literal",
    "MetsgraphError",
    "NotFoundError",
    "Package",
    "Place",
    "Profile",
    "ReadOnlyError",
    "RefusedError",
    "Remedy",
    "Report",
    "Severity",
    "StoreError",
    "Term",
    "TooLargeError",
    "WithdrawnError",
]
