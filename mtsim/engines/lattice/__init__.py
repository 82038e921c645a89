"""The lattice engine: Gillespie's direct method on bundles with a nucleotide, GTP or GDP, in every monomer.

Only one monomer of each protofilament decides its off-rate, so only that monomer's hydrolysis is simulated as an event.
A monomer that is buried gets a time stamp instead. If it comes to decide again, its nucleotide is drawn then, with the
chance that it has stayed GTP for so long. This is exact, and saves most of the events.

For a long-run velocity, 32 independent bundles (the replicates) run in batches of equal numbers of events. The first
quarter of the batches is dropped as burn-in. The velocity is the monomers gained over the time taken, and its error
comes from the scatter between the replicates.

With hydrolysis a bundle may have two lasting phases, growing and shrinking, and a run that seldom switches between them
has no long-run mean. So half of the replicates start with a cap of GTP and half without, and `long_run.py` trusts the
result only if the two halves agree.

`filaments.py` holds a group of runs, for this module and for the experiments that start from a seed. `kernel.py` moves
them. docs/engines/lattice.md has an example.
"""

from collections.abc import Iterator
from operator import methodcaller
from typing import Any

import numpy as np

from ...model.load import Load
from ...model.rate_law import Floats
from ..protocol import Estimate, VelocityRequest, relaxation_steps, settling_steps
from .filaments import Filaments
from .long_run import long_run

_REPLICATES = 32
_GROUP_SIZE = 4  # replicates that one thread takes at a time
_CAP_LAYERS = 32  # of GTP, on the replicates that start with a cap
_MOST_STAMPS = 1 << 15  # for each replicate
_FIRST_BATCHES = 8  # before the first estimate
_MOST_BATCHES = 16  # then neighbouring batches are merged
_STEPS_BETWEEN_PAUSES = 1 << 14  # a step is one event in each replicate
_FEWEST_STEPS_FOR_THREADS = 2000
_LONGEST_BURN_IN = 16  # times the settling steps: how long to wait for a tip to stop roughening


def estimates(request: VelocityRequest) -> Iterator[Estimate]:
    """An estimate after each batch, until the budget is spent."""
    bundle, budget, workers = request.bundle, request.budget, request.workers
    caps = [0, _CAP_LAYERS] * (_GROUP_SIZE // 2)
    groups = [
        Filaments(bundle, Load(force=request.force), seed, _GROUP_SIZE, _MOST_STAMPS, caps)
        for seed in request.seed.spawn(_REPLICATES // _GROUP_SIZE)
    ]
    # Without bonds or a load, the protofilaments are independent, and their roughness does not change the velocity.
    is_coupled = bundle.n > 1 and bool(bundle.eps_l or request.force)

    def run(steps: int) -> Floats:
        """Take more steps. Returns each replicate's gain, time, and time in GDP, since the start."""
        for done in range(0, steps, _STEPS_BETWEEN_PAUSES):
            stretch = min(_STEPS_BETWEEN_PAUSES, steps - done)
            run_all: Any = workers.map if stretch >= _FEWEST_STEPS_FOR_THREADS else map
            list(run_all(methodcaller("run", stretch), groups))
            workers.pause(stretch * _REPLICATES)
        budget.spent += steps * _REPLICATES
        return np.array([np.concatenate([g.runs[key] for g in groups]) for key in ("gained", "clock", "gdp_time")])

    batch_steps = max(1, min(budget.left // _REPLICATES, 2 * settling_steps(bundle.n)) // _FIRST_BATCHES)
    totals = [np.zeros((3, _REPLICATES))]  # at the start, and at the end of each batch
    totals += [run(batch_steps) for _ in range(_FIRST_BATCHES - 1)]
    while True:
        totals.append(run(batch_steps))
        batch_count = len(totals) - 1
        steps, dropped = batch_steps * batch_count, batch_count // 4
        roughness = float(np.mean([group.roughness() for group in groups]))
        is_settled = not is_coupled or relaxation_steps(bundle.n, roughness) <= batch_steps * dropped
        is_last = budget.left < batch_steps * _REPLICATES
        may_trust = is_settled or is_last or steps >= _LONGEST_BURN_IN * settling_steps(bundle.n)
        doubt = sum(float(group.runs["doubt"].sum()) for group in groups)
        batches = np.diff(totals, axis=0).transpose(1, 2, 0)
        yield long_run(bundle, batches, dropped, steps, may_trust, is_settled, doubt)
        if is_last:
            return
        if len(totals) > _MOST_BATCHES and budget.left >= 2 * batch_steps * _REPLICATES:
            totals, batch_steps = totals[::2], 2 * batch_steps
