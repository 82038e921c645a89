"""The lattice kernel's plain twin: each step of hydrolysis, exchange, defect and rescue is an event with a rate."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from itertools import accumulate

from ..model.rate_law import ATTACH, DETACH, RESCUED_LAYERS, RateLaw, deciding_depth, gdp_factor
from .growth import NEAR_THE_SEED
from .plain import Event

Change = Callable[[], Event]  # makes an event happen, and describes it


class PlainLattice:
    """A monomer is known by its strand and its level. The top monomer's level is the strand's count; a seed's is 0."""

    def __init__(
        self, law: RateLaw, counts: Sequence[int], gtp: Sequence[Sequence[int]] | None = None, has_seed: bool = False
    ) -> None:
        """`gtp` lists the levels of each strand's fresh GTP monomers. All others, but for a seed, are GDP."""
        self.law, self.bundle, self.has_seed = law, law.bundle, has_seed
        self.counts = list(counts)
        self.steps_taken = [dict.fromkeys(levels, 0) for levels in gtp or [()] * len(counts)]  # by each GTP monomer
        pieces = law.strands.pieces().tolist()
        self.pieces = [[i for i, piece in enumerate(pieces) if piece == p] for p in range(max(pieces) + 1)]
        self._piece_of = pieces
        self.defects = [0] * len(self.pieces)
        self.is_washed = False
        self._moves_from = lru_cache(maxsize=4096)(law.moves)

    def events(self, uniform: Callable[[], float]) -> Iterator[Event]:
        """Gillespie's direct method. It ends if nothing more can happen."""
        while True:
            rates, changes = zip(*self._possible_events(), strict=True)
            running_sums = list(accumulate(rates))
            total = running_sums[-1]
            if not total:
                return
            yield changes[bisect_right(running_sums, uniform() * total)]()._replace(mean_wait=1 / total)

    def _possible_events(self) -> Iterator[tuple[float, Change]]:
        bundle, depth = self.bundle, deciding_depth(self.bundle)
        on, off = self._moves_from(tuple(self.counts)).rate.tolist()
        for i, count in enumerate(self.counts):
            takes_monomers = not self.is_washed and self.defects[self._piece_of[i]] < bundle.age_steps
            yield on[i] if takes_monomers else 0.0, partial(self._move, i, ATTACH)
            if not (self.has_seed and count == 0):
                yield (
                    off[i] * (gdp_factor(bundle) if self._is_gdp(i, count - depth) else 1),
                    partial(self._move, i, DETACH),
                )
            for level in self.steps_taken[i]:
                if level <= count - depth:
                    yield bundle.hyd_steps * bundle.k_hyd, partial(self._take_a_step, i, level)
            if self._is_gdp(i, count):
                yield bundle.k_exchange, partial(self._exchange, i)
        for p, piece in enumerate(self.pieces):
            if self.defects[p] < bundle.age_steps:
                yield bundle.k_age, partial(self._add_a_defect, p)
            if all(self._is_gdp(i, self.counts[i] - depth) for i in piece):
                yield bundle.k_rescue, partial(self._rescue, p)

    def _is_gdp(self, i: int, level: int) -> bool:
        is_the_seed = self.has_seed and level <= 0
        return bool(self.bundle.k_hyd) and not is_the_seed and level not in self.steps_taken[i]

    def _move(self, i: int, move: int) -> Event:
        moves = self._moves_from(tuple(self.counts))
        if move == ATTACH:
            self.counts[i] += 1
            self.steps_taken[i][self.counts[i]] = 0
        else:
            self.steps_taken[i].pop(self.counts[i], None)
            self.counts[i] -= 1
        piece = self.pieces[self._piece_of[i]]
        if self.has_seed and sum(self.counts[j] for j in piece) <= NEAR_THE_SEED * len(piece):
            self.defects[self._piece_of[i]] = 0
        return Event(i, 1 if move == ATTACH else -1, float(moves.contact[move, i]), float(moves.wall_step[move, i]))

    def _take_a_step(self, i: int, level: int) -> Event:
        self.steps_taken[i][level] += 1
        if self.steps_taken[i][level] < self.bundle.hyd_steps:
            return Event(i)
        del self.steps_taken[i][level]
        return Event(i, turned=level)

    def _exchange(self, i: int) -> Event:
        self.steps_taken[i][self.counts[i]] = 0
        return Event(i, refreshed=((i, self.counts[i]),))

    def _add_a_defect(self, p: int) -> Event:
        self.defects[p] += 1
        return Event(self.pieces[p][0])

    def _rescue(self, p: int) -> Event:
        self.defects[p] = 0
        monomers = [(i, self.counts[i] - depth) for i in self.pieces[p] for depth in range(RESCUED_LAYERS)]
        refreshed = tuple((i, level) for i, level in monomers if level > 0 or not self.has_seed)
        for i, level in refreshed:
            self.steps_taken[i][level] = 0
        return Event(self.pieces[p][0], refreshed=refreshed)
