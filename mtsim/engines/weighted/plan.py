"""The pilot: it learns where walkers are worth sending. Its tallies are then thrown away."""

from functools import partial

import numpy as np

from ...model.bundle import Bundle
from ...model.rate_law import Floats
from ..jit import kernel
from ..protocol import Workers
from ..tables import rate_tables
from .chain import DOWN, DURATION, REACH, SPAN, UP, Tally, deepest_well, sensitivities, tour
from .flood import flood
from .sketch import Sketch, fade, new_sketch, prospects
from .strata import survey
from .walk import HOME, Counts, Effort, Terrain, excursions

_SMALLEST_FLUX = 1e-280
_FIRST_SCOUTS, _FIRST_STEPS = 24, 3000  # from each anchor
_LONG_WALK = 20  # steps: about what a climb takes
_CORE = 0.6  # of a scout's steps in its own cluster
_FEWEST_AUDITS = 0.03
_LEAST_FAVOUR = 0.12
# Of an anchor's own. A stratum hides deep holes, so the sketch can see no way on where there is one. Runs would then
# miss it, all alike, and so with too small an error bar.
_LEAST_IMPORTANCE = 0.05
_PILOT_CLIMBERS, _PILOT_STEPS, _MOST_ROUNDS = 48, 20_000, 3
# The sketch misleads if a link that carries the first share of a flux brings in less than the second share of that.
_MATTERS, _MISLED = 0.3, 0.01
_FADED, _STEADY, _MOST_UNLEARNING = 1e-3, 0.8, 8


