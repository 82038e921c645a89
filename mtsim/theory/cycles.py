"""Polymerisation cycles: one monomer onto each protofilament, in some order, and the tip has its old shape again."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..model.bundle import Bundle, check_bundle
from ..model.rate_law import ATTACH, DETACH, Floats, RateLaw, filling_order, shares, wall_factors
from .closed_forms import warn_if_it_hydrolyses


class Attachment(NamedTuple):
    protofilament: int
    contact: float  # Δℓ, nm
    wall_step: float  # Δx, nm
    forward: float  # the rate of attaching, 1/min
    backward: float  # the rate of that monomer's leaving again


def cycle(bundle: Bundle, force: float, order: Sequence[int]) -> list[Attachment]:
    """The steps of adding monomers in `order`, from the tip whose offsets all lie within one layer."""
    law, counts, steps = RateLaw(bundle, force), [0] * bundle.strand_count, []
    before = law.moves(counts)
    for i in order:
        counts[i] += 1
        after = law.moves(counts)
        numbers = before.contact[ATTACH, i], before.wall_step[ATTACH, i], before.rate[ATTACH, i], after.rate[DETACH, i]
        steps.append(Attachment(i, *map(float, numbers)))
        before = after
    return steps


def one_cycle_velocity(bundle: Bundle, force: float) -> float:
    """The one-layer approximation, in nm/min: monomers go on lowest tip first, and come off in the reverse order.

    It leaves out `k_hyd`, and warns if the bundle has one.

    >>> bundle = mtsim.Bundle()
    >>> mtsim.theory.one_cycle_velocity(bundle, 48) > 0 > mtsim.theory.one_cycle_velocity(bundle, 49)
    True
    """
    warn_if_it_hydrolyses(check_bundle(bundle), "velocity")
    return float(one_cycle_curve(bundle, np.array([bundle.check_force(force)]))[0])


def one_cycle_curve(bundle: Bundle, forces: Floats) -> Floats:
    order = filling_order(bundle)
    unloaded = cycle(bundle, 0.0, order)
    work = np.outer(forces, [step.wall_step for step in unloaded])
    by_wall = wall_factors(np.array([work, work]), shares(bundle)[1][order], bundle.kt)
    forward, backward = np.log(by_wall) + np.log([(s.forward, s.backward) for s in unloaded]).T[:, None]

    # The mean time to go round a ring of states, in logarithms so that nothing overflows.
    n = len(order)
    ahead = (np.arange(n)[:, None] + np.arange(n)) % n
    back_over_forward = (backward - forward)[:, ahead]
    terms = np.cumsum(back_over_forward, axis=2) - back_over_forward - forward[:, ahead]
    log_time = np.logaddexp.reduce(terms.reshape(len(forces), -1), axis=1)
    log_ratio = (backward - forward).sum(axis=1)
    return bundle.d * np.sign(log_ratio) * np.expm1(-np.abs(log_ratio)) * np.exp(np.maximum(log_ratio, 0) - log_time)
