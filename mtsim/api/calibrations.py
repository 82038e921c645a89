"""The ageing tubulin, calibrated to a lab's own measurements."""

from collections.abc import Mapping, Sequence
from typing import Any

from .. import progress
from ..calibrating.asking import ANALYSING, problem_of
from ..calibrating.problem import CHOICES
from ..calibrating.search import calibration_steps
from ..measure.sweep import Threads
from ..model.parameters import ParameterError, check_seed, quote
from ..reading.asking import Spelled, as_keyword
from ..results.calibration import Calibration


def calibrate(
    data: Any, free: Sequence[str] | None = None, seed: int | None = None, threads: int | None = None, **choices: Any
) -> Calibration:
    """Fit the ageing tubulin to a lab's speeds, lifetimes and rates, and predict how hard it will push.

    `data` is a file, a table, a `Dynamics`, or a list of those. `free` names the parameters to fit; by default, those
    that the data can tell. One that is given a value, as in `k_hyd=6`, is held at it; k_on is for each µM.
    `concentration`, `stiffness` (0.02 pN/nm) and `gap` (1000 nm) set up the prediction. The first also serves for data
    that name none. Other choices are those of `analyse`.

    >>> table = {"growth (µm/min)": [1.21, 1.34, 1.28, 1.25]}  # made up
    >>> found = mtsim.calibrate(table, concentration=12, seed=1)
    >>> round(found.estimates["k_on"].value), 4.5 < found.peak_force < 6.5
    (27, True)
    """
    if unknown := [name for name in choices if name not in (*CHOICES, *ANALYSING)]:
        raise ParameterError(
            f"calibrate has no choice {quote(unknown[0])}. It has {', '.join(CHOICES)}, and analyse's."
        )
    return calibrated(data, choices | {"free": free, "seed": seed, "threads": threads}, as_keyword)


def calibrated(data: Any, choices: Mapping[str, Any], spelled: Spelled) -> Calibration:
    """It takes what it needs from the `choices`. `spelled` writes one for an error's message."""
    pool, seed = Threads(choices["threads"]), check_seed(choices["seed"])
    steps = calibration_steps(problem_of(data, choices, spelled), seed, pool)
    found = progress.last_of("calibration", steps).calibration
    if found is None:  # Ctrl-C came before the first draft
        raise KeyboardInterrupt
    return found
