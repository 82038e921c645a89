"""The weighted engine: velocities far too small for plain Gillespie, as the difference of two fluxes.

Under load the tip keeps returning to a few anchor states. Weighted ensembles measure the chances of going from each
anchor to the next (`excursion`), a pilot says where to spend walkers (`plan`), and the small chain of anchors is then
solved exactly (`chain`).
"""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from ...model.bundle import Bundle
from ...model.rate_law import Floats
from ..protocol import Estimate, Flux, Order, widening
from .chain import tour
from .plan import FEWEST_WALKERS, Plan, effort_for
from .records import LOST, Tally

REPLICATES = 8
_MOST_WALKERS = 4096  # beyond this, repeat instead: memory stays bounded
_ENOUGH_WALKERS = 32  # fewer give skewed noise, so up to here a call may be four times as long
_MOST_MOVES = 2_500_000  # in one kernel call, for the same reason, and so that pauses keep coming
_ROUNDING = 1e-12
_TRUSTED_FLUX_ERROR = 0.25
_FIRST_MOVES = 100_000  # where walkers are cheap, start with more than the fewest


def estimates(order: Order) -> Iterator[Estimate]:
    """There are none if the tip too seldom returns to an anchor."""
    bundle, force, seed, precision, budget, crew, least_share = order
    pilot_rng, *rngs = map(np.random.default_rng, np.random.default_rng(seed).integers(2**63, size=1 + REPLICATES))
    plan = Plan(bundle, force, least_share)
    workable = plan.prepare(pilot_rng, budget.left // 4, crew)
    budget.spent += plan.work
    if not workable or REPLICATES * plan.round_work > budget.left:
        return
    in_use = np.flatnonzero(plan.anchors.in_use)
    base = int(np.searchsorted(in_use, plan.base))
    chances, extras = np.zeros(1), np.zeros(1)  # summed over rounds, for each replicate
    work, repeats, walkers_so_far = plan.work, 1, 0
    walkers = FEWEST_WALKERS * min(8, max(1, min(_FIRST_MOVES, budget.left) // (REPLICATES * plan.round_work)))

    while True:
        round_work = 0
        for _ in range(repeats):
            tallies = []
            for tally, moves in crew.map(partial(plan.run, effort_for(walkers, budget.total // 4)), rngs):
                tallies.append(tally)
                round_work += moves
                budget.spent += moves
                crew.pause(moves)
            # A round counts by its walkers, which are fixed beforehand and so add no bias.
            chances = chances + walkers * np.array([tally.chances[np.ix_(in_use, in_use)] for tally in tallies])
            extras = extras + walkers * np.array([tally.extras[in_use] for tally in tallies])
            walkers_so_far += walkers
        work += round_work
        estimate = _estimate(bundle, base, Tally(chances, extras), walkers_so_far, work, least_share)
        if estimate is None:
            return
        yield estimate

        cost = round_work / (walkers * repeats)  # of one more walker in every replicate
        growth = max(1.0, min(2.0, estimate.relative_error / precision) ** 2 - 1) if precision else 3.0
        wanted = min(walkers_so_far * growth, budget.left / cost)
        if wanted < max(FEWEST_WALKERS, walkers_so_far / 20) or bundle.n == 1:  # one protofilament has no noise
            return
        affordable = _MOST_MOVES * REPLICATES / cost
        repeats = math.ceil(wanted / min(_MOST_WALKERS, max(affordable, min(_ENOUGH_WALKERS, 4 * affordable))))
        walkers = max(FEWEST_WALKERS, int(wanted / repeats))
        repeats = int(wanted / walkers)


def _estimate(bundle: Bundle, base: int, sums: Tally, walkers: int, work: int, least_share: float) -> Estimate | None:
    """Solve the pooled chain. The jackknife gives the errors, and the bias that solving a noisy chain leaves."""
    subsets = [np.arange(REPLICATES) != left_out for left_out in range(-1, REPLICATES)]
    tallies = [Tally(*(part[subset].mean(axis=0) / walkers for part in sums)) for subset in subsets]
    fluxes = np.array([tour(tally, base).fluxes for tally in tallies])
    lost = float(tallies[0].extras[:, LOST].sum())
    if not (np.isfinite(fluxes).all() and fluxes.max() > 0 and lost < _TRUSTED_FLUX_ERROR):
        return None

    scatter = np.array([_jackknife(flux, 0.0).error / (flux[0] or 1.0) for flux in fluxes.T])
    unseen = _unseen(bundle, walkers, scatter) + lost + _ROUNDING
    up, down = fluxes.T
    j_plus, j_minus = _jackknife(up, unseen[0] * up[0]), _jackknife(down, unseen[1] * down[0])
    net = _jackknife(bundle.d * (up - down), bundle.d * math.hypot(*(unseen * fluxes[0])))
    major = max(j_plus, j_minus)
    trusted = major.error < _TRUSTED_FLUX_ERROR * major.value
    both = fluxes.min() > least_share * major.value
    return Estimate(
        value=net.value,
        error=net.error if trusted else max(net.error, bundle.d * major.value),
        trusted=trusted,
        method="weighted",
        events=work,
        j_plus=j_plus if both or j_plus is major else None,
        j_minus=j_minus if both or j_minus is major else None,
        log_ratio=_jackknife(np.log(up) - np.log(down), math.hypot(*unseen)) if both else None,
    )


def _unseen(bundle: Bundle, walkers: int, scatter: Floats) -> Floats:
    """An allowance, as a share of J+ and of J−, for a rare heavy walker that no replicate drew.

    `scatter` is the relative standard error that the replicates show; the larger it is, the more skewed the noise.
    Shrinking climbs through rarer shapes than growth, the more so the stronger the bonds, and gets more. The sizes
    cover what was seen on raising the number of walkers; `benchmarks.stall_sweep` checks the coverage.
    """
    bonds = min(1.0, bundle.eps_l * bundle.d / bundle.kt / 3)
    rare_shapes = min(1.2 * bonds / walkers**1.5, 20 * scatter[1])
    skew = np.minimum(12 * scatter**2, 1.5 * scatter)
    return (np.array([0.01 / walkers, 0.05 / walkers + rare_shapes]) + skew) * (bundle.n > 1)


def _jackknife(values: Floats, unseen: float) -> Flux:
    """values[0] is from all replicates; each of the rest leaves one out."""
    scale = np.abs(values).max() or 1.0  # squares of tiny fluxes would underflow
    spread = float(scale * np.std(values[1:] / scale)) * math.sqrt(REPLICATES - 1) * widening(REPLICATES - 1)
    bias = (REPLICATES - 1) * float(values[1:].mean() - values[0])
    return Flux(float(values[0]), math.hypot(spread, bias, unseen))
