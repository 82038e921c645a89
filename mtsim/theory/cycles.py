"""Polymerisation cycles: one monomer onto each protofilament, in some order, and the tip has its old shape again."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..bundle import Bundle
from ..model import ATTACH, DETACH, RateLaw, filling_order


class Step(NamedTuple):
    protofilament: int
    contact: float  # Δℓ, nm
    wall_step: float  # Δx, nm
    forward: float  # the rate of attaching, 1/min
    backward: float  # the rate of that monomer's leaving again


def cycle(bundle: Bundle, force: float, order: Sequence[int]) -> list[Step]:
    """The steps of adding monomers in `order`, from the tip whose offsets all lie within one layer."""
    law, counts, steps = RateLaw(bundle, force), [0] * bundle.n, []
    before = law.moves(counts)
    for i in order:
        counts[i] += 1
        after = law.moves(counts)
        numbers = before.contact[ATTACH, i], before.wall_step[ATTACH, i], before.rate[ATTACH, i], after.rate[DETACH, i]
        steps.append(Step(i, *map(float, numbers)))
        before = after
    return steps


def one_cycle_velocity(bundle: Bundle, force: float) -> float:
    """The one-layer approximation, in nm/min: monomers go on lowest tip first, and come off in the reverse order."""
    steps = cycle(bundle, bundle.check_force(force), filling_order(bundle))
    forward, backward = np.log([(step.forward, step.backward) for step in steps]).T
    # Derrida's solution of a ring of states (J. Stat. Phys. 31, 433, 1983), in logarithms so that nothing overflows.
    ahead = (np.arange(bundle.n)[:, None] + np.arange(bundle.n)) % bundle.n
    back_over_forward = (backward - forward)[ahead]
    log_time = np.logaddexp.reduce(np.cumsum(back_over_forward, axis=1) - back_over_forward - forward[ahead], axis=None)
    log_ratio = float((backward - forward).sum())
    if log_ratio > 0:
        return float(bundle.d * np.expm1(-log_ratio) * np.exp(log_ratio - log_time))
    return float(-bundle.d * np.expm1(log_ratio) * np.exp(-log_time))
