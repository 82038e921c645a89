"""What the user says about a file in Your data, by a menu or in the table of its cells, as the reader's choices."""

from dataclasses import replace
from typing import Any

from mtsim import ParameterError
from mtsim.reading import Choices, Reading
from mtsim.reading.error_bars import KINDS
from mtsim.reading.records import naming_rows, rows_named
from mtsim.reading.units import USUAL

from ..parts import count, named

PICKS = {  # by the name that a Reading `needs`
    "sheet": "Sheet",
    "header_rows": "Header",
    "decimal": "Decimal mark",
    "force_unit": "Force unit",
    "velocity_unit": "Velocity unit",
    "error_kind": "The errors are",
    "error_unit": "Error unit",
    "condition": "Condition",
}
COLUMN_ROLES = {
    "unused": "Not used",
    "force": "Force",
    "velocity": "Velocity",
    "more_velocity": "Velocity, a replicate",
    "error": "Error",
    "more_error": "Error, its other end",
    "force_error": "Force error",
    "count": "count n",
    "condition": "Condition",
}
_MOST_CONDITIONS, _MOST_HEADER_ROWS = 200, 30


def pick(reading: Reading, name: str) -> tuple[dict[str, str], str | None]:
    """Its options, of which there are none if it has no use, and its value."""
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
        kinds = KINDS | {"ci95t": "95% intervals, by Student's t"}
        return {kind: kinds.get(kind, kind) for kind in (*kinds, reading.error_kind) if kind}, reading.error_kind
    role = name.removesuffix("_unit")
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
    if name == "header_rows":
        choices = replace(choices, table=None)
    if name in ("condition", "header_rows"):  # rows that were switched on may now be another condition's, or names
        choices = replace(choices, use_rows=None)
    return choices.changed({name: str(value)})


def role_of_each_column(reading: Reading) -> list[str]:
    """Keys of COLUMN_ROLES."""
    found = ["unused"] * len(reading.names)
    for role, columns in reading.roles.items():
        for place, column in enumerate(columns):
            found[column] = f"more_{role}" if place and f"more_{role}" in COLUMN_ROLES else role
    return found


def with_edits(choices: Choices, edits: list[dict[str, Any]], roles: dict[str, list[int]], rows: list[int]) -> Choices:
    """`roles` are the columns of each role, and `rows` the numbers of the rows, in the table that was edited."""
    roles = {role: list(columns) for role, columns in roles.items()}
    used, skipped = rows_named(choices.use_rows, rows), rows_named(choices.skip_rows, rows)
    for edit in map(named, edits):
        if "column" in edit:
            choices = _with_role(choices, roles, count(edit["column"]), edit.get("role"))
        elif (row := count(edit.get("row"))) in rows:
            used, skipped = (used | {row}, skipped - {row}) if edit.get("on") else (used - {row}, skipped | {row})
    return replace(choices, use_rows=naming_rows(used) or None, skip_rows=naming_rows(skipped) or None)


def _with_role(choices: Choices, roles: dict[str, list[int]], column: int, option: object) -> Choices:
    """Changes `roles` too. Only the roles that the column leaves or takes are fixed: the reader finds the rest."""
    if not isinstance(option, str) or option not in COLUMN_ROLES:
        raise ParameterError(f"A column's role must be one of {', '.join(COLUMN_ROLES)}.")
    changed = {role: [k for k in columns if k != column] for role, columns in roles.items() if column in columns}
    if option != "unused":
        role = option.removeprefix("more_")
        others = [k for k in roles.get(role, []) if k != column]
        kept = {"more_velocity": others, "more_error": others[:1], "condition": others}.get(option, [])
        changed[role] = sorted([*kept, column])
    roles |= changed
    for role, columns in changed.items():
        numbers = ",".join(str(k + 1) for k in columns) or "none"
        choices = choices.changed({"count" if role == "count" else f"{role}_column": numbers})
        if not option.startswith("more_"):  # what was said of the earlier column needn't hold for this one
            choices = replace(choices, units={other: unit for other, unit in choices.units.items() if other != role})
    if "error" in changed and option != "more_error":
        choices = replace(choices, error_kind=None)
    return replace(choices, condition=None, use_rows=None) if "condition" in changed else choices
