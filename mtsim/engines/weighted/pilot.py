"""The weighted engine's pilot run, which builds the coarse model. Its tallies are thrown away, so it adds no bias.

It has four stages. A search finds the strata, and makes a first model from a few shapes of each. Plain walkers then
measure how long the excursions are, and find the cores. Weighted walkers improve the model with the shapes that they
really meet. Last, if they brought in far less than the model predicted, it is rebuilt from their shapes alone.
"""

import numpy as np

from ...model.rate_law import Floats
from ..protocol import Workers
from .chain import DURATION, REACH, Tally
from .coarse_model import NO_CORE, discount
from .sampler import LONG_EXCURSION, Sampler
from .strata_search import fill_model
from .walkers import Allocation, Counts

_FIRST_PLAIN_WALKERS, _FIRST_STEPS = 24, 3000  # from each anchor
_CORE_SHARE = 0.6  # of a plain walker's steps in its own cluster
_WALKERS, _MOST_STEPS, _MOST_ROUNDS = 48, 20_000, 3
# The model misleads if a link that should carry _MAJOR_SHARE of a flux brings in less than _SHORTFALL of that.
_MAJOR_SHARE, _SHORTFALL = 0.3, 0.01
_DISCOUNT = 1e-3  # what older shapes still count for, at each rebuilding
_STEADY = 0.8  # rebuilding ends when neither flux falls below this share of what it was
_MOST_REBUILDS = 8


def run_pilot(sampler: Sampler, rng: np.random.Generator, most_steps: float, workers: Workers) -> bool:
    """Make a new sampler ready for use. Returns whether that worked, within about `most_steps`."""
    if not _find_strata(sampler, rng, most_steps):
        return False
    model, count = sampler.scheme.model, sampler.anchor_count
    first = sampler.allocate(1, min(_FIRST_STEPS, most_steps / count), is_pilot=True)
    tally, steps = _run(sampler, first._replace(plain_walkers=np.full(count, _FIRST_PLAIN_WALKERS)), rng)
    _find_cores(sampler, tally.layers_and_time[0, :, DURATION] * _FIRST_PLAIN_WALKERS, steps)

    for _ in range(_MOST_ROUNDS):
        workers.pause(0)
        if not sampler.update_importance():
            return False
        allocation = sampler.allocate(_WALKERS, _MOST_STEPS, is_pilot=True)
        expected_steps, size_before = sampler.expected_steps(allocation), int(model.size[0])
        if sampler.pilot_steps + expected_steps > most_steps:
            return False
        tally, steps = _run(sampler, allocation, rng)
        found_few_strata = model.size[0] < 1.25 * size_before
        if found_few_strata and steps.max() < max(_MOST_STEPS, 5 * expected_steps):
            break

    was_cut_short = steps.max() >= _MOST_STEPS
    is_misled = not was_cut_short and _falls_short(sampler, tally)
    if not sampler.update_importance():
        return False
    return _rebuild_model(sampler, rng, workers) if is_misled else True


def refine_model(sampler: Sampler, rng: np.random.Generator, walkers: float) -> int:
    """Improve the model with more walkers, before a long round. Returns the steps taken."""
    _, effort = sampler.run(sampler.allocate(walkers, 4 * _MOST_STEPS, is_pilot=True), 1, rng)
    sampler.update_importance()
    return int(effort.steps.sum())


def _run(sampler: Sampler, allocation: Allocation, rng: np.random.Generator) -> tuple[Tally, Counts]:
    tally, effort = sampler.run(allocation, 1, rng)
    sampler.pilot_steps += int(effort.steps.sum())
    return tally, effort.steps


def _find_strata(sampler: Sampler, rng: np.random.Generator, most_steps: float) -> bool:
    """With ever coarser strata, until there is room for them all."""
    for coarseness in (1, 2, 4, 8):
        if coarseness > 1:
            sampler.coarsen(coarseness)
        scheme = sampler.scheme
        had_room, steps = fill_model(scheme.tables, scheme.strata, scheme.model, rng)
        sampler.pilot_steps += steps
        if sampler.pilot_steps > most_steps:
            return False
        if had_room:
            return True
    return False


def _find_cores(sampler: Sampler, minutes: Floats, steps: Counts) -> None:
    """Where excursions are long, the strata of the anchor's cluster that plain walkers visit most join its core."""
    model, count = sampler.scheme.model, sampler.anchor_count
    # The first plain walkers have marked every stratum of their own cluster that they visited as part of their core.
    core, visits = model.core[: model.size[0]], model.visits[: model.size[0]]
    visited_from = core.copy()
    excursions = np.maximum(visits[:count], 1)
    sampler.excursion_minutes = minutes / excursions
    sampler.excursion_steps = np.maximum(steps / excursions, 1)
    visits /= excursions[visited_from]
    core[count:] = NO_CORE
    for anchor in np.flatnonzero(sampler.excursion_steps > LONG_EXCURSION):
        own = np.flatnonzero(visited_from == anchor)
        most_visited_first = own[np.argsort(-visits[own], kind="stable")]
        own_visits = visits[most_visited_first]
        kept = np.searchsorted(np.cumsum(own_visits), _CORE_SHARE * own_visits.sum()) + 1
        core[most_visited_first[:kept]] = anchor


def _falls_short(sampler: Sampler, tally: Tally) -> bool:
    """Whether the walkers brought in far less, on some major link of the chain, than the model predicted."""
    predicted, measured = sampler.predicted_shares, tally.chances[0] * sampler.sensitivity
    is_short = (predicted > _MAJOR_SHARE) & (measured < _SHORTFALL * predicted)
    anchors = np.arange(sampler.anchor_count)
    is_short[anchors, REACH, anchors] = False  # no walker measures a return
    return bool(is_short.any())


def _rebuild_model(sampler: Sampler, rng: np.random.Generator, workers: Workers) -> bool:
    """Let the walkers' shapes replace the model's own, for as long as that lowers its fluxes.

    One unlikely shape with an easy way out can dominate its stratum's mean. Walkers then crowd down that false way and
    miss the true ones, with no sign of it in their scatter.
    """
    for _ in range(_MOST_REBUILDS):
        workers.pause(0)
        before = sampler.model_fluxes
        discount(sampler.scheme.model, _DISCOUNT)
        _run(sampler, sampler.allocate(_WALKERS, _MOST_STEPS, is_pilot=True), rng)
        if not sampler.update_importance():
            return False
        if np.all(sampler.model_fluxes >= _STEADY * before):
            break
    return True
