"""mtsim beside the textbook method, rebop and GillesPy2, in one run. The peers need `pip install ".[peers]"`."""

import argparse
import math
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from importlib.util import find_spec

import mtsim

from .peers import PEERS, Runner, can_express
from .textbook import textbook

MICROTUBULE = mtsim.Bundle()
STALL = mtsim.theory.stall_force(MICROTUBULE)
CASES = {"rough": (0.0, 1.0, 0.0), "smooth": (3.0, 0.0, 0.0), "loaded": (3.0, 1.0, 0.25)}  # ε_l, θ_l, share of stall
SEEDS = range(5)


def kernel_rate(bundle: mtsim.Bundle, force: float, threads: int = 1, events: int = 20_000_000) -> float:
    runs = (
        mtsim.velocity(bundle, force, precision=0, method="gillespie", max_events=events, seed=s, threads=threads)
        for s in range(3)
    )
    return statistics.median(run.events / run.seconds for run in runs)


def time_to(precision: float, bundle: mtsim.Bundle, force: float) -> float:
    runs = [mtsim.velocity(bundle, force, precision=precision, seed=seed, threads=1) for seed in SEEDS]
    assert all(run.error <= precision * abs(run.value) for run in runs)
    return statistics.median(run.seconds for run in runs)


def peer_rate(run: Runner, events_a_minute: float, velocity: float) -> float:
    """Run for about a second, less the peer's fixed cost; and check that it simulates the same model."""
    events, overhead = 4000, min(run(10 / events_a_minute)[1] for _ in range(3))
    while (outcome := run(events / events_a_minute))[1] < 0.8:
        events *= 3
    if abs(outcome[0] / velocity - 1) > 0.02 + 8 / events**0.5:
        raise SystemExit(f"A peer gives {outcome[0]:.4g} nm/min where the textbook method gives {velocity:.4g}.")
    return events / (outcome[1] - overhead)


def compare_with_peers() -> None:
    peers = {name: make for name, make in PEERS.items() if find_spec(name.lower())}
    for name in PEERS.keys() - peers.keys():
        print(f"{name} is not installed, and is left out.")
    print("Millions of events a second on one core; and seconds to a 0.1% error bar (the others: extrapolated)\n")
    others = " | ".join(["textbook", *peers])
    print(f"| N | tip | mtsim | {others} | ÷ textbook | mtsim | {others} |\n" + "|---" * (7 + 2 * len(peers)) + "|")
    for n in (4, 13, 19):
        for name, (eps_l, theta_l, share) in CASES.items():
            bundle = mtsim.Bundle(n=n, eps_l=eps_l, theta_l=theta_l)
            force = share * mtsim.theory.stall_force(bundle)
            plain, ours = textbook(bundle, force, 4_000_000), kernel_rate(bundle, force)
            rates = [plain.rate] + [
                peer_rate(make(bundle, force), plain.events_a_minute, plain.velocity)
                if can_express(bundle, force)
                else math.nan
                for make in peers.values()
            ]
            needed = plain.events * (plain.error / plain.velocity / 1e-3) ** 2  # the same for every exact method
            cells = [
                *(rate / 1e6 for rate in (ours, *rates)),
                ours / plain.rate,
                time_to(1e-3, bundle, force),
                *(needed / r for r in rates),
            ]
            print(
                f"| {n} | {name} | " + " | ".join(f"{cell:.3g}".replace("nan", "–") for cell in cells) + " |",
                flush=True,
            )


def time_to_an_error_bar() -> None:
    print("\nThe real microtubule, on one core. The textbook method's time is extrapolated from a shorter run.\n")
    print("| F ÷ stall | error bar | textbook events | textbook (s) | mtsim (s) | times sooner |\n" + "|---" * 6 + "|")
    for share in (0, 0.01, 0.05, 0.1, 0.25, 0.5, 0.6, 0.75, 0.9):
        force, precision = share * STALL, 1e-2 if share == 0.9 else 1e-3
        plain = textbook(MICROTUBULE, force, 60_000_000 if share == 0.9 else 10_000_000)
        needed, ours = (
            plain.events * (plain.error / plain.velocity / precision) ** 2,
            time_to(precision, MICROTUBULE, force),
        )
        theirs = needed / plain.rate
        print(
            f"| {share} | {precision:.1%} | {needed:.1e} | {theirs:.3g} | {ours:.2g} | {theirs / ours:,.0f} |",
            flush=True,
        )


