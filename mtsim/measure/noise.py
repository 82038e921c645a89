"""How noisy a lab's track is, and the drop that so much noise asks for."""

import math
from collections.abc import Sequence
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from ..model.rate_law import Floats
from ..reading.measurements import RawTrack

LEAST_DROP = 200.0  # nm, as for simulated films
_DROP_IN_NOISES = 8  # noise alone spans that in fewer than one of a hundred waits of 1000 frames
_FEWEST_FRAMES, _FEWEST_CORNERS = 10, 20
_LONGEST_SLIP = 3  # frames
_USUAL_QUANTILE = 0.8  # of the errors' sizes. The largest are at turning points, and are no noise
_FRAMES_APART = 6  # enough to get past the usual smoothing


def scatter(time: Floats, values: Floats, quantile: float = _USUAL_QUANTILE) -> float:
    """The standard deviation of one frame's error, from how far it lies from the line through its two neighbours."""
    if len(time) < _FEWEST_FRAMES:
        return 0.0
    share = (time[1:-1] - time[:-2]) / (time[2:] - time[:-2])
    off_the_line = values[1:-1] - (1 - share) * values[:-2] - share * values[2:]
    sizes = np.abs(off_the_line) / np.sqrt(1 + share**2 + (1 - share) ** 2)
    return float(np.quantile(sizes, quantile) / NormalDist().inv_cdf((1 + quantile) / 2))


def noise_of(track: RawTrack) -> float:
    """A drawn line has none that its corners could show.

    In a track that was smoothed, neighbouring frames share their noise, which then shows only between frames further
    apart. Turning points show there too, but not as a normal distribution.
    """
    if track.is_drawn:
        return 0.0
    near = scatter(track.time, track.position)
    time, position = track.time[::_FRAMES_APART], track.position[::_FRAMES_APART]
    far, far_by_its_median = scatter(time, position), scatter(time, position, 0.5)
    is_smoothed = len(time) > 100 and 2 * near < far < min(1.3 * far_by_its_median, 6 * near)
    return far if is_smoothed else near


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


def is_slip(position: Floats, drop: float) -> NDArray[np.bool_]:
    """Up to three frames that jump away and straight back, as when a tracker slips. A turning point has a slow side."""
    from scipy import ndimage  # only now, since it is slow to import

    if len(position) < 2 or np.median(np.abs(np.diff(position))) > drop / 5:  # then growth itself takes such steps
        return np.zeros(len(position), bool)
    usual = ndimage.median_filter(position, 2 * _LONGEST_SLIP + 1, mode="nearest")
    growth = _LONGEST_SLIP * abs(np.median(np.diff(position)))  # by which a real peak stands out
    return np.asarray(np.abs(position - usual) > 0.75 * drop + growth)
