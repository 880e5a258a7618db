"""A book and an issue that use every key of the description."""

import struct

from PIL import ImageCms

from metsgraph.workflows import add_term

from .folders import PDF, REPORT, alto, book, issue
from .images import box, jp2, resolution

SRGB = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()


def icc_box(profile=SRGB):
    return box(b"colr", struct.pack(">BBB", 2, 0, 0) + profile)


def full_book(path, store):
    folder = book(path, store).add(5, 6)
    folder.top('subtitle = "skildringar"\npage_type = "page"')
    folder.change(
        "year = 1879",
        'year = 1879\nisbn = "91-0-027554-9"\nidentifier = "ex. 2"\n'
        'location = "S-SE"\nshelf = "h57"\nnotes = ["S-A", "Bunden"]\ncondition = "Nött"',
    )
    folder.append("""
manufacturer = "Maker"
model = "Flatbed"
model_number = "14"
serial = "007"
software = "Driver"
software_version = 7.10
target = { type = "external", manufacturer = "Charts", name = "Grey card", number = 2 }

[encoding]
icc_uri = "https://example.org/profile.icc"

[project]
title = "Provprojektet"
uri = "https://example.org/projects/1"

[[creators]]
family = "Strindberg"
given = "August"

[[creators]]
family = "Okänd"
role = "ill"

[[processing]]
date = 2020-03-05
agency = "The lab"
rationale = "Skewed in the cradle"
software = "Encoder"
software_version = "2"
actions = ["rotate", "crop", "encode"]

[[processing]]
date = 2020-03-03
actions = "deskew"

[[processing]]
date = 2020-03-04
actions = "sharpen"

[[parts]]
type = "volume"
pages = "1-4"

[[parts]]
type = "supplement"
name = "Karta"
pages = "5-6"

[pages.1]
type = "frontcover"

[pages.2]
number = "ii"
label = "damagedpage"
source = { type = "digitized microfilm", identifier = "R9", producer = "Another lab" }
encoding.compression = "enumerated in local list"
encoding.compression_list = "https://example.org/c"
encoding.compression_value = "X"

[pages.3.capture]
date = 2020-07-01T14:00:00
device = "digital still camera"
orientation = "normal, rotated 180°"
manufacturer = "Optics"
model = "Body"
model_number = "6"
serial = "42"
source_width = 210
source_height = 297.5

[pages.3.capture.camera]
f_number = 8.0
exposure_time = "1/50"
iso = 100
exif_version = "0230"
exposure_bias = -0.5
light_source = "D50"
focal_length = 0.08
auto_focus = "Manual"

[pages.4]
label = "missingpage"
""")
    folder.image(1).write_bytes(jp2(colour=icc_box(), header=box(b"res ", resolution(b"resc", 300))))
    folder.alto(2).write_text(
        alto(folder.image(2).name, 'QUALITY="Damaged" PC="0.9" ACCURACY="91.5" PRINTED_IMG_NR="2"'), "utf-8"
    )
    folder.write(f"{folder.id}_0001_r.jp2", jp2((30, 40)))
    folder.write(f"{folder.id}_pdf.pdf", PDF)
    folder.write(f"{folder.id}_performance.xml", REPORT)
    return folder


def full_issue(path, store):
    for topic in ("sport", "mode"):
        add_term(store, "supplement-type", topic, labels={"sv": topic})
    folder = issue(path, store).add(4, 5, 6)
    folder.top(
        'date_inferred = true\ndate_notes = "Odaterat"\nnumbering_notes = ["Feltryckt"]\nedition_name = "Riks *"'
    )
    folder.change('languages = ["swe"]', 'languages = ["swe", "fin"]\nend = 1999-12-31\nissn = "1403-9656"')
    folder.append("""
[[originals]]
form = "print"
identifier = "S-A"
notes = "S-A-1"
condition = 1

[[parts]]
type = "section"
name = "Del A"
pages = "1-2"

[[parts]]
type = "section"
pages = 3

[[parts]]
type = "supplement"
name = "Söndag"
date = 1876-02-06
date_inferred = true
date_notes = "Odaterad"
notes = "Titel tillagd"
topics = ["sport", "mode"]
pages = "4-5"

[[parts]]
type = "newsbill"
pages = "6"
""")
    folder.write(f"{folder.id}_pdf.pdf", PDF)
    folder.write(f"{folder.id}_performance.xml", REPORT)
    return folder
