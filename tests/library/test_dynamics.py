"""Measuring as a lab does: the rule that cuts a track, the lifetimes' fit, and `mtsim.dynamics`."""

import json
import math
from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np
import pytest

import mtsim
from mtsim import Load, ParameterError
from mtsim.cli import main
from mtsim.measure.conditions import summarise
from mtsim.measure.lifetimes import fit_gamma
from mtsim.measure.phases import Track, cut

TRAP, BARRIER = Load(stiffness=0.02, gap=1000), Load(stiffness=math.inf, gap=1000)


@cache
def simulated(micromolar, load=None, **changes):
    return mtsim.dynamics(replace(mtsim.preset("ageing-tubulin", micromolar), **changes), load, precision=0.07, seed=1)


def drawn(corners, noise=0.0, **more):
    """A track through corners of (min, nm), with a frame every 0.01 min."""
    time = np.arange(0, corners[-1][0], 0.01)
    length = np.interp(time, *np.transpose(corners)) + noise * np.random.default_rng(1).normal(size=len(time))
    return Track(
        number=1, time=time, length=length, seed_length=24 + 3 * noise, **{k: f(time) for k, f in more.items()}
    )


# It waits, makes a false start, grows, is rescued, falls to its seed, waits, and grows until the film ends.
CORNERS = [
    (0, 0),
    (2, 0),
    (2.1, 100),
    (2.11, 0),
    (3, 0),
    (6, 3000),
    (6.1, 1000),
    (8.1, 3000),
    (8.25, 0),
    (10, 0),
    (12, 2000),
]


@pytest.mark.parametrize("noise", [0, 25])
def test_a_track_is_cut_into_its_phases(noise):
    phases = cut(drawn(CORNERS, noise), drop=300)
    assert [phase.ending for phase in phases] == ["catastrophe", "rescue", "catastrophe", "seed", "cut off"]
    assert [phase.start for phase in phases] == pytest.approx([3, 6, 6.1, 8.1, 10], abs=0.03 + noise / 200)
    found = summarise(phases, 1, 12, 300, None, 0.0)
    assert (found.growth, found.shrinkage) == pytest.approx((1000, 20_000), rel=0.02)
    assert (found.catastrophe_rate, found.rescue_rate) == pytest.approx((2 / 7, 1 / 0.25), rel=0.08)
    assert (found.catastrophes, found.rescues, found.lifetime) == (2, 1, None) and "A lifetime takes 5" in found.note


def test_standing_at_a_barrier_is_contact_and_not_growth():
    corners = [(0, 0), (1, 1000), (1.01, 990), (3, 990), (3.05, 0), (4, 0)]
    growth, _ = cut(drawn(corners, is_touching=lambda time: (time >= 1) & (time <= 3)), drop=200)
    assert (growth.speed, growth.contact_time, growth.end) == pytest.approx((1000, 2, 3), rel=0.01)


def test_a_long_track_is_cut_whole():
    time = np.arange(400_000) * 0.01
    phases = cut(Track(number=1, time=time, length=1000 * (time % 4), seed_length=24), drop=200)
    assert len(phases) == 1999 and phases[-2].speed is None  # a fall within one frame has no speed


def test_the_gamma_fit_allows_for_growths_that_are_unseen_or_cut_off():
    rng, sigmas = np.random.default_rng(1), []
    for _ in range(80):
        true = rng.gamma(3, 2, 200)
        true = true[true > 2.5]
        fitted = fit_gamma(np.minimum(true, 10), true < 10, np.full(len(true), 2.5))
        sigmas.append([(fitted.mean.value - 6) / fitted.mean.error, (fitted.shape.value - 3) / fitted.shape.error])
    assert np.abs(np.mean(sigmas, axis=0)).max() < 4 / 80**0.5
    assert np.abs(np.std(sigmas, axis=0) - 1).max() < 4 / 160**0.5