def timed(work: Callable[[int], object]) -> float:
    def once(seed: int) -> float:
        started = time.perf_counter()
        work(seed)
        return time.perf_counter() - started

    return statistics.median(map(once, SEEDS))


def whole_curve() -> None:
    def curve_and_marker(seed: int) -> None:
        *_, curve = mtsim.force_curve(MICROTUBULE, precision=0.05, seed=seed, threads=2)
        assert all(p.resolved for p in curve.points) and mtsim.stall_force(MICROTUBULE, seed=seed, threads=2).resolved

    ours, yardstick = timed(curve_and_marker), textbook(MICROTUBULE, 5.0, 15_000_000).seconds
    print(
        f"\nWhole curve at 5% with its stall marker, two cores: {ours:.2f} s "
        f"= {ours / yardstick:.2f} of 15 million textbook events"
    )


def steady_rate(threads: int) -> float:
    return kernel_rate(MICROTUBULE, 5.0, threads, 160_000_000)


def scaling() -> None:
    """In turn and several times over, since a shared machine's speed wanders."""
    with ProcessPoolExecutor(2) as processes:
        rounds = [(steady_rate(1), steady_rate(2), sum(processes.map(steady_rate, (1, 1)))) for _ in range(4)]
    threaded, separate = (statistics.median(rates[k] / rates[0] for rates in rounds) for k in (1, 2))
    print(
        f"Two threads over one: {threaded:.2f}; two processes that share nothing, the machine's limit: {separate:.2f}"
    )
    costs = {n: 1e9 / kernel_rate(mtsim.Bundle(n=n), 5.0) / n for n in (4, 8, 16, 32, 64)}
    print("Nanoseconds an event, over N: " + ", ".join(f"{cost:.2f} at N = {n}" for n, cost in costs.items()))


def in_a_new_process(code: str, **environment: str) -> str:
    return subprocess.check_output([sys.executable, "-c", code], env=os.environ | environment, text=True).strip()


def memory() -> None:
    peak = "print(int(open('/proc/self/status').read().split('VmHWM:')[1].split()[0]) // 1024)"
    for method, force in (("gillespie", 5), ("weighted", 47)):
        for events in (10**7, 3 * 10**8):
            run = f"import mtsim; mtsim.velocity(mtsim.Bundle(h=0), {force}, "
            run += f"method={method!r}, precision=0, max_events={events})"
            print(f"Peak memory, {method}, {events:.0e} events: {in_a_new_process(f'{run}; {peak}')} MB")


def instruction_sets() -> None:
    """Compile afresh for this CPU and for AVX2 alone, and look at the registers in the assembly."""
    code = (
        "import numba, re, mtsim; from mtsim.engines import gillespie as g; from benchmarks.speed import *;"
        "g.advance = numba.njit(nogil=True, error_model='numpy')(g.advance.py_func);"
        "ours, plain = kernel_rate(MICROTUBULE, 5.0), textbook(MICROTUBULE, 5.0, 4_000_000).rate;"
        "[asm] = g.advance.inspect_asm().values();"
        "widths = {r: len(re.findall(rf'v(?:mul|add)pd.*%{r}', asm)) for r in ('zmm', 'ymm', 'xmm')};"
        "print(f'{ours / 1e6:.0f} million events a second, {ours / plain:.1f} times the textbook;',"
        "'vector sums and products:', widths)"
    )
    print("This CPU:", in_a_new_process(code))
    if os.uname().machine == "x86_64":
        print(
            "AVX2 only:", in_a_new_process(code, NUMBA_CPU_NAME="haswell", NUMBA_CPU_FEATURES="+avx,+avx2,+bmi2,+fma")
        )


def main() -> None:
    parts = {
        f.__name__: f
        for f in (compare_with_peers, time_to_an_error_bar, whole_curve, scaling, memory, instruction_sets)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=list(parts), action="append")
    for name in parser.parse_args().only or parts:
        parts[name]()


if __name__ == "__main__":
    main()
