"""What the shapes of many bundles' tips tell a direct engine: whether they are still changing, and in which way."""

import math
from typing import NamedTuple

import numpy as np

from ..model.rate_law import Floats
from ..model.strands import Strands

# Strands drift apart if the gap between two has grown by this many layers, and by this many times its own scatter.
_DRIFT_LAYERS, _DRIFT_DEVIATIONS = 10, 3


class Drift(NamedTuple):
    """The velocities of a bundle's slowest and fastest strand, in nm/min, if these don't keep together."""

    slowest: float
    fastest: float


def roughness(strands: Strands, tips: Floats, wall_joins_pieces: bool) -> float:
    """The mean difference between strands that touch, in layers. `tips` is [strand, replicate], in layers.

    Pieces without a contact between them matter to each other only through a load. Their distance then counts too.
    """
    first, second = [each.first for each in strands.contacts], [each.second for each in strands.contacts]
    within_pieces = float(np.abs(tips[first] - tips[second]).mean()) if first else 0.0
    pieces = strands.pieces()
    count = int(pieces.max()) + 1
    if count == 1 or not wall_joins_pieces:
        return within_pieces
    mean_tips = np.array([tips[pieces == piece].mean(axis=0) for piece in range(count)])
    distance = float(np.abs(mean_tips - np.roll(mean_tips, 1, axis=0)).mean())
    return max(within_pieces, distance * math.sqrt(strands.n / count))  # a mean of many tips wanders more slowly


def drift(gains: Floats, minutes: float, d: float) -> Drift | None:
    """`gains` is [strand, replicate]: the layers gained in the later part of a run, which took so many minutes.

    A bond pulls no harder once a neighbour is a layer ahead. So a weakly bound strand can fall ever further back.
    """
    mean_gains = gains.mean(axis=1)
    slowest, fastest = mean_gains.argmin(), mean_gains.argmax()
    gap = gains[fastest] - gains[slowest]
    if gap.mean() < max(_DRIFT_LAYERS, _DRIFT_DEVIATIONS * gap.std()):
        return None
    return Drift(float(mean_gains[slowest] * d / minutes), float(mean_gains[fastest] * d / minutes))
