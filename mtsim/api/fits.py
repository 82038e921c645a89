"""Fits to a lab's measurements."""

from typing import Any

from ..fitting import asking
from ..model.bundle import Bundle
from ..reading.asking import reading_of
from ..reading.sources import content_of
from ..results.fit import Fit


def fit(
    data: Any, bundle: Bundle | None = None, *, seed: int | None = None, threads: int | None = None, **choices: Any
) -> Fit:
    """Fit k_on, k_off and ε_l to velocities against force, from a file or a table. The bundle gives the geometry.

    A table's plain `force`, `velocity` and `error` are in pN and nm/min. The `choices` are the flags of `mtsim fit`:
    `eps_l=2` holds a parameter, `k_on_bounds=(1, 1e4)` limits it, and `velocity_column="v"` or `force_unit="nN"` answer
    the reader's questions.

    >>> table = dict(force=[0, 0.2, 0.4, 0.6], velocity=[1200, 680, 330, 100], error=[20] * 4)  # made up
    >>> round(mtsim.fit(table, mtsim.Bundle(n=1), seed=1).stall_force, 1)
    0.7
    """
    geometry = asking.geometry_of(bundle, choices)
    content, source, choices = content_of(data, choices)
    reading = reading_of(content, choices)
    return asking.fitted(geometry, asking.data_of(reading, source), choices, seed, threads)
