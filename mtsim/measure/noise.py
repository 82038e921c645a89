"""How noisy a lab's track is, and the drop that so much noise asks for."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..model.rate_law import Floats
from ..reading.measurements import RawTrack

LEAST_DROP = 200.0  # nm, as for simulated films
_DROP_IN_NOISES = 8  # noise alone spans that in fewer than one of a hundred waits of 1000 frames
_FEWEST_FRAMES, _FEWEST_CORNERS = 10, 20
_QUANTILE, _OF_A_NORMAL = 0.8, 1.2816  # of the size of a deviation, so that turning points don't count


def scatter(time: Floats, values: Floats) -> float:
    """The standard deviation of one frame's error, from how far it lies from the line through its two neighbours."""
    if len(time) < _FEWEST_FRAMES:
        return 0.0
    share = (time[1:-1] - time[:-2]) / (time[2:] - time[:-2])
    off_the_line = values[1:-1] - (1 - share) * values[:-2] - share * values[2:]
    return float(np.quantile(np.abs(off_the_line) / np.sqrt(1 + share**2 + (1 - share) ** 2), _QUANTILE) / _OF_A_NORMAL)


def noise_of(track: RawTrack) -> float:
    """A drawn line has none that its corners could show."""
    return 0.0 if track.is_drawn else scatter(track.time, track.position)


def _pixel(tracks: Sequence[RawTrack]) -> float:
    """The step of which all changes of position are multiples; or 0, if there is none."""
    steps = np.abs(np.concatenate([np.diff(track.position[:1000]) for track in tracks[:100]]))
    steps = steps[steps > 1e-6]
    if len(steps) < _FEWEST_CORNERS:
        return 0.0
    multiples = steps / steps.min()
    return float(steps.min()) if np.abs(multiples - multiples.round()).max() < 0.05 else 0.0


def default_drop(tracks: Sequence[RawTrack]) -> float:
    """One for all tracks, set by the noisier ones, and rounded up to two digits."""
    noise = max(float(np.quantile([noise_of(track) for track in tracks], 0.9)), _pixel(tracks) / math.sqrt(12))
    drop = max(LEAST_DROP, _DROP_IN_NOISES * noise)
    step = 10 ** (math.floor(math.log10(drop)) - 1)
    return float(math.ceil(drop / step) * step)


def is_spike(position: Floats, drop: float) -> NDArray[np.bool_]:
    """Single frames that jump away and straight back, as when a tracker slips. A turning point has a slow side."""
    rise, fall = np.diff(position)[:-1], -np.diff(position)[1:]
    spikes = np.zeros(len(position), bool)
    spikes[1:-1] = (rise * fall > 0) & (np.minimum(np.abs(rise), np.abs(fall)) > 0.75 * drop)
    # If the frames are far apart, growth itself takes such steps.
    return spikes & (np.median(np.abs(rise)) < drop / 4) if len(rise) else spikes
