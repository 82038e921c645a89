"""The lattice engine: against its plain twin, an independent implementation, and the general formula."""

import csv
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import mtsim
from mtsim import Bundle, Load
from mtsim.engines import lattice
from mtsim.engines.growth import Stop
from mtsim.engines.lattice.filament import LatticeFilament
from mtsim.engines.plain_lattice import PlainLattice
from mtsim.engines.protocol import Budget, VelocityRequest, Workers
from mtsim.model.rate_law import RateLaw

AGEING = mtsim.preset("ageing-tubulin")
TRAP = Load(stiffness=0.02, gap=1000)
with (Path(__file__).parents[1] / "reference" / "ageing.csv").open() as file:
    REFERENCE = [{name: float(cell or "nan") for name, cell in row.items()} for row in csv.DictReader(file)]


def grown(bundle, load, seed=0, **options):
    return LatticeFilament.from_a_seed(bundle, load, np.random.SeedSequence(seed), **options)


def mean_and_error(values):
    return np.mean(values), np.std(values, ddof=1) / len(values) ** 0.5


@pytest.mark.parametrize("row", REFERENCE, ids=range(len(REFERENCE)))
def test_the_reference_rows_of_ageing(row):
    rates = ("k_on", "k_hyd", "hyd_steps", "k_exchange", "k_age", "age_steps", "k_rescue", "copies")
    bundle = replace(AGEING, **{name: row[name] for name in rates})
    load = Load(**{name: row[name] for name in ("force", "stiffness", "gap")})
    found = []
    for seed in range(100 if row["minutes"] > 10 else 300):
        filament = grown(bundle, load, seed, drop=500)
        assert filament.advance(10**8) is Stop.FELL
        record = filament.record()
        found.append((filament.time, record.rise_time, load.force_at(record.wall)))
    for name, values in zip(("minutes", "lifetime", "peak_force"), np.transpose(found), strict=True):
        if not math.isnan(row[name]):
            mean, error = mean_and_error(values)
            assert abs(mean - row[name]) < 4 * math.hypot(error, row[f"{name}_error"]), name


SMALL = Bundle(n=3, h=1, eps_l=0.5, k_hyd=60)
FIVE = Bundle(offsets=[0, 5, 5, 2, 7], eps_l=0.4, k_hyd=30, theta_f=[1, 0, 0.5, 0.2, 1], theta_l=[0, 1, 0.5, 1, 0.3])
TWINNED = {
    "a clamp": (SMALL, Load(force=1)),
    "a spring, in steps": (
        replace(SMALL, gdp_rule="below", theta_l=0.3, hyd_steps=3),
        Load(stiffness=0.1, gap=10),
    ),
    "a barrier": (replace(SMALL, gdp_rule="below", theta_f=0.5), Load(stiffness=math.inf, gap=30)),
    "exchange at the tip": (replace(SMALL, k_hyd=200, k_exchange=400, hyd_steps=2), Load()),
    "exchange when uncovered": (
        replace(SMALL, k_hyd=300, k_off_d=2000, k_exchange=600, gdp_rule="below"),
        Load(),
    ),
    "defects and rescues": (replace(SMALL, k_on=400, k_hyd=150, k_age=90, age_steps=2, k_rescue=150), Load()),
    "two pieces, and no ring": (
        replace(
            FIVE,
            k_on=350,
            k_age=50,
            age_steps=1,
            k_hyd=90,
            k_rescue=80,
            gdp_rule="below",
            contacts="0-1,0-2:0.4,3-4:1.5",
        ),
        Load(stiffness=0.02, gap=4),
    ),
}


@pytest.mark.parametrize("name", TWINNED)
def test_the_kernel_agrees_with_a_twin_that_has_every_event(name):
    (bundle, load), minutes, rng = TWINNED[name], 0.06, np.random.default_rng(1)
    law = RateLaw(bundle, load)

    def by_kernel(seed):
        look = grown(bundle, load, seed).look([minutes], 10**6)
        return look.counts.sum(), look.counts.max(), look.cap[0], look.defects.sum()

    def by_twin():
        twin, clock, seen = PlainLattice(law, [0] * bundle.n, has_seed=True), 0.0, (0, 0, 0, 0)
        for event in twin.events(rng.random):
            clock += rng.exponential(event.mean_wait)
            if clock > minutes:
                break
            seen = sum(twin.counts), max(twin.counts), sum(map(len, twin.steps_taken)), sum(twin.defects)
        return seen

    ours, twins = np.array([by_kernel(seed) for seed in range(2000)]), np.array([by_twin() for _ in range(300)])
    errors = ours.std(axis=0) * math.sqrt(1 / len(ours) + 1 / len(twins))
    assert (np.abs(ours.mean(axis=0) - twins.mean(axis=0)) <= 4 * errors).all()
    assert ours[:, 2].mean() < 0.9 * ours[:, 0].mean()  # or hydrolysis would have gone untested


