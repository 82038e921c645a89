"""What the user says about a file in Your data, by a menu or in the table of its cells, as the reader's choices."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from mtsim import ParameterError
from mtsim.reading import KINDS, ROLES_OF, UNITS_OF, Choices, Reading
from mtsim.reading.error_bars import KINDS as ERROR_KINDS
from mtsim.reading.records import FORCE_VELOCITY, TRACKS, naming_rows, rows_named
from mtsim.reading.units import USUAL

from ...parts import count, named
from .files import typed_number

PICKS = {  # by the name that a Reading `needs`
    "kind": "It holds",
    "sheet": "Sheet",
    "header_rows": "Header",
    "decimal": "Decimal mark",
    "time_unit": "Time unit",
    "length_unit": "Length unit",
    "rate_unit": "Rate unit",
    "concentration_unit": "Concentration unit",
    "force_unit": "Force unit",
    "velocity_unit": "Velocity unit",
    "error_kind": "The errors are",
    "error_unit": "Error unit",
    "condition": "Condition",
}
_IN_SEVERAL_COLUMNS = {  # the roles that further columns can take too, with the label for that
    "velocity": "Velocity, a replicate",
    "error": "Error, its other end",
    "time": "Time, of another track",
    "length": "Length, of another track",
    "track": "More of the track's name",
    "lifetime": "More lifetimes",
    "growth": "More growth speeds",
    "shrinkage": "More shrinkage speeds",
}
_ROLES_IN_UNIT = {
    "time": ("time", "lifetime"),
    "length": ("length", "x", "y"),
    "velocity": ("velocity", "growth", "shrinkage"),
    "rate": ("catastrophe_rate", "rescue_rate"),
}
_MOST_CONDITIONS, _MOST_HEADER_ROWS = 200, 30


class Box(NamedTuple):
    """For a choice that is a number."""

    label: str
    placeholder: str
    needs: str  # the name that a Reading `needs`
    typed: Callable[[Choices], str]
    with_typed: Callable[[Choices, str], Choices]
    is_used: Callable[[Reading, Choices], bool]


def _with_count(choices: Choices, typed: str) -> Choices:
    if typed and not (typed.isascii() and typed.isdigit() and 0 < len(typed.lstrip("0")) < 10):
        raise ParameterError("n must be a whole number from 1.")
    return replace(choices, count=f"n={int(typed)}" if typed else None)


def _step_box(label: str, measure: str, unit: str) -> Box:
    """For a file that counts in pixels or in frames."""

    def typed(choices: Choices) -> str:
        size, _, own_unit = choices.units.get(measure, "").partition(" ")
        return size if own_unit == unit else ""

    def with_typed(choices: Choices, words: str) -> Choices:
        size = typed_number(words, label)
        units = {other: name for other, name in choices.units.items() if other != measure}
        return replace(choices, units=units if size is None else units | {measure: f"{size:.12g} {unit}"})

    def is_used(reading: Reading, choices: Choices) -> bool:
        return reading.needs == f"{measure}_unit" or bool(typed(choices))

    return Box(f"{label} ({unit})", "", f"{measure}_unit", typed, with_typed, is_used)


BOXES = {  # by id
    "stated-count": Box(
        label="n of every row",
        placeholder="from the file",
        needs="count",
        typed=lambda choices: str(choices.stated_count or ""),
        with_typed=_with_count,
        is_used=lambda reading, _: bool(pick(reading, "error_kind")[0]),
    ),
    "frame-time": _step_box("One frame", "time", "s"),
    "pixel-size": _step_box("One pixel", "length", "nm"),
}


def column_roles(kind: str | None) -> dict[str, str]:
    """What a column can be said to hold, in this kind of table."""
    roles = {"unused": "Not used"}
    for role, label in (ROLES_OF[kind] if kind else ROLES_OF[TRACKS] | ROLES_OF[FORCE_VELOCITY]).items():
        roles |= {role: label} | ({f"more_{role}": _IN_SEVERAL_COLUMNS[role]} if role in _IN_SEVERAL_COLUMNS else {})
    return roles


def pick(reading: Reading, name: str) -> tuple[dict[str, str], str | None]:
    """Its options, of which there are none if it has no use, and its value."""
    if name == "kind":
        return dict(KINDS), reading.kind
    if name == "sheet":
        return {each: each for each in reading.sheets if len(reading.sheets) > 1}, reading.sheet
    if name == "header_rows":
        return _header_options(reading), str(reading.header_rows)
    if name == "decimal":
        return {"point": "point: 1,234.5", "comma": "comma: 1.234,5"}, reading.decimal
    if name == "condition":
        return {each: each for each in reading.conditions[:_MOST_CONDITIONS]}, reading.condition
    if name.startswith("error") and not (reading.roles.get("error") or reading.error_kind or reading.needs == name):
        return {}, None
    if name == "error_kind":
        kinds = ERROR_KINDS | {"ci95t": "95% intervals, by Student's t"}
        return {kind: kinds.get(kind, kind) for kind in (*kinds, reading.error_kind) if kind}, reading.error_kind
    role = name.removesuffix("_unit")
    has_columns = any(reading.roles.get(each) for each in _ROLES_IN_UNIT.get(role, (role,)))
    is_of_a_fit = reading.kind == FORCE_VELOCITY and role in UNITS_OF[FORCE_VELOCITY]
    if not (has_columns or is_of_a_fit or reading.needs == name):
        return {}, None
    unit = reading.units.get(role)
    usual = (*USUAL["velocity"], "%") if role == "error" else USUAL[role]
    return {each: each for each in (*usual, unit) if each}, unit


def _header_options(reading: Reading) -> dict[str, str]:
    noun = "column" if reading.is_turned else "row"
    numbers = [row.number for row in reading.rows if row.number]
    ends = [number for number in numbers if number <= reading.header_rows][-_MOST_HEADER_ROWS:]
    ends += [number for number in numbers if number > reading.header_rows][:_MOST_HEADER_ROWS]
    return {"0": "none"} | {str(end): f"up to {noun} {end}" for end in ends}


def with_pick(choices: Choices, name: str, value: Any) -> Choices:
    if name == "sheet":
        return Choices(sheet=str(value), flip_force=choices.flip_force)
    if name == "kind":  # the roles of one kind are not those of another
        return replace(choices, kind=str(value), columns={}, units={})
    if name == "header_rows":
        choices = replace(choices, table=None)
    if name in ("condition", "header_rows"):  # rows that were switched on may now be another condition's, or names
        choices = replace(choices, use_rows=None)
    return choices.changed({name: str(value)})


def role_of_each_column(reading: Reading) -> list[str]:
    """Keys of `column_roles`."""
    found = ["unused"] * len(reading.names)
    for role, columns in reading.roles.items():
        for place, column in enumerate(columns):
            found[column] = f"more_{role}" if place and role in _IN_SEVERAL_COLUMNS else role
    return found


def with_edits(
    choices: Choices, edits: list[dict[str, Any]], kind: str | None, roles: dict[str, list[int]], rows: list[int]
) -> Choices:
    """`roles` are the columns of each role, and `rows` the numbers of the rows, in the table that was edited."""
    roles = {role: list(columns) for role, columns in roles.items()}
    used, skipped = rows_named(choices.use_rows, rows), rows_named(choices.skip_rows, rows)
    for edit in map(named, edits):
        if "column" in edit:
            choices = _with_role(choices, kind, roles, count(edit["column"]), edit.get("role"))
        elif (row := count(edit.get("row"))) in rows:
            used, skipped = (used | {row}, skipped - {row}) if edit.get("on") else (used - {row}, skipped | {row})
    return replace(choices, use_rows=naming_rows(used) or None, skip_rows=naming_rows(skipped) or None)


def _with_role(choices: Choices, kind: str | None, roles: dict[str, list[int]], column: int, option: object) -> Choices:
    """Changes `roles` too. Only the roles that the column leaves or takes are fixed: the reader finds the rest."""
    if not isinstance(option, str) or option not in column_roles(kind):
        raise ParameterError(f"A column's role must be one of {', '.join(column_roles(kind))}.")
    changed = {role: [k for k in columns if k != column] for role, columns in roles.items() if column in columns}
    if option != "unused":
        role = option.removeprefix("more_")
        others = [k for k in roles.get(role, []) if k != column]
        kept = others if option.startswith("more_") or option == "condition" else []
        kept = kept[:1] if option == "more_error" else kept
        changed[role] = sorted([*kept, column])
    roles |= changed
    choices = replace(choices, kind=kind)  # it is the one whose roles were offered
    for role, columns in changed.items():
        numbers = ",".join(str(k + 1) for k in columns) or "none"
        choices = choices.changed({"count" if role == "count" else f"{role}_column": numbers})
        if not option.startswith("more_"):  # what was said of the earlier column needn't hold for this one
            choices = replace(
                choices,
                units={
                    other: unit
                    for other, unit in choices.units.items()
                    if role not in _ROLES_IN_UNIT.get(other, (other,))
                },
            )
    if "error" in changed and option != "more_error":
        choices = replace(choices, error_kind=None)
    return replace(choices, condition=None, use_rows=None) if "condition" in changed else choices
