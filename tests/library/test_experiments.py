"""Runs from a seed: traces, catastrophes, springs, barriers and washouts."""

import csv
import json
import math
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

import mtsim
from benchmarks.lattice import textbook_lives
from mtsim import Bundle, Load, theory
from mtsim.cli import main
from mtsim.measure import tubulin
from mtsim.measure.sweep import Threads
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


def test_what_never_leaves_its_seed_has_no_speed_and_no_lifetime(capsys):
    found = mtsim.catastrophes(mtsim.preset("tubulin", 7), runs=4, max_minutes=2, seed=1)
    assert math.isnan(found.growth) and math.isnan(found.growth_error) and repr(found).startswith("does not grow")
    assert (
        main(["catastrophes", "--preset", "tubulin", "--concentration", "7", "--runs", "2", "--max-minutes", "1"]) == 0
    )
    assert "nm/min" not in capsys.readouterr().out


def test_a_greatest_force_that_a_time_limit_cut_off_is_a_lower_bound():
    cut, whole = (mtsim.catastrophes(TUBULIN, TRAP, 8, max_minutes=limit, seed=1) for limit in (0.6, None))
    assert cut.peak_force_in_words().startswith("at least") and "±" in whole.peak_force_in_words()


def test_a_run_that_dissolves_after_a_washout_is_gone_and_not_censored():
    found = mtsim.catastrophes(TUBULIN, runs=40, wash_at=0.2, seed=1)
    assert 0 < found.dissolved == sum(life.record < 500 for life in found.lives) < 40 and "dissolved" in found.note
    assert found.censored == 0 and len(found.times) == 40 - found.dissolved and found.survival()[-1][1] == 0
    assert all(0.2 < life.time < 1 for life in found.lives)


def test_the_last_layers_on_a_seed_do_not_keep_a_dissolved_run_alive():
    found = mtsim.catastrophes(mtsim.preset("ageing-tubulin"), runs=40, wash_at=0.1, seed=1)
    assert found.dissolved == 40 and 5 < 60 * (found.value - 0.1) < 15  # about the delay after a washout


def test_a_map_tells_too_stable_from_not_growing_and_keeps_a_cell_with_a_censored_run():
    grid = {"concentration": [7, 20], "force": [0, 3.5]}
    scan = mtsim.scan(mtsim.catastrophes, "tubulin", grid, runs=12, max_minutes=10, seed=1)
    assert 0 < scan.rows[3]["censored"] < 12
    heat, *symbols = scan.plot().data
    assert heat.z[1][1] == scan.rows[3]["minutes"] and "at least" in heat.text[1][1]
    assert {s.name: s.x for s in symbols} == {"does not grow": ("7", "7"), "too stable to collapse": ("20",)}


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


def test_the_table_of_ageing_tubulin_has_the_references_values_and_owns_up_to_its_failings():
    rows = {row.quantity: row for row in tubulin.comparisons("ageing-tubulin", 1, Threads())}
    reference = {"Growth": 28 * 60, "Delay after a washout": 9.2 / 60, "Peak force in a trap of 0.02 pN/nm": 6.5}
    for quantity, expected in reference.items():  # which are rounded to 2%
        value, error = rows[quantity].simulated
        assert abs(value - expected) < 3 * error + 0.02 * expected and error < 0.03 * expected
    failing = [row for row in rows.values() if row.fails]
    assert [(row.quantity, row.chose_rates) for row in failing] == [
        ("Shrinkage during that delay", False),
        ("Peak force of 4 microtubules ÷ that of one", False),
    ]
    assert len(rows) == tubulin.ROWS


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
