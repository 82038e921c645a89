"""Nothing is printed over data or cut off, and no size of window breaks a drawing."""

import pytest
from playwright.sync_api import expect

from benchmarks.harness import wait_until
from legibility import collisions
from pages import SMALL, finished, graph

NARROW_LAPTOP = {"width": 1280, "height": 720}
# Two frames, so that each canvas has been drawn at the new size.
DRAWN = "async () => { await new Promise(requestAnimationFrame); await new Promise(requestAnimationFrame); }"


def squeeze_the_canvases(page):
    """`visit` fails the test if a script throws."""
    for width, height in ((30, 300), (300, 30), (0, 0)):
        page.add_style_tag(content=f".stage canvas {{ width: {width}px !important; height: {height}px !important }}")
        page.evaluate("dispatchEvent(new Event('resize'))")
        page.evaluate(DRAWN)


@pytest.mark.parametrize(
    ("link", "job"),
    [
        ("v=1&n=4&h=0&force=14&precision=0.05", "explore"),
        ("v=1&tab=experiment&concentration=10&wash_at=0.3&runs=16&projector=1", "runs"),
    ],
)
def test_no_label_is_over_data_and_a_canvas_takes_any_size(visit, link, job):
    page = visit(link, size=NARROW_LAPTOP)
    finished(page, job)
    assert collisions(page) == []
    squeeze_the_canvases(page)


def legend_is_above(page, plot):
    legend, area = (page.locator(f"#plot-{plot} {part}").first.bounding_box() for part in (".legend .bg", ".nsewdrag"))
    return legend["y"] + legend["height"] < area["y"] + 3


def test_a_legend_stays_above_its_plot_when_a_resize_unwraps_it(visit):
    page = visit(f"{SMALL}&tab=cycles&ring=2", size=NARROW_LAPTOP)
    finished(page, "layers")
    page.set_viewport_size({"width": 1920, "height": 1080})
    wait_until(lambda: page.evaluate(f"{graph('layers')}._fullLayout.width") > 800)
    wait_until(lambda: legend_is_above(page, "layers"), 10)


def test_a_legend_stays_above_its_plot_when_it_loses_a_row(visit):
    page = visit("n=7&contacts=hexagonal&eps_l=1&precision=0.05", size={"width": 390, "height": 844})
    finished(page)
    wait_until(lambda: legend_is_above(page, "h"), 10)


def test_cycles_shows_its_last_column(visit):
    page = visit(f"{SMALL}&tab=cycles&h=0&force=14&projector=1", size=NARROW_LAPTOP)
    expect(page.locator("#cycle-position")).to_have_text("Step 1 of 4")
    assert page.locator(".cycle .scrolls").evaluate("table => table.scrollWidth - table.clientWidth") == 0
    squeeze_the_canvases(page)
