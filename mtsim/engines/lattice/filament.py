"""One bundle with its nucleotides, which can be taken on in time and looked at."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...model.bundle import Bundle, phases
from ...model.load import Load
from ...model.rate_law import filling_order
from ..tables import LAYER, LAYER_BITS, RANK_MASK
from .kernel import FELL, LEFT_TABLE, ON_TIME, SPENT, STAMPS_FULL, TALLY, Strands, Whole, advance, reveal
from .tables import GDP, GTP, SEED, chemistry, padded, wall_near

NEVER = 2**62  # a drop that no run reaches
_FIRST_SLOTS = 2048
_LONG_AGO = 28.0  # in units of 1/k_hyd: a monomer buried for longer is GTP with a chance below 1e-12


class Filament:
    """It starts as a seed; or, given a `cap`, as that many layers of GTP on an endless GDP lattice.

    At most `most_stamps` buried monomers are remembered. Older ones count as GDP, and `tally.doubt` keeps the score.
    """

    def __init__(
        self, bundle: Bundle, load: Load, seed: np.random.SeedSequence, most_stamps: int,
        cap: int | None = None, wash_at: float = math.inf,
    ) -> None:  # fmt: skip
        self.bundle, self.load, self._wash_at, self._most_stamps = bundle, load, wash_at, most_stamps
        n, self._is_seeded = bundle.n, cap is None
        self._levels = np.sort(phases(bundle))
        heights = np.full(padded(n), -NEVER)
        heights[filling_order(bundle)] = np.arange(n) + LAYER * (cap or 0)
        nucleotide = SEED if cap is None else GTP if cap or not bundle.k_hyd else GDP
        stamps = np.empty((n, _FIRST_SLOTS))
        stamps[:, : cap or 0] = 0.0
        self._strands = Strands(
            heights, *np.zeros((3, padded(n))), zones=np.zeros(n, np.int64), deciding=np.full(n, nucleotide),
            uncovered=np.full(n, nucleotide), floors=np.zeros(n, np.int64), forgotten=np.full(n, -math.inf),
            stamps=stamps,
        )  # type: ignore[misc]  # fmt: skip
        self._random: NDArray[np.uint64] = np.random.SFC64(seed).state["state"]["state"]
        self._tally = np.zeros(1, TALLY)
        self._tally["highest"] = heights.max()
        self.tally: Any = self._tally.view(np.recarray)[0]
        self._chemistry, self._wall = chemistry(bundle, False), wall_near(bundle, load, cap or 0)

    def run(self, events: int, until: float = math.inf, drop: int = NEVER) -> int:
        """Returns why it stopped: SPENT, ON_TIME or FELL."""
        tally = self._tally[0]
        end = self.events + events
        while True:
            if tally["clock"] >= self._wash_at:
                self._chemistry, self._wash_at = chemistry(self.bundle, True), math.inf
            stop = min(until, self._wash_at)
            outcome = advance(
                self._strands, self._chemistry, self._wall, self._random, self._tally, self._is_seeded,
                end - self.events, stop, drop,
            )  # fmt: skip
            if outcome == LEFT_TABLE:
                self._wall = wall_near(self.bundle, self.load, int(self.counts.max()))
            elif outcome == STAMPS_FULL:
                self._make_room()
            elif outcome in (SPENT, FELL) or (outcome == ON_TIME and stop == until):
                return int(outcome)

    @property
    def events(self) -> int:
        return int(self._tally[0]["events"])

    @property
    def counts(self) -> Whole:
        return self._strands.heights[: self.bundle.n] >> LAYER_BITS

    def wall(self, height: int | None = None) -> float:
        """How far the highest tip is past the seed's, in nm: now, or when it had this height."""
        height = int(self._strands.heights.max()) if height is None else height
        return float((height >> LAYER_BITS) * self.bundle.d + self._levels[height & RANK_MASK] - self._levels[-1])

    def look(self, layers: int = 0) -> tuple[int, NDArray[np.bool_]]:
        """A seeded bundle's count of GTP monomers; and which they are, as [protofilament, depth under its tip].

        Looking settles every buried monomer's fate, so what is seen is what later decides.
        """
        if not self.bundle.k_hyd:
            return int(self.tally.gained), np.arange(layers) < self.counts[:, None]
        seen, ages = np.zeros((self.bundle.n, layers), np.bool_), self.tally.clock - self._strands.forgotten
        if ages.min() < math.inf:  # what was forgotten is missing from the count
            missing = self._strands.floors @ np.exp(-self.bundle.k_hyd * ages)
            self.tally.doubt = max(self.tally.doubt, missing)
        return reveal(self._strands, self._chemistry, self._random, float(self.tally.clock), seen), seen

    def totals(self) -> tuple[float, float, float]:
        tally = self._tally[0]
        return tally["gained"], tally["clock"], tally["gdp_time"]

    def roughness(self) -> float:
        """The mean difference between neighbours, in layers."""
        heights = self._strands.heights[: self.bundle.n].tolist()
        return sum(abs(heights[i] - heights[i - 1]) for i in range(len(heights))) / len(heights) / LAYER

    def _make_room(self) -> None:
        """Forget the older half of the stamps; or, if any of those is recent and memory allows, keep twice as many."""
        strands, counts = self._strands, self.counts
        n, slots = strands.stamps.shape
        levels = strands.floors[:, None] + np.arange(slots)
        stamps = np.take_along_axis(strands.stamps, levels & (slots - 1), axis=1)
        floors = np.maximum(strands.floors, counts - slots // 2)
        latest = np.where(levels < floors[:, None], stamps, -math.inf).max(axis=1)
        k_hyd = self.bundle.k_hyd
        if k_hyd and k_hyd * (self.tally.clock - latest.max()) < _LONG_AGO and 2 * n * slots <= self._most_stamps:
            self._strands = strands._replace(stamps=np.empty((n, 2 * slots)))
            np.put_along_axis(self._strands.stamps, levels & (2 * slots - 1), stamps, axis=1)
        else:
            strands.floors[:], strands.forgotten[:] = floors, np.maximum(strands.forgotten, latest)
