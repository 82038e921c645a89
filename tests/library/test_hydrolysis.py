"""Long-run velocities and stall forces with a nucleotide in every monomer."""

import math
from dataclasses import replace

import pytest

import mtsim
from mtsim import Bundle, ParameterError, theory
from support import bundles_and_rest, reference, sigmas

GDP = Bundle(n=4, h=3, eps_l=1, k_hyd=20)
FAST_ACTIN = Bundle(n=1, k_on=19200, k_off=1440, k_off_d=17400, k_hyd=12, d=0.6, eps_l=0, h=0)
SLOW_ACTIN = Bundle(n=1, k_on=696, k_off=84, k_off_d=432, k_hyd=0.18, d=2.7, eps_l=0, h=0)


@pytest.mark.parametrize(("bundle", "row"), bundles_and_rest("hydrolysis-velocities", "force velocity error p_d"))
def test_reference_velocities(bundle, row):
    found = mtsim.velocity(bundle, row["force"], precision=0.01, seed=1)
    assert abs(sigmas(found, row["velocity"], row["error"])) < 4 and found.error <= 0.01 * abs(found.value)
    # The reference gives three digits of the share, and no error.
    assert abs(found.gdp_share - row["p_d"]) < 4 * found.gdp_share_error + 0.01 * row["p_d"]
    assert found.gdp_share_error < 0.03 * row["p_d"] + 2e-4 and found.method == "lattice"


@pytest.mark.parametrize(("bundle", "row"), bundles_and_rest("hydrolysis-stalls", "stall_force error"))
def test_reference_stall_forces(bundle, row):
    found = mtsim.stall_force(bundle, precision=0.003, seed=1)
    assert abs(sigmas(found, row["stall_force"], row["error"])) < 4 and found.error <= 0.003 * found.value


@pytest.mark.parametrize(("bundle", "alone", "pair"), [(FAST_ACTIN, 16.707, 34.93), (SLOW_ACTIN, 3.1266, 6.3753)])
def test_one_filament_stalls_at_its_closed_form_and_two_at_more_than_twice_that(bundle, alone, pair):
    one, two = (mtsim.stall_force(replace(bundle, n=n), precision=0.002, seed=2) for n in (1, 2))
    assert abs(sigmas(one, alone)) < 4 and abs(sigmas(two, pair)) < 4
    assert sigmas(two, 2 * alone) > 5 and one.error <= 0.002 * alone


@pytest.mark.parametrize("changes", [{"k_hyd": 0}, {"k_hyd": 30}, {"k_hyd": 30, "gdp_rule": "below"}])
def test_without_a_difference_between_the_nucleotides_it_is_the_papers_model(changes):
    rows = [row for row in reference("gillespie") if row[3] < 0.002 * abs(row[2]) and not row[0].p_d][::4]
    assert len(rows) >= 4
    for bundle, force, value, error in rows:
        alike = replace(bundle, k_off_d=bundle.k_off, **changes)
        found = mtsim.velocity(alike, force, precision=0.01, seed=1, method="lattice")
        assert abs(sigmas(found, value, error)) < 4 and found.error <= 0.01 * abs(value) * 1.05


def test_without_hydrolysis_the_rule_changes_no_number():
    plain, ruled = (mtsim.velocity(Bundle(n=4, gdp_rule=rule), 5, seed=1) for rule in ("own", "below"))
    assert (plain.value, plain.error, plain.gdp_share) == (ruled.value, ruled.error, 0)
    assert mtsim.velocity(Bundle(n=4, p_d=0.02), 5, seed=1).gdp_share == 0.02


def test_threads_change_no_number():
    one, two = (mtsim.velocity(GDP, 2, precision=0.003, seed=1, threads=k) for k in (1, 2))
    assert one == two and one.value != mtsim.velocity(GDP, 2, precision=0.003, seed=2).value


def test_every_curve_knows_hydrolysis():
    *_, forces = mtsim.force_curve(GDP, [0, 8], precision=0.05, seed=1)
    *_, offsets = mtsim.h_curve(GDP, 1, [1, 3], precision=0.05, seed=1)
    *_, stalls = mtsim.stall_curve(GDP, "eps_l", [1, 2], precision=0.02, seed=1)
    assert all(p.method == "lattice" and 0 < p.gdp_share < 1 for c in (forces, offsets, stalls) for p in c.points)
    assert forces.points[0].value > 0 > forces.points[1].value
    assert all(sigmas(point, theory.stall_force(point.bundle)) < -10 for point in stalls.points)


def test_a_mean_over_too_few_switches_is_unresolved():
    found = mtsim.velocity(mtsim.preset("tubulin"), 0, seed=1, max_events=3_000_000)
    assert not found.resolved and "too few switches" in found.note and found.upper_bound > 29_000


def test_a_budget_holds():
    found = mtsim.velocity(GDP, 2, precision=1e-5, seed=1, max_events=500_000)
    assert found.events <= 500_000 and "missed the precision" in found.note


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Bundle(k_hyd=1, p_d=0.1), "p_d"),
        (lambda: Bundle(gdp_rule="above"), "own, below"),
        (lambda: mtsim.velocity(GDP, method="weighted"), "k_hyd = 0"),
        (lambda: mtsim.stall_force(GDP, method="exact"), "k_hyd = 0"),
        (lambda: mtsim.force_curve(GDP, method="weighted"), "k_hyd = 0"),
        (lambda: mtsim.Load(force=1, stiffness=0.1), "either a force or a stiffness"),
        (lambda: mtsim.Load(gap=100), "needs a stiffness"),
        (lambda: mtsim.trace(GDP, 2.0), "must be a Load"),
        (lambda: mtsim.preset("three-start", concentration=5), "tubulin"),
        (lambda: mtsim.catastrophes(GDP, mtsim.Load(stiffness=math.inf, gap=100)), "at most the gap"),
    ],
)
def test_what_cannot_be_combined_is_refused_in_one_line(call, words):
    with pytest.raises(ParameterError, match=words) as refusal:
        call()
    assert "\n" not in str(refusal.value)
