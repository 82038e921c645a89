"""Finds the table among titles and comments, and what its columns mean."""

import re
from collections import Counter
from typing import NamedTuple

from ..model.parameters import ParameterError
from . import limits
from .cells import FORCE_UNITS, VELOCITY_UNITS, Cell, looks_numeric, tidy, unit_in, words
from .text_files import Row

BLOCK = "block"  # the column that we add where tables are stacked, each under its own header


def _any_of(*names: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![^\W\d_])(?:{'|'.join(names)})(?![^\W\d_])")


_FORCE = _any_of("forces?", "loads?", "f", "kraft", "fuerza", "forza")
_VELOCITY = _any_of(
    "velocity", "velocities", "vel", "speeds?", "v", "vg", "growth", "rate", "geschwindigkeit", "vitesse"
)
_STANDARD_ERROR = _any_of("sem", "se", r"s\.e\.m", r"s\.e", "stderr", "(?:standard|std)[ ._]*err(?:or)?")
_DEVIATION = _any_of("sd", r"s\.d", "std", "stdev", "stddev", "deviation")
_ERROR = _any_of(
    "err",
    "errors?",
    "sigma",
    "σ",
    "unc",
    "uncertainty",
    "[dδσ][vf]",
    "delta",
    "fehler",
    "±",
    "verr",
    "ferr",
    "yerr",
    "xerr",
)
_OF_FORCE = _any_of("[dδσ]f", "ferr", "xerr")
_CONDITION = _any_of(
    "conditions?", "group", "treatment", "series", "construct", "strain", "genotype", "dataset", "conc",
    "concentration", "tubulin", "temperature", BLOCK,
)  # fmt: skip
_REMARK = _any_of(
    "notes?", "comments?", "remarks?", "date", "day", "operator", "user", "replicate", "rep", "units?", "flag"
)


class Table(NamedTuple):
    names: list[str]
    has_header: bool
    rows: list[Row]


def role(cell: Cell) -> str | None:
    """What a header says its column is: "force", "velocity", "error", "force_error", or None."""
    if not isinstance(cell, str) or len(cell) > 80 or looks_numeric(cell):
        return None
    plain, unit = words(cell), unit_in(cell)
    is_velocity = unit in VELOCITY_UNITS or (unit is None and _VELOCITY.search(plain))
    is_force = not is_velocity and (unit in FORCE_UNITS or _FORCE.search(plain) or _OF_FORCE.search(plain))
    holds_both = re.search(r"[^\W_]\W*±", plain) and (is_velocity or is_force)  # "v ± sem"
    if not holds_both and any(kind.search(plain) for kind in (_STANDARD_ERROR, _DEVIATION, _ERROR)):
        return "force_error" if is_force else "error"
    return "velocity" if is_velocity else "force" if is_force else None


def is_deviation(name: str) -> bool:
    return bool(_DEVIATION.search(words(name))) and not _STANDARD_ERROR.search(words(name))


def names_both(cells: list[Cell]) -> bool:
    return {"force", "velocity"} <= set(map(role, cells))


def _is_data(row: Row) -> bool:
    return not row.is_comment and sum(map(looks_numeric, row.cells)) >= 2


def find_table(rows: list[Row]) -> Table:
    if not any(map(_is_data, rows)):
        started = next((row for row in rows if not row.is_comment and any(map(looks_numeric, row.cells))), None)
        where = f" Row {started.number} has only one that can be read." if started else ""
        raise ParameterError(f"No row has two numbers, a force and a velocity.{where}")
    last_data = next(k for k in reversed(range(len(rows))) if _is_data(rows[k]))
    named = next((k for k, row in enumerate(rows[: min(200, last_data)]) if names_both(row.cells)), None)
    first = next(k for k, row in enumerate(rows) if _is_data(row) and k > (-1 if named is None else named))
    width = len(rows[first].cells)
    above = [k for k in range(first) if sum(cell != "" for cell in rows[k].cells) >= 2]
    # A title may name both too, so take the last that does; units on a row of their own don't count.
    headers = [k for k in above if names_both(rows[k].cells) and not _only_units(rows[k])]
    headers = [k for k in headers if not rows[k].is_comment] or [k for k in headers if len(rows[k].cells) == width]
    headers = (
        headers
        or [k for k in above if not _is_data(rows[k]) and len(rows[k].cells) >= width and not rows[k].is_comment][-2:]
    )
    if len(headers) > 1 and _only_units(rows[headers[-1]]):
        headers.pop()
    if not headers:
        body = [row for row in rows if not row.is_comment]
        start = next(k for k, row in enumerate(body) if _is_data(row) or re.match(r"[-\d]", str(row.cells[0])))
        return _checked(
            Table([f"column {k + 1}" for k in range(max(len(row.cells) for row in body[start:]))], False, body[start:])
        )

    header = rows[headers[-1]]
    names, body = [_name(cell) for cell in header.cells], rows[headers[-1] + 1 :]
    units = body[0] if _only_units(body[0]) else None
    if units:
        names = [
            f"{name} {_name(unit)}".strip()
            for name, unit in zip(names, [*units.cells, *[""] * len(names)], strict=False)
        ]
    if len(names) == width - 1 and all(str(row.cells[0]) == str(k + 1) for k, row in enumerate(body)):
        names.insert(0, "")  # R writes row numbers with no name above them
    names = [name or f"column {k + 1}" for k, name in enumerate(names)]
    return _checked(
        _with_blocks(
            names, header, rows[: headers[-1]], [row for row in body if not (units and row.cells == units.cells)]
        )
    )


