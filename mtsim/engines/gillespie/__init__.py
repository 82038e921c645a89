"""The Gillespie engine: many independent bundles, run until their mean velocity is precise enough."""

import math
from collections.abc import Iterator
from operator import methodcaller
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.bundle import Bundle
from ...model.rate_law import Floats
from ..lanes import BLOCK, aligned
from ..protocol import LAYERS_TO_TRUST, MOSTLY_ALLOWANCE, Estimate, Order, relaxation_steps, settling_steps, widening
from ..tables import LAYER, LAYER_BITS, RateTables, packed_states, rate_tables
from .kernel import DRIFT, TIME, advance

_STRETCH = 1 << 16  # steps between pauses: some 10 ms for each block
_WORTH_A_THREAD = 100_000  # events
_UNSETTLED = 0.05  # the largest start-up bias seen was 0.03 of the difference from a free protofilament


def _aligned(rows: int, dtype: Any) -> NDArray[Any]:
    return aligned(rows * BLOCK, dtype).reshape(rows, BLOCK)


class Block:
    """BLOCK bundles that the kernel moves together."""

    def __init__(self, tables: RateTables, rng: np.random.Generator) -> None:
        n = len(tables.rank)
        self.tables = tables
        self.heights, self._moving = np.empty((n, BLOCK), np.int32), _aligned(n, np.float64)
        # Lanes start at random points of the layer cycle. In step, they would share an error that their spread hides.
        self.heights[:] = packed_states(tables.rank)[rng.integers(n, size=BLOCK)].T
        self.random = _aligned(4, np.uint64)
        self.random[:] = rng.integers(2**64, size=(4, BLOCK), dtype=np.uint64)
        self._sums, self._ladder = _aligned(2, np.float64), _aligned(2 * n, np.float64)

    def run(self, steps: int) -> Floats:
        """Each lane's gain of monomers, expected gain, and time, over `steps` more events."""
        self.heights -= (self.heights.max(axis=0) >> LAYER_BITS) << LAYER_BITS  # keeps int32 from overflowing
        before = self.heights.sum(axis=0)
        self._sums[:] = 0
        self._moving[:] = self.heights
        advance(self.tables, self._moving, self.random, self._sums, self._ladder, steps)
        self.heights[:] = self._moving
        return np.array([(self.heights.sum(axis=0) - before) >> LAYER_BITS, self._sums[DRIFT], self._sums[TIME]])

    def roughness(self) -> float:
        """The mean difference between neighbours, in layers."""
        return float(np.abs(self.heights - np.roll(self.heights, 1, axis=0)).mean()) / LAYER


class _Stage(NamedTuple):
    end: int  # steps since the start
    totals: Floats  # as from Block.run, for all lanes, in this stage alone


def block_count(precision: float, max_events: int) -> int:
    """Few blocks answer a rough question soonest; many let a long run use many cores."""
    if precision >= 1e-3 or max_events < 2e7:
        return 2
    return 8 if precision > 2e-4 or max_events < 1e9 else 32


def estimates(order: Order) -> Iterator[Estimate]:
    """The first is only a glance, which tells whether layers come and go. The precision sets how many lanes run."""
    bundle, force, seed, precision, budget, workers, _ = order
    tables, rng = rate_tables(bundle, force), np.random.default_rng(seed)
    blocks = [Block(tables, rng) for _ in range(block_count(precision, budget.total))]
    lanes = BLOCK * len(blocks)
    first = max(4, min(budget.left // lanes, settling_steps(bundle.n)))

    def run(steps: int) -> Floats:
        totals = np.zeros((3, lanes))
        for done in range(0, steps, _STRETCH):
            stretch = min(_STRETCH, steps - done)
            run_all: Any = workers.map if stretch * lanes >= _WORTH_A_THREAD else map
            totals += np.hstack(list(run_all(methodcaller("run", stretch), blocks)))
            workers.pause(stretch * lanes)
        budget.spent += steps * lanes
        return totals

    start, glance = run(first // 8), run(first // 4 - first // 8)
    yield _estimate(bundle, glance, first // 4, lanes, settled=True)
    stages = [_Stage(first // 4, start + glance)]
    end = first
    while end > stages[-1].end:
        stages.append(_Stage(end, run(end - stages[-1].end)))
        relaxation = relaxation_steps(bundle.n, float(np.mean([block.roughness() for block in blocks])))
        settled = relaxation <= stages[-2].end
        yield _estimate(bundle, _after_start_up(stages, bundle.n, relaxation if settled else 0), end, lanes, settled)
        end = min(end + budget.left // lanes, end + max(end // 8, min(end // 4, 4096)))


def _after_start_up(stages: list[_Stage], n: int, relaxation: float) -> Floats:
    """Drop the relaxation, and up to a quarter of the run: less, once the lanes have left their start far behind."""
    dropped, gained = 1, stages[0].totals[0]
    while stages[dropped - 1].end < relaxation or (
        stages[dropped].end <= stages[-1].end / 4 and np.abs(gained).mean() < 8 * n * n + relaxation
    ):
        gained = gained + stages[dropped].totals[0]
        dropped += 1
    return np.sum([stage.totals for stage in stages[dropped:]], axis=0)


def _estimate(bundle: Bundle, totals: Floats, steps: int, lanes: int, settled: bool) -> Estimate:
    """Monomers gained by all N protofilaments, over time. The leading tip alone would be a biased ruler."""
    gained, expected, time = totals
    unit = bundle.d / bundle.n / time.mean()
    time = time / time.mean()
    scatter = gained - gained.mean() * time
    mean, error = gained.mean(), math.sqrt(scatter.var(ddof=1) / lanes) * widening(lanes - 1)

    moved = np.count_nonzero(np.abs(gained) >= LAYERS_TO_TRUST * bundle.n)
    measured = error
    trusted = bool(moved >= lanes / 2) and steps >= settling_steps(bundle.n)
    if not trusted:
        # Even a run that saw no layer bounds the velocity: about one layer in all its time. Rare layers are Poisson.
        layers = np.abs(gained).sum() / bundle.n
        error = max(error, math.sqrt(1 + layers) * bundle.n / lanes, abs(mean) / 3)
    else:
        # Gain less expected gain has mean zero, so the part of the scatter that follows it is pure luck: remove it.
        luck = gained - expected
        centred = luck - luck.mean()
        power = centred @ centred
        # With less power, the moves that make the luck are too rare to have been sampled fairly. And where every state
        # has the same drift, all is luck: removing it would leave a closed form, and nothing simulated.
        if power > lanes and np.std(expected - expected.mean() * time) > 1e-6 * scatter.std():
            slope = (centred @ scatter) / power
            left = scatter - slope * centred
            mean -= slope * luck.mean()
            error = math.sqrt(left @ left / (lanes - 2) * (1 / lanes + luck.mean() ** 2 / power)) * widening(lanes - 2)
        # A kind of event that never came could still come about once in a run.
        measured, error = error, math.hypot(error, bundle.n / lanes)
    value, error, measured = float(mean * unit), float(error * unit), float(measured * unit)
    if not settled:
        # What the wall and the neighbours do to the velocity is still changing as the tip roughens.
        free = bundle.d * (bundle.k_on - bundle.effective_k_off)
        error = math.hypot(error, _UNSETTLED * max(0.0, abs(value - free) - 2 * error))
    return Estimate(
        value=value, error=error, trusted=trusted, method="gillespie", events=steps * lanes,
        layers=float(np.abs(gained).mean()) / bundle.n, is_bound=error > MOSTLY_ALLOWANCE * measured,
        roughening=not settled,
    )  # fmt: skip
