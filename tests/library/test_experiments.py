"""Runs from a seed: traces, catastrophes, springs, barriers and washouts."""

import csv
import json
import math
import tracemalloc
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

import mtsim
from benchmarks.lattice import textbook_lives
from mtsim import Bundle, Load, theory
from mtsim.cli import main
from mtsim.engines import plain
from mtsim.engines.lattice.filaments import Filaments
from mtsim.measure import tubulin
from mtsim.measure.catastrophes import conduct
from mtsim.measure.sweep import Threads
from mtsim.model.rate_law import RateLaw
from support import EXAMPLE, bundles_and_rest, sigmas

TUBULIN, TRAP = mtsim.preset("tubulin"), Load(stiffness=0.02, gap=1000)
BARRIER = Load(stiffness=math.inf, gap=1000)


def apart(a, b):
    """Two samples' means, in standard errors."""
    return abs(np.mean(a) - np.mean(b)) / math.hypot(*(np.std(x, ddof=1) / len(x) ** 0.5 for x in (a, b)))


@pytest.mark.parametrize(
    ("bundle", "row"),
    bundles_and_rest("hydrolysis-catastrophes", "force stiffness gap wash_at minutes error deviation"),
)
def test_reference_lifetimes(bundle, row):
    load, runs = Load(**{name: row[name] for name in ("force", "stiffness", "gap")}), 64 if row["force"] else 300
    found = mtsim.catastrophes(bundle, load, runs, wash_at=row["wash_at"], seed=1, max_events=10**8)
    assert abs(sigmas(found, row["minutes"], row["error"])) < 4
    assert abs(math.log(found.deviation / row["deviation"])) < 4 * math.sqrt(2 / runs + 2 / 300)  # if exponential
    assert 1 <= found.error / (np.std(found.times, ddof=1) / runs**0.5) < 1 + 6 / runs  # widened for t and for skew


@pytest.mark.parametrize(
    ("load", "wash_at"), [(Load(force=3.5), None), (Load(stiffness=math.inf, gap=600), None), (Load(), 0.4)]
)
def test_two_error_bars_on_few_runs_hold_the_mean_lifetime_95_times_in_100(load, wash_at):
    """Few runs are drawn, again and again, from many whose mean is the truth."""
    many, rng = mtsim.catastrophes(TUBULIN, load, 600, 300, wash_at=wash_at, seed=1), np.random.default_rng(1)
    for runs in (5, 10):
        samples = [replace(many, lives=tuple(many.lives[k] for k in rng.integers(600, size=runs))) for _ in range(1000)]
        held = np.mean([abs(few.value - many.value) < 2 * few.error for few in samples])
        assert abs(held - 0.9545) < 4 * math.sqrt(0.9545 * 0.0455 / 1000)


def test_lifetimes_agree_with_the_textbook_method():
    assert apart(mtsim.catastrophes(TUBULIN, TRAP, 200, seed=2).times, textbook_lives(TRAP, range(60))) < 4


@pytest.mark.parametrize(
    ("bundle", "load"),
    [
        (Bundle(n=3, h=1, eps_l=0.5, k_hyd=60), Load(force=1)),
        (Bundle(n=3, h=1, eps_l=0.5, k_hyd=60, gdp_rule="below", theta_l=0.3), Load(stiffness=0.1, gap=10)),
        (Bundle(offsets=[0, 5, 5, 2, 7], eps_l=0.4, k_hyd=30, theta_f=[1, 0, 0.5, 0.2, 1]), Load(stiffness=0.3, gap=4)),
        (Bundle(n=2, h=3, eps_l=0.2, k_hyd=40, gdp_rule="below", theta_f=0.5), Load(stiffness=math.inf, gap=30)),
    ],
)
def test_the_kernel_agrees_with_a_twin_that_has_every_event(bundle, load):
    minutes, rng, law = 0.06, np.random.default_rng(1), RateLaw(bundle, load)

    def by_kernel(seed):
        alone = Filaments(bundle, load, np.random.SeedSequence(seed), 1, 1 << 15)
        alone.run(10**6, minutes)
        return alone.counts.sum(), alone.counts.max(), alone.look()[0]

    def by_twin():
        counts, gtp, clock = [0] * bundle.n, [set() for _ in range(bundle.n)], 0.0
        seen = 0, 0, 0
        for event in islice(plain.lattice_events(law, counts, gtp, rng.random, is_seeded=True), 10**4):
            if (clock := clock + rng.exponential(event.mean_wait)) > minutes:
                return seen
            counts[event.protofilament] += event.change
            seen = sum(counts), max(counts), sum(map(len, gtp))
        raise AssertionError("too many events")

    ours, twins = np.array([by_kernel(seed) for seed in range(3000)]), np.array([by_twin() for _ in range(500)])
    assert max(apart(ours[:, k], twins[:, k]) for k in range(3)) < 4 and ours[:, 2].mean() < 0.9 * ours[:, 0].mean()


