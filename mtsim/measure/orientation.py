"""Which way a lab's tracks grow. A file need not say."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..model.rate_law import Floats
from .phases import swings

_FAR_FASTER = 5  # than the other tracks grow: a track that only moves one way, and so fast, is shrinking


class Line(NamedTuple):
    """A stretch of a track without a gap."""

    time: Floats
    position: Floats
    force: Floats | None


def speeds_of(lines: Sequence[Line], drop: float) -> tuple[float | None, float | None]:
    """Of its rises, and of its falls. Only the middle half of each counts, so that waiting at either end doesn't."""
    distances, times = np.zeros(2), np.zeros(2)
    for time, position, _ in lines:
        for swing in swings(position, drop):
            frames = slice(swing.start, swing.extreme + 1)
            way = (position[frames] - position[swing.start]) / (position[swing.extreme] - position[swing.start])
            sets_out, arrives = np.flatnonzero(way <= 0.25)[-1], np.flatnonzero(way >= 0.75)[0]
            first, last = swing.start + min(sets_out, arrives - 1), swing.start + arrives
            distances[int(not swing.rises)] += abs(position[last] - position[first])
            times[int(not swing.rises)] += time[last] - time[first]
    rises, falls = (float(far / max(long, 1e-12)) if far else None for far, long in zip(distances, times, strict=True))
    return rises, falls


def directions(tracks: Sequence[Sequence[Line]], drop: float) -> list[int]:
    """For each track: 1 if it grows as its position rises, and otherwise −1. Growth is the slower of the two ways."""
    speeds = [speeds_of(lines, drop) for lines in tracks]
    known_growth = [min(rises, falls) for rises, falls in speeds if rises and falls]
    too_fast = _FAR_FASTER * float(np.median(known_growth)) if known_growth else np.inf

    def direction(lines: Sequence[Line], rises: float | None, falls: float | None) -> int:
        if rises and falls:
            return 1 if rises <= falls else -1
        if falls:
            ends_at_zero = abs(lines[-1].position[-1]) < drop  # as a length does, at its seed
            return 1 if falls > too_fast or ends_at_zero else -1
        return -1 if rises and rises > too_fast else 1

    return [direction(lines, *own) for lines, own in zip(tracks, speeds, strict=True)]
