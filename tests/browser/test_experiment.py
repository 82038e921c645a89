"""The Experiment tab, and hydrolysis on Explore."""

import json
import re
from dataclasses import replace

import pytest
from playwright.sync_api import expect

import mtsim
from benchmarks.harness import wait_until
from mtsim.text import with_error
from pages import assert_accessible, changed, click, export, exported, finished, graph, traces, type_in

TRAP = mtsim.Load(stiffness=0.02, gap=1000)


def watched_past(page, minute):
    page.wait_for_function("minute => document.querySelector('#watch')?.dataset.minute > minute", arg=minute)


def test_a_trap_runs_to_its_catastrophe_is_washed_out_and_reopens(visit):
    page = visit("tab=experiment", animated=True)
    expect(page.locator("#watch")).to_have_attribute("data-catastrophes", "1")
    fell_at = float(page.get_attribute("#watch", "data-minute"))
    speed = float(page.inner_text("#label-watch-speed").partition("×")[0])
    assert fell_at * 60 / speed < 15  # seconds of watching
    before = exported(page, "trace")["points"]
    assert 3 < max(point["force"] for point in before if point["time"] < fell_at) < 10

    changed(page, page.locator("#wash-out").click)
    expect(page.locator("#watch")).to_have_attribute("data-washed", "true")
    washed = exported(page, "trace")
    wash_at, points = washed["parameters"]["wash_at"], washed["points"]
    assert wash_at >= fell_at and points[-1]["length"] == 0 and f"wash_at={wash_at}" in page.url
    assert all(a == b for a, b in zip(before, points, strict=True) if a["time"] < wash_at)
    run = mtsim.trace(mtsim.preset("ageing-tubulin"), TRAP, 5, wash_at=wash_at, points=751, seed=1)
    assert [point["length"] for point in points] == list(run.length)

    again = visit(page.url.partition("#")[2], animated=True)
    watched_past(again, 0)
    assert exported(again, "trace")["points"] == points
    expect(again.get_by_role("button", name="Undo the washout")).to_be_visible()


def test_an_old_link_has_plain_tubulin_which_owns_up(visit, tmp_path):
    page = visit("v=1&tab=experiment&runs=32")
    finished(page, "runs")
    saved = exported(page, "peak")
    found = mtsim.catastrophes(mtsim.preset("tubulin"), TRAP, 32, seed=1)
    assert saved["peak_force"] == found.peak_force and page.inner_text("#formula") == "12.9 pN"
    assert "published" in page.locator("#plot-peak").text_content()
    assert "does not grow\t5.1 nm/s\tfails" in page.inner_text("#card-tubulin")
    assert_accessible(page)

    from_library = json.loads(export(page, "survival", "json").read_text())
    del from_library["link"]
    (tmp_path / "c.json").write_text(json.dumps(from_library))
    other = visit("v=1&tab=how")
    changed(other, lambda: other.locator("#export-file input").set_input_files(tmp_path / "c.json"))
    assert all(part in other.url for part in ("tab=experiment", "setup=trap", "filament=tubulin", "runs=32"))

    click(page, "Free")
    expect(page.locator("#experiment-note")).to_contain_text("Censored: 32 of 32")
    expect(page.locator("#lifetime")).to_contain_text("at least")
    expect(page.locator("#peak-force")).to_be_hidden()
    expect(page.locator("#card-peak")).to_be_hidden()


def test_ageing_tubulin_with_rescues_is_the_librarys_and_reopens(visit, tmp_path):
    page = visit("tab=experiment&concentration=12&setup=free&minutes=2", animated=True)
    changed(page, lambda: type_in(page, "rescue", "6"))
    finished(page, "runs")
    bundle = replace(mtsim.preset("ageing-tubulin", 12), k_rescue=6)
    saved = json.loads(export(page, "survival", "json").read_text())
    found = mtsim.dynamics(bundle, precision=0.04, seed=1, max_events=saved["parameters"]["max_events"])
    assert saved["points"][0]["lifetime"] == found.lifetime and found.rescues > 100
    assert page.inner_text("#rescues") == f"{with_error(found.rescue_rate, found.rescue_rate_error)} /min"
    assert traces(page, "concentrations", name="Gardner et al., 2011")[0]["x"] == [7, 9, 10, 12, 14]
    assert "nm/s" in page.evaluate(f"{graph('loads')}.layout.yaxis.title.text")
    assert traces(page, "loads", meta="simulated")[0]["y"][0] == pytest.approx(found.growth / 60, rel=0.02)
    expect(page.locator("#watch-numbers")).to_contain_text("of 3 defects")

    del saved["link"]
    (tmp_path / "c.json").write_text(json.dumps(saved))
    other = visit("v=1&tab=how")
    changed(other, lambda: other.locator("#export-file input").set_input_files(tmp_path / "c.json"))
    assert all(part in other.url for part in ("filament=ageing-tubulin", "concentration=12", "rescue=6"))
    wait_until(lambda: traces(other, "survival", name="from the file"))


def test_hydrolysis_takes_the_marker_off_the_exact_line(visit):
    page = visit("v=1&n=4&h=3&eps_l=1&force=1&precision=0.1", animated=True)
    page.locator("#more-title").click()
    changed(page, lambda: type_in(page, "k_hyd", "20"))
    expect(page.locator("#exact-stall-label")).to_have_text("Exact, without hydrolysis")
    finer_than_a_sketch = re.compile(r"(4\.\d+) ± (0\.0\d+)")
    shown = wait_until(lambda: finer_than_a_sketch.match(page.inner_text("#simulated-stall")), 90)
    value, error = map(float, shown.groups())
    assert abs(value - 4.1924) < 4 * error < 0.4
    expect(page.locator("#tip-event")).to_contain_text("turns to GDP")
    type_in(page, "p_d", "0.1")
    expect(page.locator("#problem-p_d")).to_contain_text("k_hyd")
