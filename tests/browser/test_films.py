"""Tracks in Your data: from a file in pixels to a predicted force, and on to the Experiment tab."""

import numpy as np
from playwright.sync_api import expect

import mtsim
from pages import assert_accessible, export, exported, traces


def in_pixels():
    """Seven tracks side by side, each with two growths of 1200 nm/min, in pixels of 100 nm and frames of 2 s."""
    frames, rng = np.arange(260), np.random.default_rng(1)
    length = np.interp(frames, [0, 100, 105, 120, 220, 225, 260], [0, 40, 0, 0, 40, 0, 0])
    columns = [frames, *(length * (1 + 0.02 * k) + rng.normal(0, 0.2, len(frames)) for k in range(7))]
    lines = [",".join(f"{value:.5g}" for value in row) for row in zip(*columns, strict=True)]
    return "\n".join([",".join(["frame", *(f"MT{k} (px)" for k in range(1, 8))]), *lines])


def enter(page, label, text):
    page.get_by_label(label).fill(text)
    page.get_by_label(label).press("Enter")


def test_tracks_are_asked_about_cut_and_calibrated(visit, tmp_path):
    (path := tmp_path / "my tracks.csv").write_text(in_pixels())
    page = visit("v=1&tab=data")
    page.set_input_files("#data-file input", path)
    enter(page, "One frame (s)", "2")
    enter(page, "One pixel (nm)", "100")
    expect(page.locator("#films-table")).to_contain_text("Catastrophes14")
    expect(page.locator("#tracks-page")).to_have_text("1–6 of 7")

    page.get_by_role("checkbox", name="MT2").click()
    expect(page.locator("#films-table")).to_contain_text("Catastrophes12")
    page.locator("#later-tracks").click()
    expect(page.locator("#tracks-page")).to_have_text("7–7 of 7")
    expect(page.locator("#films-notes")).to_contain_text("'MT2' (as you chose)")
    page.locator("#films-drop").fill("-3")
    page.locator("#films-drop").press("Enter")
    expect(page.locator("#films-problem")).to_contain_text("drop must be")
    page.locator("#films-drop").fill("500")
    page.locator("#films-drop").press("Enter")
    expect(page.locator("#films-notes")).to_contain_text("drop of 500 nm")
    assert len(traces(page, "tracks", name="catastrophe")[0]["x"]) == 2
    found = mtsim.analyse(path, time_unit="2 s", length_unit="100 nm", skip_tracks="MT2", drop=500)
    assert exported(page, "tracks")["points"] == found.export_rows()
    assert_accessible(page)

    page.locator("#start-calibration").click()
    expect(page.locator("#status-calibration")).to_contain_text("At what concentration")
    enter(page, "Tubulin (µM)", "15")
    for name in ("k_off_d", "k_age"):  # which keeps this quick
        page.locator(f"#calibration-free-{name}").click()
    page.locator("#start-calibration").click()
    expect(page.locator("#calibration-link")).to_be_visible(timeout=180_000)
    force = page.inner_text("#calibration-force")
    saved = mtsim.read_result(export(page, "model0", "json").rename(tmp_path / "calibration.json"))
    assert force.startswith(saved.force_in_trap.in_words()) and not saved.estimates["k_on"].held

    page.locator("#calibration-link").click()
    expect(page.locator("#calibrated-rates")).to_contain_text("for each µM")
    expect(page.locator("#peak-force")).to_contain_text("±")
    value, _, error, _ = page.inner_text("#peak-force").split()
    assert abs(float(value) - saved.peak_force) < 4 * float(error) + 0.3

    page.locator("#tab-how").click()  # which ends its simulations
    other = visit("v=1&tab=how")
    other.locator("#export-file input").set_input_files(tmp_path / "calibration.json")
    expect(other.locator("#calibration-force")).to_have_text(force)
    expect(other.get_by_label("Tubulin (µM)")).to_have_value("15")
    expect(other.locator("[data-age]")).to_have_count(0)
    enter(other, "Trap (pN/nm)", "0.1")
    expect(other.locator("#calibration-outdated")).to_be_visible()
