"""A lab's own tracks, lifetimes and speeds."""

from collections.abc import Mapping
from typing import Any

from ..measure.analysis import dynamics_of
from ..model.parameters import ParameterError, quote
from ..reading import CHOICES, measurements_of
from ..reading.asking import Spelled, as_keyword
from ..results.dynamics import Dynamics

ANALYSING = ("drop", "detection_limit", *CHOICES)


def analyse(data: Any, *, drop: float | None = None, detection_limit: float | None = None, **choices: Any) -> Dynamics:
    """The speeds, rates and lifetime in a file or a table of tracks, of lifetimes, or of speeds.

    Tracks are cut into growths and shrinkages of at least `drop` nm; by default that allows for their noise. For
    lifetimes, `detection_limit` is the shortest that could be seen, in minutes. The `choices` are the flags of
    `mtsim analyse`, such as `length_unit="160 nm"` for pixels, `concentration=12` or `skip_tracks=["MT2"]`.

    >>> table = {"lifetime (s)": [310, 95, 480, 260, 700, 180, 390]}  # made up
    >>> round(mtsim.analyse(table).lifetime * 60)
    345
    """
    if unknown := [name for name in choices if name not in CHOICES]:
        raise ParameterError(f"analyse has no choice {quote(unknown[0])}. It has {', '.join(ANALYSING)}.")
    return analysed(data, choices | {"drop": drop, "detection_limit": detection_limit})


def analysed(data: Any, choices: Mapping[str, Any], spelled: Spelled = as_keyword) -> Dynamics:
    """It takes what it needs from the `choices`. `spelled` writes one for an error's message."""
    measurements, source, notes = measurements_of(data, choices, spelled)
    return dynamics_of(measurements, source, notes, choices.get("drop"), choices.get("detection_limit"))
