"""Load the kernels, or on the first start compile them, outside anything that is timed."""

from functools import cache

import numpy as np

from ..bundle import Bundle
from . import gillespie, weighted
from .estimate import Budget, Crew


@cache
def warm_up(method: str) -> None:
    bundle, seed = Bundle(n=2), np.random.SeedSequence(0)
    next(gillespie.estimates(bundle, 1.0, seed, 1.0, Budget(1000), Crew()))
    if method != "gillespie":
        next(weighted.estimates(bundle, 8.0, seed, 1.0, Budget(100_000), Crew()))
    if method == "exact":
        from . import exact  # scipy takes a while to load

        exact.truncated_velocity(bundle, 1.0, 2)
