from contextlib import ExitStack

import pytest
from playwright.sync_api import expect, sync_playwright

from benchmarks.harness import find_chromium
from mtsim.jobs.registry import JobRegistry
from mtsim.jobs.stores import DiskStore
from support import require

expect.set_options(timeout=60_000)
LAPTOP = {"width": 1366, "height": 768}
NO_GPU = ["--disable-gpu", "--disable-software-rasterizer"]  # or Chromium imitates one, which is slow


@pytest.fixture(scope="session")
def returning(tmp_path_factory):
    """A browser that has been here before. Its cache of compiled scripts nearly halves the time to open the page."""
    advice = "No Chromium was found: install it ('apt-get install chromium'), or set MTSIM_CHROMIUM to Chrome's path"
    path = require(find_chromium(), advice)
    with sync_playwright() as playwright:
        profile = tmp_path_factory.mktemp("profile")
        yield playwright.chromium.launch_persistent_context(profile, executable_path=path, args=NO_GPU)


def end_jobs(server):
    """Or the jobs of a closed page would compute on into the next test, until they lapse."""
    [folder] = server.cache.glob("*/jobs")
    registry = JobRegistry(DiskStore(folder, 2**28))
    for job in registry.jobs():
        registry.cancel(job)


@pytest.fixture
def visit(returning, server):
    """Opens the page. The test fails on any script error, console error or request to another site.

    Nothing on it is `animated` unless asked for. `is_new`, or any of Playwright's options, gives a browser of its own.
    """
    problems = []

    def open_page(link="", site=server, may_lose_server=False, animated=False, is_new=False, size=LAPTOP, **options):
        page = returning.browser.new_page(**options) if is_new or options else returning.new_page()
        pages.callback(page.close)
        page.set_viewport_size(size)
        page.emulate_media(reduced_motion="no-preference" if animated else "reduce")
        page.set_default_timeout(60_000)
        page.on("request", lambda r: r.url.startswith((site.url, "blob:", "data:")) or problems.append(r.url))
        if not may_lose_server:
            page.on("pageerror", lambda error: problems.append(error))
            page.on("console", lambda message: message.type == "error" and problems.append(message.text))
        page.goto(f"{site.url}#{link}")
        page.wait_for_function("() => document.querySelector('.view')")
        return page

    with ExitStack() as pages:
        yield open_page
    end_jobs(server)
    assert not problems
