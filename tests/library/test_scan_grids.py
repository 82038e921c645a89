"""Which values of a new grid are those that a file has."""

import json

import numpy as np
import pytest

import mtsim
from mtsim import Bundle, ParameterError


@pytest.fixture
def calls():
    return []


@pytest.fixture
def scan(tmp_path, calls):
    def measure(bundle, x, y=0):
        calls.append(x)
        return {"seen": json.dumps(x)}

    def run(values, **other_axes):
        calls.clear()
        return mtsim.scan(measure, Bundle(), {"x": values} | other_axes, file=tmp_path / "scan.json")

    return run


def assert_rows_are_at_their_values(found):
    assert [row["seen"] for row in found.rows] == [json.dumps(row["x"]) for row in found.rows]
    assert {row["seen"] for row in found.rows} == set(map(json.dumps, found.grid["x"]))


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (np.linspace(0.1, 1, 10), np.linspace(0.1, 2, 20)),
        (np.linspace(-0.3, 0.3, 7), np.arange(-0.3, 0.55, 0.1)),
        (np.linspace(1, 0, 2001), np.arange(2002) / 2000),
        (np.logspace(-20, -10, 31), np.logspace(-21, 0, 64)),
        ([(0.3, "a"), (1, "a")], [(0.1 + 0.2, "a"), (0.3, "b"), (1, "a")]),
        ([-0.0], [1.0, 0.0]),
        ([0.3], [0.1 + 0.2, 0.3]),
    ],
)
def test_a_grid_is_extended_in_spite_of_rounding(first, second, scan, calls):
    scan(first)
    found = scan(second)
    assert len(calls) == len(second) - len(first) and len(found.rows) == len(second)
    assert_rows_are_at_their_values(found)
    assert scan(second).rows == found.rows and not calls


def test_new_points_at_a_saved_value_are_computed_at_that_value(scan, calls):
    scan([0.3], y=[1])
    found = scan([1.0, 0.1 + 0.2], y=[2, 1])
    assert sorted(calls) == [0.3, 1, 1]
    assert [(row["x"], row["y"]) for row in found.rows] == [(1, 2), (1, 1), (0.3, 2), (0.3, 1)]
    assert_rows_are_at_their_values(found)


@pytest.mark.parametrize(
    ("saved", "other"),
    [(1e-9, 2e-9), (1e-20, 2e-20), (0.0, 1e-20), (1.0, 1.000001), (10**17, 10**17 + 1), (1, True), (2, "2"), ([1], 1)],
)
def test_different_values_stay_different(saved, other, scan, calls):
    scan([saved, 5])
    with pytest.raises(ParameterError, match="would be lost"):
        scan([other, 5])
    assert_rows_are_at_their_values(scan([other, saved, 5]))
    assert calls == [other]


def test_a_whole_number_is_the_same_with_or_without_its_point(scan, calls):
    scan([2, [1, 2.0]])
    assert len(scan([2.0, [1.0, 2], 3]).rows) == 3 and calls == [3]


def test_equal_values_in_one_grid_keep_one_row_each(scan, calls):
    values = [2, 2.0, "2", 1, True, 0.0, -0.0, 0, False, None, [2, [1]], [2.0, [True]], np.inf]
    first = scan(values)
    assert [row["seen"] for row in first.rows] == list(map(json.dumps, values))
    for _ in range(2):
        assert repr(scan(values).rows) == repr(first.rows) and not calls


def test_rows_that_piled_up_in_an_older_file_are_dropped(tmp_path):
    path, grid = tmp_path / "scan.json", {"eps_l": [2, 2.0]}
    rows = mtsim.scan(mtsim.theory.stall_force, Bundle(), grid, file=path).rows
    document = json.loads(path.read_text())
    del document["parameters"]["measured_by"]
    document["points"].append(document["points"][-1])
    path.write_text(json.dumps(document))
    assert mtsim.scan(mtsim.theory.stall_force, Bundle(), grid, file=path).rows == rows
