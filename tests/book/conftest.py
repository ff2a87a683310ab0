"""The built book, served on loopback, and a headless Chromium that can reach nothing else."""

import pytest
from browsing import HTML, chromium, require, show_as
from serving import serve


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def site():
    require((HTML / "index.html").exists(), "the book is not built")
    with serve(HTML) as address:
        yield address


@pytest.fixture(scope="module")
def window(browser):
    """One context for a module's pages, so that they share the browser's cache of scripts."""
    return browser.new_context()


@pytest.fixture
def visit(window):
    """Open a page, and give it with a list of what went wrong while it loaded."""

    def visit(address, name, view="desktop-light", label=""):
        page, faults = window.new_page(), []
        show_as(page, view)

        def note_outside(request):
            if not request.url.startswith((address, "data:", "blob:")):
                faults.append(f"outside request: {request.url}")

        page.on("request", note_outside)
        page.on("pageerror", lambda error: faults.append(f"script error: {error}"))
        page.on("response", lambda r: r.status < 400 or faults.append(f"missing file: {r.url}"))
        page.goto(f"{address}/{name}.html{label and '#'}{label}", timeout=120_000)
        page.evaluate("async () => { await window.MathJax?.startup?.promise; }")
        return page, faults

    yield visit
    for page in window.pages:
        page.close()
