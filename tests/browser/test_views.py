"""The paper, the cycles, the guide and a lab's own data; and whether everyone can use them."""

import json
import re

import pytest
from playwright.sync_api import expect

from benchmarks.harness import wait_until
from pages import SMALL, assert_accessible, changed, choose, click, export, exported, finished, traces
from support import EXAMPLE


def test_each_figure_of_the_paper_is_one_click(visit):
    page = visit("v=1&tab=paper&figure=4")
    for name, panels, curves in (("2a", 2, 4), ("2b", 2, 4), ("2c", 2, 4), ("3a", 1, 4), ("3b", 1, 8), ("4", 4, 5)):
        changed(page, page.locator(f"#figure-{name}").click)
        expect(page.locator("#paper-panels .plot-card:visible")).to_have_count(panels)
        wait_until(
            lambda curves=curves: (
                len(
                    {t["name"] for t in traces(page, "paper0") if t.get("meta") in ("simulated", "pinned") and t["x"]}
                    - {"interval only"}
                )
                == curves
            ),
            120,
        )
        expect(page.locator(".caption")).to_contain_text("What to notice")
    assert exported(page, "paper0")["figure"] == "4"
    picture = re.sub(r"<.*?>|\u200b", "", export(page, "paper0", "svg").read_text("utf-8"))
    assert "Figure 4: N = 4, θl = 1" in picture


def test_shuffling_a_cycle_keeps_its_product_and_stall_makes_it_one(visit):
    page = visit("v=1&n=6&helix=1.5&force=5&tab=cycles")
    expect(page.locator("#cycle-steps tbody tr")).to_have_count(6)
    page.get_by_role("button", name="Next step").click()
    expect(page.locator("#cycle-position")).to_have_text("Step 2 of 6")
    product = page.inner_text("#cycle-product")
    for button in ("Shuffle the geometry", "Shuffle the order"):
        table = page.inner_text("#cycle-steps")
        while page.inner_text("#cycle-steps") == table:
            click(page, button)
            page.wait_for_timeout(400)
        assert page.inner_text("#cycle-product") == page.inner_text("#cycle-formula") == product
    click(page, "Set the load to stall")
    expect(page.locator("#cycle-product")).to_have_text("1")
    finished(page, "layers")
    assert set(page.locator("#layer-stalls td:last-child").all_inner_texts()) == {"11.131428 pN"}
    assert all(traces(page, "layers", name=name) for name in ("1 layer", "6 layers", "exact engine"))


def test_the_guide_has_equations_and_lessons_that_set_the_sliders(visit):
    page = visit("v=1&tab=how&projector=1")
    assert page.locator("math mfrac").first.bounding_box()["height"] > 30
    expect(page.locator("#start-speed")).to_have_attribute("href", re.compile("projector=1"))
    page.get_by_role("link", name="Is there a best offset?").click()
    expect(page.locator("#box-n")).to_have_value("4")
    expect(page.locator("#view-explore")).to_be_visible()
    assert "projector=1" in page.url


def test_upload_fit_and_export(visit):
    page = visit("v=1&tab=data")
    name = "=<b>run 1.csv"
    nameless = EXAMPLE.read_text().replace("Force (pN)", "<i>load</i>") + "-2,1600,100\n"
    page.set_input_files("#data-file input", {"name": name, "mimeType": "text/csv", "buffer": nameless.encode()})
    expect(page.locator("#reading-problem")).to_contain_text("'<i>load</i>' names no unit")
    choose(page, "force_unit", "pN")
    expect(page.locator("#data-rows tbody tr")).to_have_count(11)
    expect(page.locator("#reading-notes")).to_contain_text("a pull")
    assert page.inner_text("#data-source") == name

    page.set_input_files(
        "#data-file input", {"name": "broken.csv", "mimeType": "text/csv", "buffer": b"F (pN),v (nm/s)\n1,2\n3,x"}
    )
    expect(page.locator("#reading-problem")).to_contain_text("Row 3")
    expect(page.locator("#data-rows tbody tr")).to_have_count(11)
    assert visit("v=1&tab=data", is_new=True).locator("#analysis").is_hidden()  # another browser sees none of it

    page.get_by_label("Hold ε_l at").fill("1")
    page.get_by_role("button", name="Fit", exact=True).click()
    finished(page, "fit")
    saved = exported(page, "fit")
    assert saved["stall_interval"][0] < 22.236 < saved["stall_interval"][1] and saved["estimates"]["eps_l"]["held"]
    assert all(
        traces(page, "fit", name=part) for part in ("95% band", "best fit, simulated", "residual", "a pull: not fitted")
    )
    assert f",'{name}," in export(page, "fit", "csv").read_text()
    assert_accessible(page)

    other = visit(SMALL)
    other.set_input_files("#export-file input", export(page, "fit", "json"))
    finished(other, "fit")
    assert exported(other, "fit")["stall_interval"] == saved["stall_interval"]


