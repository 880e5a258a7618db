"""A folder of the profile `digitised`: TIFF masters, JPEG viewing copies and ALTO, with contents."""

import io

from PIL import Image

from .folders import Folder, alto

ID = "harbour-1911"

DESCRIPTION = f"""\
profile = "digitised"
id = "{ID}"
title = "The harbour"
subtitle = "ships & quays"
languages = ["swe", "eng"]
subjects = ["Harbours"]
identifiers = ["urn:nbn:se:example-1911"]
creators = [{{ family = "Exempel", given = "Eva" }}, {{ name = "The Harbour Board", role = "isb" }}]
originals = [{{ year = 1911, place = "Göteborg", publisher = "The Quay Press" }}]

[[contents]]
title = "Arrival"
pages = "1"

[[contents]]
title = "The quays"
pages = "2"

[[contents.contents]]
title = "Cranes"
type = "article"
pages = "3-4"
creators = [{{ family = "Prov", given = "Per" }}]
"""

ISSUE_ID = "post-1926-03-01"

ISSUE_DESCRIPTION = f"""\
profile = "digitised"
id = "{ISSUE_ID}"
date = 1926-03-01
number = 49
newspaper = {{ title = "The Example Post", languages = ["eng"], start = 1901 }}
contents = [{{ title = "Ice in the harbour", type = "article", pages = "1-2" }}]
"""


def image(format="TIFF", shade=0, size=(60, 80), **options):
    data = io.BytesIO()
    Image.new("RGB", size, (shade * 40 % 256, shade % 256, 90)).save(data, format, **{"dpi": (300, 300), **options})
    return data.getvalue()


def bare(path, store, description=f'profile = "digitised"\nid = "{ID}"\ntitle = "The harbour"\n', package_id=ID):
    """With no files yet."""
    return Folder(path, store, package_id, description, "", "")


def digitised_book(path, store, description=DESCRIPTION, package_id=ID, pages=4):
    """`master/0001.tif`, `access/0001.jpg` and `alto/0001.xml`, and so on. Call `.build()` on it."""
    folder = bare(path, store, description, package_id)
    for page in range(1, pages + 1):
        folder.write(f"master/{page:04}.tif", image(shade=page + len(package_id)))
        folder.write(f"access/{page:04}.jpg", image("JPEG", page + len(package_id), (30, 40), dpi=(150, 150)))
        folder.write(f"alto/{page:04}.xml", alto(f"{page:04}.tif").encode())
    return folder


def digitised_issue(path, store):
    return digitised_book(path, store, ISSUE_DESCRIPTION, ISSUE_ID, pages=2)
