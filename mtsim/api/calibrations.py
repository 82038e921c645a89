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
    """Fit the ageing tubulin to a lab's speeds, lifetimes and rates, and predict how hard it will push."""
    pool, seed = Threads(threads), check_seed(seed)
    problem = Problem.checked(list(data) if isinstance(data, list | tuple) else [data], free, **choices)
    drafts = (step for step in calibration_steps(problem, seed, pool))
    found = progress.last_of("calibration", drafts).calibration
    if found is None:  # Ctrl-C came before the first draft
        raise KeyboardInterrupt
    return found
