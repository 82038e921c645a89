"""The summaries of `Catastrophes` that the web page exports: against the number of copies, or against a load."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from ..figures.parts import Figure
from ..figures.table import Axis, table_plot
from ..formats.export import Column, Export, Layout, Row
from ..formats.records import record_from
from . import methods
from .base import Result
from .catastrophes import HOW_MEASURED, SUMMARY, Catastrophes

_COLUMNS = (Column("force", "pN", is_brief=True), *SUMMARY)
_AGAINST_COPIES = (Column("copies", is_brief=True), *SUMMARY)


@dataclass(frozen=True, kw_only=True, repr=False)
class CatastropheCurve(Result):
    """A row for each load, with the summary of its `Catastrophes`. Only earlier releases made one."""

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
        rows = [
            {c.name: row[c.name] for c in cls.layouts[0].rows if c.name in row or c.is_brief} for row in export.rows
        ]
        return record_from(
            {}, (), cls, rows=rows, parameters=export.parameters, seed=export.seed, complete=export.complete
        )


@dataclass(frozen=True, kw_only=True, repr=False)
class CopiesCurve(CatastropheCurve):
    """The same, with a row for each number of copies that push one bead."""

    layouts = (Layout("copies_curve", _AGAINST_COPIES),)
    kind = "copies_curve"

    @classmethod
    def joined(cls, results: Sequence[Catastrophes], complete: bool) -> Self:
        rows = tuple({"copies": result.experiment.bundle.copies} | result.export_summary() for result in results)
        shared = {name: value for name, value in results[0].export_parameters().items() if name != "copies"}
        return cls(rows=rows, parameters=shared, seed=results[0].seed, complete=complete)

    def headline(self) -> str:
        return f"peak force for {len(self.rows)} numbers of copies"

    def how_measured(self) -> str:
        peak = "The peak force is the mean of each run's greatest load, and the length that of the longest copy."
        return f"{HOW_MEASURED} {peak} {Result.how_measured(self)}"

    def figures(self) -> dict[str, Figure]:
        copies, peak = Axis("copies", "Copies", ""), Axis("peak_force", "Peak force", "pN")
        whole = [row for row in self.rows if not row["censored"]]
        return {"Peak force": table_plot(whole, copies, peak, "peak_force_error", left_out=len(self.rows) - len(whole))}
