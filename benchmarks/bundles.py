"""What other bundles than a ring cost: hexagonal actin, the ring's own kernel, and ten microtubules in a trap."""

import statistics
import time
from dataclasses import replace

import mtsim
from mtsim.measure import curves
from mtsim.measure.panels import Panel
from mtsim.measure.settings import Settings
from mtsim.measure.stall import StallTask
from mtsim.measure.sweep import Threads, sweep

from .speed import kernel_rate
from .textbook import slowness

SEEDS = range(1, 6)


def rough_curve(bundle: mtsim.Bundle, seed: int) -> float:
    """Seconds until each load has a velocity and the marker is there, in the order in which the page asks for them."""
    series = curves.force_series(bundle, Settings.checked(seed, 0.03, "auto", None))
    panel = Panel.of("force", series, marker=StallTask(bundle, Settings.checked(seed, 0.006, "auto", 100_000_000)))
    started = time.perf_counter()
    for snapshot in sweep([panel.tasks], Threads(2)):
        if all(task in snapshot.results and snapshot.results[task].resolved for task in panel.tasks):
            return time.perf_counter() - started
    return float("inf")


def hexagonal_actin() -> None:
    print(f"This core is {slowness():.2f} times as slow as the reference. Seconds on two cores, median and worst:")
    for n in (7, 19):
        for eps_l in (0.2, 0.3, 0.6):
            bundle = replace(mtsim.preset("filopodium"), n=n, h=2.7 / n, eps_l=eps_l)
            rough = [rough_curve(bundle, seed) for seed in SEEDS]
            stalls = [mtsim.stall_force(bundle, precision=0.003, seed=seed, threads=2) for seed in SEEDS]
            seconds = [stall.seconds if stall.error <= 0.003 * stall.value else float("inf") for stall in stalls]
            print(
                f"N = {n:2}, ε_l = {eps_l}: a rough curve with its marker {statistics.median(rough):.2f}, "
                f"{max(rough):.2f}; the stall force to 0.3% {statistics.median(seconds):.2f}, {max(seconds):.2f}",
                flush=True,
            )


def rings_own_kernel() -> None:
    """A ring whose contacts are listed in another order takes the kernel for any bundle."""
    for n in (4, 13, 19):
        ring = mtsim.Bundle(n=n)
        listed = replace(ring, contacts=[((i + 1) % n, i) for i in range(n)])
        ratio = statistics.median(kernel_rate(ring, 5.0) / kernel_rate(listed, 5.0) for _ in range(3))
        print(f"N = {n:2}: the ring's own Gillespie kernel is {ratio:.2f} times as fast as that for any bundle")


def ten_in_a_trap() -> None:
    def seconds_a_minute(name: str, copies: int, minutes: float) -> float:
        bundle, trap = replace(mtsim.preset(name), copies=copies), mtsim.Load(stiffness=0.02, gap=1000)
        runs = [mtsim.trace(bundle, trap, minutes, points=2, seed=seed) for seed in range(200 // copies)]
        return statistics.fmean(run.seconds for run in runs) / minutes

    for name, minutes in (("ageing-tubulin", 5), ("ageing-tubulin", 30), ("tubulin", 5)):
        ratio = statistics.median(
            seconds_a_minute(name, 10, minutes) / seconds_a_minute(name, 1, minutes) for _ in range(3)
        )
        print(f"{name}, for {minutes} min: ten copies in a trap cost {ratio:.1f} times one", flush=True)


if __name__ == "__main__":
    mtsim.stall_force(mtsim.Bundle(n=2), seed=0)  # loads the kernels
    hexagonal_actin()
    rings_own_kernel()
    ten_in_a_trap()