class Plan:
    def __init__(self, bundle: Bundle, force: float, least_share: float = 0.0, may_cut: bool = False) -> None:
        """A flux below `least_share` of the other one gets only the fewest walkers. `may_cut` tall clusters."""
        tables = rate_tables(bundle, force)
        self._survey = partial(survey, bundle, force, tables, may_cut)
        land = self._survey()
        self.n, self.count, self.least_share = bundle.n, len(land.anchors), least_share
        no_importance = np.zeros((self.count, 2, SPAN, 0))
        self.terrain = Terrain(tables, land, new_sketch(self.count), no_importance, np.ones(self.count))
        self.steps = 0  # taken by the pilot
        self.base = 0
        self.fluxes = np.zeros(2)  # as the sketch has them
        self._shares = np.ones((self.count, 3))  # [anchor, UP | DOWN | DURATION]: of a flux, that rests on walkers
        self._totals = np.ones((self.count, 2))  # the same, with the moves that lead straight to another anchor
        self._favour = np.ones((self.count, 2))  # [anchor, UP | DOWN]: how many climbers it gets for its share
        self._in_net = np.ones((self.count, 2))  # how much of that shows in the difference of the fluxes
        self._stakes = np.zeros((self.count, SPAN, self.count))  # of each chance, in what is measured
        self._flux_stakes = self._promised = self._stakes  # the same in either flux; and that times the sketch's chance
        self._lengths, self._durations = np.ones((2, self.count))  # of a scout's excursion, in steps and in minutes

    def effort(self, climbers: float, most_steps: float, learns: bool = False) -> Effort:
        """For about this many climbers on each link of the chain that matters.

        Their number is a whole one and a half, so the last is drawn by lot. A replicate's noise is then at least half a
        climber's worth, which is also the most that a move too rare to be drawn could hide.
        """
        shares = self._shares[:, :DURATION]
        sent = np.floor(np.minimum(shares, 2) * self._favour * climbers) + 0.5 + 3 * learns
        wanted = sent.max(axis=1) / 2 + np.minimum(self._shares[:, DURATION], 1) * climbers / 2
        fewest = np.where(self._lengths > _LONG_WALK, 2 + 4 * learns, 1)
        scouts = np.maximum(fewest, wanted * np.minimum(0.5, 2 * _LONG_WALK / self._lengths)).astype(np.int64)
        return Effort(
            scouts, shares / sent, self._totals / self._lengths[:, None], 0.1 / climbers, int(most_steps), learns
        )

    def expected_steps(self, effort: Effort) -> float:
        """Roughly, for one replicate."""
        climb = self.n / self.count + np.mean(self._lengths * self.terrain.audited)
        return float(effort.scouts @ self._lengths + (self._shares[:, :DURATION] / effort.unit).sum() * climb)

    def favour_the_noisy(self, tally: Tally, climbers: float) -> None:
        """Send more climbers where a climber's noise is greater, as Neyman's allocation has it."""
        noise = self._by_way(tally.chances * self._stakes).std(axis=0)
        shares = np.minimum(self._shares[:, :DURATION], 2)
        each = noise * np.sqrt(shares * self._favour * climbers + 0.5) / np.maximum(shares, 0.02)
        if each.max() > 0:
            self._favour = np.clip(2 * each / each.max(), _LEAST_FAVOUR, 1)

    def one_climber(self, effort: Effort) -> tuple[float, float]:
        """What one more arrival from each anchor would change: as a share of either flux, and of the larger one."""
        return float(np.linalg.norm(effort.unit)), float(np.linalg.norm(effort.unit * self._in_net))

    def _by_way(self, effects: Floats) -> Floats:
        """Sums what is shaped as the chances to [..., anchor, UP | DOWN]."""
        ahead = np.arange(SPAN * self.count) - REACH * self.count - np.arange(self.count)[:, None]
        effects = effects.reshape(*effects.shape[:-2], -1)
        return np.stack([(effects * way).sum(axis=-1) for way in (ahead > 0, ahead < 0)], axis=-1)

    def run(self, effort: Effort, replicates: int, rng: np.random.Generator) -> tuple[Tally, Counts]:
        """Also returns the steps from each anchor. Where they reach the most, the tally is cut short."""
        chances, extras = np.zeros((replicates, self.count, SPAN, self.count)), np.zeros((replicates, self.count, 3))
        steps = np.zeros(self.count, np.int64)
        excursions(self.terrain, effort, rng, Tally(chances, extras), steps)
        return Tally(chances, extras), steps

    def prepare(self, rng: np.random.Generator, most_steps: float, workers: Workers) -> bool:
        """Sketch the strata, find the cores, and let some climbers mend the sketch. Returns whether that worked."""
        if not self._flood(rng, most_steps):
            return False
        sketch = self.terrain.sketch
        first = self.effort(1, min(_FIRST_STEPS, most_steps / self.count), learns=True)
        tally, steps = self.run(first._replace(scouts=np.full(self.count, _FIRST_SCOUTS)), 1, rng)
        self.steps += int(steps.sum())
        self._find_cores(tally.extras[0, :, DURATION] * _FIRST_SCOUTS, steps)
        for _ in range(_MOST_ROUNDS):
            workers.pause(0)
            if not self._weigh():
                return False
            effort, known = self.effort(_PILOT_CLIMBERS, _PILOT_STEPS, learns=True), int(sketch.known[0])
            if self.steps + self.expected_steps(effort) > most_steps:
                return False
            tally, steps = self.run(effort, 1, rng)
            self.steps += int(steps.sum())
            if sketch.known[0] < 1.25 * known and steps.max() < max(_PILOT_STEPS, 5 * self.expected_steps(effort)):
                break
        is_short = (self._promised > _MATTERS) & (tally.chances[0] * self._flux_stakes < _MISLED * self._promised)
        is_misled = self._by_way(1.0 * is_short).any()
        return self._weigh() and (not is_misled or steps.max() >= _PILOT_STEPS or self._unlearn(rng, workers))

    def _unlearn(self, rng: np.random.Generator, workers: Workers) -> bool:
        """Let the climbers' shapes replace the sketch's own, for as long as that lowers its fluxes.

        One unlikely shape with an easy way out can dominate its stratum's mean. Climbers then crowd down that false
        way and miss the true ones, with no sign of it in their scatter.
        """
        for _ in range(_MOST_UNLEARNING):
            workers.pause(0)
            before = self.fluxes
            fade(self.terrain.sketch, _FADED)
            self.steps += int(self.run(self.effort(_PILOT_CLIMBERS, _PILOT_STEPS, learns=True), 1, rng)[1].sum())
            if not self._weigh():
                return False
            if np.all(self.fluxes >= _STEADY * before):
                break
        return True

    def learn(self, rng: np.random.Generator, climbers: float) -> int:
        """Mend the sketch with more climbers, before a long run. Returns the steps taken."""
        steps = int(self.run(self.effort(climbers, 4 * _PILOT_STEPS, learns=True), 1, rng)[1].sum())
        self._weigh()
        return steps

    def _flood(self, rng: np.random.Generator, most_steps: float) -> bool:
        """With ever coarser strata, until there is room for them all."""
        for coarseness in (2, 4, 8, 0):
            looked_at = flood(*self.terrain[:3], rng)
            self.steps += abs(looked_at)
            if looked_at > 0 or self.steps > most_steps or not coarseness:
                break
            self.terrain = self.terrain._replace(land=self._survey(coarseness), sketch=new_sketch(self.count))
        return looked_at > 0 and self.steps <= most_steps

    def _find_cores(self, minutes: Floats, steps: Counts) -> None:
        """Where scouts are out for long, the strata of their cluster that they visit most join its anchor's core."""
        sketch = self.terrain.sketch
        core, visits = sketch.core[: sketch.known[0]], sketch.visits[: sketch.known[0]]
        started = np.maximum(visits[: self.count], 1)
        self._durations, self._lengths = minutes / started, np.maximum(steps / started, 1)
        visits /= started[core - 1]
        scouted, core[self.count :] = core.copy(), 0
        for anchor in np.flatnonzero(self._lengths > _LONG_WALK):
            own = np.flatnonzero(scouted == anchor + 1)
            own = own[np.argsort(-visits[own], kind="stable")]
            core[own[: np.searchsorted(np.cumsum(visits[own]), _CORE * visits[own].sum()) + 1]] = anchor + 1

    def _weigh(self) -> bool:
        """Set the base and the importances from the sketch. Returns False if its numbers have left float64."""
        outlooks, leaving = prospects(self.terrain.sketch, self.count)
        tally = Tally(leaving.reshape(self.count, SPAN, self.count), np.outer(self._durations, [0, 0, 1]))
        self.base = deepest_well(tally, self.base)
        totals, visits, outlook = tour(tally, self.base)
        if not (np.isfinite(visits).all() and np.isfinite(outlook).all() and totals[:DURATION].max() > _SMALLEST_FLUX):
            return False
        self.fluxes = totals[:DURATION] / totals[DURATION]
        least = max(_SMALLEST_FLUX, self.least_share * totals[:DURATION].max())
        stakes = sensitivities(visits, outlook, np.maximum(totals, [least, least, 0]))
        net = np.maximum(totals, [totals[:DURATION].max()] * 2 + [0])
        in_net = sensitivities(visits, outlook, net)
        self._stakes = in_net if self.least_share else stakes  # if a flux may be left out, only v is wanted
        self._flux_stakes, self._promised = stakes, tally.chances * stakes
        self._totals = self._by_way(self._promised) + _SMALLEST_FLUX
        self._in_net = self._by_way(tally.chances * in_net) / self._totals
        importance = _importance(self.terrain.sketch, outlooks, leaving, stakes, self._shares)
        least_importance = _LEAST_IMPORTANCE * self._totals[:, :, None, None]
        np.maximum(importance, least_importance, out=importance, where=importance != HOME)
        self.terrain = self.terrain._replace(importance=importance)
        # The likelier a walker is to leave a core for another, the more of them must be followed.
        audits = np.maximum(3 * np.sqrt(leaving.sum(axis=1)), _LONG_WALK / self._lengths)
        self.terrain.audited[:] = np.clip(audits, _FEWEST_AUDITS, 1)
        self._shares[:, DURATION] = visits.sum(axis=0) * self._durations / totals[DURATION]
        return True


