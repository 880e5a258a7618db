"""Downloading a scheme and bringing it back while a colleague edits it, in Chromium."""

from playwright.sync_api import expect

from metsgraph import workflows
from metsgraph.store import Role
from support.browser import chromium, window
from support.server import serving


def upload(page, data, others="keep"):
    page.goto("/edit/upload")
    page.set_input_files("[type=file]", {"name": "script.csv", "mimeType": "text/csv", "buffer": data})
    page.get_by_label("Terms that the file lacks").select_option(others)
    page.get_by_role("button", name="Review the change").click()
    return page.locator("main")


def test_an_upload_is_merged_and_its_clashes_are_shown(store):
    store.init()
    token = store.tokens.create("an editor", Role.EDITOR)
    with serving(store) as service, chromium() as browser, window(browser, service, statuses=[401, 422]) as page:
        page.goto("/vocab/script")
        with page.expect_download() as download:
            page.get_by_role("link", name="CSV").click()
        sheet = download.value.path().read_bytes()
        page.goto("/edit/upload")
        page.locator("[name=token]").fill(token)
        page.locator("[name=token]").press("Enter")
        expect(page.locator("[type=file]")).to_have_count(1)
        workflows.add_term(store, "script", "runic", labels={"en": "Runes"})
        workflows.edit_term(store, "script", "mixed", labels={"en": "Both"})
        confirm = page.get_by_role("button", name="Confirm")

        expect(upload(page, sheet.replace(b"Mixed", b"Varied"))).to_contain_text(
            "'Varied' in the file, but has become 'Both'"
        )
        expect(confirm).to_have_count(0)
        expect(upload(page, b"".join(sheet.splitlines(keepends=True)[:2]), "remove")).to_contain_text("Was it filtered")
        expect(upload(page, sheet, "replace")).to_contain_text("This undoes what was changed after")

        upload(page, sheet.replace(b"Roman", b"Latin"), "remove")
        confirm.click()
        expect(page.locator(".hierarchy .lead")).to_have_text(["Blackletter", "Both", "Latin", "Runes"])
        page.get_by_role("link", name="1", exact=True).click()
        expect(page.locator(".hierarchy .lead")).to_have_text(["Blackletter", "Mixed", "Roman", "Runes"])

        twice = b'<https://w3id.org/metsgraph/vocab/script/roman> skos:prefLabel "Latin"@en, "Upright"@en .'
        document = workflows.export_scheme(store, "script") + twice
        for choice, told in (("no", "Or upload the file with “Repair them”"), ("yes", "vocab-repaired")):
            page.goto("/edit/upload")
            page.set_input_files("[type=file]", {"name": "script.ttl", "mimeType": "text/turtle", "buffer": document})
            page.get_by_label("Plain breaches").select_option(choice)
            page.get_by_role("button", name="Review the change").click()
            expect(page.locator("main")).to_contain_text(told)
            expect(page.locator("main")).not_to_contain_text("--")
        confirm.click()
        expect(page.locator(".hierarchy .lead")).to_have_count(4)
        assert b"Upright" in workflows.export_scheme(store, "script")
