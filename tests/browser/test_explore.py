"""The first screen."""

import pytest
from playwright.sync_api import expect

import mtsim
from benchmarks.harness import wait_until
from mtsim.model.presets import PRESETS
from pages import SMALL, changed, choose, click, export, exported, finished, graph, traces, type_in

SLOW = "v=1&n=13&helix=1.5&precision=0"
RECORD = """id => {
    const plot = document.querySelector(`#${id} .js-plotly-plot`), old = plot.layout.meta.key;
    window.frames_seen = [];
    window.recording?.();
    const record = () => plot.layout.meta.key !== old && frames_seen.push({
        done: plot.layout.meta.done,
        points: plot.data.filter(t => t.meta === "simulated").flatMap(t => t.x).length,
        ghost: plot.data.some(t => t.meta === "ghost"),
    });
    plot.on("plotly_react", record);
    window.recording = () => plot.removeListener("plotly_react", record);
}"""


def drag(page, name, share):
    box = page.locator(f"#slider-{name}").bounding_box()
    changed(page, lambda: page.mouse.click(box["x"] + 8 + share * (box["width"] - 16), box["y"] + box["height"] / 2))


def test_each_slider_streams_partial_curves_and_then_final_ones(visit):
    page = visit("v=1&n=6&helix=1.5&precision=0&seed=11")  # so that no job can end before the browser has drawn it
    wait_until(lambda: all(any(t["x"] for t in traces(page, plot, meta="simulated")) for plot in ("force", "h")))
    for name, share in (("force", 0.5), ("n", 0.16), ("h", 0.6), ("eps_l", 0.75), ("theta_l", 0.7)):
        untouched = page.evaluate(f"{graph('force')}.layout.meta.key")
        page.evaluate(RECORD, "plot-h" if name == "force" else "plot-force")
        drag(page, name, share)
        page.wait_for_function("() => frames_seen.some(frame => frame.points && frame.ghost && !frame.done)")
        assert (page.evaluate(f"{graph('force')}.layout.meta.key") == untouched) == (name == "force")
    page.locator("#more summary").click()
    changed(page, lambda: type_in(page, "precision", "0.02"))
    finished(page)
    last = page.evaluate("frames_seen")[-1]
    assert last["done"] and last["points"] > 20 and not last["ghost"]
    exact = mtsim.theory.stall_force(
        mtsim.Bundle(**{name: float(page.input_value(f"#box-{name}")) for name in ("n", "eps_l")})
    )
    [line], [marker] = traces(page, "force", name="exact stall"), traces(page, "force", meta="marker")
    assert (
        line["x"][0] == pytest.approx(exact, rel=1e-5)
        and abs(marker["x"][0] - exact) < 4 * marker["error_x"]["array"][0]
    )
    assert (
        len(traces(page, "stall", name="simulated")[0]["x"])
        == len(traces(page, "stall", name="difference")[0]["x"])
        == 7
    )
    growing, shrinking = traces(page, "force", meta="simulated")
    assert "engine: " in growing["hovertext"][0] and shrinking["hovertext"][0].startswith("shrinking")
    [zone] = traces(page, "force", name="past stall")
    assert zone["x"][0] == pytest.approx(exact) and "shrinks" in page.locator("#plot-force").text_content()


def test_the_last_of_many_quick_moves_wins(visit):
    page = visit(SMALL, animated=True)
    page.get_by_role("slider", name="N Protofilaments").focus()
    for key in ["ArrowRight"] * 5 + ["ArrowLeft"] * 6:  # only the last move reaches 3
        page.keyboard.press(key)
        page.wait_for_timeout(30)
    page.wait_for_url("**n=3&**")
    page.wait_for_timeout(500)
    finished(page)
    assert exported(page, "force")["parameters"]["n"] == 3 and page.input_value("#box-h") == "4"


def test_h_snaps_to_a_named_helix(visit):
    page = visit("v=1&n=4&h=0.5&precision=0.05")
    drag(page, "h", 3.02 / 8)
    assert "helix=1.5" in page.url


def test_the_page_opens_rough_and_one_click_refines_it(visit):
    page = visit("v=1&n=4")
    finished(page)
    assert exported(page, "force")["parameters"]["precision"] == 0.03
    click(page, "Refine")
    expect(page.locator("#refine")).to_have_attribute("hidden", "")
    finished(page)
    assert max(row["error"] / abs(row["velocity"]) for row in exported(page, "force")["points"]) <= 0.01


