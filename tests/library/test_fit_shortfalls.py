"""Fits with a formula in place of the simulator: they are quick, and a test chooses what is unresolved."""

import math

import numpy as np
import pytest

import mtsim
from mtsim import Bundle, ParameterError
from mtsim.fitting import likelihood, search
from mtsim.fitting.problem import Problem
from mtsim.formats.json_format import to_json
from mtsim.reading import Point
from mtsim.results.lab_data import LabData
from mtsim.results.velocity import Velocity

TRUE = Bundle(n=5, eps_l=1.5, k_on=200, k_off=70)
STALL = mtsim.theory.stall_force(TRUE)
NOISE = 0.05


def formula(bundle, force):
    beyond = (force - mtsim.theory.stall_force(bundle)) * bundle.d / bundle.kt
    return (
        bundle.k_on
        * math.exp(-force / 2 - 0.1 * bundle.eps_l * force**0.5)
        * -math.expm1(beyond)
        / (1 + math.exp(beyond))
    )


class Formula:
    """A pool. Where `hides(bundle, force)`, it gives only a bound, `slack` times the speed."""

    def __init__(self, hides=lambda bundle, force: False, slack=3.0):
        self.hides, self.slack, self.rng = hides, slack, np.random.default_rng(1)

    def call(self, work, priority):
        return work()

    def run(self, tasks, priority):
        return enumerate(self.measure(task.bundle, task.force) for task in tasks)

    def measure(self, bundle, force):
        v, hidden = formula(bundle, force), self.hides(bundle, force)
        value, error = (0.0, self.slack * abs(v) / 3) if hidden else (v * self.rng.normal(1, 0.005), 0.005 * abs(v))
        return Velocity(
            value=value, error=error, resolved=not hidden, method="formula", events=0, seconds=0.0, bundle=bundle,
            force=force, seed=1,
        )  # fmt: skip


def measured(count=10):
    rng, forces = np.random.default_rng(1), np.linspace(0, 0.95 * STALL, count).tolist()
    speeds = [formula(TRUE, force) for force in forces]
    return [
        Point(f, v * rng.normal(1, NOISE), NOISE * v, row=k + 1)
        for k, (f, v) in enumerate(zip(forces, speeds, strict=True))
    ]


def fitted(points, pool=None, **held):
    *_, last = search.fit_steps(
        Problem.checked(Bundle(n=5), LabData(points=tuple(points)), held, {}), 1, pool or Formula()
    )
    return last.fit


def holds(best, interval, truth):
    """Within twice the 95% interval: four error bars."""
    low, high = interval
    return 2 * low - best < truth < 2 * high - best


def says(fit, words):
    return any(words in note for note in fit.notes)


@pytest.fixture(autouse=True)
def coarse_grid(monkeypatch):
    monkeypatch.setattr(likelihood, "_MOST_CELLS", 16_000)


def test_with_every_simulation_resolved_there_is_nothing_to_note():
    fit = fitted(measured())
    assert holds(fit.stall_force, fit.stall_interval, STALL) and fit.notes == () and fit.degrees_of_freedom == 7


@pytest.mark.parametrize("count", [10, 30])  # simulated at the data's own forces, and on a grid
@pytest.mark.parametrize("slack", [3.0, 1e4])
def test_a_force_with_no_resolved_simulation_counts_by_its_bound(count, slack):
    points = measured(count)
    fit = fitted(points, Formula(lambda bundle, force: 5.5 < force < 7.5, slack))
    assert holds(fit.stall_force, fit.stall_interval, STALL) and not fit.bad_fit and says(fit, "rests on upper bounds")
    assert fit.degrees_of_freedom < count - 3
    assert all(
        model < 1.1 * slack * formula(fit.bundle, p.force)
        for p, model in zip(points, fit.model_velocities, strict=True)
    )


def test_a_point_above_the_bound_counts_against_the_fit():
    points = [p._replace(velocity=2 * p.velocity) if 5.5 < p.force < 6.5 else p for p in measured()]
    tight, loose = (fitted(points, Formula(lambda b, force: 5.5 < force < 6.5, slack), eps_l=1.5) for slack in (1.1, 3))
    assert tight.bad_fit and not loose.bad_fit


@pytest.mark.parametrize("resolved_above", [1.3, 3, 4.5])
def test_a_few_resolved_simulations_do_not_lift_the_model_above_the_others_bounds(resolved_above):
    def hides(bundle, force):
        return 5.5 < force < 7.5 and mtsim.theory.stall_force(bundle) * bundle.eps_l < resolved_above * STALL * 1.5

    points = measured()
    fit = fitted(points, Formula(hides, 1.2))
    assert holds(fit.stall_force, fit.stall_interval, STALL) and not fit.bad_fit and says(fit, "rests on upper bounds")
    assert all(
        model < 1.1 * 1.2 * formula(fit.bundle, p.force) for p, model in zip(points, fit.model_velocities, strict=True)
    )


