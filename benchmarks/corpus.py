"""Folders to measure on, made on the spot."""

import hashlib
import io
import os
import struct
from collections.abc import Callable
from copy import deepcopy
from datetime import date, timedelta
from itertools import count
from pathlib import Path

from lxml import etree
from PIL import Image, ImageChops, ImageDraw, ImageFilter

from metsgraph.formats.text_pages import font
from metsgraph.ingest.demo_samples import SAMPLES, write_sample


def padded(jp2: bytes, size: int) -> bytes:
    """A real JP2 whose last tile-part is filled up with noise: nothing decodes it, but every byte is hashed."""
    extra = os.urandom(max(0, size - len(jp2)))
    head = bytearray(jp2[:-2])
    for at in (jp2.index(b"jp2c") - 4, jp2.rindex(b"\xff\x90\x00\x0a") + 6):
        if length := struct.unpack_from(">I", head, at)[0]:
            struct.pack_into(">I", head, at, length + len(extra))
    return bytes(head) + extra + jp2[-2:]


def lengthened(alto: bytes, size: int) -> bytes:
    root = etree.fromstring(alto)
    space = root.find(".//{*}PrintSpace")
    while len(etree.tostring(root)) < size:
        space.append(deepcopy(space[1]))
    for number, element in enumerate(space.xpath(".//*[@ID]")):
        element.set("ID", f"e{number}")
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8")


def issue(folder: Path, pages: int) -> Path:
    sample = SAMPLES["demo-newspaper"]
    write_sample(sample._replace(pages={page: (f"Sida {page}", "Text.") for page in range(1, pages + 1)}), folder)
    return folder


def book(folder: Path, pages: int, image_size: int = 0, alto_size: int = 0) -> Path:
    sample = SAMPLES["demo-book"]
    description = sample.description.replace('[pages.3]\nlabel = "missingpage"', "")
    write_sample(sample._replace(description=description, pages={1: sample.pages[2]}), folder)
    first = f"{sample.id}_0001"
    image = (folder / f"{first}.jp2").read_bytes()
    alto = lengthened((folder / f"{first}_alto.xml").read_bytes(), alto_size)
    for page in range(1, pages + 1):
        stem = f"{sample.id}_{page:04}"
        (folder / f"{stem}.jp2").write_bytes(padded(image, max(image_size, len(image) + 16)))
        (folder / f"{stem}_alto.xml").write_bytes(alto.replace(first.encode(), stem.encode()))
    return folder


def scan(is_colour: bool) -> Callable[[str], bytes]:
    """Makes lossless JP2 files of about 5 MB, in tiles and four layers. They differ in their XML box alone.

    The grey one is compressed to a half. The one in colour goes to a fifth, so its packet headers must be read.
    """
    size, grain = ((2480, 3508), 4.2) if is_colour else ((2700, 3600), 2.8)
    paper, ink = Image.effect_noise(size, grain).point(lambda value: value + 100), Image.new("L", size, 255)
    line = "Isen har gått upp i ån, och ångbåten väntas på fredag. " * 2
    ImageDraw.Draw(ink).multiline_text((200, 200), "\n".join([line] * 50), font=font(44), spacing=20)
    image = ImageChops.multiply(paper, ink.filter(ImageFilter.GaussianBlur(1.5)))
    buffer = io.BytesIO()
    settings = {"tile_size": (1024, 1024), "num_resolutions": 6, "progression": "RPCL", "plt": True, "mct": 1}
    image.convert("RGB" if is_colour else "L").save(buffer, "JPEG2000", quality_layers=[80, 40, 20, 0], **settings)
    data = buffer.getvalue()
    start = data.index(b"jp2h") - 4
    end = start + int.from_bytes(data[start : start + 4])
    resolution = _box(b"res ", _box(b"resc", struct.pack(">HHHHbb", 3000, 254, 3000, 254, 3, 3)))
    head = data[:start] + _box(b"jp2h", data[start + 8 : end] + resolution)
    return lambda name: head + _box(b"xml ", f'<encoding layers="4" of="{name}"/>'.encode()) + data[end:]


def _box(kind: bytes, contents: bytes) -> bytes:
    return struct.pack(">I4s", len(contents) + 8, kind) + contents


