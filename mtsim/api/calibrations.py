"""The ageing tubulin, calibrated to a lab's own measurements."""

from collections.abc import Sequence
from typing import Any

from .. import progress
from ..calibrating.problem import Problem
from ..calibrating.search import calibration_steps
from ..measure.sweep import Threads
from ..model.parameters import check_seed
from ..results.calibration import Calibration


def calibrate(
    data: Any, free: Sequence[str] | None = None, seed: int | None = None, threads: int | None = None, **choices: Any
) -> Calibration:
    """Fit the ageing tubulin to a lab's speeds, lifetimes and rates, and predict how hard it will push.

    >>> film = mtsim.dynamics(mtsim.preset("ageing-tubulin", 8), precision=0.3, seed=1)
    >>> round(mtsim.calibrate(film, ["k_on"], seed=1).estimates["k_on"].value)
    20
    """
    pool, seed = Threads(threads), check_seed(seed)
    problem = Problem.checked(list(data) if isinstance(data, list | tuple) else [data], free, **choices)
    found = progress.last_of("calibration", calibration_steps(problem, seed, pool)).calibration
    if found is None:  # Ctrl-C came before the first draft
        raise KeyboardInterrupt
    return found