def test_a_few_error_bars_that_are_small_by_chance_make_a_bad_fit_only_without_their_n():
    rng = np.random.default_rng(1)
    while True:  # for triplicates of the kind that is called bad if the errors are taken as exact
        shares = rng.normal(1, 0.1, (10, 3))
        means, errors = shares.mean(axis=1), shares.std(axis=1, ddof=1) / 3**0.5
        if np.sort(np.abs(means - 1) / errors)[-4] > 3:
            break
    true = [(p.force, formula(TRUE, p.force)) for p in measured()]
    points = [Point(f, v * mean, v * error) for (f, v), mean, error in zip(true, means, errors, strict=True)]
    without_n, triplicates = fitted(points), fitted([p._replace(replicates=3) for p in points])
    assert without_n.bad_fit and says(without_n, "give their number")
    assert not triplicates.bad_fit and holds(triplicates.stall_force, triplicates.stall_interval, STALL)
    assert holds(triplicates.bundle.k_on, triplicates.estimates["k_on"]["interval"], TRUE.k_on)


def test_bounds_alone_give_no_confident_number():
    fit = fitted(measured(), Formula(lambda bundle, force: True))
    assert fit.stall_interval[1] is None and says(fit, "rests on upper bounds") and says(fit, "32 of its 32 points")


def test_unresolved_points_of_the_best_curve_are_noted():
    points = measured()
    fit = fitted(points, Formula(lambda bundle, force: force > points[-1].force), eps_l=1.5)
    unresolved = sum(not point.resolved for point in fit.curve)
    assert unresolved and says(fit, f"unresolved at {unresolved} of its 32") and not says(fit, "rests on")


def test_a_search_that_runs_out_of_rounds_says_so(monkeypatch):
    def astray(self, box):  # as if the scouting had misplaced the valley
        return box._replace(eps_l=(0.5, 0.52), log_stall=(math.log(0.8 * STALL), math.log(1.2 * STALL)))

    monkeypatch.setattr(search._Search, "close_in", astray)
    assert says(fitted(measured()), "ran out of rounds")


def changed(rows=slice(None), **values):
    points = measured(6)
    points[rows] = [point._replace(**values) for point in points[rows]]
    return points


LAST = slice(-1, None)
ODD_TABLES = {
    "twins, one without an error": [*measured(6)[:2], Point(5.0, 0.0, 1.0), Point(5.0, 0.0)],
    "twins, one with a force error": [*measured(6)[:2], Point(5.0, 1.0, 1.0, 0.1), Point(5.0, 1.0, 1.0)],
    "every row twice": measured(6) * 2,
    "triplicates": [p._replace(replicates=3) for p in changed(LAST, velocity=0.0, error=1e-100)],
    "triplicates, all alike": [Point(float(k), 1.0, 0.1, replicates=3) for k in range(6)],
    "two forces": measured(2) * 3,
    "forces a hair apart": [*measured(6), Point(1e-300, 200.0, 10.0), Point(0.95 * STALL + 1e-14, 0.1, 0.1)],
    "forces all but equal": [Point(k * 1e-300, 1.0 + k, 1.0) for k in range(20)],
    "no points": [],
    "one velocity above zero": changed(slice(1, None), velocity=0.0, error=None),
    "one velocity above zero, and no errors": [Point(float(k), float(k == 0)) for k in range(6)],
    "all shrinking": [p._replace(velocity=-p.velocity) for p in measured(6)],
    "no scatter and no errors": [Point(p.force, formula(TRUE, p.force)) for p in measured(6)],
    **{
        f"{field} {value:g} in {name}": changed(rows, **{field: value})
        for field in ("force", "velocity", "error", "force_error")
        for value in (0.0, -1.0, 5e-324, 1e-100, 250.0, 1e40, 1e300, math.inf, math.nan)
        for name, rows in (("one row", LAST), ("all rows", slice(None)))
    },
    **{
        f"velocity {value:g} without errors": [p._replace(error=None) for p in changed(LAST, velocity=value)]
        for value in (0.0, 1e-100, 1e40, -1e40)
    },
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ODD_TABLES)
def test_an_odd_table_gives_a_fit_or_one_line(name):
    try:
        fit = fitted(ODD_TABLES[name])
    except ParameterError as refusal:
        assert "\n" not in str(refusal)
        return
    fitted_points = [k for k, point in enumerate(fit.data.points) if point.force >= 0]
    at_points = [column[k] for column in (fit.model_velocities, fit.residuals) for k in fitted_points]
    assert np.isfinite([fit.stall_force, fit.chi2 or 0, *at_points, *np.ravel(fit.band)]).all()
    assert "nan" not in " ".join(fit.paragraphs())
    assert to_json(fit.export()) and len(fit.figures()) == 3
