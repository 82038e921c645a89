import json

import numpy as np
import pytest
from scipy.interpolate import CubicSpline

import mtsim
from benchmarks.fit_coverage import synthetic_points
from mtsim import Bundle, ParameterError
from mtsim.cli import main
from mtsim.fitting.problem import DEFAULT_BOUNDS, Problem, chosen_by_the_user
from mtsim.fitting.search import fit_steps
from mtsim.measure.sweep import Threads
from mtsim.results.lab_data import LabData
from support import EXAMPLE

SMALL = Bundle(n=5, eps_l=1.5, k_on=900, k_off=300)
TRUTH = mtsim.theory.stall_force(SMALL)


def fitted(points, **held):
    *_, last = fit_steps(Problem.checked(Bundle(n=5), LabData(points=tuple(points)), held, {}), 1, Threads())
    assert last.progress == 1
    return last.fit


def holds(best, interval, truth):
    """Within twice the 95% interval: four error bars."""
    low, high = interval
    return 2 * low - best < truth < 2 * high - best


@pytest.fixture(scope="module")
def points():
    return synthetic_points(SMALL, 0.9, np.random.default_rng(1))


def test_the_example(capsys, tmp_path):
    assert "SYNTHETIC" in EXAMPLE.read_text().splitlines()[0]
    assert main(["fit", str(EXAMPLE), "--seed", "1", "--json", "--out", str(tmp_path / "fit.html")]) == 0
    result = json.loads(capsys.readouterr().out)
    low, high = result["stall_interval"]
    assert low < 22.236 < high < 1.2 * low and not result["bad_fit"]
    # The curve is simulated afresh at the best parameters, so it checks the interpolation between simulations.
    forces, speeds = np.array([(p["force"], p["velocity"]) for p in result["curve"] if p["velocity"] > 0]).T
    for row in result["data"]:
        direct = np.exp(CubicSpline(forces, np.log(speeds))(row["force"]))
        assert abs(direct - row["model_velocity"]) < 0.5 * row["error"]
    assert "95% band" in (tmp_path / "fit.html").read_text()


def test_data_far_below_stall_give_no_confident_number():
    fit = fitted(synthetic_points(SMALL, 0.1, np.random.default_rng(1)))
    assert fit.stall_interval[1] is None and (fit.stall_interval[0] or 0) < TRUTH
    assert "don't bound the stall force from above" in " ".join(fit.notes) and "(" not in fit.stall_force_in_words()


@pytest.mark.parametrize("held", [{"eps_l": 1.5}, {"k_on": 900, "k_off": 300}, {"k_off": 300, "eps_l": 1.5}])
def test_held_parameters_stay(points, held):
    fit = fitted(points, **held)
    assert all(getattr(fit.bundle, name) == pytest.approx(value) for name, value in held.items())
    assert holds(fit.stall_force, fit.stall_interval, TRUTH) and not fit.bad_fit


def test_without_errors_the_scatter_sets_the_interval_and_a_pull_is_left_out(points):
    fit = fitted([points[0]._replace(force=-2.0, velocity=1.0), *(p._replace(error=None) for p in points)], eps_l=1.5)
    assert (
        holds(fit.stall_force, fit.stall_interval, TRUTH)
        and holds(fit.bundle.k_on, fit.estimates["k_on"]["interval"], 900)
        and "no errors" in fit.notes[0]
    )
    assert [residual is None for residual in fit.residuals] == [True] + [False] * len(points)


def test_errors_in_the_force_widen_the_interval(points):
    sharp, blurred = (
        fitted([p._replace(force_error=error) for p in points], eps_l=1.5).stall_interval for error in (None, 0.5)
    )
    assert np.ptp(blurred) > 1.5 * np.ptp(sharp)


def test_a_model_that_fits_badly_says_so(points):
    fit = fitted([p._replace(velocity=p.velocity * (3 if p.row % 2 else 1)) for p in points], eps_l=1.5)
    assert fit.bad_fit and "fits badly" in fit.notes[0]


@pytest.mark.parametrize(
    ("count", "held", "bounds", "words"),
    [
        (3, {}, {}, "at least 4 points"),
        (10, {"k_on": 1, "k_off": 1, "eps_l": 1}, {}, "nothing to fit"),
        (10, {}, {"eps_l": "3,1"}, "the lower first"),
        (10, {"k_on": 0}, {}, "above 0"),
        (10, {"eps_l": 0}, {"ratio": "0.1,0.5"}, "never grows"),
        (10, {}, {"k_on": "1,2", "k_off": "1,2", "ratio": "5,6"}, "no value"),
    ],
)
def test_an_impossible_fit_is_refused(points, count, held, bounds, words):
    with pytest.raises(ParameterError, match=words):
        Problem.checked(SMALL, LabData(points=tuple(points[:count])), held, bounds)


@pytest.mark.parametrize(
    ("held", "limited"),
    [({}, {}), ({"k_on": 900, "k_off": 300}, {"eps_l": (1, 2)}), ({"eps_l": 1}, {"ratio": (3, 3), "k_on": (1, 1e4)})],
)
def test_what_the_user_chose_is_told_from_what_follows_from_it(points, held, limited):
    problem = Problem.checked(SMALL, LabData(points=tuple(points)), held, limited)
    assert chosen_by_the_user(problem.bounds, SMALL) == (held, limited)


def test_the_n_beside_an_sd_reaches_the_fit_and_its_file(tmp_path):
    table = {"force": [0, 0.2, 0.4, 0.6], "velocity": [1200, 680, 330, 100], "SD": [40, 30, 20, 9], "n": [3, 4, 3, 5]}
    mtsim.fit(table, Bundle(n=1), seed=1).save(tmp_path / "fit.csv")
    assert [point.replicates for point in mtsim.read_result(tmp_path / "fit.csv").data.points] == table["n"]


@pytest.mark.parametrize("name", ["tubulin", "actin"])
@pytest.mark.parametrize("micromolar", [1, 7, 14, 100])
def test_the_default_bounds_hold_our_own_presets(name, micromolar):
    bundle = mtsim.preset(name, micromolar)
    values = bundle.as_dict() | {"ratio": bundle.k_on / bundle.k_off}
    assert all(low < values[name] < high for name, (low, high) in DEFAULT_BOUNDS.items())