@pytest.mark.parametrize(("micromolar", "seconds"), [(7, 336), (12, 405)])
def test_lifetimes_agree_with_the_independent_implementation(micromolar, seconds):
    """That timed only growths from the seed. At 7 µM, those after a rescue are short, and lower the shape to 2."""
    found = simulated(micromolar)
    first = {phase.track: phase for phase in reversed(found.phases) if phase.kind == "growth"}.values()
    times = np.array([phase.duration for phase in first])
    mean, shape, _ = fit_gamma(times, np.ones(len(times), bool), np.zeros(len(times)))
    assert abs(60 * mean.value - seconds) < 4 * math.hypot(60 * mean.error, 10) and mean.error <= 0.07 * mean.value
    assert abs(shape.value - 3.15) < 4 * shape.error and found.lifetime_error <= 0.07 * found.lifetime
    assert (found.concentration, found.force, found.peak_force) == (micromolar, 0, None)


def test_a_free_collapse_is_fast_and_is_not_rescued():
    found = simulated(12)
    assert found.shrinkage / 60 == pytest.approx(495, rel=0.05) and found.rescues == 0


def test_a_trap_has_a_peak_force_and_a_barrier_only_a_time_in_contact():
    trapped, walled = simulated(20, TRAP), simulated(20, BARRIER)
    assert abs(trapped.peak_force - 6.568) < 4 * math.hypot(trapped.peak_force_error, 0.036)
    assert abs(60 * walled.contact_time - 29) < 4 * math.hypot(60 * walled.contact_time_error, 1)
    assert walled.peak_force is None and walled.growth / 60 == pytest.approx(28, rel=0.07)


def test_no_moment_at_a_barrier_counts_as_both_growth_and_shrinkage():
    phases = simulated(20, BARRIER).phases
    assert all(a.end <= b.start for a, b in pairwise(phases) if a.track == b.track)


def test_rescues_are_counted():
    found = simulated(20, k_rescue=20)
    assert found.rescues > 20 and 0 < found.rescue_rate < 20 + 4 * found.rescue_rate_error
    assert (found.phases_frame()["ending"] == "rescue").sum() == found.rescues


def test_what_does_not_exist_has_no_number_and_what_was_cut_off_is_a_bound():
    stuck = mtsim.dynamics(mtsim.preset("tubulin", 7), max_minutes=1, seed=1)
    assert repr(stuck).startswith("does not grow") and stuck.growth is stuck.catastrophe_rate is None
    stable = mtsim.dynamics(mtsim.preset("tubulin"), max_minutes=1, seed=1)
    assert stable.regime == "too stable to collapse" and stable.lifetime is None and stable.growth > 0
    early = mtsim.dynamics(mtsim.preset("ageing-tubulin"), TRAP, max_minutes=0.9, precision=1, max_events=10**6, seed=1)
    assert "peak force at least" in repr(early) and stuck.plot() and stable.plot().data


@pytest.mark.parametrize("suffix", ["json", "csv"])
def test_it_is_read_back(suffix, tmp_path):
    found = simulated(20, TRAP)
    found.save(path := tmp_path / f"dynamics.{suffix}")
    again = mtsim.read_result(path)
    assert again.points == found.points and again.parameters == found.parameters and again.plot().data
    assert again.phases == (found.phases if suffix == "json" else ())
    found.save(tmp_path / "dynamics.html")


def test_the_command_is_the_librarys_on_any_number_of_threads(capsys):
    flags = "dynamics --preset ageing-tubulin --concentration 7 --precision 0.07 --seed 1 --threads 1"
    assert main([*flags.split(), "--json"]) == 0
    (row,) = json.loads(capsys.readouterr().out)["points"]
    assert row["lifetime"] == simulated(7).lifetime and row["contact_time"] is row["contact_time_error"] is None
    assert main(flags.split()) == 0 and "Lifetime" in capsys.readouterr().out


@pytest.mark.parametrize(("options", "words"), [({"frame": 1e-9}, "frames"), ({"load": BARRIER, "drop": 2000}, "gap")])
def test_what_cannot_be_filmed_is_refused(options, words):
    with pytest.raises(ParameterError, match=words):
        mtsim.dynamics(mtsim.preset("ageing-tubulin"), **options)


def test_no_lifetime_is_made_up_from_growths_that_nobody_saw():
    rng = np.random.default_rng(1)
    times = rng.exponential(1.0, 4000)
    for limit, has_a_lifetime in ((0.3, True), (2.5, False)):  # 74% are seen; and 8%
        seen = times[times > limit]
        assert bool(fit_gamma(seen, np.ones(len(seen), bool), np.full(len(seen), limit))) == has_a_lifetime
