"""The text of a first `package.toml`. A key is set only where the folder tells it; the others are comments."""

import json
import re
from collections.abc import Iterator

from ..base.findings import page_ranges
from ..base.text import cleaned, nfc
from .survey import Survey, count_by_ending

_FULLER = """\
# Remove the # before what you know. Each value below is only an example.
# subtitle = "a history"
# languages = ["eng"]
# subjects = ["Harbours", "SCHEME:TERM"]  # free text, or a term of a vocabulary in the store
# identifiers = ["urn:nbn:se:example-1"]
# creators = [{ family = "Family", given = "Given", role = "aut" }, { name = "An organisation" }]"""

_ORIGINAL = '# originals = [{ year = 1911, place = "Town", publisher = "Publisher", shelf = "Shelf mark" }]'

_CONTENTS = """
# One for each chapter or article. The pages are the images' numbers, counted from 1.
# [[contents]]
# title = "The first chapter"
# pages = "1"
# type = "chapter\""""

_OF_KB = """\
# KB needs these too. Remove the #, and replace each example.
# script = "roman"  # or gothic, or mixed
# digitised = 2020"""

_CAPTURE = '# capture = { date = 2020-03-02, device = "reflection print scanner" }  # unless each image says so'

_OF_A_KB_BOOK = '# originals = [{ form = "print", uri = "https://libris.kb.se/bib/1", year = 1911 }]'

_OF_A_KB_ISSUE = """\
# originals = [{ form = "microfilm", identifier = "The reel's number" }]
# project = { title = "The project", uri = "https://example.org/project" }"""


def write_first_description(survey: Survey, profile: str) -> str:
    opening = [
        "# Written by `metsgraph describe`. Check it, and then run `metsgraph build` on this folder.",
        f"# The folder has {count_by_ending(survey.names) or 'no files'}.",
        f"profile = {_quote(profile)}",
    ]
    writers = {
        "digitised": _write_digitised,
        "kb-monograph": _write_kb_book,
        "kb-newspaper": _write_kb_issue,
        "preservation": _write_preserved,
    }
    return "\n".join([*opening, *writers[profile](survey)]) + "\n"


def _quote(text: str) -> str:
    """JSON's strings are TOML's too."""
    return json.dumps(cleaned(text) or "", ensure_ascii=False).replace("\x7f", "")


def _write_id(survey: Survey) -> str:
    name = re.sub(r"[^\w.-]+", "-", nfc(survey.folder.resolve().name)).strip("-.")[:200]
    return f"id = {_quote(name)}  # from the folder's name" if name else '# id = "needed"'


def _write_title(survey: Survey) -> str:
    if survey.record:
        return f"record = {_quote(survey.record)}  # a catalogue record, which gives the title and more"
    words = survey.folder.resolve().name.replace("_", " ")
    return f"title = {_quote(words)}  # from the folder's name: correct it"


def _write_checksums(survey: Survey) -> Iterator[str]:
    if lists := survey.checksum_lists:
        yield f"checksums = [{', '.join(map(_quote, lists))}]  # verified at each build"


def _write_digitised(survey: Survey) -> Iterator[str]:
    yield from (_write_id(survey), _write_title(survey), *_write_checksums(survey), "", _FULLER, _ORIGINAL)
    yield '# timezone = "Europe/London"  # where the scanner stood'
    yield "\n# For an issue of a newspaper or a journal:"
    yield (
        f"# date = {survey.day}  # from the names, if it is not the day of scanning"
        if survey.day
        else "# date = 1926-03-01"
    )
    yield '# number = "49"\n# newspaper = { title = "The newspaper" }'
    yield from _tell_pages(survey)
    yield _CONTENTS
    yield from _write_pages(survey)


def _write_kb_book(survey: Survey) -> Iterator[str]:
    named = survey.kb_book_id
    yield f"id = {_quote(named)}  # from the files' names" if named else '# id = "bib1234567_dig2020"  # needed'
    yield _write_title(survey)
    if named:
        yield f"digitised = {named[-4:]}  # from the id"
    yield from ("", _OF_KB.rpartition("\n")[0] if named else _OF_KB, _OF_A_KB_BOOK, _CAPTURE)
    yield from ("", _FULLER, *_tell_pages(survey), _CONTENTS)


def _write_kb_issue(survey: Survey) -> Iterator[str]:
    paper = 'title = "The newspaper", start = 1901, languages = ["swe"]'
    if survey.kb_issue:
        libris, digits, edition, number = survey.kb_issue
        yield f'date = "{digits[:4]}-{digits[4:6]}-{digits[6:]}"  # from the files\' names, as are the following'
        yield f"edition = {_quote(edition)}"
        if number.lower() != "s":
            yield f"number = {_quote(number)}"
        yield f"newspaper.libris = {_quote(libris)}"
    else:
        yield f"# date = {survey.day or '1926-03-01'}  # needed"
        paper += ', libris = "1234567"'
    if survey.record:
        yield _write_title(survey)
    yield from ("", _OF_KB, *(f"# newspaper.{key}" for key in paper.split(", ")), _OF_A_KB_ISSUE, _CAPTURE)
    yield from _tell_pages(survey)


def _write_preserved(survey: Survey) -> Iterator[str]:
    yield from (_write_id(survey), _write_title(survey), *_write_checksums(survey))
    yield from ("", _FULLER, f"# date = {survey.day or 1964}", '# preservation_level = "full"')
    yield '# representations = [{ use = "archive", files = "masters" }, { use = "access", files = "*.mp4" }]'


def _tell_pages(survey: Survey) -> Iterator[str]:
    masters, first = survey.masters, survey.first_master
    if not masters:
        yield "\n# The folder has no page images yet."
        return
    if masters[1:]:
        yield f"\n# {len(masters)} pages, from {_quote(masters[0].name)} to {_quote(masters[-1].name)}."
    else:
        yield f"\n# One page, {_quote(masters[0].name)}."
    if first and (image := first.image):
        resolution = f"at {image.ppi[0].normalize():f} ppi" if image.ppi else "and states no resolution"
        yield f"# The first is {image.width} by {image.height} pixels, {resolution}."
        if device := " ".join(filter(None, (image.embedded.get(tag) for tag in ("Make", "Model")))):
            yield f"# It was captured with {_quote(device)}. The build reads such facts from each file."


def _write_pages(survey: Survey) -> Iterator[str]:
    for page, kind, name in survey.list_covers():
        yield f"\n[pages.{page}]  # {_quote(name)}\ntype = {_quote(kind)}"
    for pages, name in survey.list_gaps():
        yield f"\n# The numbers skip before {_quote(name)}. If the original lacks what is between:"
        yield f'# [pages."{page_ranges(pages)}"]\n# label = "missingpage"'
