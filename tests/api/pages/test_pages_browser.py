"""The main paths through the pages, in Chromium."""

import re

import pytest
from playwright.sync_api import expect

from metsgraph import workflows
from metsgraph.store import Role
from support.browser import chromium, window
from support.folders import BOOK, ISSUE
from support.server import serving

DEMO = "bib0000001_dig2026"
MARKUP = '<img src=x onerror="alert(1)"><script>alert(2)</script>'


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def page(browser, service):
    with window(browser, service, statuses=[400]) as opened:
        yield opened


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).first.click()


def sign_in(page, token):
    page.get_by_label("Token").fill(token)
    press(page, "Sign in")


def shows(page, *texts, within="main"):
    for text in texts:
        expect(page.locator(within)).to_contain_text(text)


def downloaded(page, name):
    with page.expect_download() as started:
        follow(page, name)
    return started.value.path().read_bytes()


def pictures(page):
    page.locator("main img").last.scroll_into_view_if_needed()
    for image in page.locator("main img").all():
        expect(image).not_to_have_js_property("naturalWidth", 0)
    return page.locator("main img").evaluate_all("(all) => all.map((image) => image.naturalHeight)")


def test_from_the_home_page_to_a_page_s_text_by_keyboard(page):
    page.goto("/")
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    page.keyboard.press("Tab")
    page.keyboard.type("HYLLA\n")
    shows(page, "1 package")
    page.locator("#titles").get_by_role("link", name="Från hylla till skärm").press("Enter")
    expect(page.locator(".sheet li")).to_have_count(4)
    expect(page.locator(".sheet .missing")).to_have_text(re.compile(r"Missing page\s+Page 3"))
    assert pictures(page) == [280] * 3

    page.get_by_role("link", name="Page 1 · Front cover").press("Enter")
    page.wait_for_url("**/pages/1")
    page.keyboard.press("ArrowRight")
    shows(page, "Page 2", "Första kapitlet", "740 pixels", "Exempeloptik")
    assert pictures(page)[0] == 1050  # the tiles follow it
    assert b"<mix:imageWidth>740<" in downloaded(page, "Download MIX")


def test_a_package_with_its_downloads(page, service):
    page.goto(f"/packages/{BOOK}")
    shows(page, "Strindberg, August", "h57", within="#description")
    shows(page, "Missing page: 4", "Damaged page: 2", "Supplement: Karta", within="#structure")
    shows(page, "Work", "Original instance", "Representation", "15 files", within=".drawing")
    shows(page, "Stored as revision 1", within="#events")
    for name in ("METS", "AIP", "MODS", "PREMIS", "DIDL", "Source", "Turtle"):
        assert downloaded(page, name) == workflows.export(service.store, BOOK, name.lower())


def test_the_calendar_tells_present_missing_and_absent_apart(page):
    page.goto("/packages")
    page.locator("[name=newspaper]").select_option("Aftonbladet")
    press(page, "Show")
    shows(page, "1 present", "1 declared missing", "364 absent", within=".legend")
    expect(page.locator(".months .missing")).to_have_attribute("aria-label", "1876-02-04: declared missing")
    follow(page, "1876-02-03: present")
    page.wait_for_url(f"**/packages/{ISSUE}")


def test_a_term_is_found_in_swedish_and_shows_its_use(page):
    page.goto("/vocab")
    page.get_by_role("searchbox").fill("skadad")
    press(page, "Search")
    page.locator("tr", has_text="Page labels").get_by_role("link", name="Damaged page").click()
    shows(page, "Used by 1 package", "Röda rummet", within="#use")
    follow(page, "sv")
    follow(page, "Saknad sida")
    expect(page.locator("h1")).to_have_text("Saknad sida")


def test_the_query_editor(page):
    page.goto("/sparql")
    follow(page, "Missing, damaged and misplaced pages")
    assert downloaded(page, "CSV").startswith(b"package,image,problem\r\n")
    follow(page, f"http://localhost:8000/packages/{DEMO}")
    expect(page.locator("h1")).to_contain_text("Från hylla")

    page.goto("/sparql")
    page.locator("#query").fill("SELECT * {\n  ?a\n}")
    page.locator("#query").press("Control+Enter")
    expect(page.get_by_role("alert")).to_contain_text("syntax error at line")
    expect(page.locator("#query")).to_have_value("SELECT * {\n  ?a\n}")


def test_a_dropped_mets_file_is_checked(page, service):
    mets = workflows.export(service.store, ISSUE).decode()
    page.goto("/check")
    drop = "(text) => { const d = new DataTransfer(); d.items.add(new File([text], 'issue.xml')); return d }"
    broken = mets.replace('TYPE="page"', 'TYPE="leaf"', 1)
    page.locator(".drop").dispatch_event("drop", {"dataTransfer": page.evaluate_handle(drop, broken)})
    shows(page, "does not conform", "leaf", "issue.xml line")
    for data, verdict in ((mets.encode(), "The document conforms"), (b"<mets", "cannot be read as XML")):
        page.set_input_files("[type=file]", {"name": "other.xml", "mimeType": "text/xml", "buffer": data})
        press(page, "Check")
        shows(page, verdict)


