"""An export as CSV, and back.

There is one header, and a line for each row. Each line repeats all that the rows share: the parameters, the summary,
the random seed, the version and the units. So any part of the table can be copied out, and still says what it is of.
"""

import csv
import io
import re
from collections.abc import Iterable, Mapping
from typing import Any

from ..model.parameters import ParameterError
from ..text import sentences
from . import format1
from .cells import from_cell, to_cell
from .export import (
    DRAFT,
    FORMAT_VERSION,
    INFERRED,
    KINDS_WITH_DATA,
    Column,
    Export,
    Layout,
    Origin,
    Row,
    Units,
    check_version,
    column_names,
    layout_named,
)

# Where a name is wanted twice, as by a trap's force at each moment and the parameter `force`, one gets a prefix.
_PARAMETER_PREFIX, _ROW_PREFIX = "parameter:", "row:"
_ABOUT_THE_FILE = ("seed", "version", "format_version", "kind", "units", "complete")
# A table with a grid has columns that no layout foresees. These two list which of them are varied, and which are fixed.
_GRID, _FIXED = "grid", "fixed"
_LAB_UNITS = "lab_units"


def to_csv(export: Export) -> str:
    about = _about_the_file(export)
    summary = {c.name: export.summary[c.name] for c in _summary_columns(export.layout) if c.name in export.summary}
    if _GRID in export.summary:
        summary |= {_GRID: _joined(export.summary[_GRID]), _FIXED: _joined(export.parameters)}
    reserved = {*about, *summary}
    shared = _parameter_cells(export, reserved) | summary | about
    headings = {name: _heading(name, export, reserved) for name in column_names(export.rows)}
    rows = [{headings[name]: value for name, value in row.items()} for row in export.rows]
    if rows:  # what holds for the whole is said once
        rows[0]["note"] = sentences(*_notes_on_the_whole(export), str(rows[0].get("note") or ""))

    users_own = set(headings) - {column.name for column in export.layout.rows} if _GRID in export.summary else set()
    columns = sorted(column_names([*rows, shared]), key=lambda name: -1 if name in users_own else _rank(name))
    last = _last_cells(export, columns)
    columns, shared = [*columns, *last], shared | last
    texts = _text_columns(export.layout)
    shared_cells = {name: to_cell(value, name in texts) for name, value in shared.items()}
    file = io.StringIO()
    writer = csv.writer(file)
    writer.writerow(to_cell(name, is_text=True) for name in columns)
    for row in rows:
        writer.writerow(to_cell(row[n], n in texts) if n in row else shared_cells.get(n) for n in columns)
    return file.getvalue()


def _about_the_file(export: Export) -> Row:
    units = _joined_units(export.units)
    values = export.seed, export.origin.version, FORMAT_VERSION, export.kind, units, export.complete
    return dict(zip(_ABOUT_THE_FILE, values, strict=True))


def _last_cells(export: Export, columns: list[str]) -> Row:
    """The preset, where the rows don't have it already; and the lab's units."""
    cells = {name: value for name, value in export.inferred.items() if name not in columns}
    if cells:
        cells[INFERRED] = _joined(cells)
    if any(export.lab_units):
        cells[_LAB_UNITS] = _joined_units(export.lab_units.as_row())
    return cells


def _joined_units(units: Mapping[str, str]) -> str:
    return "; ".join(f"{name}: {unit}" for name, unit in units.items())


def _split_units(units: object) -> dict[str, str]:
    return dict(re.findall(r"(\w+): ([^;]+)", str(units)))


def _summary_columns(layout: Layout) -> list[Column]:
    return [column for column in layout.summary if column.is_in_csv]


def _text_columns(layout: Layout) -> set[str]:
    declared = {column.name for column in (*layout.rows, *layout.summary) if column.is_text}
    return declared | {"note", "version", "kind", "units", _GRID, _FIXED}


def _parameter_cells(export: Export, reserved: set[str]) -> Row:
    """A parameter shares its column with the rows' values of that name, and has a second one if they hide it."""
    shown_by_rows = {column.name for column in export.layout.rows if column.is_parameter}
    cells = {}
    for name, value in export.parameters.items():
        if name == "precision" and not export.complete:
            value = None  # it was asked for, but not yet reached
        if name not in reserved:
            cells[name] = value
        in_rows = [row[name] for row in export.rows if name in row]
        rows_repeat_it = name in shown_by_rows and all(each == value for each in in_rows)
        is_hidden = bool(in_rows) and not rows_repeat_it
        if is_hidden or name in (*reserved, "note"):
            cells[_PARAMETER_PREFIX + name] = value
    return cells


def _heading(name: str, export: Export, reserved: set[str]) -> str:
    if name in reserved or name.startswith((_PARAMETER_PREFIX, _ROW_PREFIX)):
        return _ROW_PREFIX + name
    if export.kind in KINDS_WITH_DATA and name in format1.COLUMNS_HEADED_WITH_UNITS:
        return f"{name} ({export.units.get(name)})"
    return name


def _notes_on_the_whole(export: Export) -> list[str]:
    notes = [] if export.complete else [DRAFT]
    if isinstance(export.summary.get("notes"), list):
        notes += export.summary["notes"]
    if _GRID not in export.summary:  # a scan's note only counts those of its rows
        notes.append(export.summary.get("note") or "")
    return [str(note) for note in notes]


def _rank(name: str) -> int:
    """To sort the columns by. Those of equal rank keep their order."""
    if name.startswith(_PARAMETER_PREFIX):
        return len(format1.LATER_COLUMNS)
    return format1.LATER_COLUMNS.index(name) if name in format1.LATER_COLUMNS else -1


