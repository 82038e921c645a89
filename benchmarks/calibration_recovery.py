"""How often does a calibration's 95% interval hold the truth? It films made-up tubulins, and calibrates to each film.

Of every six films, four are at one concentration. One is at two, with k_off unknown too; and one is under two loads,
with θ_F unknown too. The true predictions come from long simulations of the true tubulin.
"""

import argparse
import math
import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

import mtsim

LOAD = 1.0  # pN, at which the predicted growth is checked
TRACKS, MINUTES = 30, 20.0  # in one film


class Outcome(NamedTuple):
    truth: float
    value: float
    low: float | None
    high: float | None

    @property
    def is_held(self) -> bool:
        return (self.low or 0.0) <= self.truth <= (math.inf if self.high is None else self.high)


def tubulin(rates: dict[str, Any], concentration: float) -> mtsim.Bundle:
    return replace(mtsim.preset("ageing-tubulin"), **rates | {"k_on": rates["k_on"] * concentration})


def made_up(number: int, rng: np.random.Generator) -> tuple[dict[str, Any], list[tuple[float, float]]]:
    """The true rates; and each concentration and load at which they are filmed."""

    def between(low: float, high: float) -> float:
        return math.exp(rng.uniform(math.log(low), math.log(high)))

    steps, concentration = int(rng.integers(2, 6)), float(rng.integers(10, 17))
    rates = {
        "k_on": between(18, 36),
        "k_off_d": between(1e7, 3e7),
        "k_age": steps / between(2, 7),
        "age_steps": steps,
        "k_rescue": between(0.7, 3) if rng.random() < 0.7 else 0.0,
    }
    if number % 6 == 4:
        return rates | {"k_off": between(2500, 9000)}, [(10.0, 0.0), (20.0, 0.0)]
    if number % 6 == 5:
        return rates | {"theta_f": rng.uniform(0.5, 1)}, [(concentration, 0.0), (concentration, 2.0)]
    return rates, [(concentration, 0.0)]


def film(rates: dict[str, Any], conditions: list[tuple[float, float]], rng: np.random.Generator) -> dict[str, Any]:
    """A table of tracks, as a lab would save it."""
    seconds, noise, tracks = int(rng.integers(1, 4)), rng.uniform(20, 60), []
    for track in range(TRACKS):
        concentration, force = conditions[track % len(conditions)]
        frames, seed = round(60 * MINUTES / seconds) + 1, int(rng.integers(2**32))
        run = mtsim.trace(tubulin(rates, concentration), mtsim.Load(force=force), MINUTES, points=frames, seed=seed)
        length = np.array(run.length) + rng.normal(0, noise, frames)
        tracks.append(
            np.broadcast_arrays(track + 1, concentration, force, seconds * np.arange(frames), length.round(1))
        )
    names = "track", "tubulin (µM)", "force (pN)", "time (s)", "length (nm)"
    return dict(zip(names, np.concatenate(tracks, axis=1).tolist(), strict=True))


def outcomes(found: mtsim.Calibration, rates: dict[str, Any], seed: int) -> Iterator[tuple[str, Outcome]]:
    truth = tubulin(rates, 1.0)
    for name, estimate in found.estimates.items():
        if not estimate.held:
            yield name, Outcome(getattr(truth, name), estimate.value, *estimate.interval)
    bundle = tubulin(rates, found.concentration)
    force = mtsim.dynamics(bundle, found.trap, precision=0.008, seed=seed).peak_force
    yield "peak force", Outcome(force, found.peak_force or math.nan, *found.peak_force_interval)
    growth = mtsim.dynamics(bundle, mtsim.Load(force=LOAD), precision=0.1, seed=seed).growth
    (predicted,) = (each for each in found.growth_under_load if each.force == LOAD)
    yield f"growth at {LOAD:g} pN", Outcome(growth, predicted.value or math.nan, *predicted.interval)


def recover(films: int, seed: int) -> None:
    results: dict[str, list[Outcome]] = defaultdict(list)
    seconds, bad_fits, unsettled = [], 0, 0
    for number in range(films):
        rng = np.random.default_rng([seed, number])
        rates, conditions = made_up(number, rng)
        measured, start = mtsim.analyse(film(rates, conditions, rng)), time.process_time()
        found = mtsim.calibrate(measured, seed=number)
        seconds.append(time.process_time() - start)
        bad_fits, unsettled = bad_fits + found.bad_fit, unsettled + (not found.is_settled)
        own = dict(outcomes(found, rates, number))
        for name, outcome in own.items():
            results[name].append(outcome)
        missed = {name: tuple(outcome) for name, outcome in own.items() if not outcome.is_held}
        catastrophes = sum(point.catastrophes for point in measured.points)
        print(f"film {number}: {catastrophes} catastrophes, {found.quality_in_words()}, missed {missed}", flush=True)

    print("\n| | Fitted in | Interval holds the truth | With an open end | Median miss | Median half-width |")
    print("|---|---|---|---|---|---|")
    for name, each in results.items():
        misses = [abs(one.value / one.truth - 1) for one in each if one.truth]
        widths = [(one.high - one.low) / 2 / one.value for one in each if one.low is not None and one.high is not None]
        counts = f"{len(each)} | {sum(one.is_held for one in each)} | {len(each) - len(widths)}"
        print(f"| {name} | {counts} | {np.median(misses):.1%} | {np.median(widths):.1%} |")
    print(f"\nCalled a bad fit: {bad_fits}. Did not settle: {unsettled}.")
    print(f"CPU time of a calibration: median {np.median(seconds):.0f} s, longest {max(seconds):.0f} s.")


def time_five_concentrations(seed: int) -> None:
    rng = np.random.default_rng(seed)
    rates = {"k_on": 24.0, "k_age": 0.5, "k_rescue": 1.5}
    measured = [mtsim.analyse(film(rates, [(concentration, 0.0)], rng)) for concentration in (7, 9, 12, 16, 20)]
    start, cpu_start = time.perf_counter(), time.process_time()
    found = mtsim.calibrate(measured, seed=seed, threads=2)
    print(f"{time.perf_counter() - start:.0f} s on two threads, with {time.process_time() - cpu_start:.0f} s of CPU")
    print(*found.estimates_in_words(), found.quality_in_words(), sep="\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--films", type=int, default=42)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--time", action="store_true", help="only time a calibration to five concentrations")
    options = parser.parse_args()
    if options.time:
        time_five_concentrations(options.seed)
    else:
        recover(options.films, options.seed)
