"""The whole Explore job, as one user of a warm server waits for it, at random slider positions."""

import argparse
import math
import tempfile
import time
from pathlib import Path

import numpy as np
from mtsim._web.callbacks import link
from mtsim._web.callbacks.state import Model, State

import mtsim

from .browser import Browser
from .harness import Server
from .stall_sweep import describe_bundle, random_position
from .students import error_of_plot
from .textbook import slowness


def wait_for(browser: Browser, state: State) -> tuple[float, float]:
    """Seconds until the F–v curve and its marker are all there, however rough; and until the job is done."""
    started, rough = time.monotonic(), math.inf
    for message in browser.job("explore", link.write(state)):
        if rough == math.inf and error_of_plot("force", message.get("plots", {}).get("force")) is not None:
            rough = time.monotonic() - started
    assert message["status"] == "done", message
    return rough, time.monotonic() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--positions", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    options, waits, yardsticks = parser.parse_args(), [], []
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder), MTSIM_CORES="2").ready() as server:
        browser = Browser(server.port).open_page()
        for number in range(options.positions):
            yardsticks += [slowness()] if number % 20 == 0 else []
            bundle = random_position(rng := np.random.default_rng([options.seed, number]))
            force = round(rng.uniform(0, 1.15) * mtsim.theory.stall_force(bundle), 1)
            waits.append(wait_for(browser, State(Model(bundle, None, force), seed=number)))
            print(
                f"{number:3} {describe_bundle(bundle)} F={force:<5} {waits[-1][0]:5.1f} s {waits[-1][1]:5.1f} s",
                flush=True,
            )
    scale = float(np.median(yardsticks))
    print(f"\nThis core is {scale:.2f} times as slow as the reference; the times below are divided by that.")
    for name, times in zip(("a rough curve with its marker", "the whole job"), np.array(waits).T / scale, strict=True):
        middle, late, worst = np.percentile(times, [50, 95, 100], method="higher")
        print(f"{name}: {middle:.2f} s in the median, {late:.2f} s at 95%, {worst:.1f} s at worst")


if __name__ == "__main__":
    main()
