"""RDF namespaces. An IRI is a plain string, which keeps the per-file path fast."""

import sys


class Namespace:
    def __init__(self, iri: str) -> None:
        self._iri = iri

    def __getattr__(self, name: str) -> str:
        if name.startswith("_"):
            raise AttributeError(name)
        term = self.__dict__[name] = sys.intern(self._iri + name)
        return term

    def __str__(self) -> str:
        return self._iri


# Packages are held under this base (a name that can never resolve) and get the store's own on the way out.
STORED_BASE = "https://metsgraph.invalid/"
VOCAB = "https://w3id.org/metsgraph/vocab/"

MG = Namespace("https://w3id.org/metsgraph/ns#")
BF = Namespace("http://id.loc.gov/ontologies/bibframe/")
PREMIS = Namespace("http://www.loc.gov/premis/rdf/v3/")
REL = Namespace("http://id.loc.gov/vocabulary/preservation/relationshipSubType/")
AGENT_ROLE = Namespace("http://id.loc.gov/vocabulary/preservation/eventRelatedAgentRole/")
OBJECT_ROLE = Namespace("http://id.loc.gov/vocabulary/preservation/eventRelatedObjectRole/")
EVENT_TYPE = Namespace("http://id.loc.gov/vocabulary/preservation/eventType/")
OUTCOME = Namespace("http://id.loc.gov/vocabulary/preservation/eventOutcome/")
PROV = Namespace("http://www.w3.org/ns/prov#")
DCT = Namespace("http://purl.org/dc/terms/")
SCHEMA = Namespace("https://schema.org/")
SKOS = Namespace("http://www.w3.org/2004/02/skos/core#")
RDF = Namespace("http://www.w3.org/1999/02/22-rdf-syntax-ns#")
RDFS = Namespace("http://www.w3.org/2000/01/rdf-schema#")
OWL = Namespace("http://www.w3.org/2002/07/owl#")
XSD = Namespace("http://www.w3.org/2001/XMLSchema#")
SH = Namespace("http://www.w3.org/ns/shacl#")

DATE_TYPES = {4: XSD.gYear, 7: XSD.gYearMonth, 10: XSD.date}  # by the length of the text

PREFIXES = {
    "mg": str(MG),
    "bf": str(BF),
    "premis": str(PREMIS),
    "rel": str(REL),
    "eventType": str(EVENT_TYPE),
    "outcome": str(OUTCOME),
    "agentRole": str(AGENT_ROLE),
    "objectRole": str(OBJECT_ROLE),
    "prov": str(PROV),
    "dct": str(DCT),
    "schema": str(SCHEMA),
    "skos": str(SKOS),
    "rdf": str(RDF),
    "rdfs": str(RDFS),
    "owl": str(OWL),
    "xsd": str(XSD),
}


def compact(iri: str) -> str:
    """`bf:title` for an IRI in a known namespace, else the IRI."""
    for prefix, namespace in PREFIXES.items():
        if iri.startswith(namespace):
            return f"{prefix}:{iri.removeprefix(namespace)}"
    return iri
