"""Sets up the lattice engine for runs from a seed."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from ..engines import choose_engines
from ..engines.warm_up import warm_up
from ..model.experiment import Experiment
from .settings import random_stream

if TYPE_CHECKING:
    from ..engines.lattice.filaments import Filaments

STRETCH = 500_000  # events between pauses
_MOST_STAMPS = 1 << 19  # 4 MB for each run


def filaments_of(experiment: Experiment, purpose: str, runs: range = range(1), drop: float | None = None) -> Filaments:
    """Their random numbers ignore the washout, so a run is the same with and without one, up to that minute."""
    from ..engines.lattice.filaments import Filaments

    warm_up(choose_engines("lattice"))
    bundle, load = experiment.bundle, experiment.load
    wash_at = math.inf if experiment.wash_at is None else experiment.wash_at
    stream = random_stream(experiment.seed, bundle, load.force, f"{purpose} {load.stiffness} {load.gap}")
    seed = np.random.SeedSequence(stream.entropy, spawn_key=(runs.start,))
    monomers = None if drop is None else max(1, math.ceil(drop * bundle.n / bundle.d - 1e-9))
    return Filaments(bundle, load, seed, len(runs), _MOST_STAMPS, wash_at=wash_at, drop=monomers)
