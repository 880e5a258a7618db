"""Other producers' packages of several documents, and bags, made with nothing of ours."""

import hashlib
import shutil
from pathlib import Path

from .folders import alto
from .images import jp2

MODS = '<mods xmlns="http://www.loc.gov/mods/v3"><titleInfo><title>{}</title></titleInfo></mods>'
PREMIS = """<premis xmlns="http://www.loc.gov/premis/v3"
xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" version="3.0">
<object xsi:type="representation"><objectIdentifier><objectIdentifierType>local</objectIdentifierType>
<objectIdentifierValue>r</objectIdentifierValue></objectIdentifier></object>
<event><eventIdentifier><eventIdentifierType>local</eventIdentifierType><eventIdentifierValue>e</eventIdentifierValue>
</eventIdentifier><eventType>capture</eventType><eventDateTime>2001-02-03</eventDateTime></event></premis>"""


def mets(*parts, id="letters"):
    namespaces = 'xmlns="http://www.loc.gov/METS/" xmlns:xlink="http://www.w3.org/1999/xlink"'
    return f'<mets {namespaces} OBJID="{id}">\n' + "\n".join(parts) + "</mets>"


def write(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def facts(path):
    data = path.read_bytes()
    return f'SIZE="{len(data)}" CHECKSUMTYPE="SHA-256" CHECKSUM="{hashlib.sha256(data).hexdigest()}"'


def link(href):
    return f'LOCTYPE="URL" xlink:href="{href}"'


def entry(folder, name, id, media_type="text/xml", href=None):
    return f'<file ID="{id}" MIMETYPE="{media_type}" {facts(folder / name)}><FLocat {link(href or name)}/></file>'


def reference(folder, name, kind):
    return f'<mdRef {link(name)} MDTYPE="{kind}" {facts(folder / name)}/>'


def _representation(folder, use, media_type, files):
    """Each has the same IDs as the others, and a description of its own."""
    for name, content in files.items():
        write(folder / "data" / name, content)
    write(folder / "metadata/mods.xml", MODS.format(f"Only the {folder.name}"))
    entries = "".join(entry(folder, f"data/{name}", f"f{n}", media_type) for n, name in enumerate(files, 1))
    pages = "".join(f'<div ID="p{n}" TYPE="page" ORDER="{n}"><fptr FILEID="f{n}"/></div>' for n in (1, 2))
    parts = (
        f'<dmdSec ID="d">{reference(folder, "metadata/mods.xml", "MODS")}</dmdSec>',
        f'<fileSec><fileGrp USE="{use}">{entries}</fileGrp></fileSec>',
        f'<structMap TYPE="PHYSICAL" LABEL="CSIP"><div><div LABEL="Data">{pages}</div></div></structMap>',
    )
    write(folder / "METS.xml", mets(*parts, id=folder.name))


def eark(folder):
    """Two pages, with the images in one representation and the ALTO in another. It lists ten files."""
    images = {f"sida {n} å.jp2": jp2((60 + n, 80)) for n in (1, 2)}
    _representation(folder / "representations/scans", "image/master", "image/jp2", images)
    _representation(
        folder / "representations/text", "text/alto", "text/xml", {f"{n}.xml": alto(f"{n}.jp2") for n in (1, 2)}
    )
    write(folder / "metadata/descriptive/mods.xml", MODS.format("Letters home"))
    write(folder / "metadata/preservation/premis.xml", PREMIS)
    inner = {name: f"representations/{name}/METS.xml" for name in ("scans", "text")}
    groups = (
        f'<fileGrp USE="Representations/{name}">{entry(folder, path, name)}</fileGrp>' for name, path in inner.items()
    )
    divisions = (f'<div LABEL="Representations/{name}"><mptr {link(path)}/></div>' for name, path in inner.items())
    parts = (
        f'<dmdSec ID="d">{reference(folder, "metadata/descriptive/mods.xml", "MODS")}</dmdSec>',
        f'<amdSec><digiprovMD ID="a">{reference(folder, "metadata/preservation/premis.xml", "PREMIS")}',
        "</digiprovMD></amdSec>",
        f"<fileSec>{''.join(groups)}</fileSec>",
        '<structMap TYPE="PHYSICAL" LABEL="CSIP"><div><div LABEL="Metadata" DMDID="d" ADMID="a"/>',
        f"{''.join(divisions)}</div></structMap>",
    )
    write(folder / "METS.xml", mets(*parts))
    return folder


def bag(payload, folder):
    shutil.copytree(payload, folder / "data")
    files = sorted(path for path in (folder / "data").rglob("*") if path.is_file())
    lines = (f"{hashlib.sha512(f.read_bytes()).hexdigest()} {f.relative_to(folder).as_posix()}\n" for f in files)
    write(folder / "manifest-sha512.txt", "".join(lines))
    write(folder / "bagit.txt", "BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n")
    return folder


def pack(folder, format, *, with_top=True):
    """As `zip -r x.zip folder`, or without its top as `tar -C folder -cf x.tar .`."""
    start = (folder.parent, folder.name) if with_top else (folder,)
    return Path(shutil.make_archive(f"{folder}-packed", format, *start))
