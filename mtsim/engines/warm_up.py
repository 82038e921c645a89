"""Load the kernels, or on the first start compile them, outside anything that is timed."""

from functools import cache

import numpy as np

from ..model.bundle import Bundle
from . import ENGINES, Engine, EngineChoice
from .protocol import Budget, VelocityRequest, Workers


def warm_up(engines: EngineChoice | None = None) -> None:
    """The given engines, or all of them."""
    for engine in filter(None, engines or ENGINES.values()):
        _try_out(engine)


@cache
def _try_out(engine: Engine) -> None:
    bundle = Bundle(n=2, k_hyd=float(engine.knows_nucleotides))
    next(engine.estimates(VelocityRequest(bundle, 8.0, np.random.SeedSequence(0), 1.0, Budget(10**6), Workers())))
