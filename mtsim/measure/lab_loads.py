"""What the force beside a lab's track says that it pushed against: a constant load, several in turn, or a trap."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..model.parameters import ParameterError, quote
from ..model.rate_law import Floats
from .noise import scatter

_STEADY = 0.25  # of its size: a clamp's force may wander by so much
_MOST_LEVELS = 30
_LEAST_CORRELATION = 0.8  # of a trap's force with the length
_SMOOTHING = 5  # frames


class Trap(NamedTuple):
    stiffness: float
    gap: float


def is_constant(time: Floats, force: Floats) -> bool:
    low, middle, high = np.quantile(force, [0.02, 0.5, 0.98])
    return bool(high - low <= max(_STEADY * abs(middle), 6 * scatter(time, force), 0.05))


def trap_of(length: Floats, force: Floats) -> Trap | None:
    """If the force rises with the length, as a spring's does."""
    is_pushing = force > force.max() / 4
    if is_pushing.sum() < 3 or not (np.ptp(length[is_pushing]) and len(np.unique(force[is_pushing])) > _SMOOTHING):
        return None
    if np.corrcoef(length[is_pushing], force[is_pushing])[0, 1] < _LEAST_CORRELATION:
        return None
    # Both have noise, so neither is fitted to the other: the slope is the ratio of their spreads.
    stiffness = float(force[is_pushing].std() / length[is_pushing].std())
    return Trap(stiffness, float(length[is_pushing].mean() - force[is_pushing].mean() / stiffness))


def levels(force: Floats, name: str) -> list[slice]:
    """The stretches of a force that was set to one value after another."""
    if len(np.unique(force)) > _MOST_LEVELS:
        raise ParameterError(
            f"In the track {quote(name)}, the force is not constant, is not set in steps, and does not rise with the "
            "length as in a trap. If loads are negative in this file, flip their sign. Otherwise leave out that track, "
            "or the column of forces."
        )
    ends = [0, *(np.flatnonzero(np.diff(force)) + 1).tolist(), len(force)]
    return [slice(start, end) for start, end in pairwise(ends)]


def smoothed(force: Floats) -> Floats:
    """So that a peak force is not a peak of the noise."""
    padded = np.pad(force, _SMOOTHING // 2, "edge")
    return np.median(np.lib.stride_tricks.sliding_window_view(padded, _SMOOTHING), axis=1)


def nominal(values: Sequence[float], share: float, least: float = 0.0) -> dict[float, float]:
    """For each value, the mean of those within this share of it, or within `least`. They are one setting."""
    groups: list[list[float]] = []
    for value in sorted(values):
        if groups and value - groups[-1][0] <= max(share * abs(value), least):
            groups[-1].append(value)
        else:
            groups.append([value])
    return {value: float(f"{np.mean(group):.3g}") for group in groups for value in group}
