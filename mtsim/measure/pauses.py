"""How long a lab's filaments spent standing still. The rule that cuts tracks has no phase for that."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ..results.phases import Kind, Phase
from .phases import Track

_STANDING = 0.25  # of the growth's own speed


def minutes_paused(track: Track, phases: Sequence[Phase], drop: float) -> float:
    """It looks at each growth in spans in which that would usually advance by the drop. Shorter pauses go unseen."""
    paused = 0.0
    for phase in phases:
        if phase.kind is Kind.GROWTH and phase.speed and phase.speed > 0:
            span = drop / phase.speed
            first, last = np.searchsorted(track.time, [phase.start, phase.start + phase.fitted_time])
            times = np.arange(phase.start, phase.start + phase.fitted_time, span)
            lengths = np.interp(times, track.time[first : last + 1], track.length[first : last + 1])
            paused += span * int((np.diff(lengths) < _STANDING * drop).sum())
    return paused


def minutes_standing_at_the_top(phases: Sequence[Phase], drop: float) -> float:
    """Between one track's records and its collapses. As in `minutes_paused`, short pauses go unseen."""
    standing = 0.0
    for growth, shrinkage in pairwise(phases):
        if growth.kind is Kind.GROWTH and growth.speed and (shrinkage.start - growth.end) * growth.speed > drop:
            standing += shrinkage.start - growth.end
    return standing
