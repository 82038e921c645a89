"""The CSV files that mtsim writes, whose columns need no guessing."""

import re
from collections import defaultdict
from dataclasses import replace

from ..model.parameters import ParameterError
from .accounting import Account
from .cells import text_of
from .records import ROLES, Choices, Row
from .shape import Table
from .spelling import tidy


def is_export(rows: list[Row]) -> bool:
    return any({"format_version", "units"} <= set(row.cells) for row in rows[:5])


def table_of(rows: list[Row], choices: Choices, account: Account, notes: list[str]) -> tuple[Table, Choices]:
    """The table without its unresolved rows; and the user's choices, completed by what the export says."""
    header = next(row for row in rows if "format_version" in row.cells)
    names = [text_of(cell) for cell in header.cells]
    places = {re.sub(r" ?\(.*", "", tidy(name)): k for k, name in enumerate(names)}
    body = [row for row in rows if row.number > header.number and not row.is_comment]

    def cell(row: Row, name: str) -> str:
        return text_of(row.at(places[name])) if name in places else ""

    if not body or not {"force", "velocity"} <= places.keys():
        held = "stall forces" if body and "stall_force" in places else "no points"
        raise ParameterError(f"This mtsim export holds {held}, not velocities against force.")
    if any(row.cells == header.cells for row in body):
        raise ParameterError("This file joins several mtsim exports. Give them one at a time.")
    offsets = defaultdict(set)
    for row in body:
        offsets[cell(row, "panel"), cell(row, "curve")].add(cell(row, "h"))
    if any(len(found) > 1 for found in offsets.values()):
        raise ParameterError("This mtsim export holds velocities against h, not against force.")
    if any(cell(row, "complete").lower() in ("false", "0") for row in body):
        notes.append("This export is a draft: it was saved before its run had finished.")
    unresolved = {row.number for row in body if cell(row, "resolved").lower() not in ("true", "1", "wahr", "vrai", "")}
    account.reasons |= dict.fromkeys(unresolved, "unresolved, so no measurement")
    if len(unresolved) == len(body):
        raise ParameterError("No velocity in this mtsim export is resolved.")

    units = dict(re.findall(r"(\w+): ([^;]+)", str(body[0].at(places["units"]))))
    splitting = [name for name in ("panel", "curve") if len({cell(row, name) for row in body}) > 1]
    columns = {role: str(places[role] + 1) if role in places else "none" for role in ROLES}
    columns["condition"] = ",".join(str(places[name] + 1) for name in splitting) or "none"
    headings = [f"{name} ({units[name]})" if name in units else name for name in names]
    table = Table([header], [row for row in body if row.number not in unresolved], headings=headings)
    has_counts = any(cell(row, "replicates") for row in body)
    # A spreadsheet that saves the file again may write decimal commas. Neither it nor mtsim groups thousands.
    has_commas = any("," in cell(row, name) for row in body for name in ("force", "velocity", "error"))
    return table, replace(
        choices,
        columns=columns | choices.columns,
        error_kind=choices.error_kind or "se",
        count=choices.count or (str(places["replicates"] + 1) if has_counts else "none"),
        decimal=choices.decimal or ("comma" if has_commas else "point"),
    )
