"""Decides how many walkers the weighted engine sends from each anchor, and runs them.

The coarse model gives a first guess at the chain of anchors. From that follow the importance function, and the share of
each flux that rests on the walkers from each anchor. Walkers are allocated in proportion to those shares, and later
also to the noise that they have shown. `pilot.py` builds the coarse model.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from ...model.bundle import Bundle
from ...model.rate_law import Floats
from ..tables import rate_tables
from .chain import DURATION, REACH, SPAN, Tally, deepest_well, sensitivities, solve_tour
from .coarse_model import new_model, solve_committors
from .excursions import sample_excursions
from .importance import SMALLEST_FLUX, importance_function
from .strata import stratify
from .walkers import OWN_CORE, Allocation, Effort, Scheme

LONG_EXCURSION = 20  # steps: about what a weighted walker takes
_LEAST_FOLLOWED_SHARE = 0.03
_LEAST_NOISE_FACTOR = 0.12
# Of an anchor's own. A stratum hides deep holes, so the coarse model can see no way on where there is one. Replicates
# would then miss it, all alike, and so with too small an error bar.
_LEAST_IMPORTANCE = 0.05


class UnseenNoise(NamedTuple):
    """The least errors that may be claimed. Even if all replicates agree, there are arrivals that none of them drew."""

    in_log_ratio: float  # of ln(J+/J−)
    in_velocity: float  # as a share of the larger flux


class Sampler:
    def __init__(
        self, bundle: Bundle, force: float, least_share: float = 0.0, splits_tall_clusters: bool = False
    ) -> None:
        """A flux below `least_share` of the other one gets only the fewest walkers."""
        tables = rate_tables(bundle, force)
        self._stratify = partial(stratify, bundle, force, tables, splits_tall_clusters)
        strata = self._stratify()
        self.n, self.least_share = bundle.strand_count, least_share
        self.anchor_count = count = len(strata.anchors)
        no_importance = np.zeros((count, 2, SPAN, 0))
        self.scheme = Scheme(
            tables, strata, new_model(count, tables.is_ring), no_importance, followed_share=np.ones(count)
        )

        # Measured by the pilot run.
        self.pilot_steps = 0
        self.excursion_steps = np.ones(count)  # [anchor]: of a plain walker
        self.excursion_minutes = np.ones(count)

        # From the coarse model. The first three are shaped as a tally's chances.
        self.sensitivity = np.zeros((count, SPAN, count))  # of either flux, relative to itself
        self.predicted_shares = self.sensitivity  # of a flux, that each link of the chain carries
        self._wanted_sensitivity = self.sensitivity  # of the fluxes if both are wanted, or else of the velocity
        self.base = 0  # the anchor from which tours start
        self.model_fluxes = np.zeros(2)
        self._walker_shares = np.ones((count, 2))  # [anchor, UP | DOWN]: of a flux, that rests on weighted walkers
        self._flux_shares = np.ones((count, 2))  # the same, with the moves that lead straight to another anchor
        self._shown_in_velocity = np.ones((count, 2))  # how much of that shows in the difference of the fluxes
        self._time_shares = np.ones(count)  # [anchor]: of a tour's duration

        self._noise_factor = np.ones((count, 2))  # [anchor, UP | DOWN]: how many walkers it gets for its share

    def coarsen(self, coarseness: float) -> None:
        """Start again, with wider strata and an empty coarse model."""
        empty = new_model(self.anchor_count, self.scheme.tables.is_ring)
        self.scheme = self.scheme._replace(strata=self._stratify(coarseness), model=empty)

    def allocate(self, walkers: float, most_steps: float, is_pilot: bool = False) -> Allocation:
        """For about this many weighted walkers on each link of the chain that matters.

        Their number is a whole one and a half, so the last is drawn by lot. A replicate's noise is then at least half a
        walker's contribution, which is also the most that a move too rare to be drawn could hide.
        """
        weighted = np.floor(np.minimum(self._walker_shares, 2) * self._noise_factor * walkers) + 0.5
        if is_pilot:
            weighted += 3
        wanted = weighted.max(axis=1) / 2 + np.minimum(self._time_shares, 1) * walkers / 2
        plain = wanted * np.minimum(0.5, 2 * LONG_EXCURSION / self.excursion_steps)
        fewest_plain = np.where(self.excursion_steps > LONG_EXCURSION, 6 if is_pilot else 2, 1)
        return Allocation(
            plain_walkers=np.maximum(fewest_plain, plain).astype(np.int64),
            unit=self._walker_shares / weighted,
            core_importance=self._flux_shares / self.excursion_steps[:, None],
            negligible=0.1 / walkers,
            most_steps=int(most_steps),
            is_pilot=is_pilot,
        )

    def expected_steps(self, allocation: Allocation) -> float:
        """Roughly, for one replicate."""
        weighted = (self._walker_shares / allocation.unit).sum()
        steps_of_each = self.n / self.anchor_count + np.mean(self.excursion_steps * self.scheme.followed_share)
        return float(allocation.plain_walkers @ self.excursion_steps + weighted * steps_of_each)

    def run(self, allocation: Allocation, replicates: int, rng: np.random.Generator) -> tuple[Tally, Effort]:
        """Where an anchor's steps reach the most, the tally is cut short."""
        count = self.anchor_count
        tally = Tally(
            chances=np.zeros((replicates, count, SPAN, count)), layers_and_time=np.zeros((replicates, count, 3))
        )
        effort = Effort(np.zeros(count, np.int64), np.zeros((count, 2)), np.zeros((count, 2)))
        sample_excursions(self.scheme, allocation, rng, tally, effort)
        return tally, effort

    def favour_the_noisy(self, tally: Tally, walkers: float) -> None:
        """Send more walkers where one walker's noise is greater, as Neyman's allocation has it."""
        noise = self._by_direction(tally.chances * self._wanted_sensitivity).std(axis=0)
        shares = np.minimum(self._walker_shares, 2)
        of_one_walker = noise * np.sqrt(shares * self._noise_factor * walkers + 0.5) / np.maximum(shares, 0.02)
        if of_one_walker.max() > 0:
            self._noise_factor = np.clip(2 * of_one_walker / of_one_walker.max(), _LEAST_NOISE_FACTOR, 1)

    def unseen_noise(self, allocation: Allocation, efforts: list[Effort], weight: float) -> UnseenNoise:
        """From the latest walkers, of which one replicate has this `weight` in the mean.

        It is at least what one more unit from each anchor would change. But walkers may carry far more than a unit, and
        then they arrive so seldom that a whole run can see none. Their arrivals are a Poisson process, whose variance
        is its mean times the size of one. Once several are expected, the replicates' own scatter shows that noise.
        """
        sent = sum(effort.weighted_walkers for effort in efforts)
        one_walker = weight * sum(effort.contributions for effort in efforts) / np.maximum(sent, 1)
        poisson_noise = np.sqrt(self._walker_shares * one_walker)
        noise = np.maximum(weight * allocation.unit, np.minimum(poisson_noise, one_walker))
        return UnseenNoise(float(np.linalg.norm(noise)), float(np.linalg.norm(noise * self._shown_in_velocity)))

    def update_importance(self) -> bool:
        """Solve the coarse model, and set all that follows from it. Returns False if its numbers have left float64."""
        count, model = self.anchor_count, self.scheme.model
        committors, chances = solve_committors(model, count)
        predicted = Tally(chances.reshape(count, SPAN, count), np.outer(self.excursion_minutes, [0, 0, 1]))
        self.base = deepest_well(predicted, self.base)
        tour = solve_tour(predicted, self.base)
        layers, duration = tour.totals[:DURATION], tour.totals[DURATION]
        if not (np.isfinite(tour.visits).all() and np.isfinite(tour.to_come).all() and layers.max() > SMALLEST_FLUX):
            return False
        self.model_fluxes = layers / duration
        self._time_shares = tour.visits.sum(axis=0) * self.excursion_minutes / duration

        def relative_to_at_least(least: float) -> Floats:
            return sensitivities(tour.visits, tour.to_come, np.maximum(tour.totals, [least, least, 0]))

        self.sensitivity = relative_to_at_least(max(SMALLEST_FLUX, self.least_share * layers.max()))
        of_velocity = relative_to_at_least(layers.max())
        self._wanted_sensitivity = of_velocity if self.least_share else self.sensitivity
        self.predicted_shares = predicted.chances * self.sensitivity
        self._flux_shares = self._by_direction(self.predicted_shares) + SMALLEST_FLUX
        self._shown_in_velocity = self._by_direction(predicted.chances * of_velocity) / self._flux_shares

        departures, anchors = chances.copy(), np.arange(count)
        departures[anchors, REACH * count + anchors] = 0.0  # these are the returns
        importance, self._walker_shares = importance_function(model, committors, departures, self.sensitivity)
        least_importance = _LEAST_IMPORTANCE * self._flux_shares[:, :, None, None]
        np.maximum(importance, least_importance, out=importance, where=importance != OWN_CORE)
        # The likelier a walker is to leave a core for another, the more of them must be followed.
        followed = np.maximum(3 * np.sqrt(departures.sum(axis=1)), LONG_EXCURSION / self.excursion_steps)
        followed = np.clip(followed, _LEAST_FOLLOWED_SHARE, 1)
        self.scheme = self.scheme._replace(importance=importance, followed_share=followed)
        return True

    def _by_direction(self, effects: Floats) -> Floats:
        """Sums what is shaped as a tally's chances to [..., anchor, UP | DOWN]."""
        count = self.anchor_count
        above_source = np.arange(SPAN * count) - REACH * count - np.arange(count)[:, None]
        effects = effects.reshape(*effects.shape[:-2], -1)
        up, down = (effects * (above_source > 0)).sum(axis=-1), (effects * (above_source < 0)).sum(axis=-1)
        return np.stack([up, down], axis=-1)
