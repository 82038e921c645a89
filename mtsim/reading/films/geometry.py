"""From a track's points, as a tracker or a hand has left them, to lengths in the order of time."""

import numpy as np

from ...model.rate_law import Floats
from .body import Integers

_MOST_CORNERS = 60  # of a drawn line, as a rule
_EVEN_STEPS = 0.35  # the share of steps that are as long as the one before: frames have more, even with many missing
_SLIP = 0.03  # of a drawn line's time: so far may a hand slip back
_MOST_BEND = 0.1  # the scatter across a track's axis, over that along it
_NOISE = 300.0  # nm: a scatter across the axis that is no sign of a bend


def along_axis(coordinates: Floats) -> tuple[Floats, bool]:
    """Positions along the principal axis of x and y, and whether the points lie on it. A length stays as it is."""
    if coordinates.shape[1] == 1:
        return coordinates[:, 0], True
    centred = coordinates - coordinates.mean(axis=0)
    variances, axes = np.linalg.eigh(centred.T @ centred / len(centred))
    across, along = np.sqrt(np.abs(variances))
    return centred @ axes[:, 1], bool(across <= max(_MOST_BEND * along, _NOISE))


def look_drawn(times: list[Floats]) -> bool:
    """A camera's frames come at even steps. The corners of drawn lines are few, and don't."""
    if np.median([len(time) for time in times]) > _MOST_CORNERS:
        return False
    even = total = 0
    for time in times:
        steps = np.diff(np.unique(time))
        even += int(np.count_nonzero(np.abs(np.diff(steps)) <= 0.1 * steps[1:]))
        total += max(len(steps) - 1, 0)
    return even <= _EVEN_STEPS * total


def in_order(time: Floats, rows: Integers, is_drawn: bool) -> Integers:
    """A drawn line keeps the order of its corners, from either end: sorting could swap the two ends of a fast fall."""
    if is_drawn:
        rows = rows if time[rows[0]] <= time[rows[-1]] else rows[::-1]
        if np.max(np.maximum.accumulate(time[rows]) - time[rows]) <= _SLIP * np.ptp(time[rows]):
            return rows
    return rows[np.argsort(time[rows], kind="stable")]


def chained(lines: list[Integers], time: Floats) -> list[list[Integers]]:
    """One filament's lines, one after another. A line that overlaps another in time goes into a further chain."""
    chains: list[list[Integers]] = []
    for line in sorted(lines, key=lambda line: time[line[0]]):
        chain = next((chain for chain in chains if time[chain[-1]].max() <= time[line[0]]), None)
        if chain is None:
            chains.append([line])
        else:
            chain.append(line)
    return chains
