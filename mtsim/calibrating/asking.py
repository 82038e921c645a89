"""From what the command line or Python was given to a checked problem."""

import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from .. import reading
from ..measure.analysis import dynamics_of
from ..model.parameters import ParameterError
from ..reading.asking import Spelled
from ..results.base import Result, read_file
from ..results.calibration import Calibration
from ..results.dynamics import Dynamics
from .problem import CHOICES, Problem

ANALYSING = ("drop", "detection_limit", *(name for name in reading.CHOICES if name not in CHOICES))


def problem_of(data: Any, choices: Mapping[str, Any], spelled: Spelled) -> Problem:
    """`drop` goes to those of the tables that have tracks, and `detection_limit` to the others."""
    given = {name: value for name in ANALYSING if (value := choices.get(name)) is not None and value is not False}
    parts, unused, found = _parts_of(data), set(given), list[Dynamics | Calibration]()
    for part in parts:
        result = read_file(part) if _is_a_saved_result(part) else part
        if isinstance(result, Dynamics | Calibration):
            found.append(result)
            continue
        if isinstance(result, Result):
            kind = result.export_layout().kind
            raise ParameterError(
                f"calibrate takes measurements, dynamics or a calibration; got a result of the kind {kind}."
            )
        try:
            measurements, source, notes = reading.measurements_of(part, given, spelled)
            own, other = ("drop", "detection_limit") if measurements.tracks else ("detection_limit", "drop")
            found.append(dynamics_of(measurements, source, notes, **{own: given.get(own)}))
        except ParameterError as error:
            if len(parts) > 1 and isinstance(part, str | os.PathLike):
                raise ParameterError(f"{Path(part).name}: {error}") from None
            raise
        unused &= {other}
    if unused:
        raise ParameterError(
            f"{min(unused)} bears on none of these data. drop is for a table of tracks, detection_limit for one of "
            "lifetimes, and neither they nor the reader's choices for a result that is already analysed."
        )
    return Problem.checked(found, choices.get("free"), spelled, **{name: choices.get(name) for name in CHOICES})


def _parts_of(data: Any) -> list[Any]:
    """A list of rows is one table."""
    if not isinstance(data, list | tuple):
        return [data]
    is_row = (isinstance(each, Mapping) and not any(map(_is_a_column, each.values())) for each in data)
    return [data] if data and all(is_row) else list(data)


def _is_a_column(value: object) -> bool:
    return hasattr(value, "__len__") and not isinstance(value, str)


def _is_a_saved_result(part: object) -> bool:
    """Of a kind that holds conditions. The reader takes exports of velocities as measurements."""
    if isinstance(part, str | os.PathLike):
        with suppress(OSError, ValueError), Path(part).open("rb") as file:
            if Path(part).is_file():  # a pipe can be read only once
                top = file.read(2**16)
                return b"format_version" in top and (b"dynamics" in top or b"calibration" in top)
    return False
