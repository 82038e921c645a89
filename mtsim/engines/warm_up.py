"""Load the kernels, or on the first start compile them, outside anything that is timed."""

from functools import cache

import numpy as np

from ..model.bundle import Bundle
from . import ENGINES, team_for
from .protocol import Budget, Crew, Engine, Order


def warm_up(method: str | None = None) -> None:
    """The engines that a method uses, or all of them."""
    for engine in filter(None, team_for(method) if method else ENGINES.values()):
        _try_out(engine)


@cache
def _try_out(engine: Engine) -> None:
    next(engine.estimates(Order(Bundle(n=2), 8.0, np.random.SeedSequence(0), 1.0, Budget(10**6), Crew())))
