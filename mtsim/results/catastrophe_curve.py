"""Growth and lifetime against a constant load, as the web page of earlier releases exported them."""

from dataclasses import dataclass
from typing import Self

from ..figures.parts import Figure
from ..figures.table import Axis, table_plot
from ..formats.export import Column, Export, Layout, Row
from ..formats.records import record_from
from . import methods
from .base import Result
from .catastrophes import HOW_MEASURED, SUMMARY

_COLUMNS = (Column("force", "pN", is_brief=True), *SUMMARY)


@dataclass(frozen=True, kw_only=True, repr=False)
class CatastropheCurve(Result):
    """A row for each load, with the summary of its `Catastrophes`."""

    layouts = (Layout("catastrophe_curve", _COLUMNS),)
    kind = "catastrophe_curve"
    note = ""  # each row has its own

    rows: tuple[Row, ...]
    parameters: Row
    seed: int
    complete: bool

    def headline(self) -> str:
        return f"growth and lifetime at {len(self.rows)} loads"

    def how_measured(self) -> str:
        loads = methods.with_values("force", [row["force"] for row in self.rows], "pN") if self.rows else "none"
        return f"The loads were constant: {loads}. {HOW_MEASURED} {super().how_measured()}"

    def figures(self) -> dict[str, Figure]:
        force, resolved = Axis("force", "Load", "pN"), [row for row in self.rows if row["resolved"]]
        grown = [row for row in self.rows if row["growth"] is not None]
        growth, lifetime = Axis("growth", "Growth", "nm/min"), Axis("minutes", "Time to a catastrophe", "min")
        return {
            "Growth": table_plot(grown, force, growth, "growth_error", left_out=len(self.rows) - len(grown)),
            "Lifetime": table_plot(resolved, force, lifetime, "error", left_out=len(self.rows) - len(resolved)),
        }

    def export_parameters(self) -> Row:
        return self.parameters

    def export_rows(self) -> list[Row]:
        return list(self.rows)

    @classmethod
    def from_export(cls, export: Export) -> Self:
        rows = [{c.name: row[c.name] for c in _COLUMNS if c.name in row or c.is_brief} for row in export.rows]
        return record_from(
            {}, (), cls, rows=rows, parameters=export.parameters, seed=export.seed, complete=export.complete
        )
