"""What every result can do: print, tabulate and plot."""

import itertools
import math
import pickle
import re
import sys
from collections.abc import Generator
from dataclasses import replace

import numpy
import pandas
import pytest
from sample_results import MAKERS, SMALL, TUBULIN, made

import mtsim
from mtsim import Bundle, ParameterError
from mtsim.measure import curves
from mtsim.results.status import Status


def test_results_print_as_a_value_with_its_error():
    point = replace(made("velocity"), value=35.6412, error=0.0791)
    assert repr(point) == str(point) == "35.64 ± 0.08 nm/min"
    assert repr(replace(point, error=0.0141)) == "35.641 ± 0.014 nm/min"
    assert repr(replace(point, resolved=False, note="Why.")) == "unresolved: |v| < 36 nm/min. Why."
    assert re.fullmatch(r"5\.\d+ ± 0\.\d+ pN", repr(made("stall")))
    assert "<script>" not in replace(point, note="<script>")._repr_html_()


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