def _name(cell: Cell) -> str:
    return " ".join(cell.split())[:120] if isinstance(cell, str) else f"{cell:g}"


def _only_units(row: Row) -> bool:
    cells = [words(cell).strip("()[] ") for cell in row.cells if isinstance(cell, str) and cell]
    return (
        not _is_data(row)
        and any(map(unit_in, cells))
        and not any(_FORCE.search(c) or _VELOCITY.search(c) for c in cells)
    )


def _with_blocks(names: list[str], header: Row, before: list[Row], body: list[Row]) -> Table:
    """Where the header comes again under a title of its own, the titles tell the conditions apart."""

    def title(row: Row | None) -> str:
        return " ".join(map(_name, row.cells)).strip() if row and not _is_data(row) else ""

    labels, rows, previous = [title(before[-1] if before else None) or "first"], [], None
    for row in body:
        if row.cells == header.cells:
            labels.append(title(previous) or labels[-1])
        elif names_both(row.cells) and not row.is_comment and not any(map(looks_numeric, row.cells)):
            raise ParameterError(
                f"Row {row.number} starts a table with other columns. Keep one kind of table in a file."
            )
        elif not row.is_comment:
            rows.append((row, labels[-1]))
        previous = row
    if len(set(labels)) == 1:
        return Table(names, True, [row for row, _ in rows])
    padded = [row._replace(cells=[*[*row.cells, *[""] * len(names)][: len(names)], label]) for row, label in rows]
    return Table([*names, BLOCK], True, padded)


def _checked(table: Table) -> Table:
    if len(table.rows) > limits.ROWS or len(table.names) > limits.COLUMNS:
        raise ParameterError(
            f"The table is too large: the limits are {limits.ROWS:,} rows and {limits.COLUMNS} columns."
        )
    return table


def column(table: Table, index: int) -> list[Cell]:
    return [row.cells[index] if index < len(row.cells) else "" for row in table.rows]


def label(cell: Cell) -> str:
    return tidy(_name(cell)) or "(empty)"


def guess_columns(table: Table) -> dict[str, int | None]:
    roles = [role(name) if table.has_header else None for name in table.names]
    numeric = [k for k in range(len(roles)) if sum(map(looks_numeric, column(table, k))) * 2 > len(table.rows)]

    def best(wanted: str, word: re.Pattern[str]) -> int | None:
        def merit(k: int) -> tuple[bool, ...]:
            plain = words(table.names[k])
            return k in numeric, bool(word.search(plain)), unit_in(plain) is not None, not is_deviation(plain)

        return max((k for k, found in enumerate(roles) if found == wanted), key=merit, default=None)

    force, velocity = best("force", _FORCE), best("velocity", _VELOCITY)
    spare = [k for k in numeric if roles[k] is None]
    force = spare.pop(0) if force is None and spare else force
    velocity = spare.pop(0) if velocity is None and spare else velocity
    if force is not None and velocity is not None and force + 1 < velocity and roles[force + 1] == "error":
        plain = words(table.names[force + 1])
        if not (unit_in(plain) or _VELOCITY.search(plain)):  # a bare "error" belongs to the column before it
            roles[force + 1] = "force_error"
    error = spare[0] if not table.has_header and len(spare) == 1 else best("error", _STANDARD_ERROR)
    columns = {
        "force": force,
        "velocity": velocity,
        "error": error,
        "force_error": best("force_error", _STANDARD_ERROR),
    }
    free = [k for k in range(len(roles)) if k not in columns.values() and roles[k] is None]
    return columns | {"condition": next((k for k in free if _stacks_conditions(table, k, k in numeric)), None)}


def _stacks_conditions(table: Table, index: int, is_numeric: bool) -> bool:
    counts = Counter(label(cell) for cell, row in zip(column(table, index), table.rows, strict=True) if _is_data(row))
    plain = words(table.names[index])
    if _CONDITION.search(plain):
        return 1 < len(counts) <= counts.total() / 2
    return not is_numeric and not _REMARK.search(plain) and len(counts) > 1 and min(counts.values()) >= 3
