"""An error bar is a standard error: neither too narrow, nor padded."""

import numpy as np
import pytest
from scipy import stats

import mtsim
from benchmarks.calibration import CASES, examine
from benchmarks.stall_sweep import random_position, sharp_position
from mtsim import Bundle, theory
from mtsim.engines import weighted
from mtsim.engines.protocol import Budget, VelocityRequest, Workers, widening


@pytest.mark.parametrize(
    ("degrees_of_freedom", "t"), [(1, 13.97), (2, 4.53), (3, 3.31), (4, 2.87), (10, 2.28), (20, 2.13), (50, 2.05)]
)
def test_the_widening_is_students_t(degrees_of_freedom, t):
    """The tabulated t that holds 95.45%, as two sigmas of a normal distribution do."""
    assert 2 * widening(degrees_of_freedom) == pytest.approx(t, abs=0.005)


@pytest.mark.parametrize("number", [0, 6, 7, 10, 17, 19, 23, 24])
def test_the_scatter_between_seeds_matches_the_bar(number):
    verdict = examine(CASES[number], range(1000, 1100))
    assert 0.7 < verdict.ratio < 1.3 and verdict.bounds < 10
    assert np.sum(np.abs(verdict.misses) < 2) >= stats.binom.ppf(0.001, 100, 0.954)


def test_no_way_round_is_missed_on_nearly_flat_tips():
    """At stall, gain and loss must balance. A way up or down that the walkers never take would show at once."""
    rng, misses = np.random.default_rng(1), []
    for seed in range(120):
        n, h = int(rng.integers(6, 15)), rng.choice([0, 4, 8 / 3, 2]) + rng.uniform(-0.35, 0.35)
        bundle = Bundle(n=n, h=h, eps_l=rng.uniform(0.6, 5), theta_l=rng.random(), theta_f=rng.random())
        request = VelocityRequest(
            bundle, theory.stall_force(bundle), np.random.SeedSequence(seed), 0, Budget(10**8), Workers()
        )
        ratio = next(e.log_ratio for e in weighted.estimates(request) if e.log_ratio and e.log_ratio.error < 0.1)
        misses.append(ratio.value / ratio.error)
    assert np.abs(misses).max() < 4.5 and 0.75 < np.std(misses) < 1.25


@pytest.mark.parametrize(
    "bundle",
    [
        Bundle(n=7, h=5.06, eps_l=0, theta_l=0.68, theta_f=0.8),  # paths pass through other cores
        Bundle(n=3, h=0.08, eps_l=0, theta_l=0.47, theta_f=0),  # a way down leads through deep holes
        Bundle(n=3, h=7.865, eps_l=0.077, theta_l=0.83, theta_f=0.135),
        random_position(np.random.default_rng([9401, 34])),  # the first coarse model sees a false way down
    ],
)
def test_gain_and_loss_balance_at_stall_where_a_way_is_easily_missed(bundle):
    misses = []
    for seed in range(8):
        request = VelocityRequest(
            bundle, theory.stall_force(bundle), np.random.SeedSequence(seed), 0, Budget(10**8), Workers()
        )
        ratio = next(e.log_ratio for e in weighted.estimates(request) if e.log_ratio and e.events > 4_000_000)
        misses.append(ratio.value / ratio.error)
    assert abs(np.mean(misses)) < 4 / np.sqrt(len(misses)) and np.std(misses) > 0.3


@pytest.mark.parametrize(
    ("n", "h", "eps_l", "theta_f"),
    [(16, 0.15, 0.2, 1), (11, 0.45, 0.01, 1), (20, 0.08, 0.8, 0.9), (14, 0.08, 4.95, 0.05)],
)
def test_a_fine_helix_stalls_where_it_should_however_weak_its_bonds(n, h, eps_l, theta_f):
    bundle = Bundle(n=n, h=h, eps_l=eps_l, theta_l=0.5, theta_f=theta_f)
    found = mtsim.stall_force(bundle, precision=0.003, seed=0, method="weighted", max_events=10**8)
    assert abs(found.value - theory.stall_force(bundle)) < 3.5 * found.error < 0.0105 * found.value


@pytest.mark.parametrize("bundle", [Bundle(n=3, h=1, eps_l=0.3), Bundle(n=1, theta_f=0.85)])
def test_a_counted_stall_force_is_not_misled_by_the_bend_of_the_curve(bundle):
    found = [mtsim.stall_force(bundle, precision=0.002, seed=seed, method="gillespie") for seed in range(40)]
    misses = [(each.value - theory.stall_force(bundle)) / each.error for each in found]
    assert abs(np.mean(misses)) < 4 / np.sqrt(len(misses)) and 0.6 < np.std(misses) < 1.4
    assert not any(each.note for each in found)


SHARP = Bundle(n=4, h=6.21, eps_l=4.5, theta_l=0.15)


@pytest.mark.parametrize("settings", [{}, {"precision": 0.006, "max_events": 10**8}, {"method": "weighted"}])
def test_the_bar_holds_the_stall_force_where_the_search_is_sharpest(settings):
    rng = np.random.default_rng(1)
    bundles = [SHARP, *(sharp_position(rng) for _ in range(40))]
    found = [mtsim.stall_force(bundle, seed=1, **settings) for bundle in bundles]
    misses = [(each.value - theory.stall_force(each.bundle)) / each.error for each in found]
    assert np.abs(misses).max() < 4


@pytest.mark.parametrize("share", [0.99, 1.001])
def test_the_bar_counts_walkers_that_seldom_arrive_and_is_not_padded(share):
    """About one run in ten sees such an arrival. The others all miss the same small part of J+."""
    force = share * theory.stall_force(SHARP)
    exact = mtsim.velocity(SHARP, force, method="exact").value
    found = [mtsim.velocity(SHARP, force, method="weighted", seed=seed) for seed in range(200)]
    misses, errors = np.array([(each.value - exact, each.error) for each in found]).T
    assert np.abs(misses / errors).max() < 4
    assert 0.4 < np.sqrt(np.mean(misses**2)) / np.median(errors) < 2


def test_an_error_that_is_only_a_bound_says_so():
    solved, counted = (mtsim.velocity(Bundle(n=3), 5, method=method, seed=1) for method in ("exact", "gillespie"))
    unsettled = mtsim.velocity(Bundle(), 0, method="gillespie", max_events=200_000, seed=1)
    assert solved.error_is_bound and unsettled.error_is_bound and not counted.error_is_bound
    assert "at most" in unsettled.headline() and "at most" not in counted.headline()
