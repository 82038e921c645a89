"""Writes the made-up tracks, lifetimes and speeds in mtsim/data/. They are simulated, and each file says so."""

from dataclasses import replace
from pathlib import Path

import numpy as np

import mtsim

FOLDER = Path(mtsim.__file__).with_name("data")
ABOUT = (
    "# Synthetic, and not measured: simulated by mtsim with the preset ageing-tubulin, but for\n"
    "# k_on = 24 /min for each µM, k_age = 0.6 /min and k_rescue = 2 /min.{}\n"
)
NOISE = 30.0  # nm


def tubulin(micromolar: float) -> mtsim.Bundle:
    return replace(mtsim.preset("ageing-tubulin"), k_on=24 * micromolar, k_age=0.6, k_rescue=2)


def tracks() -> str:
    rng, lines = np.random.default_rng(1), []
    for number, micromolar in enumerate([10] * 6 + [16] * 6, start=1):
        run = mtsim.trace(tubulin(micromolar), minutes=20, points=601, seed=number)
        lengths = (np.array(run.length) + rng.normal(0, NOISE, len(run.length))) / 1000
        lines += [f"MT{number},{micromolar},{2 * frame},{length:.2f}" for frame, length in enumerate(lengths)]
    heading = ABOUT.format(f" Each frame has {NOISE:g} nm of noise.") + "track,tubulin (µM),time (s),length (µm)"
    return "\n".join([heading, *lines, ""])


def growths(micromolar: float, count: int) -> list[tuple[float, float, bool]]:
    """The speed and the duration of each, and whether the film cut it off."""
    found = mtsim.dynamics(tubulin(micromolar), max_minutes=12, precision=0.05, seed=1)
    own = [phase for phase in found.phases if phase.kind == "growth" and phase.speed][:count]
    return [(phase.speed or 0.0, phase.duration, phase.ending == "cut off") for phase in own]


def lifetimes() -> str:
    lines = [
        f"{micromolar},{60 * minutes:.0f},{'yes' if is_cut_off else 'no'}"
        for micromolar in (8, 12, 16)
        for _, minutes, is_cut_off in growths(micromolar, 100)
    ]
    return "\n".join([ABOUT.format("") + "tubulin (µM),time to catastrophe (s),censored", *lines, ""])


def speeds() -> str:
    rng, lines = np.random.default_rng(2), []
    for micromolar in (8, 10, 12, 16, 20):
        measured = np.array([speed for speed, *_ in growths(micromolar, 20)]) * rng.normal(1, 0.15, 20) / 1000
        error = measured.std(ddof=1) / len(measured) ** 0.5
        lines.append(f"{micromolar},{measured.mean():.3f},{error:.3f},{len(measured)}")
    heading = ABOUT.format(" Each speed has 15% of noise.") + "tubulin (µM),growth (µm/min),SEM,n"
    return "\n".join([heading, *lines, ""])


if __name__ == "__main__":
    for make in (tracks, lifetimes, speeds):
        (FOLDER / f"synthetic_{make.__name__}.csv").write_text(make(), "utf-8")
