"""One run's length, load and cap against time."""

import math
from dataclasses import dataclass, field
from typing import Self

from .. import text
from ..figures.experiment import trace_plot
from ..figures.parts import Figure, Plot
from ..formats.export import Column, Export, Layout, Row, plain
from ..formats.records import record_from
from ..model.experiment import Experiment
from .base import Result

_MOMENT = (
    Column("time", "min", is_brief=True),
    Column("length", "nm", label="Length", is_brief=True),
    Column("force", "pN", is_parameter=True, is_brief=True),
    Column("cap", "GTP monomers", is_brief=True),
)
_SUMMARY = (Column("events"), Column("seconds", "s", is_in_csv=False), Column("note", is_in_csv=False))
HOW_MEASURED = (
    "One bundle grew from a stable seed. The length of its mean tip past the seed, the load and the number of "
    "GTP monomers were noted at evenly spaced times. It is a single run, so it has no error bars."
)


@dataclass(frozen=True, kw_only=True, repr=False)
class Trace(Result):
    """One run from a seed, at evenly spaced times. It is a single sample, so it has no error bar."""

    layouts = (Layout("trace", _MOMENT, _SUMMARY),)

    time: tuple[float, ...]  # min
    length: tuple[float, ...]  # of the mean tip past the seed, in nm. With copies, the longest one's
    force: tuple[float, ...]  # pN; NaN at a rigid barrier
    cap: tuple[int, ...]  # how many monomers are GTP, without the seed
    experiment: Experiment
    minutes: float  # as asked for
    points: int  # likewise
    events: int
    seconds: float = field(default=math.nan, compare=False)
    note: str = ""

    @property
    def seed(self) -> int:
        return self.experiment.seed

    @property
    def complete(self) -> bool:
        return len(self.time) == self.points

    def headline(self) -> str:
        return f"{text.number(self.length[-1], 4)} nm after {text.number(self.time[-1], 4)} min"

    def how_measured(self) -> str:
        has_copies = self.experiment.bundle.copies > 1
        return text.sentences(HOW_MEASURED, "The length is the longest copy's." if has_copies else "")

    def against_time(self, with_cap: bool = True) -> Plot:
        """The force is left out where it is constant or has no value; the cap then takes its place."""
        is_spring = self.experiment.load.is_spring
        force, cap = self.force if is_spring else None, self.cap if with_cap or not is_spring else None
        return trace_plot(self.time, self.length, force, cap, self.minutes, self.experiment.wash_at)

    def figures(self) -> dict[str, Figure]:
        return {"One run": self.against_time()["linear"]}

    def notebook_table(self, export: Export) -> list[Row]:
        return []  # its first rows say little

    def export_parameters(self) -> Row:
        return self.experiment.as_parameters() | {"minutes": self.minutes, "points": self.points}

    def export_rows(self) -> list[Row]:
        names = [column.name for column in _MOMENT]
        moments = zip(*(plain(getattr(self, name)) for name in names), strict=True)
        return [dict(zip(names, moment, strict=True)) for moment in moments]

    @classmethod
    def from_export(cls, export: Export) -> Self:
        if not export.rows:
            raise ValueError("it has no points")
        columns = {c.name: [math.nan if row[c.name] is None else row[c.name] for row in export.rows] for c in _MOMENT}
        experiment = Experiment.from_parameters(export.parameters, export.seed)
        asked = {name: export.parameters[name] for name in ("minutes", "points")}
        return record_from(export.summary, _SUMMARY, cls, experiment=experiment, **columns, **asked)
