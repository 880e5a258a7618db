"""Our own page view and Mirador, in Chromium."""

import io
import re
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from support.browser import chromium, window
from support.iiif import tool

ISSUE = "bib0000002_19260504_0_17"
PAGE = f"/packages/{ISSUE}/pages/2?q=väderleken"  # the heading, and the first ink on the page


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


def look_at(locator):
    return np.asarray(Image.open(io.BytesIO(locator.screenshot())).convert("RGB"), int)


def find_ink(pixels):
    return pixels.max(axis=2) < 110


def assert_the_mark_holds_the_heading(picture, mark):
    frame, box, ink = picture.bounding_box(), mark.bounding_box(), find_ink(look_at(picture))
    left, top = round(box["x"] - frame["x"]), round(box["y"] - frame["y"])
    columns = np.flatnonzero(ink[top : top + round(box["height"])].any(axis=0))
    assert (columns[0], columns[-1]) == pytest.approx((left, left + box["width"]), abs=8)
    assert not ink[:top].any()


def test_a_hit_is_marked_without_javascript(browser, service):
    with window(browser, service, java_script_enabled=False) as page:
        page.goto(PAGE)
        assert_the_mark_holds_the_heading(page.locator(".still img"), page.locator("rect.hit"))


def test_zooming_to_a_hit_and_leafing_by_the_contents(browser, service):
    with window(browser, service) as page:
        page.goto(PAGE, wait_until="networkidle")
        mark = page.locator("path.hit")
        expect(page.locator(".leaflet-tile-loaded").first).to_have_css("opacity", "1")
        assert_the_mark_holds_the_heading(page.locator(".zoomable"), mark)
        width = mark.bounding_box()["width"]
        page.get_by_role("button", name="Zoom to the next hit").click()
        page.wait_for_function("(w) => document.querySelector('path.hit').getBBox().width > w * 1.3", arg=width)
        page.locator(".zoomable").press("ArrowRight")  # pans, and does not leaf
        expect(page.locator("#contents [aria-current]")).to_have_text("Issue")
        page.get_by_role("link", name="Supplement: Trädgårdsbilagan").click()
        expect(page).to_have_url(re.compile(r"/pages/3\?q=v%C3%A4derleken$"))
        expect(page.locator("#find")).to_contain_text("Nothing is marked")
        expect(page.get_by_role("navigation", name="Pages with hits")).to_have_text("Page 2 1 hit")


@pytest.fixture
def mirador(tmp_path):
    """On another origin than the service, as a portal's viewer is."""
    (tmp_path / "mirador.js").write_bytes(tool("mirador.min.js").read_bytes())
    (tmp_path / "index.html").write_text('<meta charset="utf-8"><div id="m"></div><script src="mirador.js"></script>')
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


def test_mirador_shows_a_page_and_marks_a_hit(browser, service, mirador):
    with browser.new_context() as context:
        page = context.new_page()
        page.goto(mirador)
        shown = {"manifestId": f"{service.address}packages/{ISSUE}/manifest", "sideBarPanel": "search"}
        settings = {"id": "m", "windows": [shown], "window": {"sideBarOpen": True}}
        page.evaluate("(settings) => { Mirador.viewer(settings) }", settings)
        page.get_by_label("search terms").fill("väderleken")
        page.keyboard.press("Enter")
        expect(page.locator(".mirador-osd-info")).to_contain_text("2 of 3", timeout=60_000)
        for _ in range(60):
            pixels = look_at(page.locator(".mirador-osd-container"))
            marked = np.argwhere(pixels[..., 1] - pixels[..., 2] > 40)  # yellow
            if len(marked):
                (top, left), (bottom, right) = marked.min(axis=0), marked.max(axis=0)
                if find_ink(pixels[top:bottom, left:right]).mean() > 0.04 and right - left > 3 * (bottom - top):
                    return
            page.wait_for_timeout(500)
        pytest.fail("Mirador drew no mark around a word.")