def test_a_fit_that_is_opened_again_has_its_own_units_rows_notes_and_holds(visit):
    page = visit("v=1&tab=data&n=1")
    table = "F (pN),speed 1,speed 2,Operator\n0,20,19,A\n0.2,11,12,A\n0.4,5,6,B\n0.6,1.5,1.8,B\n"
    page.set_input_files("#data-file input", {"name": "a.csv", "mimeType": "text/csv", "buffer": table.encode()})
    page.locator("#answers").get_by_role("button", name="replicates").click()
    choose(page, "velocity_unit", "nm/s")
    page.get_by_label("Hold k_off at").fill("50")
    page.get_by_role("button", name="Fit", exact=True).click()
    finished(page, "fit")
    file = export(page, "fit", "json")
    saved = json.loads(file.read_text())
    assert [row["row"] for row in saved["data"]] == [2, 2, 3, 3, 4, 4, 5, 5] and "Operator" in str(saved["notes"])

    page.set_input_files("#export-file input", file)  # in the same tab, where nm/s was the last unit chosen
    expect(page.locator("#status-fit")).not_to_have_attribute("data-status", "done")
    expect(page.locator("#data-picks")).to_be_hidden()
    finished(page, "fit")
    again = exported(page, "fit")
    for key in ("data", "notes", "estimates", "source", "stall_interval"):
        assert again[key] == saved[key]
    expect(page.get_by_label("Hold ε_l at")).to_have_value("")  # a lone strand has no bond, but nobody held it


def test_a_question_is_one_click_and_what_is_left_out_is_listed(visit):
    page = visit("v=1&tab=data")
    table = "Force (pN),Growth speed (nm/s),Growth speed after taxol (nm/s),Operator\n1,9,5,A\n2,7,4,A\n3,4,1,A\n"
    page.set_input_files("#data-file input", {"name": "two.csv", "mimeType": "text/csv", "buffer": table.encode()})
    page.locator("#answers").get_by_role("button", name="taxol").first.click()
    expect(page.locator("#data-rows tbody tr").first).to_have_text("21300")
    expect(page.locator("#reading-notes")).to_contain_text("Left out: the columns 'Growth speed (nm/s)', 'Operator'")
    page.get_by_role("button", name="Undo my choices").click()
    expect(page.locator("#answers")).to_be_visible()


def test_a_pasted_table_with_conditions_and_negative_loads(visit):
    page = visit("v=1&tab=data")
    rows = "".join(f"{condition}\t-{force},5\t{9 - force}\n" for condition in ("wt", "mutant") for force in range(4))
    page.locator("#paste").fill("Group\tload_pN\tv [um/min]\n" + rows)
    page.locator("#paste").blur()
    choose(page, "condition", "mutant")
    expect(page.locator("#reading-notes")).to_contain_text("flip the sign")
    page.locator("#flip").click()
    expect(page.locator("#data-rows tbody tr").first).to_have_text("60.59000")


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_no_serious_accessibility_violation(visit, theme):
    page = visit(f"{SMALL}&theme={theme}&pin=n:3;h:1&p_d=0.01&figure=2c")
    finished(page)
    page.locator("#more summary").click()
    for tab in ("explore", "paper", "cycles", "data", "how"):
        page.locator(f"#tab-{tab}").click()
        expect(page.locator(f"#view-{tab}")).to_be_visible()
        page.wait_for_timeout(700)
        assert_accessible(page)


