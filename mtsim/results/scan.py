"""One measurement over a grid of parameters."""

from dataclasses import dataclass, replace
from typing import Any, Self

from .. import text
from ..figures.parts import Figure
from ..figures.table import Axis, is_number, table_map, table_plot
from ..formats.export import PARAMETER_UNITS, Column, Export, Layout, Row, column_names, units_of
from ..formats.records import record_from
from ..model.parameters import PARAMETERS, ParameterError, check_choice
from . import catastrophes, diffusion, stall_force, trace, velocity
from .base import LAYOUTS, Result
from .status import Regime

_OWN_COLUMNS = (Column("note", is_text=True, is_brief=True), Column("failure", is_text=True, is_brief=True))
_SUMMARY = (Column("measurement", is_text=True), Column("grid", is_in_csv=False), Column("note", is_in_csv=False))
_USERS_NUMBER = Column("value", label="Value", is_brief=True)  # from a function that gives a bare number
_WITHOUT_A_NUMBER = (Regime.TOO_STABLE, Regime.DOES_NOT_GROW)
_INNER_AXES = ("time", "force", "h", "eps_l", "n")
_HOW_MEASURED = {
    "velocity": velocity.HOW_MEASURED,
    "stall_force": stall_force.HOW_MEASURED,
    "diffusion": diffusion.HOW_MEASURED,
    "length": trace.HOW_MEASURED,
    "minutes": catastrophes.HOW_MEASURED,
}