def test_stop_keeps_what_has_arrived(visit):
    page = visit(SLOW)
    wait_until(lambda: any(trace["x"] for trace in traces(page, "force", meta="simulated")))
    page.get_by_role("button", name="Stop").click()
    expect(page.locator("#status-explore")).to_contain_text("Stopped")
    saved = exported(page, "force")
    assert saved["points"] and not saved["complete"]
    assert (
        "Draft" in export(page, "force", "svg").read_text()
        and ",False,Draft" in export(page, "force", "csv").read_text()
    )
    page.get_by_role("button", name="Resume").click()
    expect(page.locator("#status-explore")).to_have_attribute("data-status", "running")


def test_bad_input_gets_one_message_and_the_plots_stay(visit):
    page = visit(SMALL)
    finished(page)
    before = page.url, traces(page, "force")
    page.locator("#more summary").click()
    for name, text in (
        ("n", "99"),
        ("eps_l", ""),
        ("theta_l", "NaN"),
        ("k_on", "0"),
        ("eps_l", "1e6"),
        ("h", "<b>x</b>"),
    ):
        type_in(page, name, text)
        with pytest.raises(mtsim.ParameterError) as refusal:
            mtsim.Bundle(**{name: text})
        expect(page.locator(f"#problem-{name}")).to_have_text(str(refusal.value))
    assert (page.url, traces(page, "force")) == before


def test_a_negative_stall_force_is_explained_and_has_no_marker(visit):
    page = visit(SMALL + "&eps_l=0&k_on=10")
    finished(page)
    expect(page.locator("#explore-note")).to_contain_text("does not grow even without a load")
    assert not traces(page, "force", meta="marker")


def test_plain_gillespie_shows_bounds_and_an_interval(visit):
    page = visit("v=1&n=6&h=0&precision=0.2&method=gillespie")
    wait_until(
        lambda: traces(page, "force", name="upper bound") and traces(page, "force", name="stall lies above"), 120
    )
    expect(page.locator("#simulated-stall")).to_contain_text("unresolved: above")


def test_overlays_scales_and_zoom(visit):
    page = visit(SMALL)
    finished(page)
    assert not traces(page, "force", meta="one_cycle")
    page.locator("#overlays summary").click()
    for layer in ("one_cycle", "sharing", "fluxes"):
        page.locator(f"#{layer}").click()
        wait_until(lambda layer=layer: any(trace["x"] for trace in traces(page, "force", meta=layer)))
    click(page, "Linear")
    page.wait_for_function(f"() => {graph('force')}.layout.yaxis.type !== 'log'")
    box = page.locator("#plot-force").bounding_box()
    page.mouse.move(box["x"] + 150, box["y"] + 90)
    page.mouse.down()
    page.mouse.move(box["x"] + 300, box["y"] + 180, steps=4)
    page.mouse.up()
    x_range = f"{graph('force')}.layout.xaxis.range"
    expect(page.locator("#unzoom-force")).to_be_visible()
    zoomed = page.evaluate(x_range)
    changed(page, lambda: type_in(page, "eps_l", "2,5"))
    finished(page)
    assert page.evaluate(x_range) == zoomed and zoomed[0] > 0 and "eps_l=2.5" in page.url
    page.locator("#unzoom-force").click()
    page.wait_for_function(f"() => {x_range}[0] < 0")
    click(page, "by N")
    page.wait_for_function(f"() => {graph('stall')}.layout.xaxis.title.text.includes('Proto')")


def test_hydrolysis_lowers_the_stall_force(visit):
    page = visit(SMALL)
    page.locator("#more summary").click()
    changed(page, lambda: type_in(page, "p_d", "0.1"))
    finished(page)
    expect(page.locator("#explore-note")).to_contain_text("no catastrophes")
    stall = exported(page, "force")["stall"]
    assert stall["theory"] < 14.8 and abs(stall["stall_force"] - stall["theory"]) < 4 * stall["error"]


def test_presets_give_their_sources(visit):
    page = visit(SMALL)
    for name, source in (
        ("two-start", "seamless"),
        ("flat", "level"),
        ("actin", "Footer"),
        ("three-start", "EPL"),
        ("random", "3a"),
    ):
        changed(page, lambda name=name: choose(page, "preset", PRESETS[name].label))
        expect(page.locator("#preset-source")).to_contain_text(source)
    page.locator("#more summary").click()
    before = page.input_value("#box-offsets")
    click(page, "Shuffle")
    assert page.input_value("#box-offsets") != before


