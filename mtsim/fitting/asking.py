"""From a fit's choices, named as the flags are, to its data, its problem and its result."""

from collections.abc import Mapping
from typing import Any

from .. import progress
from ..formats.export import Units
from ..measure.sweep import Threads
from ..model.bundle import Bundle, changed
from ..model.parameters import ParameterError, check_seed, quote
from ..reading import Reading
from ..reading.films.kinds import choices_for
from ..reading.records import FORCE_VELOCITY
from ..results.fit import Fit
from ..results.lab_data import LabData
from .problem import DEFAULT_BOUNDS, FITTED, Problem

READING = choices_for(FORCE_VELOCITY)
FITTING = (*FITTED, *(f"{name}_bounds" for name in DEFAULT_BOUNDS))
GEOMETRY = ("n", "h", "offsets", "theta_l", "theta_f", "d", "kt", "contacts", "copies")


def _given(choices: Mapping[str, Any], names: Any, suffix: str = "") -> dict[str, Any]:
    return {name: value for name in names if (value := choices.get(name + suffix)) is not None}


def data_of(reading: Reading, source: str) -> LabData:
    speed = reading.units.get("velocity")
    return LabData(
        points=tuple(reading.points),
        source=source,
        notes=(*reading.notes, *reading.left_out),
        read_as=_read_as(reading),
        lab_units=Units(speed=speed.split()[-1] if speed else None),  # without a factor, as in "0.001 µm/s"
    )


def _read_as(reading: Reading) -> str:
    parts = [f"the sheet {reading.sheet!r}"] if reading.sheet else []
    for role, first in reading.columns.items():
        if first is not None:
            names = ", ".join(repr(reading.names[k]) for k in reading.roles.get(role) or [first])
            unit = f" in {reading.units[role]}" if reading.units.get(role) else ""
            condition = f" ({reading.condition})" if role == "condition" and reading.condition else ""
            kind = f" (as {reading.error_kind})" if role == "error" and reading.error_kind else ""
            parts.append(f"the {role.replace('_', ' ')} from {names}{unit}{condition}{kind}")
    return "; ".join(parts)


def geometry_of(bundle: object, choices: Mapping[str, Any]) -> Bundle:
    """The bundle with the choices on top. It refuses a choice that no fit has."""
    known = (*FITTING, *READING, *GEOMETRY)
    if unknown := [name for name in choices if name not in known]:
        raise ParameterError(f"A fit's choices are {', '.join(known)}; got {quote(unknown[0])}.")
    if bundle is not None and not isinstance(bundle, Bundle):
        raise ParameterError(f"The second argument must be a Bundle, such as mtsim.Bundle(n=13); got {quote(bundle)}.")
    geometry = {name: choices[name] for name in GEOMETRY if name in choices}
    return changed(bundle, geometry) if bundle else Bundle(**geometry)


def fitted(geometry: Bundle, data: LabData, choices: Mapping[str, Any], seed: object, threads: object) -> Fit:
    problem = Problem.checked(geometry, data, _given(choices, FITTED), _given(choices, DEFAULT_BOUNDS, "_bounds"))
    seed, pool = check_seed(seed), Threads(threads)
    from . import search  # only now, since it loads scipy

    last = progress.last_of("fit", search.fit_steps(problem, seed, pool))
    if last.fit is None:  # Ctrl-C came before the first draft
        raise KeyboardInterrupt
    return last.fit
