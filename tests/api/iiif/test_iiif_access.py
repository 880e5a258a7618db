"""What someone with and without a token gets, by the rights."""

import numpy as np
import pytest
from PIL import Image

from metsgraph import workflows
from metsgraph.workflows.views.access import Access, decide_access, find_access, read_periods
from support.browser import ACCEPT
from support.folders import BOOK
from support.iiif import CLOSED, OPEN, client_of, encoded, md5, photographs, picture
from support.other_mets import div, document, file, group, import_text, section, structure
from support.server import bearer

NOTHING, PREVIEW, FULL = Access
ALLOW, FORBID = {"acts": ["disseminate"]}, {"prohibited": ["disseminate"]}


def test_the_rules_in_force_decide(store, book):
    book.build()
    for statements, closed, opened in [
        ([{"acts": ["migrate"], "prohibited": ["modify"]}], PREVIEW, FULL),
        ([ALLOW], FULL, FULL),
        ([ALLOW, FORBID], NOTHING, NOTHING),
        ([{**FORBID, "end": "2030-06-14"}, {**ALLOW, "start": "2030-06-15"}], FULL, FULL),
        ([{**FORBID, "end": "2030"}], NOTHING, NOTHING),
        ([{**FORBID, "end": "203X"}], NOTHING, NOTHING),
        ([{**FORBID, "end": "2029"}], PREVIEW, FULL),
        ([{**FORBID, "start": "2031", "end": ".."}], PREVIEW, FULL),
        ([{**ALLOW, "start": "2030", "end": "2030-06"}], FULL, FULL),
        ([{**ALLOW, "start": "203X"}], PREVIEW, PREVIEW),
        ([{**ALLOW, "start": "UNKNOWN"}], PREVIEW, PREVIEW),
        ([{**ALLOW, "end": "2030-06-14"}], PREVIEW, PREVIEW),
        ([{**ALLOW, "restrictions": ["In the reading room"]}], PREVIEW, PREVIEW),
    ]:
        for facts in statements:
            workflows.add_rights(store, BOOK, "policy", **facts)
        periods = read_periods(store.package(store.revision(BOOK)))
        found = [decide_access(periods, is_open=is_open, day="2030-06-15") for is_open in (False, True)]
        assert found == [closed, opened], statements
        for statement in workflows.list_rights(store, BOOK):
            workflows.remove_rights(store, BOOK, statement.id)


@pytest.mark.parametrize(
    ("act", "restriction", "files", "expected"),
    [
        ("Disseminate", "Allow", "ab", FULL),
        ("Disseminate", "Allow", "a", PREVIEW),
        ("disseminate", "Conditional", "ab", PREVIEW),
        ("Dissemination", "Disallow", "a", NOTHING),
    ],
)
def test_an_imported_statement_on_files(store, tmp_path, act, restriction, files, expected):
    granted = f"<rightsGranted><act>{act}</act><restriction>{restriction}</restriction></rightsGranted>"
    xml = f'<rightsStatement xmlns="http://www.loc.gov/premis/v3"><rightsBasis>Other</rightsBasis>{granted}'
    rights = section("rightsMD", "r", "PREMIS:RIGHTS", f"{xml}</rightsStatement>")
    listed = (file(f"{name}.tif", more='ADMID="r"' if name in files else "") for name in "ab")
    pages = structure("PHYSICAL", div("page", "a.tif"), div("page", "b.tif"))
    import_text(store, tmp_path, document(group("MASTER", *listed), pages, f"<amdSec>{rights}</amdSec>"))
    assert find_access(store, "other") is expected


def test_no_region_of_a_preview_has_the_master_s_detail(store, tmp_path):
    stripes = Image.fromarray(np.tile(np.array([0, 255], np.uint8), (600, 1400)))
    _, services = photographs(tmp_path / "photos", store, {"a.png": encoded(stripes, "PNG")}, rights="")
    service, client, token = services["a.png"], client_of(store), bearer(store)
    region = f"{service}/100,100,64,64/max/0/default.png"
    unlocked = client.get(region, headers=token)  # first, so that it is in the cache
    assert picture(unlocked).getextrema() == (0, 255)
    assert unlocked.headers["cache-control"].startswith("private")

    information = client.get(f"{service}/info.json").json()
    assert (information["width"], information["height"], information["maxWidth"]) == (1400, 300, 1400)
    assert picture(client.get(f"{service}/full/^max/0/default.png")).size == (1400, 300)
    assert client.get(f"{service}/full/^2800,/0/default.png").status_code == 400
    for address in (region, f"{service}/101,100,8,8/^800,/0/default.png", f"{service}/pct:9,9,1,9/max/0/gray.png"):
        darkest, lightest = picture(
            client.get(address, headers={"If-None-Match": unlocked.headers["etag"]})
        ).getextrema()
        assert lightest - darkest < 8
    assert picture(client_of(store, is_open=True).get(region)).getextrema() == (0, 255)


def addresses(book):
    checksum = md5(book.image(1).read_bytes())
    image = f"/iiif/images/{BOOK}/{checksum}"
    text = f"/packages/{BOOK}/canvas/1"
    pictures = [f"/thumbnails/{BOOK}/{checksum}", f"{image}/full/max/0/default.jpg"]
    return [*pictures, image, f"{image}/info.json", f"{text}/alto", f"{text}/lines"]


def test_a_prohibition_closes_what_was_served_and_cached_before(store, book):
    book.append(OPEN).build()
    client, token = client_of(store, is_open=True), bearer(store)
    assert {client.get(address).status_code for address in addresses(book)} == {200}
    workflows.add_rights(store, BOOK, "policy", **FORBID)
    for address in addresses(book):
        assert client.get(address).status_code == 401
        allowed = client.get(address, headers=token)
        assert (allowed.status_code, allowed.headers["cache-control"][:7]) == (200, "private")
    for page in ("", "/pages", "/pages/1?q=tidningar", "/pages/1?revision=1", f"/files/{book.alto(1).name}"):
        shown = client.get(f"/packages/{BOOK}{page}", headers=ACCEPT)
        assert shown.status_code == 200
        assert not any(part in shown.text for part in ("/thumbnails/", "/iiif/images", "Två", "<rect class")), page
    manifest = client.get(f"/packages/{BOOK}/manifest")
    assert not any(part in manifest.text for part in ("/iiif/images", "/alto", "/lines", "/search"))
    client.cookies["metsgraph_token"] = token["Authorization"].split()[1]
    assert "Två" in client.get(f"/packages/{BOOK}/pages/1", headers=ACCEPT).text


def test_a_private_service_and_a_withdrawal_cover_every_route(store, book):
    book.append(OPEN).build()
    routes = [*addresses(book), f"/packages/{BOOK}/manifest", f"/packages/{BOOK}/canvas/1"]
    private, token = client_of(store, private=True), bearer(store)
    for address in (*routes, "/iiif/collection"):
        assert private.get(address).status_code == 401
        assert private.get(address, headers=token).headers["cache-control"].startswith("private")
    workflows.withdraw(store, BOOK)
    assert {private.get(address, headers=token).status_code for address in routes} <= {404, 410}
    assert private.get("/iiif/collection", headers=token).json()["items"] == []


def test_an_open_package_gives_no_way_into_a_closed_one(store, book, tmp_path):
    book.append(CLOSED).build()
    photographs(tmp_path / "photos", store, {"a.png": encoded(Image.new("L", (9, 9)), "PNG")})
    client, token = client_of(store), bearer(store)
    for address in addresses(book)[:4]:
        assert client.get(address, headers=token).status_code == 200
        assert client.get(address.replace(BOOK, "photos")).status_code == 404
