"""The engines against reference values, closed forms and each other; and whether their error bars are honest."""

import math

import numpy as np
import pytest
from scipy import stats

import mtsim
from mtsim import Bundle, ParameterError, theory, velocity
from support import reference, sigmas

STALL = theory.stall_force(Bundle())


def assert_like_noise(misses):
    assert np.max(np.abs(misses)) < 4
    assert stats.chi2.sf(np.sum(np.square(misses)), len(misses)) > 0.001


@pytest.mark.parametrize(("method", "precision"), [("gillespie", 0.002), ("auto", 0.01)])
def test_gillespie_reference(method, precision):
    runs = [(velocity(b, f, precision=precision, method=method, seed=1), v, e) for b, f, v, e in reference("gillespie")]
    assert_like_noise([sigmas(*run) for run in runs])


@pytest.mark.parametrize("method", ["exact", "auto"])
def test_exact_reference(method):
    assert_like_noise(
        [sigmas(velocity(b, f, precision=0.003, method=method, seed=1), v, e) for b, f, v, e in reference("exact")]
    )


def test_weighted_engine_on_the_exact_reference():
    assert_like_noise(
        [sigmas(velocity(b, f, precision=0.002, method="weighted", seed=1), v, e) for b, f, v, e in reference("exact")]
    )


def test_weighted_reference():
    assert_like_noise([sigmas(velocity(b, f, precision=0.005, seed=1), v, e) for b, f, v, e in reference("weighted")])


def test_no_step_where_auto_changes_engine():
    forces = np.linspace(0.55, 0.8, 8) * STALL
    assert {velocity(Bundle(), force, seed=1).method for force in forces} == {"gillespie", "weighted"}
    pairs = [
        [velocity(Bundle(), f, precision=0.005, method=m, seed=1) for m in ("gillespie", "weighted")] for f in forces
    ]
    assert_like_noise([sigmas(direct, weighted.value, weighted.error) for direct, weighted in pairs])


def test_the_weighted_engine_gives_both_fluxes():
    v = velocity(Bundle(), STALL - 1, method="weighted", seed=1)
    assert v.value == pytest.approx(8 * (v.j_plus.value - v.j_minus.value))
    doubt = math.hypot(v.j_plus.error / v.j_plus.value, v.j_minus.error / v.j_minus.value)
    assert 0 < doubt < 0.1 and abs(math.log(v.j_plus.value / v.j_minus.value) - 8 / 4.1) < 4 * doubt


@pytest.mark.parametrize(
    ("bundle", "force", "truth"),
    [
        pytest.param(Bundle(eps_l=0), 0, 1200, id="rough"),
        pytest.param(Bundle(), 0, 1514.014961, id="rough and slow to relax"),
        pytest.param(Bundle(theta_l=0), 0, 67748.426, id="smooth"),
        pytest.param(Bundle(), 24.118, 1.312616826, id="slow"),
        pytest.param(Bundle(h=0), 4.824, 1.660431733, id="slow and flat"),
    ],
)
def test_two_error_bars_hold_the_truth_95_times_in_100(bundle, force, truth):
    misses = np.array([sigmas(velocity(bundle, force, method="gillespie", seed=seed), truth) for seed in range(200)])
    fewest, most = stats.binom.interval(0.999, 200, 0.954)
    assert fewest <= np.sum(np.abs(misses) < 2) <= most


@pytest.mark.parametrize("geometry", [{"h": 0}, {"h": 0.9}, {"n": 2, "h": 4}, {"offsets": [0, 5, 1, 7]}])
def test_unloaded_and_unbonded_every_geometry_is_alike(geometry):
    assert abs(sigmas(velocity(Bundle(eps_l=0, **geometry), 0, precision=0.001, seed=1), 1200)) < 4


@pytest.mark.parametrize("method", ["gillespie", "weighted", "exact"])
@pytest.mark.parametrize("force", [0.3, 1.9])
def test_closed_forms_for_one_and_two_protofilaments(method, force):
    work = force * 8 / 4.1
    single = 8 * (200 * math.exp(-0.3 * work) - 50 * math.exp(0.7 * work))
    assert abs(sigmas(velocity(Bundle(n=1, theta_f=0.3), force, method=method, seed=1), single)) < 4
    u = 200 * math.exp(-work)
    pair = 16 * (u * 200 - 50**2) / (u + 200 + 100)
    assert abs(sigmas(velocity(Bundle(n=2, h=0, eps_l=0), force, method=method, seed=1), pair)) < 4


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ({"h": 1.1}, {"h": -1.1}),
        ({"h": 1.1}, {"h": 9.1}),
        ({"h": 1.1}, {"h": 6.9}),
        ({"eps_l": 0, "theta_l": 0}, {"eps_l": 0}),
    ],
)
def test_bundles_with_the_same_kinetics(one, other):
    a, b = (velocity(Bundle(**{"theta_l": 1} | arguments), 4, precision=0.002, seed=1) for arguments in (one, other))
    assert a.value != b.value and abs(sigmas(a, b.value, b.error)) < 4  # two simulations, and no shortcut


