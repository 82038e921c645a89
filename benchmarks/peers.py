"""The model in rebop and in GillesPy2's C++ solver.

Neither has max or a clamp, so both are spelled with |x| = (x²)^½. The wall then needs some N² terms in each
attachment rate. That holds for θ_F = 1, which all the benchmark's cases have.
"""

import math
import os
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

import mtsim

Runner = Callable[[float], tuple[float, float]]  # simulated minutes → velocity, seconds
_START = 1000  # monomers, so that no count reaches zero


def can_express(bundle: mtsim.Bundle, force: float) -> bool:
    """Under load, the formulas for a larger ring take the peers many minutes to build."""
    return force == 0 or bundle.n <= 4


def _rates(bundle: mtsim.Bundle, force: float, power: str) -> list[tuple[str, str]]:
    n, d, theta_l = bundle.n, bundle.d, float(np.mean(bundle.theta_l))
    tips = [f"({d}*P{i}+{i * (bundle.h or 0.0):.12f})" for i in range(n)]

    def size(x: str) -> str:
        return f"((({x}){power}2.0){power}0.5)"

    def highest(some: list[str]) -> str:
        if len(some) == 1:
            return some[0]
        a, b = highest(some[: len(some) // 2]), highest(some[len(some) // 2 :])
        return f"(0.5*({a}+{b}+{size(f'{a}-{b}')}))"

    def contact(i: int, shift: float) -> str:
        leads = [f"{tips[j % n]}-{tips[i]}+{shift}" for j in (i - 1, i + 1)]
        return "+".join(f"0.5*({size(lead)}-{size(f'{lead}-{d}')}+{d})" for lead in leads)

    def factor(energy: float, length: str) -> str:
        return f"*({math.exp(energy / bundle.kt):.15f}{power}({length}))" if energy else ""

    return [
        (
            f"{bundle.k_on}" + factor((1 - theta_l) * bundle.eps_l, contact(i, 0.0))
            + factor(-force, f"0.5*({(step := f'{tips[i]}+{d}-{highest(tips)}')}+{size(step)})"),
            f"{bundle.k_off}" + factor(-theta_l * bundle.eps_l, contact(i, d)),
        )
        for i in range(n)
    ]  # fmt: skip


def _timed(bundle: mtsim.Bundle, minutes: float, run: Callable[[], dict[str, float]]) -> tuple[float, float]:
    started = time.perf_counter()
    counts = run()
    return (np.mean(list(counts.values())).item() - _START) * bundle.d / minutes, time.perf_counter() - started


def with_rebop(bundle: mtsim.Bundle, force: float) -> Runner:
    import rebop

    system, names = rebop.Gillespie(), [f"P{i}" for i in range(bundle.n)]
    for name, (on, off) in zip(names, _rates(bundle, force, "^"), strict=True):
        system.add_reaction(on if "P" in on else float(on), [], [name])  # a number takes rebop's fast path
        system.add_reaction(off, [name], [])

    def run(minutes: float) -> dict[str, float]:
        result = system.run(dict.fromkeys(names, _START), minutes, 1, rng=1)
        return {name: float(result[name][-1]) for name in names}

    return lambda minutes: _timed(bundle, minutes, lambda: run(minutes))


def with_gillespy2(bundle: mtsim.Bundle, force: float) -> Runner:
    import gillespy2

    os.environ["PATH"] += os.pathsep + str(Path(sys.executable).parent)  # it looks for scons there
    model, names = gillespy2.Model(name="bundle"), [f"P{i}" for i in range(bundle.n)]
    model.add_species([gillespy2.Species(name=name, initial_value=_START, mode="discrete") for name in names])
    for name, (on, off) in zip(names, _rates(bundle, force, "**"), strict=True):
        model.add_reaction(gillespy2.Reaction(name=f"on{name}", products={name: 1}, propensity_function=on))
        model.add_reaction(gillespy2.Reaction(name=f"off{name}", reactants={name: 1}, propensity_function=off))
    solver = gillespy2.SSACSolver(model=model)  # compiles, which isn't timed

    def run(minutes: float) -> dict[str, float]:
        solver.model.timespan(gillespy2.TimeSpan(np.array([0.0, minutes])))
        result = solver.run(t=minutes, seed=1)
        return {name: float(result[name][-1]) for name in names}

    return lambda minutes: _timed(bundle, minutes, lambda: run(minutes))


PEERS = {"rebop": with_rebop, "GillesPy2": with_gillespy2}
