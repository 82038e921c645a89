"""Any table of numbers, as lines or as a map."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from html import escape
from typing import Any, NamedTuple

from .. import text
from ..formats.export import Row
from . import parts
from .palette import series_colour
from .parts import Figure, Mark

_MOST_MARKERS = 100  # on one line
_SYMBOLS = ("x", "triangle-up")


class Axis(NamedTuple):
    column: str
    label: str
    unit: str

    @property
    def title(self) -> str:
        return text.subscripted(self.label) + (f" ({self.unit})" if self.unit else "")


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def table_plot(
    rows: Sequence[Row], x: Axis, y: Axis, error: str, others: Sequence[Axis] = (), left_out: int = 0
) -> Figure:
    """A line for each setting of the `others`. `error` names the column of y's errors, which may be missing."""
    lines: dict[str, list[Mark]] = defaultdict(list)
    is_ordered = all(is_number(row.get(x.column)) for row in rows)
    for row in sorted(rows, key=lambda row: row[x.column]) if is_ordered else rows:
        place: Any = row[x.column] if is_ordered else escape(str(row.get(x.column)))
        mark = Mark(place, row[y.column], _error(row, error), _hover(row, [x, *others], y, error))
        lines[_settings(row, others)].append(mark)
    traces = []
    for style, (name, marks) in enumerate(lines.items()):
        mode = "lines+markers" if len(marks) < _MOST_MARKERS else "lines"
        line = {"color": series_colour(style), "width": 1.4}
        traces.append(parts.markers(name, style, marks, showlegend=bool(name), mode=mode, line=line))
    figure = parts.figure(traces, parts.axis(x.title), parts.axis(y.title, automargin=True))
    return _with_count_left_out(figure, left_out, len(rows))


def table_map(
    rows: Sequence[Row],
    grid: Mapping[Axis, Sequence[Any]],
    z: Axis,
    error: str,
    left_out: int,
    without_a_number: Sequence[Row] = (),
    reason: str = "",
) -> Figure:
    """`grid` has two axes, each with its values. Rows `without_a_number` get a symbol for their column `reason`."""
    axes = list(grid)
    by_place = {tuple(repr(row[axis.column]) for axis in axes): row for row in rows}
    across, up = grid.values()
    cells = [[by_place.get((repr(a), repr(b))) for a in across] for b in up]
    heat_map = {
        "type": "heatmap",
        "x": [_written(value, 6) for value in across],
        "y": [_written(value, 6) for value in up],
        "z": [[row and row[z.column] for row in line] for line in cells],
        "text": [[row and _hover(row, axes, z, error) for row in line] for line in cells],
        "hoverinfo": "text",
        "hoverongaps": False,
        "colorscale": "Viridis",
        "colorbar": {"title": {"text": z.title, "side": "right"}},
    }
    x_axis, y_axis = (parts.axis(axis.title, type="category", showgrid=False) for axis in axes)
    symbols = []
    for k, why in enumerate(sorted({row[reason] for row in without_a_number})):
        own = [row for row in without_a_number if row[reason] == why]
        x, y = ([_written(row[axis.column], 6) for row in own] for axis in axes)
        marker = {"symbol": _SYMBOLS[k % len(_SYMBOLS)], "size": 14, "color": series_colour(k + 3)}
        symbols.append({"type": "scatter", "mode": "markers", "name": escape(why), "x": x, "y": y, "marker": marker})
    figure = parts.figure([], x_axis, y_axis) | {"data": [heat_map, *symbols]}
    return _with_count_left_out(figure, left_out, len(rows) + len(without_a_number))


def _with_count_left_out(figure: Figure, left_out: int, shown: int) -> Figure:
    if left_out:
        words = f"Left out: {left_out} of {left_out + shown} points, which failed or are unresolved."
        figure["layout"]["title"] = {"text": words, "font": {"color": "@warning", "size": 13}, "x": 0.01}
        figure["layout"]["margin"]["t"] = 70
    return figure


def _error(row: Row, column: str) -> float:
    return row[column] if is_number(row.get(column)) else 0.0


def _written(value: Any, digits: int) -> str:
    return text.number(value, digits) if isinstance(value, float) else escape(str(value))


def _settings(row: Row, axes: Sequence[Axis]) -> str:
    values = (f"{text.subscripted(axis.label)} = {_written(row.get(axis.column), 4)} {axis.unit}" for axis in axes)
    return ", ".join(value.rstrip() for value in values)


def _hover(row: Row, axes: Sequence[Axis], y: Axis, error: str) -> str:
    value = text.with_error(row[y.column], _error(row, error))
    if row.get("censored") and not row.get("resolved", True) and error == "error":
        value = f"at least {text.number(row[y.column])}"
    return f"{_settings(row, axes)}<br>{value} {y.unit}{parts.note_lines(str(row.get('note') or ''))}"
