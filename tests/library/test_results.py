"""What every result can do: print, tabulate, plot, save, and be read back."""

import json
import math
import pickle
import re
import sys
from collections.abc import Generator
from dataclasses import replace
from functools import cache
from pathlib import Path

import pandas
import pytest

import mtsim
from mtsim import Bundle, Load, ParameterError
from mtsim.formats import exports
from support import EXAMPLE

SMALL, TUBULIN = Bundle(n=3, eps_l=1), mtsim.preset("tubulin")
RELEASED = sorted((Path(__file__).parents[1] / "reference" / "format-1").glob("*.json"))
MAKERS = {
    "velocity": lambda: mtsim.velocity(Bundle(offsets=[0, 5, 1], theta_l=[0, 1, 0.5]), 9, seed=1),
    "stall": lambda: mtsim.stall_force(SMALL, seed=1),
    "no stall": lambda: mtsim.stall_force(Bundle(k_on=1, eps_l=0), seed=1),
    "force curve": lambda: mtsim.force_curve(SMALL, precision=0.1, seed=1).result(),
    "h curve": lambda: mtsim.h_curve(SMALL, 2, [1, 2], precision=0.1, seed=1).result(),
    "stall curve": lambda: mtsim.stall_curve(SMALL, "n", [2, 4], pitch=1.5, precision=0.01, seed=1).result(),
    "diffusion": lambda: mtsim.diffusion(SMALL, 1, precision=0.1, seed=1),
    "trace": lambda: mtsim.trace(TUBULIN, Load(stiffness=0.02, gap=100), 1, wash_at=0.8, points=20, seed=1),
    "catastrophes": lambda: mtsim.catastrophes(TUBULIN, Load(stiffness=0.02, gap=1000), 9, max_minutes=1.3, seed=1),
    "scan": lambda: mtsim.scan(mtsim.velocity, SMALL, {"n": [0, 2], "force": [1, 2]}, seed=1),
}


@cache
def made(name):
    return MAKERS[name]()


def test_results_print_as_a_value_with_its_error():
    point = replace(made("velocity"), value=35.6412, error=0.0791)
    assert repr(point) == str(point) == "35.64 ± 0.08 nm/min"
    assert repr(replace(point, error=0.0141)) == "35.641 ± 0.014 nm/min"
    assert repr(replace(point, resolved=False, note="Why.")) == "unresolved: |v| < 36 nm/min. Why."
    assert re.fullmatch(r"5\.\d+ ± 0\.\d+ pN", repr(made("stall")))
    assert "<script>" not in replace(point, note="<script>")._repr_html_()


@pytest.mark.parametrize("suffix", ["json", "csv"])
@pytest.mark.parametrize("name", MAKERS)
def test_what_is_saved_is_read_back(name, suffix, tmp_path):
    result = made(name)
    result.save(path := tmp_path / f"saved.{suffix}")
    again = mtsim.read_result(path)
    assert type(again) is type(result) and repr(again) == repr(result) and len(repr(result)) < 250
    if name not in ("no stall", "diffusion") or (name, suffix) == ("diffusion", "json"):  # NaN; no variances in a CSV
        assert getattr(again, "lives", again) == getattr(result, "lives", result) or name in ("trace", "scan")
    ours, theirs = result.to_frame(), again.to_frame()
    numbers = ours.select_dtypes("number").dropna(axis=1).columns
    pandas.testing.assert_frame_equal(theirs[numbers], ours[numbers], check_dtype=False)
    assert theirs.attrs["seed"] == 1 and theirs.attrs["units"] == ours.attrs["units"]
    assert name != "scan" or again.parameters == result.parameters


@pytest.mark.parametrize("name", MAKERS)
def test_every_result_has_a_figure_and_the_exports_columns(name, tmp_path):
    result = made(name)
    assert result.plot().layout.xaxis.title.text and "<b>" in result._repr_html_()
    result.save(tmp_path / "saved.csv")
    assert set(result.to_frame()) <= set(pandas.read_csv(tmp_path / "saved.csv"))
    assert repr(pickle.loads(pickle.dumps(result))) == repr(result)


