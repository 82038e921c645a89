"""A fit of a table that is handed over in Python."""

import json
import math
from dataclasses import replace

import pandas
import pytest
from sample_results import RELEASED

import mtsim
from mtsim import Bundle, ParameterError
from support import EXAMPLE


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
    from mtsim.reading.asking import reading_of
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