def test_nothing_overflows_a_narrow_dark_screen(browser, service):
    parts = ("", "/pages", "/pages/2", "/files", "/events", "/report", "/revisions", "/work")
    paths = ["/", "/packages?newspaper=Aftonbladet", *(f"/packages/{BOOK}{part}" for part in parts), "/vocab"]
    paths += ["/vocab/div-type", "/vocab/div-type/page", "/sparql?example=bytes-per-format", "/check", "/ns"]
    with window(browser, service, viewport={"width": 375, "height": 700}, color_scheme="dark") as page:
        for path in paths:
            page.goto(path)
            assert page.evaluate("document.documentElement.scrollWidth") == 375, path
        expect(page.locator("body")).to_have_css("background-color", "rgb(22, 25, 28)")


def test_an_editor_adds_translates_uploads_and_deprecates_without_javascript(browser, store):
    store.init()
    token = store.tokens.create("Karin", Role.EDITOR)
    with serving(store) as service, window(browser, service, statuses=[401, 422], java_script_enabled=False) as page:
        page.goto("/vocab/supplement-type")
        follow(page, "Add a term")
        sign_in(page, token)
        page.get_by_label("Notation", exact=False).first.fill("sport")
        page.get_by_label("Label").first.fill(MARKUP)
        press(page, "Review the change")
        shows(page, "Added", MARKUP, "The change conforms", "No package uses this term")
        assert workflows.list_terms(store, "supplement-type") == []
        page.get_by_label("Why").fill("For Sundays")
        press(page, "Confirm")
        expect(page.locator("h1")).to_have_text(MARKUP)

        follow(page, "Change or translate")
        page.get_by_label("Language").last.fill("fi")
        page.get_by_label("Label").last.fill("Urheilu")
        press(page, "Review the change")
        press(page, "Back to the form")
        press(page, "Review the change")
        press(page, "Confirm")
        shows(page, "Saved as revision 2", "Urheilu")

        sheet = b"notation;prefLabel@en;broader\nathletics;Athletics;sport\nsprint;Sprint;athletics\n"
        page.goto("/vocab/supplement-type")
        follow(page, "Upload a spreadsheet")
        page.set_input_files("[type=file]", {"name": "topics.csv", "mimeType": "text/csv", "buffer": sheet})
        press(page, "Review the change")
        press(page, "Confirm")
        expect(page.locator(".hierarchy .depth-2")).to_contain_text("Sprint")

        page.goto("/edit/term/supplement-type?term=sport")
        page.get_by_label("Broader term").fill("sprint")
        press(page, "Review the change")
        shows(page, "does not conform")
        expect(page.get_by_role("button", name="Confirm")).to_have_count(0)

        page.goto("/vocab/supplement-type/sprint")
        follow(page, "Deprecate")
        page.get_by_label("Successor").fill("athletics")
        press(page, "Review the change")
        press(page, "Confirm")
        shows(page, "Deprecated", "Replaced by")
    history = workflows.scheme_history(store, "supplement-type")
    assert [revision.author for revision in history] == ["Karin"] * 4
    assert history[0].message == "For Sundays"


def test_two_editors_do_not_overwrite_each_other_on_a_private_service(browser, store, book):
    book.change('"Röda rummet"', f"'{MARKUP}'").build()
    with (
        serving(store, "--private") as service,
        window(browser, service, statuses=[401]) as karin,
        window(browser, service, statuses=[401, 409]) as nils,
    ):
        for page, name, row, label in ((karin, "Karin", 0, "Gothic type"), (nils, "Nils", 1, "Frakturstil")):
            page.goto("/edit/term/script?term=gothic")
            sign_in(page, store.tokens.create(name, Role.EDITOR))
            page.get_by_label("Label").nth(row).fill(label)
            press(page, "Review the change")
        press(karin, "Confirm")
        shows(karin, "Saved as revision 1")
        press(nils, "Confirm")
        shows(nils, "Karin changed this vocabulary meanwhile", "Gothic type", within="[role=alert]")
        assert len(workflows.scheme_history(store, "script")) == 1
        press(nils, "Review the change")
        press(nils, "Confirm")
        shows(nils, "Saved as revision 2")
        assert workflows.show_term(store, "script", "gothic").labels == {"en": "Gothic type", "sv": "Frakturstil"}

        karin.goto(f"/packages/{BOOK}")
        expect(karin.locator("h1")).to_have_text(MARKUP)
        assert pictures(karin) == [80] * 3
        assert downloaded(karin, "METS") == workflows.export(store, BOOK)
        assert karin.evaluate("document.cookie") == ""
        press(karin, "Sign out")
        shows(karin, "This service is private")
