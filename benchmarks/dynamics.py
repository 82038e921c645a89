"""How long `dynamics` takes for a lifetime to 5%, and whether its error bars match the scatter between runs."""

import argparse
import math
import time
from dataclasses import replace
from typing import Any

import numpy as np

import mtsim
from mtsim import Load
from mtsim.results.condition import QUANTITIES


def tubulin(micromolar: float, **changes: Any) -> mtsim.Bundle:
    return replace(mtsim.preset("ageing-tubulin", micromolar), **changes)


CASES = {
    "7 µM": (tubulin(7), Load()),
    "14 µM, with rescues": (tubulin(14, k_rescue=6), Load()),
    "a clamp of 3.5 pN": (tubulin(20), Load(force=3.5)),
    "a trap": (tubulin(20), Load(stiffness=0.02, gap=1000)),
    "a barrier": (tubulin(20), Load(stiffness=math.inf, gap=1000)),
}


def print_times() -> None:
    mtsim.dynamics(tubulin(7), precision=1, seed=0)
    for micromolar in (7, 10, 14, 20):
        seconds = []
        for seed in range(5):
            started = time.perf_counter()
            found = mtsim.dynamics(tubulin(micromolar), seed=seed)
            seconds.append(time.perf_counter() - started)
        print(f"{micromolar} µM: {np.median(seconds):.2f} s in the median, {max(seconds):.2f} s at most; {found}")


def print_calibration(seeds: int, precision: float) -> None:
    """The truth is taken to be the mean over all the random seeds."""
    for name, (bundle, load) in CASES.items():
        found = [mtsim.dynamics(bundle, load, precision=precision, seed=seed) for seed in range(seeds)]
        lines = []
        for quantity in (each.column for each in QUANTITIES):
            pairs = [(getattr(each, quantity), getattr(each, f"{quantity}_error")) for each in found]
            values, errors = np.array(pairs, float).T
            if np.isfinite(values).all() and values.any():
                ratio = values.std(ddof=1) / math.sqrt((errors**2).mean())
                lines.append(f"{quantity} {ratio:.2f} ({np.mean(np.abs(values - values.mean()) < 2 * errors):.0%})")
        print(f"{name}: scatter over error bar (and within two bars): {'; '.join(lines)}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=60)
    parser.add_argument("--precision", type=float, default=0.1)
    options = parser.parse_args()
    print_times()
    print_calibration(options.seeds, options.precision)


if __name__ == "__main__":
    main()