def test_the_tip_plays_pauses_steps_and_shows_its_rates(visit):
    page = visit(SMALL, animated=True)
    tip = page.locator("#tip")
    page.get_by_role("slider", name="Speed").press("End")
    page.wait_for_function("() => document.getElementById('tip').dataset.events > 130")  # into the second batch
    page.get_by_role("button", name="Pause").click()
    count = int(tip.get_attribute("data-events"))
    page.get_by_role("button", name="Single step").click()
    expect(tip).not_to_have_attribute("data-events", str(count))
    page.wait_for_timeout(300)  # for a second step, which must not come
    assert int(tip.get_attribute("data-events")) == count + 1
    expect(page.locator("#tip-event")).to_contain_text("Δℓ")
    tip.hover(position={"x": 170, "y": 150})
    expect(page.locator("#tip-rates")).to_contain_text("for the load")
    page.mouse.move(0, 0)
    tip.press("ArrowRight")
    expect(page.locator("#tip-rates")).to_contain_text("Strand 1")
    bare, _, bond, _, load, rate = (
        float(row.locator("td").nth(1).inner_text().replace("×10⁻⁴", "e-4").replace("×10⁻⁵", "e-5"))
        for row in page.locator("#tip-rates tr").all()[1:]
    )
    assert bare == 200 and rate == pytest.approx(bare * bond * load, rel=0.02)


def test_the_headline_tells_simulated_from_measured_and_says_what_stall_means(visit):
    page = visit(SMALL + "&force=16")
    finished(page)
    assert page.locator("#view-explore dt").all_inner_texts()[:3] == [
        "Stall force, simulated",
        "Exact",
        "Measured in microtubules",
    ]
    assert page.inner_text("#measured-stall") == "about 5 pN" and page.inner_text("#velocity").endswith("shrinking")
    assert "stops growth" in page.inner_text("#meaning") and "hydrolysis" in page.inner_text("#meaning")
    assert "your load" in page.locator("#plot-force").text_content()
    assert "your offset" in page.locator("#plot-h").text_content()
    assert traces(page, "stall", name="your bundle")[0]["x"] == [3]


def test_the_last_curve_is_labelled_and_does_not_set_the_axes(visit):
    page = visit("v=1&n=13&helix=1.5&precision=0.05")
    finished(page)
    page.evaluate("location.hash = 'v=1&n=4&helix=1.5&precision=0&seed=21'")
    wait_until(lambda: traces(page, "force", meta="ghost") and traces(page, "force", meta="simulated")[0]["x"])
    assert page.evaluate(f"{graph('force')}.layout.xaxis.range[1]") < 20  # the last one stalled at 48 pN
    wait_until(lambda: "before" in page.locator("#plot-force").text_content())


def test_after_stop_nothing_says_that_it_is_still_simulating(visit):
    page = visit("v=1&n=20&h=0&eps_l=5&force=100&precision=0&seed=5&method=gillespie")
    wait_until(lambda: any(trace["x"] for trace in traces(page, "force", meta="simulated")))
    page.get_by_role("button", name="Stop").click()
    expect(page.locator("#status-explore")).to_have_attribute("data-status", "stopped")
    when_empty = "e => { e.replaceChildren(); return getComputedStyle(e, ':before').content }"  # a draft may be there
    assert page.locator("#velocity").evaluate(when_empty) == '"not finished"'


def test_a_pin_at_another_load_says_so(visit):
    page = visit(SMALL + "&force=2&pin=n:4;helix:1.5;force:6")
    expect(page.locator("#title-h")).to_have_text("Velocity against offset, at 2 pN; pins at their own loads")
    assert "at 6 pN" in page.inner_text("#pins")


def test_a_phone_has_a_slider_and_its_plot_on_the_first_screen(visit):
    page = visit("", size={"width": 390, "height": 664}, has_touch=True)
    for part in ("#slider-n", "#plot-force"):
        expect(page.locator(part)).to_be_in_viewport(ratio=0.99)


def test_a_load_far_past_stall_is_in_the_zone_in_which_it_shrinks(visit):
    page = visit("n=1&force=5&precision=0.05")
    finished(page)
    wait_until(lambda: traces(page, "force", name="past stall")[0]["x"][1] >= 5)
