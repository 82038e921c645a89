"""The weighted engine: velocities far too small for plain Gillespie, as the difference of two fluxes.

Under load the tip keeps returning to a few anchor shapes. Walkers measure the chances of going from each anchor to the
next (`walk`), a pilot says where to send them (`plan`), and the small chain of anchors is then solved (`chain`).
docs/methods.md has the equations.
"""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from ...model.bundle import Bundle
from ...model.rate_law import Floats
from ..protocol import Estimate, Flux, VelocityRequest, widening
from .chain import Tally, fluxes_leaving_out
from .plan import Plan

STEP = 25  # events' worth of work, since a step weighs every move
_GROUPS, _GROUP = 4, 6  # a group of replicates is one kernel call
REPLICATES = _GROUPS * _GROUP
_FIRST_CLIMBERS = 6
_LONGEST_CALL = 60_000  # steps, so that pauses keep coming
_WORTH_LEARNING, _LEARNING = 10_000, 0.15  # after a round of more steps, this share of the next goes to the sketch
_LONG_BLIND, _MATTERS = 10_000_000, 1e-10  # events; and the smaller flux, as a share of the other
_ROUNDING = 1e-12
_TRUSTED_ERROR = 0.3  # of a flux


def estimates(request: VelocityRequest) -> Iterator[Estimate]:
    """There are none if the tip too seldom returns to an anchor.

    Tall clusters are cut only if a flux that matters stays unseen: where it is seen, whole ones give surer error bars.
    """
    plan, may_cut = Plan(request.bundle, request.force, request.least_share), True
    for estimate in _estimates(request, plan):
        yield estimate
        is_close = estimate.log_ratio is None and plan.fluxes.min() > _MATTERS * plan.fluxes.max()
        if may_cut and estimate.events > _LONG_BLIND and (is_close or not estimate.trusted):
            cut, may_cut = Plan(request.bundle, request.force, request.least_share, may_cut=True), False
            others = _estimates(request, cut)
            if cut.count > plan.count and (first := next(others, None)):
                yield first
                yield from others
                return


def _estimates(request: VelocityRequest, plan: Plan) -> Iterator[Estimate]:
    bundle, seed, precision, budget, workers = (
        request.bundle,
        request.seed,
        request.precision,
        request.budget,
        request.workers,
    )
    pilot_rng, *rngs = map(np.random.default_rng, np.random.default_rng(seed).integers(2**63, size=1 + _GROUPS))
    workable = plan.prepare(pilot_rng, budget.left / STEP / 2, workers)
    work = plan.steps * STEP
    budget.spent += work
    workers.pause(work)
    climbers, repeats, so_far = float(_FIRST_CLIMBERS), 1, 0.0
    if not workable or REPLICATES * plan.expected_steps(plan.effort(climbers, 0)) * STEP > budget.left:
        return
    chances, extras = np.zeros(1), np.zeros(1)  # summed over rounds, for each replicate

    while True:
        round_steps = 0
        for _ in range(repeats):
            # A round that is cut short is dropped whole, so the limit is far above what one should take.
            effort = plan.effort(climbers, max(budget.left / STEP / _GROUPS, 4 * round_steps, _LONGEST_CALL))
            tallies, is_cut = [], False
            for tally, steps in workers.map(partial(plan.run, effort, _GROUP), rngs):
                tallies.append(tally)
                is_cut |= steps.max() >= effort.most_steps
                round_steps += int(steps.sum())
                budget.spent += int(steps.sum()) * STEP
                workers.pause(int(steps.sum()) * STEP)
            if is_cut:
                return
            # A round counts by its climbers, which are fixed beforehand and so add no bias.
            chances = chances + climbers * np.concatenate([tally.chances for tally in tallies])
            extras = extras + climbers * np.concatenate([tally.extras for tally in tallies])
            so_far += climbers
        work += round_steps * STEP
        # Even if all replicates agree, a climber that none of them saw arrive might have.
        least = np.array(plan.one_climber(effort)) * climbers / so_far / REPLICATES
        estimate = _estimate(bundle, plan, Tally(chances / so_far, extras / so_far), least, work)
        if estimate is None:
            return
        yield estimate

        plan.favour_the_noisy(Tally(chances / so_far, extras / so_far), so_far)
        cost = round_steps / (climbers * repeats)  # of one more climber in every replicate
        short = min(1.5, estimate.relative_error / precision) if precision and estimate.trusted else 1.5
        wanted = min(max(_FIRST_CLIMBERS / 2, so_far * max(0.2, 1.05 * short**2 - 1)), 0.8 * budget.left / STEP / cost)
        if wanted < max(_FIRST_CLIMBERS / 2, so_far / 20) or bundle.n == 1:  # one protofilament has no noise
            return
        if round_steps > _WORTH_LEARNING or estimate.is_bound:
            learning = plan.learn(pilot_rng, wanted * REPLICATES * _LEARNING) * STEP
            work, budget.spent = work + learning, budget.spent + learning
        repeats = math.ceil(wanted / max(_FIRST_CLIMBERS, _LONGEST_CALL * _GROUPS / cost))
        climbers = wanted / repeats


def _estimate(bundle: Bundle, plan: Plan, tally: Tally, least_errors: Floats, work: int) -> Estimate | None:
    fluxes = fluxes_leaving_out(tally, plan.base)
    if not (np.isfinite(fluxes).all() and fluxes[0].max() > 0):
        return None
    up, down = fluxes.T
    both = j_plus, j_minus = _jackknife(up), _jackknife(down)
    net, major = _jackknife(bundle.d * (up - down)), max(both)
    # A flux that few climbers have carried may be as large as the sketch has it.
    is_seen = [flux.error < _TRUSTED_ERROR * flux.value for flux in both]
    unseen = bundle.d * max(guess * (not seen) for guess, seen in zip(plan.fluxes, is_seen, strict=True))
    trusted = is_seen[both.index(major)] and bool(unseen < bundle.d * major.value)
    is_told = [seen and flux.value > plan.least_share * major.value for flux, seen in zip(both, is_seen, strict=True)]
    least_in_ratio, least_in_net = np.maximum(least_errors, _ROUNDING) * [1, bundle.d * major.value]
    return Estimate(
        value=net.value,
        error=max(net.error, float(least_in_net)) if trusted else max(net.error, bundle.d * major.value, float(unseen)),
        trusted=trusted,
        method="weighted",
        events=work,
        is_bound=bool(least_in_net > net.error),
        j_plus=j_plus if is_told[0] or j_plus is major else None,
        j_minus=j_minus if is_told[1] or j_minus is major else None,
        log_ratio=_jackknife(np.log(up) - np.log(down), float(least_in_ratio)) if all(is_told) else None,
    )


def _jackknife(values: Floats, least_error: float = 0.0) -> Flux:
    """values[0] is from all replicates; each of the rest leaves one out."""
    scale = np.abs(values).max() or 1.0  # squares of tiny fluxes would underflow
    spread = float(scale * np.std(values[1:] / scale)) * math.sqrt(REPLICATES - 1) * widening(REPLICATES - 1)
    return Flux(float(values[0]), max(spread, least_error))