@pytest.mark.parametrize("path", RELEASED, ids=lambda path: path.stem)
def test_every_export_of_the_first_release_opens_whole(path, tmp_path):
    saved, result = json.loads(path.read_text()), mtsim.read_result(path)
    rows, frame = exports.rows_of(saved), result.to_frame()
    assert len(frame) == len(rows) and frame["error"].tolist() == [row["error"] for row in rows]
    assert result.seed == saved["seed"] and result.plot().data and result._repr_html_()
    result.save(tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text()) == saved

    result.save(tmp_path / "again.csv")
    as_released = pandas.read_csv(tmp_path / "again.csv", dtype=str).drop(columns=["kind", "complete", "note"])
    as_released.to_csv(tmp_path / "old.csv", index=False)
    from_csv = mtsim.read_result(tmp_path / "old.csv")
    assert from_csv.to_frame()["error"].tolist() == frame["error"].tolist() and from_csv.plot().data
    if isinstance(result, mtsim.Curve):
        assert from_csv.points == result.points and [p.error for p in result.points] == frame["error"].tolist()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("force,velocity\n1,2\n", "use mtsim.fit"),
        ('{"format": "mtsim-results", "format_version": 2}', "newer mtsim"),
        (RELEASED[1].read_text().replace('"resolved"', '"r"'), "damaged"),
    ],
)
def test_what_is_no_export_is_refused(content, words, tmp_path):
    (tmp_path / "file").write_text(content)
    with pytest.raises(ParameterError, match=words):
        mtsim.read_result(tmp_path / "file")


def test_without_pandas_one_line_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match=r"^to_frame\(\) needs pandas: pip install pandas$"):
        made("stall").to_frame()
    assert made("force curve")._repr_html_().count("<tr>") == 24


def test_a_curve_is_still_a_generator():
    snapshots = mtsim.force_curve(SMALL, precision=0.1, seed=1)
    assert isinstance(snapshots, Generator) and iter(snapshots) is snapshots and not next(snapshots).done
    *_, last = snapshots
    assert last == snapshots.result() == made("force curve") and next(snapshots, None) is None
    stopped = mtsim.force_curve(SMALL, precision=0.1, seed=1)
    first = next(stopped)
    stopped.close()
    assert stopped.result() is first and "draft" in repr(first) and not first.to_frame().attrs["complete"]


def test_a_fit_takes_a_table_and_is_read_back(tmp_path):
    rows = json.loads(RELEASED[0].read_text())["data"]
    frame = pandas.DataFrame(rows)[["force", "velocity", "error"]]
    fit = mtsim.fit(frame, eps_l=1, k_on=200, seed=1)
    low, high = fit.stall_interval
    assert low < 22.236 < high < 1.1 * low
    assert fit.estimates["eps_l"]["held"] and math.isclose(fit.bundle.k_on, 200)
    assert "95% band" in [trace.name for trace in fit.plot().data]
    for suffix in ("json", "csv"):
        fit.save(path := tmp_path / f"fit.{suffix}")
        again = mtsim.read_result(path)
        assert (again.stall_interval, again.bundle, again.chi2) == ((low, high), fit.bundle, fit.chi2)


@pytest.mark.parametrize(
    ("data", "choices", "words"),
    [
        ({"load": [1, 2, 3, 4], "speed": [9, 5, 3, 1]}, {}, "Use force_unit="),
        ({"force": [1, 2, 3, 4], "v1 (nm/s)": [9, 5, 3, 1], "speed (um/min)": [8, 4, 2, 1]}, {}, "velocity_column="),
        ({"force": [1, 2], "velocity": [9]}, {}, "equally long"),
        (EXAMPLE, {"epsilon": 1}, "eps_l_bounds"),
        (EXAMPLE, {"eps_l": 1, "k_on": 1, "k_off": 1}, "nothing to fit"),
        ("missing.csv", {}, "Cannot read"),
    ],
)
def test_a_fit_asks_in_its_own_keywords(data, choices, words):
    with pytest.raises(ParameterError, match=words):
        mtsim.fit(data, **choices)


def test_a_tables_plain_columns_are_in_our_units_unless_a_keyword_says_otherwise():
    from mtsim.fitting.asking import reading_of
    from mtsim.reading.sources import content_of

    def points(data, **choices):
        content, _, choices = content_of(data, choices)
        return [point[:3] for point in reading_of(content, choices, "{}={}".format).points]

    table = {"velocity": [1.234, 0.5, 0.25], "force": [0, 1, 2], "error": [0.1, 0.1, 0.2]}
    assert points(table, velocity_column="velocity")[0] == (0, 1.234, 0.1)
    assert points(pandas.DataFrame(table).set_index("force"), velocity_unit="nm/s")[1] == pytest.approx((1, 30, 6))
    blind = mtsim.force_curve(Bundle(h=0), [0, 1, 40], method="gillespie", max_events=10**6, seed=1).result()
    assert points(blind.to_frame()) == [(p.force, p.value, p.error) for p in blind.points[:2]]
    assert points(blind.to_frame(), velocity_unit="nm/s")[0][2] == pytest.approx(60 * blind.points[0].error)
