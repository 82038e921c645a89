"""Whatever is on screen belongs to the present controls, or is marked as old or as a draft."""

from pathlib import Path

from playwright.sync_api import expect

from benchmarks.harness import wait_until
from pages import SMALL, changed, choose, finished, traces, type_in

RELEASED = Path(__file__).parents[1] / "reference" / "release-1fb11a9"
DROP = """([name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    document.querySelector("h1").dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true}));
}"""


def word_on(page, selector):
    return page.locator(selector).evaluate("node => getComputedStyle(node, ':after').content")


def drop(page, name):
    page.evaluate(DROP, [name, (RELEASED / name).read_text("utf-8")])


def test_a_failed_job_leaves_old_plots_and_a_stopped_one_a_draft(visit):
    page = visit("v=1&tab=experiment&filament=explore&n=2&runs=4&setup=clamp")
    finished(page, "runs")
    expect(page.locator("[data-age]")).to_have_count(0)
    type_in(page, "clamp", "9000")
    expect(page.locator("#status-runs")).to_have_attribute("data-status", "failed")
    expect(page.locator(".plot-card[data-age=old], .stage[data-age=old]")).to_have_count(4)
    assert "Old" in word_on(page, "#card-loads .plot")
    page.locator("#card-loads summary[title=Export]").click()
    expect(page.locator("#json-loads")).to_be_hidden()
    type_in(page, "clamp", "3")
    expect(page.locator("[data-age]")).to_have_count(0)

    page.evaluate("location.hash = 'v=1&n=13&helix=1.5&precision=0&seed=31&unit=nm/s'")
    expect(page.locator("#velocity")).to_contain_text("nm/s")
    assert 2.5 < float(page.inner_text("#velocity").split()[0]) < 3.5  # 181 nm/min
    page.locator("#stop-explore").press("Enter")
    expect(page.locator("#resume-explore")).to_be_focused()
    assert word_on(page, "#velocity-label") == '"draft"' and word_on(page, "#exact-stall-label") == "none"

    page.route("**/_dash-update-component*", lambda route: None)  # a server that doesn't answer
    type_in(page, "n", "3")
    wait_until(lambda: word_on(page, "#exact-stall-label") == '"old"')


def test_a_fit_is_old_once_a_hold_changes(visit):
    page = visit("v=1&tab=data&n=1")
    table = b"F (pN),v (nm/min)\n0,1200\n0.2,680\n0.4,330\n0.6,100\n"
    page.set_input_files("#data-file input", {"name": "a.csv", "mimeType": "text/csv", "buffer": table})
    page.get_by_label("Hold k_off at").fill("50")
    page.locator("#start-fit").click()
    finished(page, "fit")
    expect(page.locator("[data-age]")).to_have_count(0)
    page.get_by_label("Hold k_off at").fill("40")
    expect(page.locator("#card-parameters")).not_to_contain_text("Done")
    expect(page.locator("#card-fit")).to_have_attribute("data-age", "old")
    assert word_on(page, "#fit-stall-label") == '"old"'


def test_a_zoom_and_a_hidden_curve_last_through_a_slider_but_no_fresh_start(visit):
    page = visit(SMALL)
    finished(page)

    def hidden():
        return {trace["meta"] for trace in traces(page, "force", visible="legendonly")}

    def hide_and_zoom():
        page.locator("#plot-force .traces", has_text="simulated").locator(".legendtoggle").click()
        wait_until(hidden)
        box = page.locator("#plot-force").bounding_box()
        page.mouse.move(box["x"] + 150, box["y"] + 90)
        page.mouse.down()
        page.mouse.move(box["x"] + 300, box["y"] + 180, steps=4)
        page.mouse.up()
        expect(page.locator("#unzoom-force")).to_be_visible()

    hide_and_zoom()
    for _ in range(4):
        page.get_by_role("slider", name="h Offset").press("ArrowRight")
    expect(page.locator("#box-h")).to_have_value("3.04")
    finished(page)
    assert hidden() == {"simulated"} and page.is_visible("#unzoom-force")
    choose(page, "preset", "Actin bundle")
    expect(page.locator("#unzoom-force")).to_be_hidden()
    wait_until(lambda: not hidden())


def test_an_export_opens_wherever_it_is_given_and_the_look_stays(visit):
    page = visit("v=1&tab=data&theme=dark&projector=1")
    drop(page, "library-scan-stall.json")
    expect(page.locator("#message")).to_contain_text("holds a scan")
    changed(page, lambda: page.set_input_files("#data-file input", RELEASED / "page-h-pinned.json"))
    assert "tab=data" not in page.url and "theme=dark" in page.url and "projector=1" in page.url
    expect(page.locator("#message")).to_be_hidden()
    changed(page, lambda: drop(page, "library-trace-trap.csv"))
    assert "tab=experiment" in page.url
    drop(page, "library-diffusion.json")
    expect(page.locator("#message")).to_contain_text("holds a diffusion constant")
