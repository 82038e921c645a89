"""Growth and lifetime against a constant load."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from .. import text
from ..figures import parts
from ..figures.experiment import loads_plot
from ..figures.parts import Figure, Mark, Plot
from ..figures.table import Axis, table_plot
from ..formats.export import Column, Export, Layout, Row
from ..formats.records import record_from
from .base import Result
from .catastrophes import SUMMARY, Catastrophes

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

    @classmethod
    def of(cls, at_loads: Sequence[Catastrophes], complete: bool) -> Self:
        rows = tuple({"force": found.experiment.load.force} | found.export_summary() for found in at_loads)
        parameters = {name: value for name, value in at_loads[0].export_parameters().items() if name != "force"}
        return cls(rows=rows, parameters=parameters, seed=at_loads[0].seed, complete=complete)

    def headline(self) -> str:
        return f"growth and lifetime at {len(self.rows)} loads"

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


def plot_against_load(at_loads: Sequence[Catastrophes], most_force: float) -> Plot:
    """With censored runs, a lifetime is extrapolated if enough catastrophes were seen, and otherwise a lower bound."""
    speeds, lifetimes, extrapolated, bounds = (list[Mark]() for _ in range(4))
    for found in at_loads:
        force = found.experiment.load.force
        place = f"F = {text.number(force)} pN<br>"
        has_grown = found.too_short <= len(found.lives) / 2  # otherwise its records are only flickers on the seed
        if has_grown and math.isfinite(found.growth_error):
            hover = f"{place}growth between catastrophes:<br>{text.with_error(found.growth, found.growth_error)} nm/min"
            speeds.append(Mark(force, found.growth, found.growth_error, hover))
        hover = place + found.headline(text.with_error) + parts.note_lines(found.note)
        if found.resolved:
            lifetimes.append(Mark(force, found.value, found.error, hover))
        elif not found.too_short and (steady := found.at_a_steady_rate):
            extrapolated.append(Mark(force, steady.value, steady.error, hover))
        elif not found.too_short:
            bounds.append(Mark(force, found.value, 0.0, hover))
    return loads_plot(speeds, lifetimes, extrapolated, bounds, most_force)
