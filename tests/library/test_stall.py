"""The measured stall force."""

import math

import numpy as np
import pytest

from benchmarks.stall_sweep import examine
from mtsim import Bundle, stall_force, theory
from mtsim.engines import tables
from support import sigmas


@pytest.mark.parametrize("eps_l", [0, 3])
def test_the_real_microtubule(eps_l):
    measured = stall_force(Bundle(eps_l=eps_l), precision=0.002, seed=1)
    assert abs(sigmas(measured, {0: 9.236186, 3: 48.236186}[eps_l])) < 4 and measured.error < 0.002 * measured.value
    assert measured.interval[0] < measured.value < measured.interval[1]


def test_a_part_of_the_sweep():
    outcomes = [examine(number, seed=1) for number in range(33, 47)]
    assert all(o.stall.resolved and o.miss < 0.005 and abs(o.sigmas) < 4 and not o.wrong_signs for o in outcomes)
    assert np.median([outcome.miss for outcome in outcomes]) < 0.001


@pytest.mark.parametrize(
    "bundle",
    [
        Bundle(h=0), Bundle(h=0.08), Bundle(h=4), Bundle(h=8 / 13, theta_l=0),
        Bundle(n=9, h=4, eps_l=4.8, theta_l=0, theta_f=0),
        Bundle(offsets=[0, 5, 1, 7, 2.5, 4, 0.5], theta_l=np.linspace(0, 1, 7), theta_f=[1, 0.2, 0.9, 0, 0.5, 1, 0.4]),
        Bundle(eps_l=4.2, k_on=55, k_off=3840), Bundle(p_d=0.1), Bundle(n=1), Bundle(n=2, h=0), Bundle(n=40, eps_l=2),
    ],
    ids=lambda b: f"n={b.n},h={b.h},eps_l={b.eps_l},p_d={b.p_d}",
)  # fmt: skip
def test_the_stall_force_ignores_geometry_and_the_thetas(bundle):
    measured = stall_force(bundle, seed=1)
    assert abs(sigmas(measured, theory.stall_force(bundle))) < 4 and measured.error < 0.0015 * measured.value


@pytest.mark.parametrize(
    "bundle",
    [
        Bundle(n=19, h=4, eps_l=0),
        Bundle(n=20, h=0, eps_l=0, theta_l=0.7, theta_f=0.01),
        Bundle(n=19, h=0.07, eps_l=2.4),
    ],
)
def test_the_hard_corners_take_little_work(bundle):
    measured = stall_force(bundle, precision=0.005, seed=1)
    assert abs(sigmas(measured, theory.stall_force(bundle))) < 4 and not measured.note and measured.events < 1e8


@pytest.mark.parametrize(
    ("bundle", "seed"),
    [
        (Bundle(n=16, h=0.25, eps_l=0.01, theta_l=0.83, theta_f=0.81), 1),  # Gillespie sees a few layers, but too few
        (Bundle(n=16, h=0.15, eps_l=0.2, theta_l=0.5), 4),  # the sign shows early, and one run misses rare walkers
    ],
)
def test_a_search_that_can_find_the_root_does_not_settle_for_an_interval(bundle, seed):
    measured = stall_force(bundle, precision=0.01, seed=seed)
    assert measured.resolved and not measured.note and abs(sigmas(measured, theory.stall_force(bundle))) < 3


def test_the_marker_follows_the_rate_law_and_not_the_formula(monkeypatch):
    whole = tables.bond_energies

    def without_the_seam(bundle):
        return np.where(np.arange(2 * bundle.n + 1) % bundle.n == bundle.n - 1, 0.0, whole(bundle))

    monkeypatch.setattr(tables, "bond_energies", without_the_seam)
    monkeypatch.setattr(tables, "_without_load", tables._without_load.__wrapped__)  # past its cache
    measured = stall_force(Bundle(), seed=1)
    assert abs(sigmas(measured, 48.236186 - 3)) < 4 and abs(sigmas(measured, theory.stall_force(Bundle()))) > 20


def test_plain_gillespie_finds_it_where_it_can():
    bundle = Bundle(n=5, eps_l=0.3)
    measured = stall_force(bundle, method="gillespie", precision=0.003, seed=1)
    assert measured.method == "gillespie" and abs(sigmas(measured, theory.stall_force(bundle))) < 4


@pytest.mark.parametrize(("h", "is_open"), [(12 / 13, False), (0, True)])
def test_plain_gillespie_gives_an_interval_where_it_is_blind(h, is_open):
    measured = stall_force(Bundle(h=h), method="gillespie", max_events=20_000_000, seed=1)
    low, high = measured.interval
    assert not measured.resolved and (high is None) == is_open and 0 < low < 48.236 < (high or math.inf)


def test_the_exact_engine_finds_it_to_many_digits():
    assert stall_force(Bundle(n=3), method="exact", seed=1).value == pytest.approx(
        theory.stall_force(Bundle(n=3)), rel=1e-8
    )


def test_a_bundle_that_never_grows_has_no_stall_force():
    measured = stall_force(Bundle(eps_l=0, k_on=10), seed=1)
    assert not measured.resolved and math.isnan(measured.value) and "shrinks" in measured.note
