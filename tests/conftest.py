import shutil

import pytest

LEAN_CHROMIUM = ["--disable-gpu", "--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup"]
"""Otherwise it emulates a GPU, and loads two pages for the address bar of each unseen window."""


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    playwright.expect.set_options(timeout=30_000)
    names = "chromium", "chromium-browser", "google-chrome", "chrome"
    if not (chromium := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("there is no Chromium on PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium, args=LEAN_CHROMIUM)


@pytest.fixture
def visit(browser):
    """Opens pages. The test fails if one logs an error or asks for anything from outside."""
    context, faults = browser.new_context(viewport={"width": 1280, "height": 720}), []

    def open_page(url, file="", ready="body:not([aria-busy=true]) .plot svg"):
        def guard(route):
            if route.request.url.startswith(url.partition("#")[0]):
                route.continue_()
            else:
                faults.append(route.request.url)
                route.abort()

        page = context.new_page()
        page.route("**/*", guard)
        page.on(
            "console", lambda said: said.type in {"error", "warning"} and faults.append(said.text)
        )
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.goto(url + file)
        page.wait_for_selector(ready)
        return page

    yield open_page
    context.close()
    assert faults == []
