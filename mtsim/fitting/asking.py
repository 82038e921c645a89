"""From a fit's choices, named as the flags are, to a reading and a problem."""

from collections.abc import Callable, Mapping
from dataclasses import fields
from typing import Any

from ..model.bundle import Bundle
from ..model.parameters import ParameterError
from ..reading import ROLES, Choices, Reading, read
from .problem import DEFAULT_BOUNDS, FITTED, Problem

_PLAIN = [field.name for field in fields(Choices) if field.name not in ("columns", "units")]
READING = (*(f"{role}_column" for role in ROLES), *(f"{role}_unit" for role in ROLES[:-1]), *_PLAIN)
FITTING = (*FITTED, *(f"{name}_bounds" for name in DEFAULT_BOUNDS))
_WAYS_OUT = {"condition": "condition_column", "error_kind": "error_column", "error_unit": "error_column"}


def _given(choices: Mapping[str, Any], names: Any, suffix: str = "") -> dict[str, Any]:
    return {name: value for name in names if (value := choices.get(name + suffix)) is not None}


def reading_of(content: bytes, choices: Mapping[str, Any], spelled: Callable[[str, str], str]) -> Reading:
    """A question becomes an error that names its way out. `spelled` writes a choice with a value, or with none."""
    groups = {"columns": _given(choices, ROLES, "_column"), "units": _given(choices, ROLES, "_unit")}
    reading = read(content, Choices.checked(_given(choices, _PLAIN) | groups))
    if reading.problem:
        other = _WAYS_OUT.get(reading.needs)
        instead = f", or {spelled(other, 'none')}{' to pool them' * (reading.needs == 'condition')}" if other else ""
        raise ParameterError(
            reading.problem + (f" Use {spelled(reading.needs, '')}{instead}." if reading.needs else "")
        )
    return reading


def problem_of(bundle: Bundle, reading: Reading, choices: Mapping[str, Any]) -> Problem:
    return Problem.checked(bundle, reading.points, _given(choices, FITTED), _given(choices, DEFAULT_BOUNDS, "_bounds"))