@kernel
def _importance(sketch: Sketch, outlooks: Floats, leaving: Floats, stakes: Floats, shares: Floats) -> Floats:
    """[anchor, UP | DOWN, layer + REACH, stratum]: the stakes that a walker there can expect to bring in.

    Also fills in what the climbers of one excursion bring in.
    """
    known, count = len(outlooks), len(stakes)
    by_end, result = np.ascontiguousarray(outlooks.T), np.zeros((count, 2, SPAN, known))
    for source in range(count):
        leaving[source, REACH * count + source] = 0.0
        floor = 1e-9 / max(leaving[source].sum(), _SMALLEST_FLUX)  # even an anchor that hardly matters needs a way out
        for copy, gain, target in np.ndindex(SPAN, SPAN, count):
            layer = copy + gain - 2 * REACH
            ahead = layer * count + target - source
            if ahead and abs(layer) <= REACH + 1:
                row, chances = result[source, UP if ahead > 0 else DOWN, copy], by_end[gain * count + target]
                stake = stakes[source, min(max(layer, -REACH), REACH) + REACH, target] + floor
                for stratum in range(known):
                    row[stratum] += stake * chances[stratum]

    shares[:, :DURATION] = _SMALLEST_FLUX
    for here in np.flatnonzero(sketch.core[:known]):
        source, flows = sketch.core[here] - 1, sketch.flows[here, : sketch.link_count[here]]
        for slot, way in np.ndindex(len(flows), 2):
            there, layers = sketch.links[here, slot] >> 2, (sketch.links[here, slot] & 3) - 1
            if there >= count:
                shares[source, way] += (
                    sketch.visits[here] * flows[slot] / flows.sum() * result[source, way, REACH + layers, there]
                )
    for here in np.flatnonzero(sketch.core[:known]):
        result[sketch.core[here] - 1, :, REACH, here] = HOME
    return result
