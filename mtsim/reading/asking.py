"""Reading for the command line and for Python, where a question becomes an error that names its way out."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ..model.parameters import ParameterError
from . import limits, sources
from .films.kinds import KINDS, choices_for
from .measurements import Measurements
from .reader import read, recognise
from .records import ALL_ROLES, ALL_UNITS, FORCE_VELOCITY, GROWTHS, Choices, Reading

Spelled = Callable[[str, str], str]  # writes a choice with a value, or with none
CHOICES = choices_for(*KINDS)
_WAYS_OUT = {
    "condition": "condition_column", "error_kind": "error_column", "error_unit": "error_column",
    "censored_mark": "censored_column",
}  # fmt: skip


def as_keyword(name: str, value: str) -> str:
    return f"{name}={value!r}" if value else f"{name}="


def choices_from(given: Mapping[str, Any], names: tuple[str, ...] = CHOICES) -> Choices:
    """From those of the flags or keywords that have one of these names."""
    found = {name: value for name in names if (value := given.get(name)) is not None}
    columns = {role: found.pop(f"{role}_column", None) for role in ALL_ROLES}
    units = {measure: found.pop(f"{measure}_unit", None) for measure in ALL_UNITS}
    return Choices.checked(found | {"columns": columns, "units": units})


def _answered(reading: Reading, spelled: Spelled) -> Reading:
    if reading.problem:
        other = _WAYS_OUT.get(reading.needs)
        instead = f", or {spelled(other, 'none')}{' to pool them' * (reading.needs == 'condition')}" if other else ""
        if any("growth" in answer.choices.columns for answer in reading.answers) and reading.needs == "time_unit":
            instead = f", or for speeds of growth {spelled('velocity_unit', '')}"
        raise ParameterError(
            reading.problem + (f" Use {spelled(reading.needs, '')}{instead}." if reading.needs else "")
        )
    return reading


def reading_of(content: bytes, choices: Mapping[str, Any], spelled: Spelled = as_keyword) -> Reading:
    """Of a force–velocity table."""
    given = replace(choices_from(choices, choices_for(FORCE_VELOCITY)), kind=FORCE_VELOCITY)
    try:
        return _answered(read(content, given), spelled)
    except ParameterError as error:
        with suppress(ParameterError):
            top = content if content.startswith(b"PK") else content[: content.find(b"\n", 2**17) + 1 or None]
            kinds = recognise(top, Choices(sheet=given.sheet))
            if len(kinds) == 1 and kinds != [FORCE_VELOCITY]:
                command = "mtsim.analyse" if spelled is as_keyword else "mtsim analyse"
                error = ParameterError(f"{error} The file seems to hold {KINDS[kinds[0]]}: for those, use {command}.")
        raise error from None


def measured_reading(data: Any, choices: Mapping[str, Any], spelled: Spelled = as_keyword) -> tuple[Reading, str]:
    """A reading of any kind that has its `measurements`, and a name for its source. Other choices are ignored."""
    content, source, given = sources.content_of(data, {k: v for k, v in choices.items() if k in CHOICES}, limits.LONG)
    checked = choices_from(given)
    reading = read(content, checked, as_measurements=True)
    if reading.needs == "kind" and {answer.choices.kind for answer in reading.answers} == {FORCE_VELOCITY, GROWTHS}:
        reading = read(content, replace(checked, kind=GROWTHS))  # which has speeds under a force too, and the rest
    return _answered(reading, spelled), source


def measurements_of(
    data: Any, choices: Mapping[str, Any], spelled: Spelled = as_keyword
) -> tuple[Measurements, str, tuple[str, ...]]:
    """From a path, bytes, a frame or a dict of columns: what it holds, a name for it, and the notes on its reading."""
    reading, source = measured_reading(data, choices, spelled)
    assert reading.measurements
    return reading.measurements, source, (*reading.notes, *reading.left_out)
