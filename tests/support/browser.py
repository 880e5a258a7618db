"""Headless Chromium, and a plain client that asks for pages as a browser does."""

import shutil
from contextlib import contextmanager

import httpx
import lxml.html
from playwright.sync_api import expect, sync_playwright

from . import require

ACCEPT = {"Accept": "text/html,application/xhtml+xml,application/xml;q=0.9,image/avif,image/webp,*/*;q=0.8"}

_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
# Chromium draws its own address bar as web pages, headless too, which takes a second for each window.
_OWN_PAGES = "WebUIOmniboxPopup,WebUIOmniboxAimPopup,WebUIOmniboxFullPopup,WebUIReloadButton,InitialWebUI"
# Our list of features takes the place of Playwright's, so it repeats those that call out or upset a test.
_CALLING_OUT = "AimEnabled,LensOverlay,MediaRouter,NetworkTimeServiceQuerying,OptimizationHints,PreconnectToSearch"
_UPSETTING = "AvoidUnnecessaryBeforeUnloadCheckSync,DestroyProfileOnBrowserClose,HttpsUpgrades,PaintHolding,Translate"
_ARGUMENTS = [
    *_QUIET,
    f"--disable-features={_OWN_PAGES},PreloadTopChromeWebUI,{_CALLING_OUT},{_UPSETTING}",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
]
_PATIENCE_MS = 60_000  # only a failing test waits so long, or one on a busy machine
_REPORT_POLICY = "addEventListener('securitypolicyviolation', (e) => console.error('CSP', e.violatedDirective))"


@contextmanager
def chromium():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    require(path, "needs Chromium on PATH")
    expect.set_options(timeout=_PATIENCE_MS)
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=path, args=_ARGUMENTS) as browser:
        yield browser


@contextmanager
def window(browser, service, *, statuses=(), **options):
    """A page with cookies of its own. Any console error, CSP report or request to another host fails the test.

    `statuses` are those of the error pages that the test means to open, which Chromium logs too.
    """
    faults = []

    def logged(message):
        if message.type == "error" and not any(f"a status of {status} " in message.text for status in statuses):
            faults.append(message.text)

    with browser.new_context(base_url=service.address, **options) as context:
        context.set_default_timeout(_PATIENCE_MS)
        context.add_init_script(_REPORT_POLICY)
        page = context.new_page()
        page.on("console", logged)
        page.on("pageerror", faults.append)
        page.on("request", lambda request: request.url.startswith(service.address) or faults.append(request.url))
        yield page
    assert faults == []


def parse_page(response, status=200):
    assert (response.status_code, response.headers["content-type"]) == (status, "text/html; charset=utf-8"), (
        response.url
    )
    return lxml.html.fromstring(response.text)


def text_of(response, status=200):
    return " ".join(parse_page(response, status).get_element_by_id("main").text_content().split())


class Visitor(httpx.Client):
    """For what a browser would not let a test send, or would be slow at."""

    def __init__(self, service):
        super().__init__(base_url=service.address, headers=ACCEPT, trust_env=False, timeout=60)

    def fields(self, path, status=200):
        return dict(parse_page(self.get(path), status).xpath("//main//form[@method='post']")[0].form_values())

    def sign_in(self, token, **fields):
        return self.post("/sign-in", data={**self.fields("/sign-in"), "token": token, **fields})
