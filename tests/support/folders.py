"""Small folders that build with no warning, and ways to change them."""

from lxml import etree

from metsgraph.workflows import build, export

from .images import jp2

BOOK = "bib123_dig2020"
ISSUE = "bib4112678_18760203_1_24"

NS = {
    "mets": "http://www.loc.gov/METS/",
    "mods": "http://www.loc.gov/mods/v3",
    "premis": "info:lc/xmlns/premis-v2",
    "mix": "http://www.loc.gov/mix/v20",
    "p": "http://www.loc.gov/premis/v3",
    "mg": "https://w3id.org/metsgraph/ns#",
    "didl": "urn:mpeg:mpeg21:2002:02-DIDL-NS",
    "xlink": "http://www.w3.org/1999/xlink",
    "xsi": "http://www.w3.org/2001/XMLSchema-instance",
}

BOOK_DESCRIPTION = """\
profile = "kb-monograph"
title = "Röda rummet"
script = "roman"
digitised = 2020

[[originals]]
form = "print"
uri = "https://example.org/books/1"
year = 1879

[capture]
date = 2020-03-02T10:15:00
device = "reflection print scanner"
"""

ISSUE_DESCRIPTION = """\
profile = "kb-newspaper"
date = 1876-02-03
edition = "1"
number = "24"
script = "gothic"
digitised = 2013

[newspaper]
title = "Aftonbladet"
libris = "4112678"
start = 1830
languages = ["swe"]

[project]
title = "Provprojektet"
uri = "https://example.org/projects/1"

[[originals]]
form = "microfilm"
identifier = "77"

[capture]
date = 2013-01-17T09:00:00
device = "transmission scanner"
"""

PDF = b"%PDF-1.4\n1 0 obj<</Type/Catalog>>endobj\ntrailer<</Root 1 0 R>>\n%%EOF\n"
REPORT = b'<?xml version="1.0" encoding="UTF-8"?>\n<measurements sharpness="0.9"/>\n'
_BOX = 'HPOS="1" VPOS="1" WIDTH="9" HEIGHT="9"'


