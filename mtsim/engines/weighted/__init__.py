"""The weighted engine: velocities far too small for plain Gillespie, as the difference of two fluxes.

Near stall the tip sits in a deep well of free energy, and gains or loses a layer very rarely. But it keeps returning to
a few well-packed shapes, the *anchors*, and the process starts afresh each time that it does. A path from one anchor
until it next meets an anchor is an *excursion*. The chance that an excursion ends at each anchor, and its mean
duration, define a small Markov chain. Solving that gives J+ and J−, the layers gained and lost in a minute, and the
velocity is d·(J+ − J−).

The durations come from *plain walkers*, which are ordinary Gillespie paths. The chances are far too small for those, so
they come from a weighted ensemble. A *weighted walker* prefers the moves that lead towards another anchor, and carries
a statistical weight that undoes this bias. One whose expected contribution has grown is split into copies; one whose
contribution has shrunk plays Russian roulette, and is either dropped or given more weight.

The preference is set by an *importance function*. The tip's shapes are sorted into *strata*, and a pilot run estimates
the chances of moves between them. That *coarse model* is solved for each stratum's chance of reaching each anchor. Any
importance function leaves the mean right: a poor one only adds noise. The error is the jackknife's, over 24 replicates.

    strata.py, keys.py          sort shapes into strata, and pick the anchors
    moves.py, flickers.py       list the moves out of one shape, into the arrays of move_list.py
    coarse_model.py             the chances of moves between strata
    strata_search.py, pilot.py  build the coarse model
    importance.py               from the coarse model to the importance function
    sampler.py                  how many walkers to send from each anchor
    excursions.py, walkers.py   move the walkers
    chain.py, estimator.py      from their tallies to the fluxes, and the errors of those

This file runs ever more rounds of walkers. docs/engines/weighted.md has the equations and an example.
"""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from ..protocol import Estimate, VelocityRequest
from .chain import Tally
from .estimator import estimate_velocity
from .pilot import refine_model, run_pilot
from .sampler import Sampler

_EVENTS_PER_STEP = 25  # what a walker's step costs in the budget, since it looks at every move
_GROUPS, _GROUP_SIZE = 4, 6  # a group of replicates is one kernel call
_REPLICATES = _GROUPS * _GROUP_SIZE
_FIRST_WALKERS = 6  # in the first round, for each replicate and each link of the chain that matters
_LONGEST_CALL = 60_000  # steps, so that pauses keep coming
_REFINE_ABOVE = 10_000  # steps: a longer round is followed by another pilot run
_REFINING_SHARE = 0.15  # the size of that run, as a share of the next round
_MOST_ERROR_CUT = 1.5  # the most by which one round aims to divide the error
_SPARE_WALKERS = 1.05  # a round aims a little past the precision, so as not to fall just short of it
_LEAST_GROWTH = 0.2  # a round adds at least this share to the walkers so far, or it would not be worth its set-up
_SPLIT_CLUSTERS_AFTER = 10_000_000  # events without a sight of a flux that matters
_FLUX_THAT_MATTERS = 1e-10  # as a share of the other flux


def estimates(request: VelocityRequest) -> Iterator[Estimate]:
    """There are none if the tip too seldom returns to an anchor.

    Protofilaments whose offsets lie close together form a *cluster*, and share one anchor. A cluster is *tall* if it
    takes over 5 kT to lift the wall across it, which can hide a flux. So if a flux that matters stays unseen, the
    engine starts again, once, with tall clusters split. Where the flux is seen, whole clusters give surer error bars.
    """
    sampler = Sampler(request.bundle, request.force, request.least_share)
    has_tried_splitting = False
    for estimate in _rounds(request, sampler):
        yield estimate
        if has_tried_splitting or estimate.events <= _SPLIT_CLUSTERS_AFTER:
            continue
        both_matter = sampler.model_fluxes.min() > _FLUX_THAT_MATTERS * sampler.model_fluxes.max()
        if (both_matter and estimate.log_ratio is None) or not estimate.trusted:
            has_tried_splitting = True
            finer = Sampler(request.bundle, request.force, request.least_share, splits_tall_clusters=True)
            if finer.anchor_count > sampler.anchor_count:
                finer_estimates = _rounds(request, finer)
                if first := next(finer_estimates, None):
                    yield first
                    yield from finer_estimates
                    return


