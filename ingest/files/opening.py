"""Opening what a library is handed: a document, a folder, a bag, or a ZIP or TAR file."""

from collections.abc import Generator, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

from ...base.findings import warning
from ...base.limits import MAX_METS_BYTES
from ...base.progress import Progress
from ...formats.containers.archives import Archive, is_archive, open_container
from ...formats.containers.bag_reader import Bag, has_clutter
from ...formats.containers.reader import Container, Folder
from ...model import Finding, Place
from .mets_finder import comes_as_bag, find_packed_mets, read_document


@dataclass(frozen=True)
class Opened:
    name: str  # of the document
    data: bytes
    container: Container  # from the document's folder down
    location: Path  # where the files stay: that folder, or the archive
    is_whole: bool  # the user named a package, and not only its document
    is_packed: bool = False  # in an archive or a bag
    bag: Bag | None = None
    strays: list[str] = field(default_factory=list[str])  # packed with the package, but outside its folder

    def check_packing(self, progress: Progress | None = None) -> Iterator[Finding]:
        if self.bag:
            yield from self.bag.verify(progress)
        if self.strays:
            message = "The file was packed outside the package's folder, so it is no part of the package."
            yield warning("file-unlisted", message, *map(Place, self.strays))

    def checksums_in_bag(self, name: str) -> dict[str, str]:
        if not (self.bag and (stored := self.container.find(name))):
            return {}
        return self.bag.checksums.get(self.container.prefix.removeprefix(self.bag.container.prefix) + stored, {})


@contextmanager
def open_package(path: Path, *, on_disk: bool = False) -> Generator[Opened]:
    """With `on_disk` the container is a `Folder`, for which an archive is unpacked until the block ends."""
    if not (is_archive(path) or (path.is_dir() and comes_as_bag(Folder(path)))):
        document, data = read_document(path)
        yield Opened(document.name, data, Folder(document.parent), document.parent.resolve(), path.is_dir())
        return
    with ExitStack() as stack:
        container = stack.enter_context(open_container(path))
        if isinstance(container, Archive) and (on_disk or container.is_sequential):
            container = container.unpack(Path(stack.enter_context(TemporaryDirectory(prefix="metsgraph-"))))
        passed, name = find_packed_mets(container, str(path))
        top, bag = passed[-1], next((Bag(level) for level in passed if comes_as_bag(level)), None)
        location = path / top.prefix if path.is_dir() else path
        data = top.read(name, MAX_METS_BYTES)
        yield Opened(name, data, top, location.resolve(), True, True, bag, _strays(container, top, bag))


def _strays(container: Container, top: Container, bag: Bag | None) -> list[str]:
    """A bag may have any tag files."""
    outside = [name for name in container.names() if not (name.startswith(top.prefix) or has_clutter(name))]
    if not bag:
        return outside
    root = bag.container.prefix
    return [name for name in outside if name.startswith(f"{root}data/") or not name.startswith(root)]
