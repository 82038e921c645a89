"""Markov chains solved without subtraction (Grassmann, Taksar and Heyman, 1985), so tiny numbers keep their digits."""

import numpy as np

from ..model.rate_law import Floats
from .jit import kernel


@kernel
def until_absorbed(chances: Floats, absorbed: Floats, rewards: Floats, start: int) -> tuple[Floats, Floats]:
    """For a chain that ends: the visits to each state from `start`, and the rewards still to come from each state.

    chances[i, j] is the chance of a step from i to j, absorbed[i] that of the end, and rewards[i] what a visit earns.
    The diagonal is not read: it is whatever is left of 1. All three are overwritten. With Q = chances, the results
    are row `start` of (1 − Q)⁻¹, and (1 − Q)⁻¹·rewards.
    """
    size = len(absorbed)
    leaving, visits = np.empty(size), np.zeros(size)
    visits[start] = 1.0
    for k in range(size - 1, -1, -1):
        first = 0  # the matrices are banded: skip the zeros
        while first < k and chances[k, first] == 0:
            first += 1
        row = chances[k, first:k]
        leaving[k] = absorbed[k] + row.sum()
        row /= leaving[k]
        absorbed[k] /= leaving[k]
        rewards[k] /= leaving[k]
        for j in range(first, k):
            visits[j] += visits[k] * chances[k, j]
        for i in range(k):
            through = chances[i, k]
            if through > 0:
                target = chances[i, first:k]
                for j in range(len(row)):
                    target[j] += through * row[j]
                absorbed[i] += through * absorbed[k]
                for column in range(rewards.shape[1]):
                    rewards[i, column] += through * rewards[k, column]
    for k in range(size):
        for j in range(k):
            visits[k] += visits[j] * chances[j, k]
            if chances[k, j] > 0:
                for column in range(rewards.shape[1]):
                    rewards[k, column] += chances[k, j] * rewards[j, column]
        visits[k] /= leaving[k]
    return visits, rewards