def alto(image, page=""):
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<alto xmlns="http://www.loc.gov/standards/alto/ns-v2#">
<Description>
<MeasurementUnit>mm10</MeasurementUnit>
<sourceImageInformation><fileName>{image}</fileName></sourceImageInformation>
<OCRProcessing ID="ocr"><ocrProcessingStep>
<processingDateTime>2020-06-01T12:00:00</processingDateTime><processingAgency>The lab</processingAgency>
<processingStepSettings>swe</processingStepSettings>
<processingSoftware><softwareCreator>A firm</softwareCreator><softwareName>Reader</softwareName>
<softwareVersion>5</softwareVersion></processingSoftware>
</ocrProcessingStep></OCRProcessing>
</Description>
<Styles><TextStyle ID="s" FONTSIZE="9.5"/></Styles>
<Layout><Page ID="p" PHYSICAL_IMG_NR="1" WIDTH="2100" HEIGHT="2970" {page}>
<PrintSpace {_BOX}><TextBlock ID="b" {_BOX}>
<TextLine ID="l1" {_BOX}><String ID="w1" {_BOX} CONTENT="Två"/><SP ID="sp" HPOS="1" VPOS="1" WIDTH="1"/>
<String ID="w2" {_BOX} CONTENT="tid" SUBS_TYPE="HypPart1" SUBS_CONTENT="tidningar"/>
<HYP HPOS="1" VPOS="1" WIDTH="1" CONTENT="-"/></TextLine>
<TextLine ID="l2" {_BOX}><String ID="w3" {_BOX} CONTENT="ningar" SUBS_TYPE="HypPart2" SUBS_CONTENT="tidningar"/>
</TextLine>
</TextBlock></PrintSpace>
</Page></Layout>
</alto>
"""


class Xml:
    def __init__(self, source):
        self.element = etree.fromstring(source) if isinstance(source, bytes) else source

    def all(self, path):
        found = self.element.xpath(path, namespaces=NS)
        return [item if isinstance(item, str) else item.text for item in found]

    def each(self, path):
        return [Xml(found) for found in self.element.xpath(path, namespaces=NS)]

    def one(self, path):
        (found,) = self.all(path)
        return found

    def at(self, path):
        (found,) = self.element.xpath(path, namespaces=NS)
        return Xml(found)

    def mix(self, page):
        return self.at(f"(//mix:mix)[{page}]")

    def leaves(self):
        """Each text by the name of its element."""
        found = {}
        for leaf in self.element.xpath(".//*[not(*)]"):
            found.setdefault(etree.QName(leaf).localname, []).append(leaf.text)
        return {name: texts[0] if len(texts) == 1 else texts for name, texts in found.items()}

    def outline(self):
        """The structMap on one line: `volume(page:1 page:2)`."""

        def show(div):
            inner = " ".join(show(child) for child in div.iterfind("mets:div", NS))
            order = f":{div.get('ORDER')}" if div.get("ORDER") else ""
            return f"{div.get('TYPE')}{order}" + (f"({inner})" if inner else "")

        return show(self.element.find("mets:structMap/mets:div", NS))

    def names(self, div):
        """The files that a division points at."""
        ids = self.all(f"{div}/mets:fptr/@FILEID")
        return [self.one(f"//mets:file[@ID='{id}']/mets:FLocat/@xlink:href").removeprefix("file:") for id in ids]


class Folder:
    def __init__(self, path, store, package_id, description, image_name, alto_name):
        self.path, self.store, self.id, self._names = path, store, package_id, (image_name, alto_name)
        path.mkdir(parents=True)
        self.toml = path / "package.toml"
        self.toml.write_text(description, encoding="utf-8")

    def image(self, page):
        return self.path / (self.id + self._names[0].format(page))

    def alto(self, page):
        return self.path / (self.id + self._names[1].format(page))

    def add(self, *pages):
        for page in pages:
            self.scan(self.image(page).name, self.alto(page).name, shade=page % 256)
        return self

    def scan(self, image_name, alto_name=None, shade=0):
        self.write(image_name, jp2(shade=shade))
        if alto_name:
            self.write(alto_name, alto(image_name.rpartition("/")[2]).encode())

    def write(self, name, data):
        (self.path / name).parent.mkdir(parents=True, exist_ok=True)
        (self.path / name).write_bytes(data)

    def remove(self, *pages):
        for page in pages:
            self.image(page).unlink()
            self.alto(page).unlink()
        return self

    def top(self, text):
        self.toml.write_text(f"{text}\n{self.toml.read_text('utf-8')}", "utf-8")
        return self

    def append(self, text):
        """The description ends inside [capture], so bare keys land there."""
        self.toml.write_text(f"{self.toml.read_text('utf-8')}{text}\n", "utf-8")
        return self

    def change(self, old, new, path=None):
        path = path or self.toml
        assert old in path.read_text("utf-8")
        path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")
        return self

    def build(self, **options):
        return build(self.store, self.path, **options)

    def report(self, **options):
        return self.build(**options).report

    def mets(self, **options):
        result = self.build(**options)
        assert result.report.conforms, result.report
        return Xml(result.mets.read_bytes())

    def exported(self, format):
        assert self.report().conforms, self.report()
        return Xml(export(self.store, self.id, format))

    def package(self):
        result = self.build()
        assert result.report.conforms, result.report
        return self.store.package(self.store.revision(result.id))


def loose_book(path, store, pages=3):
    """Freely named scans, which take their pages from their order."""
    folder = Folder(path, store, BOOK, f'id = "{BOOK}"\n{BOOK_DESCRIPTION}', "", "")
    for page in range(1, pages + 1):
        folder.scan(f"scan{page}.jp2", shade=page)
    return folder


def book(path, store):
    return Folder(path, store, BOOK, BOOK_DESCRIPTION, "_{:04}.jp2", "_{:04}_alto.xml").add(1, 2, 3)


def issue(path, store):
    return Folder(path, store, ISSUE, ISSUE_DESCRIPTION, "_{}_m.jp2", "_{}_alto.xml").add(1, 2, 3)