def newspaper_alto(alto: bytes, words: int) -> bytes:
    """In columns of short lines, of which every fifth ends in a divided word."""
    root = etree.fromstring(alto)
    space, ids = root.find(".//{*}PrintSpace"), count()

    def add(parent: etree._Element, tag: str, **attributes: str) -> etree._Element:
        number = next(ids)
        box = {"ID": f"e{number}", "HPOS": str(number % 990), "VPOS": str(number // 4), "WIDTH": "48"}
        return etree.SubElement(parent, etree.QName(root.nsmap[None], tag), box, **attributes)

    space[:] = []
    for number in range(words // 8):
        if number % 20 == 0:
            block = add(space, "TextBlock", HEIGHT="640", STYLEREFS="pt16")
        line, strings = add(block, "TextLine", HEIGHT="32"), []
        for word in "Isen har gått upp i ån och ång".split():  # noqa: SIM905
            if strings:
                add(line, "SP")
            strings.append(add(line, "String", HEIGHT="32", CONTENT=word, WC="0.93"))
        if number % 5 == 0:
            strings[-1].attrib.update({"SUBS_TYPE": "HypPart1", "SUBS_CONTENT": "ångIsen"})
            del add(line, "HYP", CONTENT="-").attrib["ID"]
        elif number % 5 == 1:
            strings[0].attrib.update({"SUBS_TYPE": "HypPart2", "SUBS_CONTENT": "ångIsen"})
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8")


def newspaper_line(folder: Path, issues: int) -> Path:
    """Issues of eight pages, and the sheet that lists them."""
    model, make_scan = issue(folder / "model", 8), scan(is_colour=False)
    altos = {path.name: newspaper_alto(path.read_bytes(), 3200) for path in model.glob("*_alto.xml")}
    days = [date(1926, 5, 4) + timedelta(days=number) for number in range(issues)]
    for day in days:
        own, stamp = folder / str(day), f"{day:%Y%m%d}"
        own.mkdir()
        description = (model / "package.toml").read_text(encoding="utf-8")
        (own / "package.toml").write_text(description.replace("1926-05-04", str(day)), encoding="utf-8")
        for name, alto in altos.items():
            stem = name.replace("19260504", stamp).removesuffix("_alto.xml")
            (own / f"{stem}_alto.xml").write_bytes(alto.replace(b"19260504", stamp.encode()))
            (own / f"{stem}_m.jp2").write_bytes(make_scan(stem))
    sheet = folder / "issues.csv"
    sheet.write_text("".join(f"{cell}\n" for cell in ("folder", *days)))
    return sheet


def scanned_book(folder: Path, pages: int, is_colour: bool) -> Path:
    make_scan = scan(is_colour)
    for path in book(folder, pages, alto_size=60_000).glob("*.jp2"):
        path.write_bytes(make_scan(path.stem))
    return folder


_FOREIGN_METS = """<?xml version="1.0" encoding="UTF-8"?>
<mets xmlns="http://www.loc.gov/METS/" xmlns:xlink="http://www.w3.org/1999/xlink" xmlns:p="http://www.loc.gov/premis/v3"
 xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" OBJID="large" LABEL="Protokoll">
<metsHdr CREATEDATE="2026-01-15T09:30:00"><agent ROLE="CREATOR"><name>Exempelarkivet</name></agent></metsHdr>
<dmdSec ID="dmd"><mdWrap MDTYPE="MODS"><xmlData><mods xmlns="http://www.loc.gov/mods/v3">
<titleInfo><title>Protokoll</title></titleInfo></mods></xmlData></mdWrap></dmdSec>
{sections}<fileSec><fileGrp USE="MASTER">
{files}</fileGrp></fileSec>
<structMap TYPE="PHYSICAL"><div TYPE="physSequence" DMDID="dmd">
{pages}</div></structMap>
</mets>
"""
_FOREIGN_PARTS = {
    "sections": """<amdSec ID="amd{n}"><techMD ID="tech{n}"><mdWrap MDTYPE="PREMIS:OBJECT"><xmlData>
<p:object xsi:type="p:file"><p:objectIdentifier><p:objectIdentifierType>local</p:objectIdentifierType>
<p:objectIdentifierValue>{n}.tif</p:objectIdentifierValue></p:objectIdentifier><p:objectCharacteristics>
<p:fixity><p:messageDigestAlgorithm>MD5</p:messageDigestAlgorithm><p:messageDigest>{md5}</p:messageDigest></p:fixity>
<p:size>{size}</p:size><p:format><p:formatDesignation><p:formatName>TIFF</p:formatName></p:formatDesignation></p:format>
</p:objectCharacteristics></p:object></xmlData></mdWrap></techMD></amdSec>
""",
    "files": """<file ID="file{n}"{link} MIMETYPE="image/tiff" SIZE="{size}" CHECKSUMTYPE="MD5"
 CHECKSUM="{md5}"><FLocat LOCTYPE="URL" xlink:href="master/{n}.tif"/></file>
""",
    "pages": '<div ID="page{n}" TYPE="page" ORDER="{n}"><fptr FILEID="file{n}"/></div>\n',
}


def foreign_mets(path: Path, files: int, has_premis: bool = False) -> Path:
    """Another producer's, with a page for each file."""
    parts: dict[str, list[str]] = {name: [] for name in _FOREIGN_PARTS}
    for n in range(1, files + 1):
        link = f' ADMID="tech{n}"' if has_premis else ""
        for name, part in _FOREIGN_PARTS.items():
            if has_premis or name != "sections":
                parts[name].append(
                    part.format(n=n, link=link, size=5_000_000 + n, md5=hashlib.md5(b"%d" % n).hexdigest())
                )
    path.write_text(_FOREIGN_METS.format(**{name: "".join(texts) for name, texts in parts.items()}), encoding="utf-8")
    return path