@pytest.mark.parametrize("budget", [1000, 3_000_000])
def test_a_blind_point_is_unresolved_with_a_bound_that_holds(budget):
    v = velocity(Bundle(h=0), 24.118, method="gillespie", max_events=budget, seed=1)
    assert not v.resolved and v.error > 0 and 7.5e-17 < v.upper_bound < 1200 and v.events <= budget


def test_the_stall_force_itself_is_unresolved():
    v = velocity(Bundle(), STALL, max_events=3_000_000, seed=1)
    assert not v.resolved and abs(v.value) < 4 * v.error < 1e-7


def test_precision_zero_spends_the_budget():
    assert velocity(Bundle(), 5, precision=0, max_events=640_000, method="gillespie", seed=1).events == 640_000


@pytest.mark.parametrize("force", [10, 47])
def test_a_seed_gives_the_same_numbers_however_they_are_computed(force):
    alone = velocity(Bundle(), force, precision=0.0008, seed=5, threads=1)
    *_, curve = mtsim.force_curve(Bundle(), [3, force], precision=0.0008, seed=5, threads=2)
    assert alone == velocity(Bundle(), force, precision=0.0008, seed=5, threads=3) == curve.points[1]
    assert alone.value != velocity(Bundle(), force, precision=0.0008, seed=6).value


def test_a_draft_that_turns_out_whole_is_the_whole_result():
    *_, curve = mtsim.force_curve(Bundle(), [3, 30, 47], precision=0.03, seed=5)
    *_, stalls = mtsim.stall_curve(Bundle(), values=[3], precision=0.006, seed=5)
    assert curve.points == tuple(velocity(Bundle(), force, precision=0.03, seed=5) for force in (3, 30, 47))
    assert stalls.points == (mtsim.stall_force(Bundle(), precision=0.006, seed=5),)


def test_a_drawn_seed_is_recorded():
    drawn = velocity(Bundle(), 5)
    assert drawn == velocity(Bundle(), 5, seed=drawn.seed)


def test_a_curve_comes_rough_first_and_ends_precise():
    snapshots = list(mtsim.force_curve(Bundle(), precision=0.002, seed=1))
    whole = next(snapshot for snapshot in snapshots if len(snapshot.points) == len(snapshots[-1].points))
    assert not whole.done and max(p.error / abs(p.value) for p in whole.points) > 0.002
    assert snapshots[-1].done and max(p.error / abs(p.value) for p in snapshots[-1].points) <= 0.002
    assert all((p.value > 0) == (p.force < STALL) for p in snapshots[-1].points)


@pytest.mark.parametrize("n", [1, 4, 13, 33])
def test_the_h_grid_holds_every_peak(n):
    *_, curve = mtsim.h_curve(Bundle(n=n, theta_l=0), 0, precision=0.2, seed=1)
    grid = np.array([point.bundle.h for point in curve.points])
    assert all(np.abs(grid - i * 8 / n).min() < 1e-9 for i in range(n + 1))


def test_the_exact_engine_refuses_clearly():
    with pytest.raises(ParameterError, match="N from 1 to 6"):
        velocity(Bundle(), 5, method="exact")
    with pytest.raises(ParameterError, match="does not converge"):
        velocity(Bundle(n=2, eps_l=0), 0, method="exact")
    *_, curve = mtsim.force_curve(Bundle(n=2, eps_l=0), [0, 1], method="exact", seed=1)
    assert [point.resolved for point in curve.points] == [False, True]


@pytest.mark.parametrize(("force", "words"), [(-1, "0 pN or more"), (math.nan, "finite"), (1e4, "overflow")])
def test_a_bad_force_is_refused(force, words):
    with pytest.raises(ParameterError, match=words):
        velocity(Bundle(), force)


@pytest.mark.parametrize("method", ["auto", "gillespie", "weighted"])
@pytest.mark.parametrize(
    "arguments",
    [
        {"n": 64, "h": 0},
        {"eps_l": 150, "theta_l": 0},
        {"k_on": 1e-90, "k_off": 1e90},
        {"k_on": 50},
        {"h": 1e300, "theta_f": 0},
    ],
)
def test_the_edges_of_the_range_give_no_wild_number(arguments, method):
    bundle = Bundle(**arguments)
    for force in (0, bundle.max_force):
        v = velocity(bundle, force, method=method, max_events=3_000_000, seed=1)
        assert math.isfinite(v.value) and 0 < v.error < math.inf
        assert not v.resolved or (v.value > 0) == (force < theory.stall_force(bundle))