@pytest.mark.parametrize("share", [0.93, 1.07])
def test_without_hydrolysis_a_graph_that_is_no_ring_turns_round_at_the_general_formulas_force(share):
    bundle = Bundle(offsets=[0, 5, 1, 7, 2.5], eps_l=0.5, theta_l=0.5, theta_f=0.7)
    bundle = replace(bundle, contacts="0-1,0-2,0-3:0.4,1-2,2-3,1-3:1.5,3-4")
    stall = bundle.eps_l * 6.9 + 5 * bundle.kt / bundle.d * math.log(bundle.k_on / bundle.k_off)  # a ring's is 14% less
    request = VelocityRequest(bundle, share * stall, np.random.SeedSequence(1), 0.1, Budget(10**7), Workers())
    estimate = next(each for each in lattice.estimates(request) if each.resolved)
    assert (estimate.value > 0) == (share < 1)


def test_a_monomer_that_has_just_attached_falls_off_at_its_own_rate():
    """Its loss is drawn apart from all others. Without bonds, each strand is a plain random walk."""
    bundle, minutes = Bundle(n=2, eps_l=0, k_on=1000, k_off=900), 200.0
    filament = LatticeFilament.endless(bundle, 0.0, np.random.SeedSequence(1), cap=0)
    assert filament.advance(10**7, minutes) is Stop.TIME
    assert abs(filament.gained - 2 * 100 * minutes) < 4 * math.sqrt(2 * 1900 * minutes)


def test_a_run_is_the_same_however_often_it_is_looked_at():
    bundle = replace(AGEING, k_rescue=6, k_age=2)
    few, some, many = (mtsim.trace(bundle, TRAP, 4, wash_at=3.9, points=k, seed=1) for k in (11, 101, 1001))
    for column in ("length", "force", "cap"):
        assert getattr(few, column) == getattr(some, column)[::10] == getattr(many, column)[::100]
    whole, in_bits = grown(bundle, TRAP), grown(bundle, TRAP)
    film = whole.film(np.linspace(0, 3, 301), 10**7)
    while in_bits.advance(777, 3.0) is Stop.BUDGET:
        in_bits.look([in_bits.time], 0, 40)
    assert film.length[-1] == in_bits.look([3.0], 0).length[0] > 0 and whole.record() == in_bits.record()


def test_twenty_microtubules_share_one_wall():
    many, one = grown(replace(AGEING, copies=20), TRAP), grown(AGEING, TRAP)
    assert many.advance(10**8, 3.0) is one.advance(10**8, 3.0) is Stop.TIME
    assert many.look([3.0], 0).counts.shape == (1, 260) and many.look([3.0], 0).defects.shape == (1, 20)
    assert TRAP.force_at(many.record().wall) > 2.5 * TRAP.force_at(one.record().wall) > 5


def test_a_cap_that_outgrows_the_memory_is_owned_up_to():
    assert "memory" in mtsim.trace(Bundle(n=2, k_on=1e6, k_hyd=1e-3), minutes=0.5, points=3, seed=1).note
    assert mtsim.trace(Bundle(n=2, k_on=1e4, k_hyd=1e-9), minutes=0.5, points=3, seed=1).cap[-1] > 9000


def test_defects_alone_end_growth_after_a_gamma_distributed_time():
    bundle = Bundle(n=3, eps_l=0, k_on=2000, k_off=200, k_age=6, age_steps=3)
    times = [life.rise_time for life in mtsim.catastrophes(bundle, runs=400, drop=100, seed=1).lives]
    mean, error = mean_and_error(times)
    assert abs(mean - 3 / 6) < 4 * error and abs(np.std(times) / mean * 3**0.5 - 1) < 0.2
    with pytest.raises(mtsim.ParameterError, match="k_age = 0"):
        mtsim.velocity(bundle, method="weighted")
