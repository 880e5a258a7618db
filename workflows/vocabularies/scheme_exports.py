"""Writing a scheme to a file, which knows the state that it came from."""

from ...base.memory import uncollected
from ...base.sheets import write_sheet
from ...model import InputError
from ...model.namespaces import MG, STORED_BASE
from ...model.rdf import SYNTAXES, write_rdf
from ...store import Store
from ...vocab import shipped
from ...vocab.marks import mark_document
from ...vocab.sharing import with_borrowed
from ...vocab.tabular import Table
from ...vocab.writing import enumeration, tidy_turtle
from .review import state_of
from .scheme_revisions import vocabulary_at

VOCABULARY_FORMATS = (*SYNTAXES, "csv", "xlsx", "xsd")


@uncollected()
def export_scheme(store: Store, scheme: str, format: str = "turtle", *, revision: int | None = None) -> bytes:
    vocabulary, base = vocabulary_at(store, scheme, revision), store.base
    mark = state_of(vocabulary.scheme(scheme))
    if format not in VOCABULARY_FORMATS:
        raise InputError(f"The format is one of {', '.join(VOCABULARY_FORMATS)}. Found '{format}'.")
    if format == "xsd":
        return enumeration(vocabulary, scheme, _is_written_by_name(scheme))
    graph = with_borrowed(vocabulary, scheme)
    if format not in SYNTAXES:
        return write_sheet(Table(vocabulary, scheme, graph, base).rows(mark), format)
    public, iri = graph.rebased(STORED_BASE, base), vocabulary.scheme_iri(scheme).replace(STORED_BASE, base, 1)
    document = tidy_turtle(public, iri, f"{base}vocab/{scheme}/") if format == "turtle" else write_rdf(public, format)
    return mark_document(document, format, scheme, mark)


def _is_written_by_name(scheme: str) -> bool:
    """The PREMIS lists are, and the others by notation."""
    members = shipped().concepts(scheme) if scheme in shipped().schemes else []
    return scheme != "relator" and any(shipped().graph.value(term, MG.standardName) for term in members)
