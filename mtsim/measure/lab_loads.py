"""What the force beside a lab's track says that it pushed against: a constant load, several in turn, or a trap."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..model.parameters import ParameterError, quote
from ..model.rate_law import Floats
from .noise import scatter

_STEADY = 0.25  # of its size: a clamp's force may wander by so much
_LEAST_STEP = 0.1  # pN
_RANGES = 6
_MOST_OFF_THE_LINE = 0.3  # as a share of the range of lengths that a trap's forces span
_SMOOTHING = 5  # frames


class Trap(NamedTuple):
    stiffness: float
    gap: float


def is_constant(time: Floats, force: Floats) -> bool:
    low, middle, high = np.quantile(force, [0.02, 0.5, 0.98])
    return bool(high - low <= max(_STEADY * abs(middle), 6 * scatter(time, force), 0.05))


def trap_of(length: Floats, force: Floats) -> Trap | None:
    """If the force rises with the length, as a spring's does.

    In a collapse the length may fall while one strand still holds the bead. So the line goes through the median length
    in each of a few ranges of force, and a quarter of the frames may lie off it.
    """
    is_pushing = force > force.max() / 4
    length, force = length[is_pushing], force[is_pushing]
    if len(force) < 2 * _RANGES or len(np.unique(force)) <= _RANGES:
        return None
    ranges = np.array_split(np.argsort(force), _RANGES)
    lengths, forces = (np.array([np.median(values[frames]) for frames in ranges]) for values in (length, force))
    compliance, gap = np.polyfit(forces, lengths, 1)
    off_the_line = np.quantile(np.abs(length - gap - compliance * force), 0.75)
    if compliance <= 0 or off_the_line > _MOST_OFF_THE_LINE * compliance * np.ptp(force):
        return None
    return Trap(float(1 / compliance), float(gap))


def steps_of(time: Floats, force: Floats) -> list[slice]:
    """The frames of each level, if the force was set to one after another. A frame or two between them are left out."""
    least_step = max(5 * scatter(time, force), _LEAST_STEP)
    jumps = np.flatnonzero(np.abs(np.diff(smoothed(force))) > least_step / 2) + 1
    levels = [slice(start, end) for start, end in pairwise([0, *jumps.tolist(), len(force)]) if end - start > 2]
    is_steady = all(
        level.stop - level.start >= _SMOOTHING and np.ptp(smoothed(force[level])) < least_step for level in levels
    )
    are_most_frames = sum(level.stop - level.start for level in levels) >= len(force) - 2 * len(levels)
    return levels if is_steady and are_most_frames and len(levels) > 1 else []


def not_understood(name: str) -> ParameterError:
    return ParameterError(
        f"In the track {quote(name)}, the force is not constant, is not set in steps, and does not rise with the "
        "length as in a trap. If loads are negative in this file, flip their sign. Otherwise leave out that track, or "
        "the column of forces."
    )


def smoothed(force: Floats) -> Floats:
    """So that a peak force is not a peak of the noise."""
    padded = np.pad(force, _SMOOTHING // 2, "edge")
    return np.median(np.lib.stride_tricks.sliding_window_view(padded, _SMOOTHING), axis=1)


def as_settings(values: Sequence[float], share: float, least: float = 0.0) -> dict[float, float]:
    """For each value, the mean of those within this share of it, or within `least`. They are one setting."""
    groups: list[list[float]] = []
    for value in sorted(values):
        if groups and value - groups[-1][0] <= max(share * abs(value), least):
            groups[-1].append(value)
        else:
            groups.append([value])
    return {value: float(f"{np.mean(group):.3g}") for group in groups for value in group}