@dataclass(frozen=True, kw_only=True, repr=False)
class Scan(Result):
    """One measurement over a grid. Each row has its place on the grid, its `point`'s number, and a `failure` or ""."""

    layouts = (Layout("scan", _OWN_COLUMNS, _SUMMARY),)

    measurement: str
    grid: dict[str, tuple[Any, ...]]
    rows: tuple[Row, ...]
    parameters: dict[str, Any]  # what is the same for all
    seed: int
    complete: bool

    @property
    def failures(self) -> tuple[Row, ...]:
        return tuple(row for row in self.rows if row["failure"])

    @property
    def note(self) -> str:
        notes = [] if self.complete else ["A draft: the scan had not finished."]
        if failed := self.failures:
            notes.append(f"{len(failed)} of its points failed; the first with: {failed[0]['failure']}")
        if short := sum(bool(row.get("note")) for row in self.rows):
            notes.append(f"{short} of its rows {'has' if short == 1 else 'have'} a note.")
        return text.sentences(*notes)

    def headline(self) -> str:
        return f"{self.measurement} over " + " × ".join(f"{len(v)} of {name}" for name, v in self.grid.items())

    def plot(self, x: str | None = None, y: str | None = None, *, unit: str | None = None, which: int | str = 1) -> Any:
        """The column `y` against the column `x`, with a line for each other setting. Without `x`, two give a map.

        >>> grid = dict(n=[3, 5, 8], eps_l=[1, 2])
        >>> figure = mtsim.scan(mtsim.theory.stall_force, mtsim.Bundle(), grid).plot(x="n")
        """
        return self._as_plot({self._title: self._figure(x, y, has_units_in_legend=unit is not None)}, unit, which)

    @property
    def _title(self) -> str:
        return f"A scan of {self.measurement}"

    def figures(self) -> dict[str, Figure]:
        return {self._title: self._figure(None, None, has_units_in_legend=True)}

    def how_measured(self) -> str:
        each = f"Each point of a scan is one call of {self.measurement}, with the scan's random seed."
        defaults = "Settings that are not listed here had their defaults."
        if "code" in self.parameters:  # a user's own function, of which we know nothing
            return text.sentences(each, defaults)
        quantity = next((column.name for column in self.export_layout().rows if column.label), "")
        return text.sentences(each, _HOW_MEASURED.get(quantity, ""), super().how_measured(), defaults)

    def _figure(self, x: str | None, y: str | None, has_units_in_legend: bool) -> Figure:
        """Failed and unresolved points are left out, and counted in the title."""
        rows = [row for row in self.rows if not row["failure"]]
        if not rows:
            raise ParameterError(f"There is nothing to plot. {self.note}")
        layout = self.export_layout()
        labels = {column.name: column.label for column in layout.rows if column.label}
        numeric = [n for n in column_names(rows) if n in self.grid or any(is_number(row.get(n)) for row in rows)]
        measured = [name for name in numeric if name not in (*self.grid, "point")]
        measured.sort(key=lambda name: name not in labels)  # the main quantity first
        if not measured:
            raise ParameterError("There is nothing to plot: this scan's measurement gave no numbers.")
        main, y = measured[0], check_choice("y", y or measured[0], tuple(measured))
        error = "error" if y == main and "error" in numeric else f"{y}_error"
        known = [row for row in rows if is_number(row.get(y))]
        if y == main:
            known = [row for row in known if row.get("resolved", True) or row.get("regime") == Regime.COLLAPSES]
        units, left_out = units_of(layout, numeric), len(self.rows) - len(known)

        def axis(name: str) -> Axis:
            symbol = PARAMETERS[name].symbol if name in PARAMETERS else name
            return Axis(name, labels.get(name, symbol), units.get(name, ""))

        varied = [name for name, values in self.grid.items() if len(values) > 1] or [*self.grid][:1]
        inner = _inner_axis([row for row in rows if row["point"] == rows[0]["point"]])
        if x is None and len(varied) == 2 and not inner:
            shown = {id(row) for row in known}
            explained = [row for row in rows if id(row) not in shown and row.get("regime") in _WITHOUT_A_NUMBER]
            grid = {axis(name): self.grid[name] for name in varied}
            return table_map(known, grid, axis(y), error, left_out - len(explained), explained, "regime")
        x = check_choice("x", x or inner or varied[0], tuple(numeric))
        others = [axis(name) if has_units_in_legend else axis(name)._replace(unit="") for name in varied if name != x]
        return table_plot(known, axis(x), axis(y), error, others, left_out)

    def export_layout(self) -> Layout:
        """Its columns are those of the kind of result that was measured, with the grid's before them."""
        places = tuple(Column(name, PARAMETER_UNITS.get(name, ""), is_brief=True) for name in self.grid)
        measured = _measured_columns(set(column_names(self.rows)))
        others = [replace(c, is_parameter=False, is_text=False) for c in measured if c.name not in (*self.grid, "note")]
        return replace(self.layouts[0], rows=(*places, *others, *_OWN_COLUMNS))

    def notebook_table(self, export: Export) -> list[Row]:
        is_users_own = not any(column.label for column in export.layout.rows)
        if is_users_own:
            return [{name: value for name, value in row.items() if name != "point"} for row in self.rows]
        return super().notebook_table(export)

    def export_parameters(self) -> Row:
        return self.parameters

    def export_rows(self) -> list[Row]:
        return list(self.rows)

    @classmethod
    def from_export(cls, export: Export) -> Self:
        rows = [row | {"failure": row["failure"] or "", "point": int(row["point"])} for row in export.rows]
        of_a_failure = {*export.summary["grid"], "point", "failure"}  # a CSV fills its other cells too
        rows = [{n: v for n, v in row.items() if n in of_a_failure} if row["failure"] else row for row in rows]
        others = {"parameters": export.parameters, "seed": export.seed, "complete": export.complete}
        return record_from(export.summary, _SUMMARY, cls, rows=rows, **others)


def _inner_axis(rows_of_a_point: list[Row]) -> str | None:
    """What changes from row to row, if each point of the scan is a curve or a trace."""
    return next((name for name in _INNER_AXES if len({repr(row.get(name)) for row in rows_of_a_point}) > 1), None)


def _measured_columns(names: set[str]) -> list[Column]:
    """A scan's rows don't say which kind of result they came from, so this finds it, and gives its columns among them.

    It is the kind whose main quantity is in the rows, and which shares the most columns with them.
    """
    closest: list[Column] = []
    for layout in LAYOUTS.values():
        for columns in (layout.rows, layout.summary):
            quantities = [column.name for column in columns if column.label]
            present = [column for column in columns if column.name in names]
            if len(quantities) == 1 and quantities[0] in names and len(present) > len(closest):
                closest = present
    return closest or ([_USERS_NUMBER] if "value" in names else [])