def test_the_keyboard_reaches_everything(visit):
    page = visit(SMALL)
    finished(page)
    reached = set()
    for _ in range(45):
        page.keyboard.press("Tab")
        reached.add(
            page.evaluate("(e => e.title === 'Export' ? e.title : e.closest('[id]')?.id)(document.activeElement)")
        )
    assert {
        "slider-n",
        "slider-h",
        "slider-eps_l",
        "slider-theta_l",
        "slider-force",
        "pin",
        "tip",
        "Export",
        "dark",
        "preset",
    } <= reached
    page.locator("#tab-explore").press("ArrowLeft")
    expect(page.locator("#view-how")).to_be_visible()


def test_projector_and_dark_modes_restyle_the_plots(visit):
    page = visit(SMALL)
    finished(page)
    look = """() => {
        const {layout, data} = document.querySelector('#plot-force .js-plotly-plot');
        return [layout.font.size, data.find(t => t.name === 'exact stall').line.width, layout.paper_bgcolor];
    }"""
    font, line, paper = page.evaluate(look)
    click(page, "Projector")
    click(page, "Dark")
    wait_until(lambda: page.evaluate(look)[2] != paper)
    assert page.evaluate(look)[0] > 1.2 * font and page.evaluate(look)[1] > 1.5 * line


@pytest.mark.parametrize("projector", [0, 1])
def test_the_first_screen_fits_a_projector(visit, projector):
    page = visit(f"v=1&projector={projector}", is_new=True)
    for part in ("#slider-n", "#slider-force", "#tip", "#plot-force", "#plot-h", "#plot-stall"):
        expect(page.locator(part)).to_be_in_viewport(ratio=0.99)


def test_reduced_motion_starts_paused(visit):
    page = visit(SMALL, animated=False)
    finished(page)
    assert page.inner_text("#tip-play") == "Play" and page.locator("#tip").get_attribute("data-events") is None


def restyled_by_a_new_line(page):
    """How many elements. The marks leave out whatever else the page is drawing meanwhile."""
    page.context.browser.start_tracing(page=page, categories=["devtools.timeline"])
    page.locator("#tip-event").evaluate("""line => {
        const mark = () => { void line.offsetWidth; console.timeStamp("styled"); };
        mark();
        line.append(document.createElement("b"));
        mark();
    }""")
    events = json.loads(page.context.browser.stop_tracing())["traceEvents"]
    start, end = sorted(
        e["ts"] for e in events if e["name"] == "TimeStamp" and e["args"]["data"]["message"] == "styled"
    )
    return sum(e["args"]["elementCount"] for e in events if e["name"] == "UpdateLayoutTree" and start <= e["ts"] <= end)


def test_a_new_line_of_text_restyles_only_itself(visit):
    """One careless :has() can make Chromium restyle the whole page at each of the tip's events."""
    page = visit(SMALL)
    finished(page)
    assert 0 < restyled_by_a_new_line(page) < 100


def test_no_view_is_wider_than_a_phone(visit):
    page = visit(SMALL + "&figure=2c", size={"width": 375, "height": 700}, has_touch=True)
    page.evaluate(  # at every frame, since a plot can be too wide just while it is first drawn
        "() => { window.widest = 0; (function note() { requestAnimationFrame(note); "
        "widest = Math.max(widest, document.documentElement.scrollWidth); })(); }"
    )
    for tab in ("explore", "experiment", "paper", "cycles", "data", "how"):
        page.locator(f"#tab-{tab}").tap()
        expect(page.locator(f"#tab-{tab}")).to_have_attribute("aria-selected", "true")
        if tab == "data":
            page.get_by_role("button", name="Force–velocity").tap()
            expect(page.locator("#plot-fit")).to_be_visible()
        page.wait_for_timeout(500)
        page.wait_for_function(
            "() => [...document.querySelectorAll('.plot .main-svg')].every(svg => svg.clientWidth <= 375)"
        )
        assert page.evaluate("widest") <= 375, tab
