"""Reading one package's ALTO files into what the text index keeps of it."""

import hashlib
import logging
from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, datetime
from pathlib import Path

from ...formats.ocr.layout import Layout, read_layouts
from ...ingest import recorded_files
from ...ingest.files.previews import read_alto
from ...mappings.access.periods import Access
from ...mappings.access.rules import read_periods
from ...model import NotFoundError, StoreError
from ...model.namespaces import MG, RDF
from ...store import Store
from ...store.text.index import PackageEntry, PageEntry, PagePlace, PageText, Task
from ...store.text.terms import split_terms
from ...store.text.words import pack_words
from ..views.canvases import Canvas, list_canvases
from ..views.previewing import find_readable, is_ocr
from ..views.viewing import View, open_package

_WATCHED_FILES = 20  # of a package's unread ones
_MOST_LEXEME_BYTES = 1_000_000  # in a page's different words: PostgreSQL's limit, held for both engines
_ALWAYS = ("0", "a")  # sorts before and after every day


def read_package(store: Store, task: Task, indexed: Mapping[str, int]) -> PackageEntry:
    """`indexed` has the files that need not be read again, each with its number of pages."""
    try:
        return _read_view(open_package(store, task.id), task, indexed)
    except NotFoundError:
        return PackageEntry(task, None, [], [], None, "")
    except StoreError as error:  # one damaged revision must not stop every search
        logging.getLogger("metsgraph").warning("%s", error)
        return PackageEntry(task, store.holdings.get(task.id), [_ALWAYS], [], [], "")


def _read_view(view: View, task: Task, indexed: Mapping[str, int]) -> PackageEntry:
    package = view.package
    folders = [folder for copy in view.store.copies.of(package.id)[:1] for folder in copy.folders]
    canvases: dict[str, list[Canvas]] = {}
    for canvas in list_canvases(view):
        for file in canvas.files:
            canvases.setdefault(file, []).append(canvas)

    pages: dict[tuple[str, int], PageEntry] = {}
    unread: dict[str, str] = {}
    for file in package.files():
        if not is_ocr(package, file) or package.graph.has(file, RDF.type, MG.Placeholder):
            continue
        name = package.name_of(file)
        state = describe_file(folders, name)  # before the reading, so that a file that comes meanwhile is noticed
        found = list(_read_pages(view, file, canvases.get(file, []), indexed))
        pages.update(((page.source, page.part), page) for page in found)
        if not found and len(unread) < _WATCHED_FILES:
            unread[name] = state
    closures = [(period.first, period.last) for period in read_periods(package) if period.access is Access.NOTHING]
    seen = summarise_states(list(unread.values()))
    return PackageEntry(task, view.summary, closures, list(pages.values()), list(unread) or None, seen)


def _read_pages(view: View, file: str, canvases: list[Canvas], indexed: Mapping[str, int]) -> Iterator[PageEntry]:
    """Nothing if the file cannot be read."""
    package = view.package
    recorded = next(recorded_files(package, [file]), None)
    if recorded is None:
        return
    source = hashlib.sha256(ascii(tuple(recorded)).encode()).hexdigest()[:24]
    texts = [None] * indexed[source] if source in indexed else _read_texts(view, file)
    for part, text in enumerate(texts):
        if part < len(canvases):  # a file with several pages has them in the reading order
            canvas = canvases[part]
            is_unmeasured = bool(canvas.images) and canvas.image_size is None
            place = PagePlace(recorded.name, canvas.page, canvas.image_size, canvas.ppi, is_unmeasured)
            yield PageEntry(source, part, canvas.number, place, text)
        else:
            yield PageEntry(source, part, 0, PagePlace(recorded.name, file, None, None, False), text)


def _read_texts(view: View, file: str) -> list[PageText]:
    found = find_readable(view, file)
    root = read_alto(*found) if found else None
    texts = [] if root is None else list(map(_prepare_text, read_layouts(root)))
    return [] if any(map(_is_too_long, texts)) else texts


def _prepare_text(layout: Layout) -> PageText:
    terms = " ".join([term for word in layout.words for term in split_terms(word.text)])
    return PageText(terms, pack_words(layout))


def _is_too_long(text: PageText) -> bool:
    if len(text.terms) * 4 < _MOST_LEXEME_BYTES:
        return False
    return len(" ".join(set(text.terms.split())).encode()) > _MOST_LEXEME_BYTES


def describe_file(folders: Sequence[str], name: str) -> str:
    """Changes when it may be worth trying to read the file again. Nothing is opened."""
    states: list[object] = []
    for folder in map(Path, folders):
        states.append(_read_state(folder))
        if states[-1] is not None:
            states += [_read_state((folder / name).parent), _read_state(folder / name)]
        if states[-1] is not None:  # it is there, so the fault may pass without a sign
            states.append(datetime.now(UTC).date())
    return ascii([*folders, *states])


def _read_state(path: Path) -> tuple[int, int, int] | None:
    try:
        state = path.stat()
    except (OSError, ValueError):
        return None
    return state.st_size, state.st_mtime_ns, state.st_ctime_ns


def summarise_states(states: Sequence[str]) -> str:
    return hashlib.sha256("".join(states).encode()).hexdigest()[:16]