def _rounds(request: VelocityRequest, sampler: Sampler) -> Iterator[Estimate]:
    """The pilot run, and then an estimate after each round of walkers, from all the rounds so far."""
    budget, workers = request.budget, request.workers
    seeds = np.random.default_rng(request.seed).integers(2**63, size=1 + _GROUPS)
    pilot_rng, *rngs = map(np.random.default_rng, seeds)
    spent_here = 0  # other runs may share the budget

    def spend(steps: int) -> int:
        nonlocal spent_here
        events = steps * _EVENTS_PER_STEP
        spent_here += events
        budget.spent += events
        return events

    is_ready = run_pilot(sampler, pilot_rng, budget.left / _EVENTS_PER_STEP / 2, workers)
    workers.pause(spend(sampler.pilot_steps))
    walkers, calls = float(_FIRST_WALKERS), 1  # a long round is made in several calls, each with this many walkers
    if not is_ready:
        return
    if _REPLICATES * sampler.expected_steps(sampler.allocate(walkers, 0)) * _EVENTS_PER_STEP > budget.left:
        return
    chances, layers_and_time = np.zeros(1), np.zeros(1)  # the tallies times their walkers, summed over the calls
    walkers_so_far = 0.0

    while True:
        round_steps = 0
        for _ in range(calls):
            allocation = sampler.allocate(walkers, _step_limit(budget.left, round_steps))
            tallies, efforts, is_cut_short = [], [], False
            for tally, effort in workers.map(partial(sampler.run, allocation, _GROUP_SIZE), rngs):
                tallies.append(tally)
                efforts.append(effort)
                is_cut_short |= effort.steps.max() >= allocation.most_steps
                round_steps += int(effort.steps.sum())
                workers.pause(spend(int(effort.steps.sum())))
            if is_cut_short:
                return
            # A call counts by its number of walkers, which is fixed beforehand and so adds no bias.
            chances = chances + walkers * np.concatenate([tally.chances for tally in tallies])
            layers_and_time = layers_and_time + walkers * np.concatenate([tally.layers_and_time for tally in tallies])
            walkers_so_far += walkers
        mean = Tally(chances / walkers_so_far, layers_and_time / walkers_so_far)
        unseen_noise = sampler.unseen_noise(allocation, efforts, weight=walkers / walkers_so_far / _REPLICATES)
        estimate = estimate_velocity(request.bundle, sampler, mean, unseen_noise, spent_here)
        if estimate is None:
            return
        yield estimate

        sampler.favour_the_noisy(mean, walkers_so_far)
        steps_per_walker = round_steps / (walkers * calls)  # for one more in every replicate
        affordable = 0.8 * budget.left / _EVENTS_PER_STEP / steps_per_walker
        more = min(_walkers_wanted(estimate, request.precision, walkers_so_far), affordable)
        if more < max(_FIRST_WALKERS / 2, walkers_so_far / 20) or sampler.n == 1:  # a lone strand has no noise
            return
        if round_steps > _REFINE_ABOVE or estimate.is_bound:
            spend(refine_model(sampler, pilot_rng, more * _REPLICATES * _REFINING_SHARE))
        calls = math.ceil(more / max(_FIRST_WALKERS, _LONGEST_CALL * _GROUPS / steps_per_walker))
        walkers = more / calls


def _step_limit(events_left: int, round_steps: int) -> float:
    """The steps after which a kernel call gives up. That loses its whole round, so it is only to stop a runaway."""
    share_of_budget = events_left / _EVENTS_PER_STEP / _GROUPS
    # As the budget runs out, a call may still take its usual length, or far more than its round has taken so far.
    near_the_end = max(_LONGEST_CALL, 4 * round_steps)
    return max(share_of_budget, near_the_end)


def _walkers_wanted(estimate: Estimate, precision: float, so_far: float) -> float:
    """For the next round: enough to reach the precision, since the error falls as 1/√walkers."""
    excess = _MOST_ERROR_CUT  # the error, over the one to aim for
    if precision and estimate.trusted:
        excess = min(excess, estimate.relative_error / precision)
    return max(_FIRST_WALKERS / 2, so_far * max(_LEAST_GROWTH, _SPARE_WALKERS * excess**2 - 1))
