"""What a calibration is asked for, checked."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

from ..formats.export import Units
from ..model.load import Load
from ..model.parameters import ParameterError, check, quote
from ..reading.asking import Spelled, as_keyword
from ..results.calibration import Calibration, presets_values, tubulin_at
from ..results.calibration_notes import place_of
from ..results.calibration_parts import ESTIMATED, Basis
from ..results.condition import Condition
from ..results.dynamics import Dynamics
from ..results.methods import listed
from .observations import Observation, observations_of
from .unknowns import UNKNOWNS, Space, first_guess, first_pace, told_at_all, well_told

STIFFNESS, GAP = 0.02, 1000.0  # of the trap in which the force is predicted, by default
ALL_LABELS = "all"
MOST_CONDITIONS = 60
CHOICES = (*ESTIMATED, "concentration", "label", "stiffness", "gap")


@dataclass(frozen=True, kw_only=True)
class Problem:
    points: tuple[Condition, ...]  # each has a concentration
    source: str
    lab_units: Units
    data_notes: tuple[str, ...]  # on how the data were read and analysed
    free: tuple[str, ...]
    untold: tuple[str, ...]  # asked to be free, but the data cannot tell them
    given: tuple[tuple[str, float], ...]  # the values at which the user holds some
    concentration: float  # of the predictions
    trap: Load

    @classmethod
    def checked(
        cls, data: Sequence[Dynamics | Calibration], free: object = None, spelled: Spelled = as_keyword, **choices: Any
    ) -> Self:
        """`free` is a list of names, or None for what the data can tell. A choice that is None is not made."""
        choices = {name: value for name, value in choices.items() if value is not None}
        assert choices.keys() <= set(CHOICES)
        if not data:
            raise ParameterError("There is nothing to calibrate to: the list of data is empty.")
        given = {name: check(name, choices[name]) for name in ESTIMATED if name in choices}
        concentration = check("concentration", choices["concentration"]) if "concentration" in choices else None
        points = _with_concentrations([point for each in data for point in each.points], concentration, spelled)
        points = _with_label(points, choices.get("label"), spelled)
        _check_points(points, given)
        observations = list(observations_of(points))
        wanted = (
            [name for name in well_told(observations) if name not in given] if free is None else _named(free, given)
        )
        told = told_at_all([name for name in wanted if name != "age_steps" or given.get("k_age") != 0], observations)
        measured = sorted({each.concentration for each in observations})
        return cls(
            points=tuple(points),
            source=", ".join(dict.fromkeys(each.source or "a simulation" for each in data)),
            lab_units=Units(
                *(next(filter(None, own), None) for own in zip(*(each.lab_units for each in data), strict=True))
            ),
            data_notes=tuple(dict.fromkeys(note for each in data for note in _notes_on(each))),
            free=tuple(told),
            untold=() if free is None else tuple(name for name in wanted if name not in told),
            given=tuple(given.items()),
            concentration=concentration or measured[len(measured) // 2],
            trap=_trap(choices.get("stiffness", STIFFNESS), choices.get("gap", GAP)),
        )

    @cached_property
    def observations(self) -> list[Observation]:
        return list(observations_of(self.points))

    @cached_property
    def space(self) -> Space:
        values = presets_values() | dict(self.given)
        return Space(self.free, {name: value for name, value in values.items() if name not in self.free})

    def first_values(self) -> dict[str, float]:
        values = first_guess(presets_values() | dict(self.given), self.observations) | dict(self.space.held)
        values["age_steps"] = max(values["age_steps"], 1)
        if "k_age" in self.free:
            values["k_age"] = first_pace(self.observations) * values["age_steps"]
        return values

    def basis_of(self, name: str) -> Basis:
        if name in self.free:
            return Basis.FITTED
        if name in self.untold:
            return Basis.UNTOLD
        return Basis.GIVEN if name in dict(self.given) else Basis.PRESET


def _notes_on(data: Dynamics | Calibration) -> tuple[str, ...]:
    return data.data_notes if isinstance(data, Calibration) else data.notes


def _named(free: Any, given: Mapping[str, float]) -> list[str]:
    try:
        names = free.replace(",", " ").split() if isinstance(free, str) else list(free)
    except TypeError:
        names = [free]
    for name in names:
        if not isinstance(name, str) or name not in UNKNOWNS:
            raise ParameterError(f"free must list some of {', '.join(UNKNOWNS)}; got {quote(name)}.")
        if name in given:
            raise ParameterError(f"{name} is both free and given a value. A parameter with a value is held at it.")
    return list(dict.fromkeys(names))


def _with_concentrations(points: Sequence[Condition], concentration: float | None, spelled: Spelled) -> list[Condition]:
    if concentration is None and any(point.concentration is None for point in points):
        raise ParameterError(
            f"At what concentration of tubulin was this measured? Use {spelled('concentration', '')}, in µM."
        )
    return [replace(point, concentration=concentration) if point.concentration is None else point for point in points]


def labels_to_choose_from(points: Sequence[Condition]) -> list[str]:
    """None, unless some points differ in nothing but their labels. They may then be of different tubulins."""
    settings = {(point.concentration, point.force or 0.0, point.stiffness, point.label) for point in points}
    if len(settings) == len({setting[:-1] for setting in settings}):
        return []
    return list(dict.fromkeys(point.label for point in points))


def _with_label(points: Sequence[Condition], label: object, spelled: Spelled) -> list[Condition]:
    labels = list(dict.fromkeys(point.label for point in points))
    quoted = listed(repr(each) for each in labels) if labels else "none"
    if label is None and labels_to_choose_from(points):
        raise ParameterError(
            f"Are {quoted} one tubulin? If so, use {spelled('label', ALL_LABELS)}. If not, name the one to calibrate."
        )
    if label is None or (label == ALL_LABELS and label not in labels):
        return list(points)
    chosen = [point for point in points if str(label) in (point.label, point.label.rpartition(" = ")[2])]
    if not chosen:
        raise ParameterError(f"label must be '{ALL_LABELS}' or one of the data's, {quoted}; got {quote(label)}.")
    return chosen


def _check_points(points: Sequence[Condition], given: Mapping[str, float]) -> None:
    if not any(observations_of(points)):
        raise ParameterError("There is nothing to calibrate to: these data have no speed, lifetime or rate.")
    if len(points) > MOST_CONDITIONS:
        raise ParameterError(
            f"A calibration takes at most {MOST_CONDITIONS} conditions; these data have {len(points)}. "
            "Group nearby loads or concentrations."
        )
    for point in points:
        if not 0 <= (point.force or 0.0) <= 100:
            raise ParameterError(f"Loads must oppose growth, with 0 to 100 pN; these data have {place_of(point)}.")
        tubulin_at(check("concentration", point.concentration), given).check_force(point.force or 0.0)


def _trap(stiffness: object, gap: object) -> Load:
    if not 0 < check("stiffness", stiffness) < math.inf:
        raise ParameterError(f"The trap's stiffness must be a finite number above 0 pN/nm; got {quote(stiffness)}.")
    return Load(stiffness=check("stiffness", stiffness), gap=check("gap", gap))
