"""Any figure in any unit: each number changes with its label."""

import json
import math
import re
from pathlib import Path

import numpy as np
import pytest
from sample_results import SMALL

import mtsim
from mtsim import ParameterError
from mtsim.cli import main
from mtsim.figures import parts
from mtsim.figures.converting import in_units
from mtsim.figures.units import asked_units
from mtsim.formats.export import Units

RELEASED = Path(__file__).parents[1] / "reference" / "release-1fb11a9"
IN_UM_AND_S = {"nm/min": ("µm/s", 1 / 60_000), "nm": ("µm", 1e-3), "nm²": ("µm²", 1e-6), "min": ("s", 60)}
KINDS = [
    "library-velocity-weighted", "library-stall", "page-force-pinned", "page-h-pinned", "command-figure-4-draft",
    "page-layers", "library-trace-washout", "library-catastrophes-some-censored", "page-loads", "library-diffusion",
    "library-scan-trace-trap", "command-data", "library-fit-free",
]  # fmt: skip


def opened(name):
    return mtsim.read_result(RELEASED / f"{name}.json")


def numbers(values):
    return np.array(values, float)


@pytest.mark.parametrize("name", KINDS)
def test_each_axis_changes_with_its_points_its_error_bars_and_its_range(name):
    for before in opened(name).figures().values():
        after = in_units(before, Units(speed="µm/s"))
        for key in (key for key in before["layout"] if key[1:5] == "axis"):
            old, new, letter = before["layout"][key], after["layout"][key], key[0]
            title = old.get("title", {}).get("text", "")
            unit = next((unit for unit in IN_UM_AND_S if title.endswith(f"({unit})")), None)
            new_unit, factor = IN_UM_AND_S.get(unit, (None, 1))
            assert new.get("title", {}).get("text", "") == title.replace(f"({unit})", f"({new_unit})")
            if "range" in old:
                ends = numbers([old["range"], new["range"]])
                ends = 10**ends if old.get("type") == "log" else ends
                np.testing.assert_allclose(ends[1], ends[0] * factor)
            for was, now in zip(before["data"], after["data"], strict=True):
                if was.get(f"{letter}axis", letter) == key.replace("axis", ""):
                    np.testing.assert_allclose(numbers(now[letter]), numbers(was[letter]) * factor)
                    bars = [numbers(trace.get(f"error_{letter}", {}).get("array", [])) for trace in (was, now)]
                    np.testing.assert_allclose(bars[1], bars[0] * factor)
        assert not re.search(r"nm/min|nm²|\d min\b|\(min\)", json.dumps(after, ensure_ascii=False))


def test_lines_maps_and_colour_bars_change_too():
    assert opened("library-trace-washout").plot(unit="s").layout.shapes[0].x0 == pytest.approx(24)
    scan = opened("library-scan-velocity")
    before, after = scan.plot().data[0], scan.plot(unit="nm/s").data[0]
    np.testing.assert_allclose(after.z, numbers(before.z) / 60)
    assert after.colorbar.title.text == "Velocity (nm/s)" and after.text[0][0].endswith("nm/s")

    scan = mtsim.scan(lambda bundle, gap, wash_at: gap, SMALL, {"gap": [100, 2500], "wash_at": [0.5, 2]})
    figure = scan.plot(unit="um/s")
    assert (figure.data[0].x, figure.data[0].y) == (("0.1", "2.5"), ("30", "120"))
    assert [trace.name for trace in scan.plot("gap", unit="s").data[1:]] == ["wash_at = 30 s", "wash_at = 120 s"]


@pytest.mark.parametrize(
    ("unit", "before", "after"),
    [
        ("um/min", "v = −1234 ± 56 nm/min at 2 pN", "v = −1.234 ± 0.056 µm/min at 2 pN"),
        ("nm/s", "(3.60 ± 0.12)×10⁻⁶ nm/min", "(6.00 ± 0.20)×10⁻⁸ nm/s"),
        ("nm/s", "|v| &lt; 1.2×10⁻⁵ nm/min", "|v| &lt; 2.00×10⁻⁷ nm/s"),
        ("nm/s", "600 nm/min (95%: 540 to 660)", "10 nm/s (95%: 9 to 11)"),
        ("s", "between 1 and 2 min, 6 /min, 60 nm/min", "between 60 and 120 s, 0.1 /s, 60 nm/min"),
        ("um/s", "h = 4 nm, 0.02 pN/nm, 3 layers/min, 500 nm", "h = 4 nm, 0.02 pN/nm, 3 layers/min, 0.5 µm"),
        ("microns", "h = 4 nm, 2,000 nm²/min", "h = 0.004 µm, 0.002 µm²/min"),
        ("um per min, seconds", "1000 nm/min for 1 min, 30 s", "1 µm/min for 60 s, 30 s"),
    ],
)
def test_hover_texts(unit, before, after):
    figure = parts.figure([{"hovertext": [before]}], parts.axis("x"), parts.axis("y"))
    assert in_units(figure, asked_units(unit, Units()))["data"][-1]["hovertext"] == [after]


def test_words_on_a_logarithmic_axis_keep_their_place():
    figure = parts.figure([], parts.log_axis("Time (min)", [1, 100]), parts.axis("y"), annotations=[{"x": 1, "y": 2}])
    assert in_units(figure, Units(time="s"))["layout"]["annotations"] == [{"x": 1 + math.log10(60), "y": 2}]


@pytest.mark.parametrize("unit", ["pN", "µM", "mm/s", "", "s, min", "1e-3 um/s", 60, "nm/s\nx"])
def test_a_bad_unit_gets_one_line(unit):
    with pytest.raises(ParameterError, match=r"^The unit must be a speed [^\n]*$"):
        opened("library-stall").plot(unit=unit)


def test_the_other_figures_are_chosen_by_number_or_title():
    curve = opened("library-force-curve")
    assert curve.plot().layout.yaxis.type == "log" and curve.plot(which=2).layout.yaxis.type is None
    assert curve.plot(which="velocity against load") == curve.plot(which=2)
    with pytest.raises(ParameterError, match="2 or 'Velocity against load'; got 0"):
        curve.plot(which=0)


@pytest.mark.parametrize("suffix", ["json", "csv"])
def test_a_labs_data_are_plotted_in_its_own_units_and_stored_in_ours(suffix, tmp_path):
    (tmp_path / "lab.csv").write_text("force (pN),speed (um/min)\n0,1.2\n1,0.8\n2,0.5\n3,0.25\n")
    assert main(["fit", str(tmp_path / "lab.csv"), "--check", "--out", str(tmp_path / f"data.{suffix}")]) == 0
    data = mtsim.read_result(tmp_path / f"data.{suffix}")
    assert data.points[0].velocity == 1200 and "the velocity from 'speed (um/min)' in µm/min" in data.methods()
    assert data.plot().data[-1].y[0] == pytest.approx(1.2) and "(µm/min)" in data.plot().layout.yaxis.title.text
    assert data.plot(unit="nm/s").data[-1].y[0] == pytest.approx(20)