def _joined(names: Iterable[str]) -> str:
    """With spaces between them. A name that holds a space is quoted."""
    line = io.StringIO()
    csv.writer(line, delimiter=" ", lineterminator="").writerow(names)
    return line.getvalue()


def _split(names: str) -> list[str]:
    return next(csv.reader([names], delimiter=" "))


def from_csv(text: str, layouts: Mapping[str, Layout]) -> Export:
    cells = _cells_by_heading(text)
    check_version(from_cell(cells[0]["format_version"]))
    layout = layout_named(cells[0].get("kind") or format1.kind_of_unnamed_csv(cells), layouts)
    texts = _text_columns(layout)
    rows = [{_name(h, layout): from_cell(cell, h in texts) for h, cell in line.items()} for line in cells]

    if any(row.get(name) != rows[0].get(name) for row in rows for name in ("seed", "kind")):
        raise ParameterError("That file joins several exports, of different kinds or random seeds. Open one at a time.")
    about = _taken_out(rows, _ABOUT_THE_FILE)
    complete = _is_complete(about.get("complete"))
    summary = _taken_out(rows, [column.name for column in _summary_columns(layout)])
    has_grid = any(column.name == _GRID for column in layout.summary)
    last = _taken_out(rows, (INFERRED,) if has_grid else (INFERRED, _LAB_UNITS))
    inferred = _taken_out(rows, str(last.get(INFERRED, "")).split())
    lists = _taken_out(rows, (_GRID, _FIXED) if has_grid else ())
    if has_grid and not (len(lists) == 2 and set(_split(lists[_GRID])) <= rows[0].keys()):
        raise ParameterError("That export is damaged: a column of its grid is missing.")
    parameters = _take_out_parameters(rows, layout, _split(lists[_FIXED]) if has_grid else None)
    summary |= _take_out_notes(rows, layout, complete)
    rows = [{name.removeprefix(_ROW_PREFIX): value for name, value in row.items()} for row in rows]
    if has_grid:
        summary[_GRID] = {name: _distinct(row[name] for row in rows) for name in _split(lists[_GRID])}
    return Export(
        layout=layout,
        parameters=parameters,
        seed=about["seed"],
        rows=rows,
        summary=summary,
        units=_split_units(about["units"]),
        complete=complete,
        origin=Origin(about["version"]),
        lab_units=Units.from_row(_split_units(last.get(_LAB_UNITS))),
        inferred=inferred,
    )


def _cells_by_heading(text: str) -> list[dict[str, str]]:
    try:
        header, *lines = (line for line in csv.reader(io.StringIO(text.lstrip("\ufeff"), newline="")) if any(line))
    except (ValueError, csv.Error):
        header, lines = [], []
    if not ({"format_version", "units", "seed", "version"} <= set(header) and lines):
        raise ParameterError("That file is no JSON or CSV as mtsim exports them. For measurements, use mtsim.fit.")
    if any(len(line) != len(header) for line in lines):
        raise ParameterError("That export is damaged: its rows are not all as long as its header.")
    if len(set(header)) < len(header):
        raise ParameterError("That export is damaged: two of its columns have the same name.")
    headings = [from_cell(heading, is_text=True) for heading in header]
    return [dict(zip(headings, line, strict=True)) for line in lines]


def _name(heading: str, layout: Layout) -> str:
    return heading.partition(" (")[0] if layout.kind in KINDS_WITH_DATA else heading


def _is_complete(cell: object) -> bool:
    if cell not in (None, True, False):
        raise ParameterError(f"That export is damaged: its column complete must be True or False; got {cell!r}.")
    return cell is None or bool(cell)


def _taken_out(rows: list[Row], names: Iterable[str]) -> Row:
    """The first row's values under these names. The names are removed from all rows."""
    values = {name: rows[0][name] for name in names if name in rows[0]}
    for row in rows:
        for name in values:
            del row[name]
    return values


def _take_out_parameters(rows: list[Row], layout: Layout, fixed: list[str] | None) -> Row:
    """A parameter is a column that is the same in all rows, and is not one of the layout's. `fixed` may list them."""
    own = {column.name: column for column in layout.rows}
    prefixed = _taken_out(rows, [name for name in rows[0] if name.startswith(_PARAMETER_PREFIX)])
    hidden = {name.removeprefix(_PARAMETER_PREFIX): value for name, value in prefixed.items()}
    constant = {name: value for name, value in rows[0].items() if all(row[name] == value for row in rows)}
    if fixed is not None:
        visible = _taken_out(rows, [name for name in fixed if name in constant and name not in hidden])
        return {name: (visible | hidden).get(name) for name in fixed}  # early files lack those that the rows hide
    parameters = {n: value for n, value in constant.items() if (own[n].is_parameter if n in own else n != "note")}
    _taken_out(rows, [name for name in parameters if name not in own])
    return parameters | hidden


def _take_out_notes(rows: list[Row], layout: Layout, complete: bool) -> Row:
    """What the notes say of the whole. It was written in the first row, but the rows may have been sorted since."""
    if "note" not in rows[0]:
        return {}
    for row in rows if not complete else ():
        row["note"] = row["note"].removeprefix(DRAFT).lstrip()
    if any(column.name == "note" for column in layout.rows):
        return {}
    note = sentences(*(row.pop("note") for row in rows))
    if any(column.name == "notes" for column in layout.summary):
        return {"notes": [note] if note else []}
    return {"note": note}


def _distinct(values: Iterable[Any]) -> list[Any]:
    return list({repr(value): value for value in values}.values())
