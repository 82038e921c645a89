"""A scan, as lines or as a map."""

from collections import defaultdict
from html import escape
from typing import Any

from ..formats.exports import UNITS, columns_of
from ..measure import text
from ..measure.tables import Row, Scan
from ..model.parameters import PARAMETERS, ParameterError, check_choice
from . import parts
from .palette import series_colour
from .parts import Figure

_QUANTITIES = {
    "stall_force": "Stall force", "diffusion": "D", "velocity": "Velocity", "minutes": "Time to a catastrophe",
    "length": "Length", "value": "Value",
}  # fmt: skip
_INNER_AXES = ("time", "force", "h", "eps_l", "n")  # of a curve or a trace at one point


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _symbol(name: str) -> str:
    return text.subscripted(PARAMETERS[name].symbol if name in PARAMETERS else name)


def _title(name: str) -> str:
    return _QUANTITIES.get(name, _symbol(name)) + (f" ({UNITS[name]})" if name in UNITS else "")


def _label(row: Row, names: list[str]) -> str:
    shown = (text.number(v, 4) if isinstance(v := row.get(name), float) else escape(str(v)) for name in names)
    return ", ".join(f"{_symbol(name)} = {value}" for name, value in zip(names, shown, strict=True))


def scan_plot(scan: Scan, x: str | None, y: str | None) -> Figure:
    """Failed and unresolved points are left out, and counted in the title."""
    rows = [row for row in scan.rows if not row["failure"]]
    if not rows:
        raise ParameterError(f"There is nothing to plot. {scan.note}")
    columns = tuple(
        name for name in columns_of(rows) if any(_is_number(row.get(name)) for row in rows) or name in scan.grid
    )
    varied = [name for name, values in scan.grid.items() if len(values) > 1] or [*scan.grid][:1]
    own = [name for name in (*_QUANTITIES, *columns) if name in columns and name not in (*scan.grid, "point")]
    if not own:
        raise ParameterError("There is nothing to plot: this scan's measurement gave no numbers.")
    main, y = own[0], check_choice("y", y or own[0], tuple(own))
    first = [row for row in rows if row["point"] == rows[0]["point"]]
    inner = [name for name in _INNER_AXES if len({row.get(name) for row in first}) > 1][:1]
    error = "error" if y == main else f"{y}_error"
    known = [row for row in rows if _is_number(row.get(y)) and (row.get("resolved", True) or y != main)]
    if x is None and len(varied) == 2 and not inner:
        figure = _map(scan, known, varied, y, error)
    else:
        x = check_choice("x", x or (inner + varied)[0], columns)
        figure = _lines(known, x, [name for name in varied if name != x], y, error)
    if y == "error" and main in UNITS and figure["data"][0]["type"] != "heatmap":
        figure["layout"]["yaxis"]["title"]["text"] += f" ({UNITS[main]})"
    if missing := len(scan.rows) - len(known):
        words = f"Left out: {missing} of {len(scan.rows)} points, which failed or are unresolved."
        figure["layout"]["title"] = {"text": words, "font": {"color": "@warning", "size": 13}, "x": 0.01}
        figure["layout"]["margin"]["t"] = 70
    return figure


def _hover(row: Row, names: list[str], y: str, error: str) -> str:
    value = text.with_error(row[y], row.get(error) or 0.0)
    return f"{_label(row, names)}<br>{value} {UNITS.get(y, '')}{parts.note_lines(row.get('note') or '')}"


def _lines(rows: list[Row], x: str, others: list[str], y: str, error: str) -> Figure:
    groups: dict[str, list[Any]] = defaultdict(list)
    is_ordered = all(_is_number(row.get(x)) for row in rows)
    for row in sorted(rows, key=lambda row: row[x]) if is_ordered else rows:
        place = row[x] if is_ordered else escape(str(row.get(x)))
        groups[_label(row, others)].append((place, row[y], row.get(error) or 0.0, _hover(row, [x, *others], y, error)))
    traces = [
        parts.markers(name, k, own, showlegend=bool(name), mode="lines+markers" if len(own) < 100 else "lines")
        | {"line": {"color": series_colour(k), "width": 1.4}}
        for k, (name, own) in enumerate(groups.items())
    ]
    return parts.figure(traces, parts.axis(_title(x)), parts.axis(_title(y), automargin=True))


def _map(scan: Scan, rows: list[Row], names: list[str], y: str, error: str) -> Figure:
    found = {tuple(repr(row[name]) for name in names): row for row in rows}
    across, up = (scan.grid[name] for name in names)
    cells = [[found.get((repr(a), repr(b))) for a in across] for b in up]
    ticks = ([text.number(v, 6) if isinstance(v, float) else escape(str(v)) for v in own] for own in (across, up))
    heat = {
        "type": "heatmap", "x": next(ticks), "y": next(ticks),
        "z": [[row and row[y] for row in line] for line in cells],
        "text": [[row and _hover(row, names, y, error) for row in line] for line in cells], "hoverinfo": "text",
        "hoverongaps": False, "colorscale": "Viridis", "colorbar": {"title": {"text": _title(y), "side": "right"}},
    }  # fmt: skip
    x_axis, y_axis = (parts.axis(_title(name), type="category", showgrid=False) for name in names)
    return parts.figure([], x_axis, y_axis) | {"data": [heat]}
