"""What every result can do: print, tabulate, plot, save, and be read back."""

import itertools
import json
import math
import pickle
import re
import sys
from collections.abc import Generator
from dataclasses import fields, replace
from functools import cache
from pathlib import Path

import numpy
import pandas
import pytest

import mtsim
from mtsim import Bundle, Load, ParameterError
from mtsim.formats.export import plain
from mtsim.measure import curves
from mtsim.results.status import Status
from support import EXAMPLE, losses

SMALL, TUBULIN = Bundle(n=3, eps_l=1), mtsim.preset("tubulin")
TRAP = Load(stiffness=0.02, gap=100)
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
    "barrier": lambda: mtsim.catastrophes(TUBULIN, Load(stiffness=math.inf, gap=600), 3, max_minutes=1, seed=1),
    "scanned trace": lambda: mtsim.scan(
        mtsim.trace, TUBULIN, {"wash_at": [0.2, 1]}, load=TRAP, minutes=0.3, points=3, seed=1
    ),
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


def fields_of(result, suffix):
    """As text, so that NaN equals NaN. It leaves out what a CSV is documented to lack."""
    lacking = {"variances", "seconds"} if suffix == "csv" else set()
    lacking.add("saved")  # only a result from a file has it
    values = {field.name: getattr(result, field.name) for field in fields(result) if field.name not in lacking}
    if isinstance(result, mtsim.Catastrophes):
        values["errors"] = result.error, result.growth_error, result.peak_force_error
    if isinstance(result, mtsim.Curve):
        values["points"] = [fields_of(point, suffix) for point in result.points]
    if isinstance(result, mtsim.Scan):  # in a CSV, a row has every column
        values["rows"] = [{name: cell for name, cell in row.items() if cell not in (None, "")} for row in result.rows]
    return json.dumps(plain(values), default=repr, sort_keys=True)


@pytest.mark.parametrize("suffix", ["json", "csv"])
@pytest.mark.parametrize("name", MAKERS)
def test_what_is_saved_is_read_back(name, suffix, tmp_path):
    result = made(name)
    result.save(path := tmp_path / f"saved.{suffix}")
    again = mtsim.read_result(path)
    assert type(again) is type(result) and repr(again) == repr(result) and len(repr(result)) < 400
    assert fields_of(again, suffix) == fields_of(result, suffix)
    assert again.to_frame().attrs["units"] == result.to_frame().attrs["units"]


@pytest.mark.parametrize("name", MAKERS)
def test_a_csv_is_read_back_after_a_spreadsheet_has_saved_it(name, tmp_path):
    made(name).save(path := tmp_path / "saved.csv")
    as_saved = mtsim.read_result(path)
    path.write_text(path.read_text("utf-8").replace("True", "TRUE").replace("False", "FALSE") + ",,,\n", "utf-8")
    assert fields_of(mtsim.read_result(path), "csv") == fields_of(as_saved, "csv")


@pytest.mark.parametrize("word", ["WAHR", "yes", "2"])
def test_a_truth_that_is_not_understood_is_refused(word, tmp_path):
    made("catastrophes").save(path := tmp_path / "saved.csv")
    header, *lines = path.read_text("utf-8").splitlines()
    path.write_text("\n".join([header, *(line.replace("False", word, 1) for line in lines)]), "utf-8")
    with pytest.raises(ParameterError, match="damaged"):
        mtsim.read_result(path)


AWKWARD = {
    "speed (nm/s)": 1.5, "speed (nm/min)": 90.0, "kind": "slow", "seed": 7, "units": "=A1", "eps_l": -1.0, "row:a": 1,
    "parameter:n": 2, "label": "007", "answer": "TRUE", "quoted": "'=1", "pairs": [[1, "a b"], []], "ends": [1.5, None],
    "limit": math.inf, "is_slow": True, "-dash": "[1 2]", "fixed": "n", "two\nlines": "a\nb",
}  # fmt: skip


@pytest.mark.parametrize("suffix", ["json", "csv"])
def test_a_users_own_columns_come_back_whatever_their_names_and_values(suffix, tmp_path):
    scan = mtsim.scan(lambda bundle, **_: AWKWARD, SMALL, {"my x": [1, 2.5]}, seed=1, version="b", note="x")
    scan.save(path := tmp_path / f"scan.{suffix}")
    again = mtsim.read_result(path)
    assert (again.grid, again.parameters, again.seed) == (scan.grid, scan.parameters, 1)
    assert [{name: row[name] for name in scan.rows[0]} for row in again.rows] == list(scan.rows)
    assert again.to_frame()["limit"].tolist() == [math.inf] * 2


def test_error_bars_from_a_file_hold_only_for_its_runs(tmp_path):
    whole = made("catastrophes")
    whole.save(path := tmp_path / "saved.json")
    part = replace(whole, lives=whole.lives[:3])
    assert replace(mtsim.read_result(path), lives=part.lives).error == part.error != whole.error


