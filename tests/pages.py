"""What the browser tests do with a page."""

import json

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

SMALL = "v=1&n=4&helix=1.5&precision=0.05"


def finished(page, job="explore"):
    expect(page.locator(f"#status-{job}")).to_have_attribute("data-status", "done", timeout=180_000)
    page.wait_for_function(
        "() => [...document.querySelectorAll('.plot')].every(p => !p.clientWidth || "
        "p.querySelector('.js-plotly-plot')?.layout.meta?.done)"
    )


def assert_accessible(page):
    violations = Axe().run(page).response["violations"]
    serious = [(v["id"], v["nodes"][0]["target"]) for v in violations if v["impact"] in ("serious", "critical")]
    assert not serious, serious


def changed(page, action):
    """Do something, and wait until the address shows it."""
    before = page.url
    action()
    page.wait_for_function("before => location.href !== before", arg=before)


def click(page, name):
    changed(page, page.get_by_role("button", name=name, exact=True).first.click)


def type_in(page, name, text):
    page.locator(f"#box-{name}").fill(text)
    page.locator(f"#box-{name}").press("Enter")


def choose(page, name, label):
    page.locator(f"#{name}").click()
    page.locator(f"#pick-{name}").get_by_role("option", name=label, exact=True).click()


def graph(plot):
    """Script for the element that plotly draws in."""
    return f"document.querySelector('#plot-{plot} .js-plotly-plot')"


def traces(page, plot, **matching):
    drawn = json.loads(page.evaluate(f"JSON.stringify({graph(plot)}?.data ?? [])"))  # Playwright's own way is slow
    return [trace for trace in drawn if all(trace.get(key) == value for key, value in matching.items())]


def export(page, plot, kind):
    page.locator(f"#card-{plot} summary[title=Export]").click()
    with page.expect_download() as saving:
        page.locator(f"#{kind}-{plot}").click()
    return saving.value.path()


def exported(page, plot):
    return json.loads(export(page, plot, "json").read_text())
