"""The SKOS schemes and the ontology, and the code that loads them."""

from .vocabulary import Vocabulary, ontology, shipped

__all__ = ["Vocabulary", "ontology", "shipped"]