def test_a_csv_may_be_sorted_but_not_joined_to_another_or_cut(tmp_path):
    def read_back(frame):
        frame.to_csv(tmp_path / "edited.csv", index=False)
        return mtsim.read_result(tmp_path / "edited.csv")

    fit = RELEASED[0].parents[1] / "release-1fb11a9" / "page-fit.csv"
    assert read_back(pandas.read_csv(fit)[::-1]).notes == mtsim.read_result(fit).notes != ()
    made("scan").save(tmp_path / "scan.csv")
    table = pandas.read_csv(tmp_path / "scan.csv")
    for edited, words in ((pandas.concat([table, table.assign(seed=2)]), "joins"), (table.drop(columns="n"), "grid")):
        with pytest.raises(ParameterError, match=words):
            read_back(edited)


def test_a_scan_keeps_what_its_own_columns_would_overwrite():
    measured = {"failure": 0.3, "point": 7.5, "n": 99, "eps_l": 1, "unknown": numpy.float32("nan")}
    (row,) = mtsim.scan(lambda bundle: measured, SMALL, {"n": [3], "eps_l": [1.0]}).rows
    kept = {"measured_failure": 0.3, "measured_point": 7.5, "measured_n": 99, "unknown": None}
    assert row == {"n": 3, "eps_l": 1, "failure": "", "point": 1} | kept
    assert mtsim.scan(lambda bundle: numpy.True_, SMALL, {"n": [3]}).rows[0]["value"] is True


def test_a_frame_holds_an_infinite_stiffness_as_a_number():
    scan = mtsim.scan(mtsim.trace, TUBULIN, {"stiffness": [0.02, math.inf]}, gap=100, minutes=0.1, points=2, seed=1)
    assert scan.to_frame()["stiffness"].tolist() == [0.02, 0.02, math.inf, math.inf]
    assert made("barrier").to_frame().attrs["parameters"]["stiffness"] == math.inf


@pytest.mark.parametrize(("name", "change"), [("velocity", {"value": 7.0}), ("force curve", {"seed": 7})])
def test_what_is_saved_is_the_fields_even_of_a_result_from_a_file(name, change, tmp_path):
    made(name).save(path := tmp_path / "saved.json")
    replace(mtsim.read_result(path), **change).save(path)
    assert all(getattr(mtsim.read_result(path), field) == value for field, value in change.items())


def test_each_shortfall_has_its_status():
    draft = next(mtsim.force_curve(Bundle(n=4), [1], precision=2e-4, seed=1)).points[0]
    starved = mtsim.velocity(SMALL, precision=1e-6, max_events=10**5, seed=1)
    found = [point.status for point in (made("velocity"), draft, starved, made("no stall"))]
    assert found == [Status.FINAL, Status.DRAFT, Status.IMPRECISE, Status.UNRESOLVED]


def test_survival_is_kaplan_and_meiers_with_greenwoods_error():
    life = made("catastrophes").lives[0]
    times = [(1.0, False), (2.0, True), (3.0, False), (4.0, False)]
    lives = tuple(life._replace(time=time, is_censored=is_censored) for time, is_censored in times)
    first, second = 0.75 * math.sqrt(1 / 12), 0.375 * math.sqrt(1 / 12 + 1 / 2)
    expected = [(0, 1, 0), (1, 0.75, first), (2, 0.75, first), (3, 0.375, second), (4, 0, 0)]
    assert replace(made("catastrophes"), lives=lives).survival() == [pytest.approx(step) for step in expected]


@pytest.mark.parametrize(
    "forces", [range(10**6), itertools.count(), "0," * 100_000 + "0"], ids=lambda f: type(f).__name__
)
def test_a_curve_with_too_many_points_is_refused(forces):
    with pytest.raises(ParameterError, match=f"1 to {curves.MOST_POINTS:,} values"):
        mtsim.force_curve(SMALL, forces)


def test_the_number_of_snapshots_does_not_grow_with_the_points(monkeypatch):
    """Each one holds all points so far, so with one for each point the time would grow as their square."""
    point = made("velocity")
    monkeypatch.setattr("mtsim.measure.sweep.run_in_curve", lambda task, workers: point)
    monkeypatch.setattr("mtsim.measure.sweep._MOST_SNAPSHOTS", 20)
    few, many = (sum(1 for _ in mtsim.force_curve(SMALL, [k / n for k in range(n)], seed=1)) for n in (100, 400))
    assert few == many == 21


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
    rows, frame = saved.get("points") or saved.get("data") or [saved], result.to_frame()
    assert len(frame) == len(rows) and frame["error"].tolist() == [row["error"] for row in rows]
    assert result.seed == saved["seed"] and result.plot().data and result._repr_html_()
    result.save(tmp_path / "again.json")
    assert not losses(saved, json.loads((tmp_path / "again.json").read_text()))

    result.save(tmp_path / "again.csv")
    as_released = pandas.read_csv(tmp_path / "again.csv", dtype=str)
    later = ["kind", "complete", "note", "status", "figure", *as_released.filter(like="parameter:")]
    as_released = as_released.drop(columns=later, errors="ignore")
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
        assert again.data.points == fit.data.points and again.residuals == fit.residuals
    assert mtsim.read_result(tmp_path / "fit.json") == fit
    replace(fit, notes=("Mine.",)).save(tmp_path / "mine.json")
    assert mtsim.read_result(tmp_path / "mine.json").notes == ("Mine.",)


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
