"""Correcting a package in Chromium."""

from playwright.sync_api import expect

from metsgraph import workflows
from metsgraph.store import Role
from support.browser import Visitor, chromium, window
from support.corrected import CREATORS, keys
from support.folders import BOOK
from support.server import serving

MARKUP = '<img src=x onerror="alert(1)"> & "Giftas"'


def test_a_writer_reviews_and_confirms_while_a_colleague_edits(book, store):
    book.change("[[originals]]", CREATORS).build()
    with chromium() as browser, serving(store) as service, window(browser, service, statuses=[400]) as page:

        def press(name):
            page.get_by_role("button", name=name, exact=True).click()

        def field(key):
            return page.locator(f"[name='key:{key}']")

        with Visitor(service) as reader:
            reader.sign_in(store.tokens.create("reader", Role.READER))
            assert reader.get(f"/edit/package/{BOOK}").status_code == 403
            assert reader.post(f"/edit/package/{BOOK}", data={"step": "confirm"}).status_code == 403

        page.goto(f"/sign-in?next=/packages/{BOOK}")
        page.get_by_label("Token").fill(store.tokens.create("ada", Role.WRITER))
        press("Sign in")
        page.get_by_role("link", name="Correct", exact=True).click()
        field("digitised").fill("soon"), press("Review the correction")
        expect(page.get_by_role("alert")).to_contain_text("Expected a year")
        field("digitised").fill("2020"), field("title").fill(""), press("Review the correction")
        expect(page.locator("#findings")).to_contain_text("Violation")
        expect(page.get_by_role("button", name="Confirm")).to_have_count(0)

        press("Back to the form")
        field("title").fill(MARKUP), page.get_by_label("Remove creators.1").check()
        page.locator("#pages summary").click(), field("pages.2.number").fill("ii")
        press("Review the correction")
        expect(page.locator("#review ins").first).to_have_text(MARKUP)
        assert len(store.history(BOOK)) == 1

        workflows.edit(store, BOOK, {"originals.1.year": "1880"})
        page.get_by_label("Why").fill("By the title page"), press("Confirm")
        expect(page.get_by_role("alert")).to_contain_text("Someone else")
        press("Confirm")
        expect(page.locator("h1")).to_have_text(MARKUP)

    found, revision = keys(store, BOOK), store.revision(BOOK)
    assert (found["pages.2.number"], found["originals.1.year"], "creators.1.family" in found) == ("ii", "1880", False)
    assert (revision.number, revision.author, revision.message) == (3, "ada", "By the title page")
