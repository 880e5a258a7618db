"""Folders to measure on, made on the spot."""

import os
import struct
from copy import deepcopy
from pathlib import Path

from lxml import etree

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