@pytest.mark.parametrize("theta_f", [1, 0.3])
def test_without_hydrolysis_a_soft_spring_settles_at_the_stall_force(theta_f):
    bundle, stiffness = Bundle(n=3, h=2, eps_l=0.5, theta_f=theta_f), 0.01
    forces = np.array(mtsim.trace(bundle, Load(stiffness=stiffness), 20_000, points=4101, seed=1).force[101:])
    means, spreads = forces.reshape(40, -1).mean(axis=1), ((forces - forces.mean()) ** 2).reshape(40, -1).mean(axis=1)
    for batches, exact, most in ((means, theory.stall_force(bundle), 0.002), (spreads, stiffness * bundle.kt, 0.04)):
        error = batches.std(ddof=1) / 40**0.5
        assert abs(batches.mean() - exact) < 4 * error < 4 * most * exact


def test_no_tip_passes_a_barrier():
    run = mtsim.trace(replace(TUBULIN, k_hyd=0), BARRIER, 3, seed=1)
    assert 980 < max(run.length) <= 1008 and math.isnan(run.force[-1]) and "no force" in run.note


def test_a_washout_changes_only_what_follows_it():
    free, washed = (mtsim.trace(TUBULIN, minutes=2, wash_at=at, points=201, seed=1) for at in (None, 1.005))
    assert free.length[:101] == washed.length[:101] and free.cap[:101] == washed.cap[:101]
    assert np.all(np.diff(washed.length[101:]) <= 0) and washed.length[-1] == 0 < free.length[-1]


def test_censored_runs_are_counted_and_do_not_shorten_the_mean():
    whole, cut = (mtsim.catastrophes(TUBULIN, TRAP, 40, max_minutes=limit, seed=1) for limit in (None, 1.2))
    assert cut.censored == sum(time > 1.2 for time in whole.times) > 5 and whole.resolved and not cut.resolved
    assert cut.value == pytest.approx(np.minimum(whole.times, 1.2).mean()) and cut.value > np.mean(cut.times)
    assert f"Censored: {cut.censored} of 40 runs" in cut.note and repr(cut).startswith("at least")
    assert cut.survival()[-1][1] == pytest.approx(cut.censored / 40)
    assert mtsim.catastrophes(TUBULIN, runs=4, seed=1, max_events=5000).censored == 4


def test_threads_change_no_run_and_more_runs_keep_the_first():
    one, two = (mtsim.catastrophes(TUBULIN, TRAP, runs, seed=1, threads=k) for k, runs in ((1, 12), (2, 20)))
    assert one.lives == two.lives[:12] and len(set(two.times)) == 20


def test_a_trace_that_runs_out_of_budget_says_so():
    run = mtsim.trace(TUBULIN, minutes=100, seed=1, max_events=200_000)
    assert not run.complete and run.time[-1] < 100 and "budget" in run.note


def test_memory_does_not_grow_with_time():
    def peak(minutes):
        tracemalloc.start()
        run = mtsim.trace(mtsim.preset("tubulin", 40), minutes=minutes, points=3, seed=1)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert run.length[-1] > 3000 * minutes and not run.note
        return size

    peak(1)
    assert peak(200) < 1.2 * peak(20)


def test_a_preset_takes_a_concentration():
    assert mtsim.preset("tubulin", concentration=10) == replace(TUBULIN, k_on=600)
    assert mtsim.preset("actin", concentration=2).k_on == 2 * 696


def test_the_table_of_tubulin_has_what_the_preset_was_tuned_to_give():
    *_, last = conduct(tubulin.studies(1), Threads())
    numbers = [float(row.simulated.split()[0]) for row in tubulin.comparisons(last.results())[:5]]
    assert numbers == pytest.approx([38, 9, 480, 0.12, 5.3], rel=0.15)


def test_the_commands_are_the_librarys(capsys, tmp_path):
    flags = "--preset tubulin --concentration 18 --stiffness 0.02 --gap 1000 --seed 3 --json"
    assert main(f"catastrophes {flags} --runs 9 --out {tmp_path}/c.csv".split()) == 0
    printed = json.loads(capsys.readouterr().out)
    found = mtsim.catastrophes(mtsim.preset("tubulin", 18), TRAP, 9, seed=3)
    keys = "minutes", "error", "deviation", "censored", "growth", "peak_force", "events"
    assert [printed[key] for key in keys] == [getattr(found, key.replace("minutes", "value")) for key in keys]
    rows = list(csv.DictReader((tmp_path / "c.csv").read_text("utf-8").splitlines()))
    assert tuple(float(row["time"]) for row in rows) == found.times

    assert main(f"trace {flags} --minutes 2 --wash-at 1.5 --out {tmp_path}/t.html".split()) == 0
    points = json.loads(capsys.readouterr().out)["points"]
    run = mtsim.trace(mtsim.preset("tubulin", 18), TRAP, 2, wash_at=1.5, seed=3)
    assert all(tuple(p[key] for p in points) == getattr(run, key) for key in ("time", "length", "force", "cap"))
    assert "plotly" in (tmp_path / "t.html").read_text("utf-8")
    assert list(run.plot().data[-3].y) == pytest.approx(run.length, rel=1e-4) and found.plot().data


def test_the_fit_says_that_it_stays_on_the_papers_model(capsys):
    assert main(["fit", str(EXAMPLE), "--k-hyd", "5"]) == 2 and "paper's model" in capsys.readouterr().err
