"""A few independent runs of one bundle with its nucleotides, which can be advanced in time and inspected."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...model.bundle import Bundle, phases
from ...model.load import Load
from ...model.rate_law import Floats, deciding_depth, filling_order
from ..lanes import aligned
from ..tables import LAYER, LAYER_BITS, RANK_MASK
from .kernel import advance, reveal
from .run import GOING, LEFT_TABLE, NEVER, ON_TIME, RUN, SPENT, STAMPS_FULL
from .tables import GDP, GTP, SEED, chemistry, walls, window_near

_FIRST_SLOTS = 256
_LONG_AGO = 28.0  # in units of 1/k_hyd: a monomer buried for longer is GTP with a chance below 1e-12
_NEAR_SEED = 3  # layers


class Filaments:
    """Each starts as a seed; or, given `caps`, as that many layers of GTP on an endless GDP lattice.

    Each remembers at most `most_stamps` buried monomers. Older ones count as GDP, and its "doubt" sums the
    chances that they were not. `runs` has their records, as in run.py.
    """

    def __init__(
        self, bundle: Bundle, load: Load, seed: np.random.SeedSequence, count: int, most_stamps: int,
        caps: Sequence[int] | None = None, wash_at: float = math.inf, drop: int | None = None,
    ) -> None:  # fmt: skip
        self.bundle, self.load, self._wash_at, self._most_stamps = bundle, load, wash_at, most_stamps
        n, cap = bundle.n, np.array(caps or [0] * count)[:, None]
        self._levels, self._chemistry = np.sort(phases(bundle)), chemistry(bundle)
        drop = drop or NEVER
        self._limits = -NEVER if caps else deciding_depth(bundle), min(_NEAR_SEED * n, drop // 4), drop
        self._stamps = np.zeros((count, _FIRST_SLOTS, n))
        self.runs: Any = aligned(count, RUN)
        runs, nucleotides = self.runs, np.where((cap > 0) | (not bundle.k_hyd), GTP, GDP) if caps else cap + SEED
        runs["heights"], runs["forgotten"], runs["outcome"] = -NEVER, -math.inf, SPENT
        runs["heights"][:, filling_order(bundle)] = np.arange(n) + LAYER * cap
        runs["tips"] = runs["heights"]
        runs["deciding"], runs["uncovered"], runs["factors"] = nucleotides, nucleotides == GDP, 1.0
        runs["census"] = n * (nucleotides == np.arange(4))
        runs["random"] = np.random.SFC64(seed).random_raw(runs["random"].shape)
        self._windows = [window_near(bundle, load, layer) for layer in cap[:, 0].tolist()]
        self._place_walls()

    def run(self, events: int, until: float = math.inf) -> None:
        """Advance every run that has had no catastrophe. Each one's "outcome" is then SPENT, ON_TIME or FELL."""
        runs, outcome, clock = self.runs, self.runs["outcome"], self.runs["clock"]
        runs["last_event"] = runs["events"] + events
        is_going = (outcome == SPENT) | (outcome == ON_TIME)
        while is_going.any():
            outcome[is_going], runs["bath"] = GOING, clock >= self._wash_at
            runs["until"] = np.where(clock < self._wash_at, min(until, self._wash_at), until)
            advance(runs, self._stamps, self._chemistry, self._walls, self._limits)
            is_going &= (outcome >= LEFT_TABLE) | ((outcome == ON_TIME) & (runs["until"] < until))
            for r, why in enumerate(outcome.tolist()):
                if why == STAMPS_FULL:
                    self._make_room(r)
                elif why == LEFT_TABLE:
                    self._windows[r] = window_near(self.bundle, self.load, int(runs["top"][r]) >> LAYER_BITS)
            if LEFT_TABLE in outcome:
                self._place_walls()

    @property
    def heights(self) -> NDArray[np.int64]:
        return self.runs["heights"][:, : self.bundle.n]

    @property
    def counts(self) -> NDArray[np.int64]:
        return self.heights >> LAYER_BITS

    def wall(self, height: Any) -> Any:
        """How far a tip of this height is past the seed's highest, in nm."""
        return (height >> LAYER_BITS) * self.bundle.d + self._levels[height & RANK_MASK] - self._levels[-1]

    def last_rises(self) -> tuple[Floats, Floats]:
        """The monomers gained and the minutes taken, from last leaving the seed up to the record."""
        (latest, earlier), record_time = self.runs["departures"].T, self.runs["record_times"][:, 1]
        rise = np.maximum(self.runs["record"] - self._limits[1], 0)
        return rise, (record_time - np.where(record_time >= latest, latest, earlier)) * (rise > 0)

    def look(self, layers: int = 0) -> tuple[int, NDArray[np.bool_]]:
        """The first run's count of GTP monomers; and which they are, as [protofilament, depth under its tip].

        Looking settles every buried monomer's fate, so what is seen is what later decides.
        """
        run = self.runs[0]
        if not self.bundle.k_hyd:
            return int(run["gained"]), np.arange(layers) < self.counts[0, :, None]
        seen, ages = np.zeros((self.bundle.n, layers), np.bool_), run["clock"] - run["forgotten"]
        if ages.min() < math.inf:  # what was forgotten is missing from the count
            run["doubt"] = max(run["doubt"], run["floors"] @ np.exp(-self.bundle.k_hyd * ages))
        return reveal(self.runs, self._stamps, self._chemistry, seen), seen

    def roughness(self) -> float:
        """The mean difference between neighbours, in layers."""
        return float(np.abs(self.heights - self.heights[:, self._chemistry.before]).mean()) / LAYER

    def _place_walls(self) -> None:
        self._walls, origins = walls(self.bundle, self.load, frozenset(self._windows))
        rows = np.array([(*window, origins[window]) for window in self._windows]).T
        self.runs["lowest"], self.runs["highest"], self.runs["stride"], self.runs["origin"] = rows

    def _make_room(self, r: int) -> None:
        """Forget the older half of its stamps; or, if any of those is recent and memory allows, keep twice as many."""
        run, (_, slots, n), k_hyd = self.runs[r], self._stamps.shape, self.bundle.k_hyd
        floors, counts = run["floors"][:n], self.counts[r]
        if (counts - floors).max() < slots:  # another run has just made room for all
            return
        levels, kept = floors + np.arange(slots)[:, None], np.maximum(floors, counts - slots // 2)
        stamps = np.take_along_axis(self._stamps[r], levels & (slots - 1), axis=0)
        latest = np.where(levels < kept, stamps, -math.inf).max(axis=0)
        if k_hyd and k_hyd * (run["clock"] - latest.max()) < _LONG_AGO and 2 * n * slots <= self._most_stamps:
            self._stamps = np.tile(self._stamps, (2, 1))  # a count's slot is its old one, in either half
        else:
            floors[:], run["forgotten"][:n] = kept, np.maximum(run["forgotten"][:n], latest)
