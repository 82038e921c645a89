"""The lattice engine: Gillespie's direct method on bundles with a nucleotide, GTP or GDP, in every monomer.

It takes any list of contacts, in any number of pieces under one wall. Attachment, detachment and exchange have rates,
and are chosen as in the direct method; after each, only the rates of that strand and its neighbours are made afresh.
Hydrolysis has no events of its own: the minute at which a monomer will turn to GDP is drawn beforehand, and matters
only while that monomer decides its strand's off-rate. Defects and rescues are timed beforehand too. All of that is
exact.

For a long-run velocity, 32 independent bundles (the replicates) run in batches of equal numbers of events. The first
quarter of the batches is dropped as burn-in. The velocity is the monomers gained over the time taken, and its error
comes from the scatter between the replicates.

With hydrolysis a bundle may have two lasting phases, growing and shrinking, and a run that seldom switches between them
has no long-run mean. So half of the replicates start with a cap of GTP and half without, and `long_run.py` trusts the
result only if the two halves agree.

`filament.py` is one run, for this module and for the experiments that start from a seed. `kernel.py` takes it from
event to event: one of `moves.py`, or of `timed_events.py`. The rates are kept by `rates.py`, `wall.py`,
`nucleotides.py` and `newest.py`, and summed by `choice.py`. `chance.py` has the random numbers. `state.py` lists all
that they know, and `setup.py` fills it. docs/engines/lattice.md has an example.
"""

from collections.abc import Iterator
from dataclasses import replace
from operator import methodcaller
from typing import Any

import numpy as np

from ...model.strands import strands_of
from .. import tip_shape
from ..protocol import Estimate, VelocityRequest, relaxation_steps, settling_steps
from .filament import LatticeFilament
from .long_run import long_run

_REPLICATES, _REPLICATES_IN_A_SKETCH = 32, 8
_CAP_LAYERS = 32  # of GTP, on the replicates that start with a cap
_AGES_TO_TRUST = 8  # times the mean time to the last defect: an ageing bundle has no long-run mean before that
_FIRST_BATCHES = 8  # before the first estimate
_MOST_BATCHES = 16  # then neighbouring batches are merged
_STEPS_BETWEEN_PAUSES = 1 << 14  # a step is one event in each replicate
_FEWEST_STEPS_FOR_THREADS = 2000
_LONGEST_BURN_IN = 16  # times the settling steps: how long to wait for a tip to stop roughening


def estimates(request: VelocityRequest) -> Iterator[Estimate]:
    """An estimate after each batch, until the budget is spent."""
    bundle, budget, workers = request.bundle, request.budget, request.workers
    replicates = _REPLICATES_IN_A_SKETCH if request.is_sketch else _REPLICATES
    filaments = [
        LatticeFilament.endless(bundle, request.force, seed, _CAP_LAYERS * (k % 2))
        for k, seed in enumerate(request.seed.spawn(replicates))
    ]
    strands, n = strands_of(bundle), bundle.strand_count
    # Without bonds or a load, the protofilaments are independent, and their roughness does not change the velocity.
    is_coupled = n > 1 and bool(bundle.eps_l or request.force)

    # At the start, and at the end of each batch: each replicate's gain, time and time in GDP; and its tips.
    totals, tips = [np.zeros((3, replicates))], [np.zeros((n, replicates))]

    def run_batch(steps: int) -> None:
        for done in range(0, steps, _STEPS_BETWEEN_PAUSES):
            stretch = min(_STEPS_BETWEEN_PAUSES, steps - done)
            run_all: Any = workers.map if stretch >= _FEWEST_STEPS_FOR_THREADS else map
            list(run_all(methodcaller("advance", stretch), filaments))
            workers.pause(stretch * replicates)
        budget.spent += steps * replicates
        totals.append(np.array([(each.gained, each.time, each.gdp_time) for each in filaments]).T)
        tips.append(np.transpose([each.tips() for each in filaments]))

    batch_steps = max(1, min(budget.left // replicates, 2 * settling_steps(bundle)) // _FIRST_BATCHES)
    for _ in range(_FIRST_BATCHES - 1):
        run_batch(batch_steps)
    while True:
        run_batch(batch_steps)
        batch_count = len(totals) - 1
        steps, dropped = batch_steps * batch_count, batch_count // 4
        later_minutes = float(np.mean(totals[-1][1] - totals[batch_count // 2][1]))
        drift = tip_shape.drift(tips[-1] - tips[batch_count // 2], later_minutes, bundle.d)
        roughness = tip_shape.roughness(strands, tips[-1], wall_joins_pieces=request.force > 0 and drift is None)
        is_settled = not is_coupled or relaxation_steps(n, roughness) <= batch_steps * dropped
        is_settled |= drift is not None and bundle.contacts != "ring"  # its parts have reached their speeds
        is_last = budget.left < batch_steps * replicates
        may_trust = is_settled or is_last or steps >= _LONGEST_BURN_IN * settling_steps(bundle)
        if bundle.k_age and totals[-1][1].min() < _AGES_TO_TRUST * bundle.age_steps / bundle.k_age:
            may_trust = False
        doubt = sum(each.doubt for each in filaments)
        batches = np.diff(totals, axis=0).transpose(1, 2, 0)
        yield replace(long_run(bundle, batches, dropped, steps, may_trust, is_settled, doubt), drift=drift)
        if is_last:
            return
        if len(totals) > _MOST_BATCHES and budget.left >= 2 * batch_steps * replicates:
            totals, tips, batch_steps = totals[::2], tips[::2], 2 * batch_steps
