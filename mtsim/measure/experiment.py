"""Sets up the lattice engine for runs from a seed."""

import numpy as np

from ..engines import choose_engines
from ..engines.growth import Filament
from ..engines.warm_up import warm_up
from ..model.experiment import Experiment
from .settings import random_stream

STRETCH = 500_000  # events between pauses


def filament_of(experiment: Experiment, purpose: str, run: int = 0, drop: float | None = None) -> Filament:
    """Its random numbers ignore the washout, so a run is the same with and without one, up to that minute."""
    from ..engines.lattice.filament import LatticeFilament  # only now, since it loads numba

    warm_up(choose_engines("lattice"))
    bundle, load = experiment.bundle, experiment.load
    stream = random_stream(experiment.seed, bundle, load.force, f"{purpose} {load.stiffness} {load.gap}")
    seed = np.random.SeedSequence(stream.entropy, spawn_key=(run,))
    return LatticeFilament.from_a_seed(bundle, load, seed, experiment.wash_at, drop)
