"""Packages whose pages have a given text."""

import hashlib
from xml.sax.saxutils import quoteattr

from metsgraph.ingest.demo_samples import SAMPLES, write_sample
from metsgraph.workflows import build

from .other_mets import div, document, file, group, import_text, structure


def alto(*pages, unit="pixel", size='WIDTH="1000" HEIGHT="1000"'):
    """A page is its text, or its XML. The word at position n on line m stands at (100 n, 50 m), and is 90 by 40."""

    def write_line(text, line):
        boxes = (f'HPOS="{100 * n}" VPOS="{50 * line}" WIDTH="90" HEIGHT="40"' for n in range(len(text)))
        words = (f"<String CONTENT={quoteattr(word)} {box}/>" for word, box in zip(text.split(), boxes, strict=False))
        return f"<TextLine>{''.join(words)}</TextLine>"

    def write_page(text):
        lines = text if text.startswith("<T") else "".join(write_line(t, n) for n, t in enumerate(text.split("\n")))
        return f"<Page {size}><PrintSpace><TextBlock>{lines}</TextBlock></PrintSpace></Page>"

    description = f"<Description><MeasurementUnit>{unit}</MeasurementUnit></Description>"
    layout = f"<Layout>{''.join(map(write_page, pages))}</Layout>"
    return f'<alto xmlns="http://www.loc.gov/standards/alto/ns-v3#">{description}{layout}</alto>'.encode()


def import_files(store, folder, files, pages, **options):
    """`files` has the bytes of each name, and `pages` the names on each page. The id is the folder's name."""
    folder.mkdir(exist_ok=True)
    groups = {"FULLTEXT": [], "MASTER": []}
    for name, data in files.items():
        (folder / name).write_bytes(data)
        facts = f'SIZE="{len(data)}" CHECKSUMTYPE="MD5" CHECKSUM="{hashlib.md5(data).hexdigest()}"'
        use, media_type = ("FULLTEXT", "text/xml") if name.endswith(".xml") else ("MASTER", "image/png")
        groups[use].append(file(name, media_type, facts))
    listed = "".join(group(use, *inner) for use, inner in groups.items() if inner)
    physical = structure("PHYSICAL", *(div("page", *names, ORDER=n) for n, names in enumerate(pages, 1)))
    return import_text(store, folder, document(listed, physical, root=f'OBJID="{folder.name}"'), **options)


def import_pages(store, folder, *texts, **options):
    files = {f"p{number}.xml": alto(text) for number, text in enumerate(texts, 1)}
    return import_files(store, folder, files, [[name] for name in files], **options)


def build_issue(store, folder, date, *texts):
    """An issue of the demo's newspaper, with drawn pages."""
    sample = SAMPLES["demo-newspaper"]
    description = sample.description.replace("1926-05-04", date).partition("[[parts]]")[0]
    description += "[publisher]" + sample.description.partition("[publisher]")[2]
    pages = {number: ("Notiser", text) for number, text in enumerate(texts, 1)}
    package_id = sample.id.replace("19260504", date.replace("-", ""))
    write_sample(sample._replace(id=package_id, description=description, pages=pages), folder)
    result = build(store, folder)
    assert result.revision, result.report
    return result.id


def pages_of(result):
    return [(hit.package, hit.page) for hit in result.hits]
