"""The weighted engine's importance function, from the solved coarse model.

The importance of a stratum is what a walker of weight 1 there is expected to add to a flux, as a share of that flux:
the sum, over the anchors that it may reach next, of its committor times the flux's sensitivity to such an arrival.
"""

import numpy as np

from ...model.rate_law import Floats
from ..jit import kernel
from .chain import DOWN, REACH, SPAN, UP, within_reach
from .coarse_model import NO_CORE, CoarseModel, unpack_link
from .walkers import OWN_CORE

SMALLEST_FLUX = 1e-280


@kernel
def importance_function(
    model: CoarseModel, committors: Floats, departures: Floats, sensitivity: Floats
) -> tuple[Floats, Floats]:
    """The importances, as [anchor that a walker left, UP | DOWN, layer + REACH, stratum].

    Also what the weighted walkers of one excursion are expected to contribute, as [anchor, UP | DOWN].
    `departures` are the chances that an excursion from each anchor ends anywhere else, as [anchor, end].
    """
    size, anchor_count = len(committors), len(sensitivity)
    by_end = np.ascontiguousarray(committors.T)
    importance = np.zeros((anchor_count, 2, SPAN, size))
    for source in range(anchor_count):
        floor = 1e-9 / max(departures[source].sum(), SMALLEST_FLUX)  # an anchor that hardly matters needs a way out too
        # A walker stands in layer (place − REACH), and gains (gain − REACH) more on its way to the target.
        for place, gain, target in np.ndindex(SPAN, SPAN, anchor_count):
            layer = place + gain - 2 * REACH
            above_source = layer * anchor_count + target - source
            if above_source and abs(layer) <= REACH + 1:
                row = importance[source, UP if above_source > 0 else DOWN, place]
                chances = by_end[gain * anchor_count + target]
                effect = sensitivity[source, within_reach(layer) + REACH, target] + floor
                for stratum in range(size):
                    row[stratum] += effect * chances[stratum]

    in_cores = np.flatnonzero(model.core[:size] != NO_CORE)
    contributions = np.full((anchor_count, 2), SMALLEST_FLUX)
    for here in in_cores:
        source, flows = model.core[here], model.flows[here, : model.link_count[here]]
        for k, direction in np.ndindex(len(flows), 2):
            there, layers = unpack_link(model.links[here, k])
            if there >= anchor_count:
                crossings = model.visits[here] * flows[k] / flows.sum()
                contributions[source, direction] += crossings * importance[source, direction, REACH + layers, there]
    for here in in_cores:
        importance[model.core[here], :, REACH, here] = OWN_CORE
    return importance, contributions
