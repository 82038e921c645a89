"""The Gillespie engine: many independent bundles, simulated event by event until their mean velocity is precise enough.

This is Gillespie's direct method, as in the paper. From the present shape of the tip it lists the 2N rates of attaching
and detaching, and picks one move with a chance in proportion to its rate. The clock advances by the mean holding time,
1 / (total rate), which gives the same long-run velocity as a drawn time, with less noise.

At least 32 bundles run side by side. They are the replicates: the velocity is the monomers that they gained over the
time that they took, and its error comes from the scatter between them. The start of the run, while the flat tip
roughens, is dropped as burn-in. The gain less its expectation has mean zero, and serves as a control variate.

Near stall a bundle may never gain or lose a whole layer, and then the scatter says nothing. So an estimate is trusted
only once half of the replicates have moved three layers; until then its error is a bound.

`kernel.py` makes the events, and `estimator.py` turns their totals into an estimate. docs/engines/gillespie.md has an
example.
"""

from collections.abc import Iterator
from dataclasses import replace
from operator import methodcaller
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.rate_law import Floats
from ...model.strands import strands_of
from .. import tip_shape
from ..lanes import BLOCK, aligned
from ..protocol import Estimate, VelocityRequest, relaxation_steps, settling_steps
from ..tables import LAYER, RateTables, packed_states, rate_tables
from ..tip_shape import Drift
from .estimator import GAINED, MINUTES, estimate_velocity
from .kernel import DRIFT, TIME, advance

_STEPS_BETWEEN_PAUSES = 1 << 16  # a step is one event in each replicate; these take some 10 ms for each block
_FEWEST_EVENTS_FOR_THREADS = 100_000


def _aligned(rows: int, dtype: Any) -> NDArray[Any]:
    return aligned(rows * BLOCK, dtype).reshape(rows, BLOCK)


class Block:
    """BLOCK replicates that the kernel moves together. Each has a column, its lane, in every array."""

    def __init__(self, tables: RateTables, rng: np.random.Generator) -> None:
        n = len(tables.rank)
        self.tables = tables
        self.heights = np.empty((n, BLOCK), np.int64)
        # Lanes start at random points of the layer cycle. In step, they would share an error that their spread hides.
        self.heights[:] = packed_states(tables.rank)[rng.integers(n, size=BLOCK)].T
        self.random = _aligned(4, np.uint64)
        self.random[:] = rng.integers(2**64, size=(4, BLOCK), dtype=np.uint64)
        self._layers_taken_off = np.zeros(BLOCK, np.int64)
        self._float_heights = _aligned(n, np.float64)
        self._sums = _aligned(2, np.float64)
        self._running_sums = _aligned(2 * n, np.float64)

    def run(self, steps: int) -> Floats:
        """Each lane's gain of monomers, expected gain, and time, over `steps` more events."""
        wall_layer = self.heights.max(axis=0) // LAYER
        self.heights -= wall_layer * LAYER  # the kernel takes the wall's height as an int32
        self._layers_taken_off += wall_layer
        before = self.heights.sum(axis=0)
        self._sums[:] = 0
        self._float_heights[:] = self.heights
        advance(self.tables, self._float_heights, self.random, self._sums, self._running_sums, steps)
        self.heights[:] = self._float_heights
        gained = (self.heights.sum(axis=0) - before) // LAYER
        return np.array([gained, self._sums[DRIFT], self._sums[TIME]])

    def tips(self) -> Floats:
        """[strand, lane], in layers."""
        return self.heights / LAYER + self._layers_taken_off


class _Batch(NamedTuple):
    end: int  # steps since the start
    totals: Floats  # as from Block.run, for all replicates, in this batch alone
    tips: Floats  # at its end, for all replicates


def block_count(precision: float, max_events: int) -> int:
    """Few blocks answer a rough question soonest; many let a long run use many cores."""
    if precision >= 1e-3 or max_events < 2e7:
        return 2
    return 8 if precision > 2e-4 or max_events < 1e9 else 32


def estimates(request: VelocityRequest) -> Iterator[Estimate]:
    """The first is from a short pilot run, which tells whether layers come and go. Then one follows each batch."""
    bundle, budget, workers = request.bundle, request.budget, request.workers
    tables, rng = rate_tables(bundle, request.force), np.random.default_rng(request.seed)
    blocks = [Block(tables, rng) for _ in range(block_count(request.precision, budget.total))]
    replicates, strands = BLOCK * len(blocks), strands_of(bundle)

    def tips() -> Floats:
        return np.hstack([block.tips() for block in blocks])

    def run(steps: int) -> Floats:
        totals = np.zeros((3, replicates))
        for done in range(0, steps, _STEPS_BETWEEN_PAUSES):
            stretch = min(_STEPS_BETWEEN_PAUSES, steps - done)
            run_all: Any = workers.map if stretch * replicates >= _FEWEST_EVENTS_FOR_THREADS else map
            totals += np.hstack(list(run_all(methodcaller("run", stretch), blocks)))
            workers.pause(stretch * replicates)
        budget.spent += steps * replicates
        return totals

    end = max(4, min(budget.left // replicates, settling_steps(bundle)))  # of the first batch after the pilot run
    pilot_steps = end // 4
    first_half = run(pilot_steps // 2)
    second_half = run(pilot_steps - pilot_steps // 2)
    yield estimate_velocity(bundle, second_half, pilot_steps, is_settled=True)

    batches = [_Batch(pilot_steps, first_half + second_half, tips())]
    while end > batches[-1].end:
        batches.append(_Batch(end, run(end - batches[-1].end), tips()))
        drift = _drift(batches, bundle.d)
        wall_joins_pieces = request.force > 0 and drift is None
        relaxation = relaxation_steps(strands.n, tip_shape.roughness(strands, batches[-1].tips, wall_joins_pieces))
        if drift and not tables.is_ring:  # it gets rougher for ever, but its parts have reached their speeds
            relaxation = min(relaxation, batches[-2].end / 2)
        is_settled = relaxation <= batches[-2].end
        totals = _after_burn_in(batches, strands.n, relaxation if is_settled else 0)
        yield replace(estimate_velocity(bundle, totals, end, is_settled), drift=drift)
        # The run grows by a fixed share between estimates, so stopping at a small error bar favours few lucky ones.
        growth = max(end // 8, min(end // 4, 4096))
        end += min(growth, budget.left // replicates)


def _drift(batches: list[_Batch], d: float) -> Drift | None:
    """Over the second half of the run."""
    middle = max((k for k, batch in enumerate(batches) if batch.end <= batches[-1].end / 2), default=0)
    minutes = sum(float(batch.totals[MINUTES].mean()) for batch in batches[middle + 1 :])
    return tip_shape.drift(batches[-1].tips - batches[middle].tips, minutes, d)


def _after_burn_in(batches: list[_Batch], n: int, relaxation: float) -> Floats:
    """Drop the relaxation, and up to a quarter of the run: less, once the replicates have left their start behind."""
    dropped, gained = 1, batches[0].totals[GAINED]
    while True:
        is_relaxing = batches[dropped - 1].end < relaxation
        is_in_first_quarter = batches[dropped].end <= batches[-1].end / 4
        is_near_start = np.abs(gained).mean() < 8 * n * n + relaxation
        if not (is_relaxing or (is_in_first_quarter and is_near_start)):
            return np.sum([batch.totals for batch in batches[dropped:]], axis=0)
        gained = gained + batches[dropped].totals[GAINED]
        dropped += 1
