"""The pilot: it finds the traps, and learns which walkers matter. Its tallies are then thrown away."""

import numpy as np

from ...model.bundle import Bundle
from ..protocol import Crew
from ..tables import LAYER_BITS, RANK_MASK, rate_tables
from .chain import DURATION, deepest_well, sensitivities, steps_to_escape, tour
from .excursion import excursions
from .landscape import survey
from .records import LOST, REACH, SPAN, TIME, Effort, Tally, Terrain

MAX_GENERATIONS = 20_000
FEWEST_WALKERS = 2
_MAX_ROUNDS = 10
_WORTH_A_WALKER = 0.04  # of a flux, over the number of walkers
_SMALLEST_FLUX = 1e-280


def effort_for(walkers: float, max_moves: int) -> Effort:
    return Effort(float(walkers), _WORTH_A_WALKER / walkers, MAX_GENERATIONS, int(max_moves), False)


class Plan:
    def __init__(self, bundle: Bundle, force: float, least_share: float = 0.0) -> None:
        """A flux below `least_share` of the other one gets no walkers of its own."""
        self.n, self.k_on, self.least_share = bundle.n, bundle.k_on, least_share
        tables = rate_tables(bundle, force)
        landscape, self.anchors = survey(bundle, force, tables.rank)
        self.terrain = Terrain(tables, np.argsort(tables.rank).astype(np.int32), landscape, self.anchors)
        self.importance = np.zeros((len(self.anchors.hashes), SPAN * self.n + 1))
        self.base = int(np.argmax(self.anchors.in_use))
        self.work = 0  # spent on the pilot
        self.round_work = 0  # of its last round

    @property
    def count(self) -> int:
        return int(self.anchors.known[0])

    def run(self, effort: Effort, rng: np.random.Generator, first_source: int = 0) -> tuple[Tally, int]:
        """One excursion from each anchor in use, and the work that took."""
        tally = _empty(len(self.anchors.hashes) if effort.find_traps else self.count)
        sources = first_source + np.flatnonzero(self.anchors.in_use[first_source:])
        work = excursions(self.terrain, sources, self.importance, effort, rng, tally)
        return _resized(tally, self.count), work

    def prepare(self, rng: np.random.Generator, max_moves: int, crew: Crew) -> bool:
        """Run excursions and weigh their places in turn, until no new trap turns up. Returns whether that worked."""
        tally = self._direct_steps(rng)
        for round_number in range(_MAX_ROUNDS):
            if not self._weigh(tally):
                return False
            known = self.count
            effort = effort_for(FEWEST_WALKERS, max_moves - self.work)
            latest, self.round_work = self.run(effort._replace(find_traps=round_number < _MAX_ROUNDS - 1), rng)
            self.work += self.round_work
            crew.pause(self.round_work)
            if self.work > max_moves:
                return False
            tally = self._blend(_resized(tally, self.count), latest)
            if self.count > known:
                self.importance[known:, :-1] = 1.0
                scouting = Effort(2.0, 1e-9, 8 * self.n, int(max_moves - self.work), False)
                scouted, work = self.run(scouting, rng, first_source=known)
                self.work += work
                tally.chances[known:], tally.extras[known:] = scouted.chances[known:], scouted.extras[known:]
            elif round_number > 0:
                break
        return self._weigh(tally) and latest.extras[:, LOST].sum() < 1

    def _direct_steps(self, rng: np.random.Generator) -> Tally:
        """The ring of packed states alone. It carries too little flux, and so gives safe, generous importances."""
        tally, ranks = _empty(self.n), np.arange(self.n)
        all_packed = self.anchors._replace(in_use=np.ones_like(self.anchors.in_use))
        one_step = Effort(1.0, 1.0, 1, 2 * self.n**2, False)
        self.work += excursions(self.terrain._replace(anchors=all_packed), ranks, self.importance, one_step, rng, tally)
        return tally

    def _blend(self, earlier: Tally, latest: Tally) -> Tally:
        """A little of the last round keeps the anchors connected, however the lottery fell."""
        new = np.where(self.anchors.in_use[: self.count], 0.9, 0.0)
        chances = earlier.chances + new[:, None, None] * (latest.chances - earlier.chances)
        return Tally(chances, earlier.extras + new[:, None] * (latest.extras - earlier.extras))

    def _weigh(self, tally: Tally) -> bool:
        """Set the base and the importances from a tally. Returns False if its numbers have left float64."""
        self.base = deepest_well(tally, self.base, self.anchors.in_use[: self.count])
        totals, visits, outlook = tour(tally, self.base)
        if not (np.isfinite(visits).all() and np.isfinite(outlook).all() and totals[:DURATION].max() > _SMALLEST_FLUX):
            return False
        places = (self.anchors.states[: self.count] >> LAYER_BITS).sum(axis=1) + self.n - 1
        least = max(_SMALLEST_FLUX, self.least_share * totals[:DURATION].max())
        scale = np.maximum(totals, [least, least, 0])
        by_place = sensitivities(visits, outlook, scale, places, self.n)
        # A packed state that is no anchor has only a rough outlook, so the anchors on both sides vouch for it.
        everywhere, real = np.arange(SPAN * self.n), np.flatnonzero(np.tile(self.anchors.in_use[: self.n], SPAN))
        above = real[np.minimum(np.searchsorted(real, everywhere), len(real) - 1)]
        below = real[np.maximum(np.searchsorted(real, everywhere, side="right") - 1, 0)]
        by_place = np.maximum(by_place, np.maximum(by_place[:, above], by_place[:, below]))
        for source, row in enumerate(by_place):  # further from home never matters less
            home = REACH * self.n + (self.anchors.states[source].max() & RANK_MASK)
            self.importance[source, home:-1] = np.maximum.accumulate(row[home:])
            self.importance[source, home::-1] = np.maximum.accumulate(row[home::-1])
        time_to_return = np.maximum(1 / self.k_on, tally.extras[:, TIME])
        self.importance[: self.count, -1] = visits.sum(axis=0) * time_to_return / totals[DURATION]
        rows = self.importance[: self.count, :-1]  # even an anchor that hardly matters needs its way out found
        np.maximum(rows, steps_to_escape(tally, self.base)[:, None], out=rows)
        np.minimum(self.importance, 1 / _SMALLEST_FLUX, out=self.importance)
        return True


def _empty(count: int) -> Tally:
    return Tally(np.zeros((count, count, SPAN)), np.zeros((count, 4)))


def _resized(tally: Tally, count: int) -> Tally:
    kept, result = min(count, len(tally.extras)), _empty(count)
    result.chances[:kept, :kept], result.extras[:kept] = tally.chances[:kept, :kept], tally.extras[:kept]
    return result
