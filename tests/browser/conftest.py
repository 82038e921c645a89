import pytest
from playwright.sync_api import expect, sync_playwright

from benchmarks.harness import find_chromium
from support import require

expect.set_options(timeout=60_000)


@pytest.fixture(scope="session")
def chromium():
    advice = "No Chromium was found: install it ('apt-get install chromium'), or set MTSIM_CHROMIUM to Chrome's path"
    path = require(find_chromium(), advice)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def visit(chromium, server):
    """Opens the page. The test fails on any script error, console error or request to another site."""
    contexts, problems = [], []

    def open_page(link="", site=server, may_lose_server=False, **options):
        contexts.append(context := chromium.new_context(**{"viewport": {"width": 1366, "height": 768}} | options))
        page = context.new_page()
        page.set_default_timeout(60_000)
        page.on("request", lambda r: r.url.startswith((site.url, "blob:", "data:")) or problems.append(r.url))
        if not may_lose_server:
            page.on("pageerror", lambda error: problems.append(error))
            page.on("console", lambda message: message.type == "error" and problems.append(message.text))
        page.goto(f"{site.url}#{link}")
        page.wait_for_function("() => document.querySelector('.view')")
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not problems
