"""A lab's velocities against force, as they were read from its file."""

from dataclasses import dataclass, field
from typing import Self

from ..figures import parts
from ..figures.fit import data_plot
from ..figures.parts import Figure
from ..formats.export import Column, Export, Layout, Row
from ..formats.records import record_from, row_of
from ..reading.records import Point
from ..text import sentences
from .base import Result

COLUMNS = (
    Column("force", "pN", is_brief=True),
    Column("velocity", "nm/min", is_brief=True),
    Column("error", "nm/min", is_brief=True),
    Column("force_error", "pN", is_brief=True),
    Column("row"),
    Column("replicates"),
)
SOURCE = Column("source", is_text=True)
READ_AS = Column("read_as", is_text=True)
_SUMMARY = (SOURCE, READ_AS, Column("notes", is_in_csv=False))


@dataclass(frozen=True, kw_only=True, repr=False)
class LabData(Result):
    """Measured points, in our units."""

    layouts = (Layout("data", COLUMNS, _SUMMARY),)
    kind = "data"
    seed = None
    complete = True

    points: tuple[Point, ...]
    source: str = ""  # the name of their file
    notes: tuple[str, ...] = ()  # what the reader assumed, and what it left out
    read_as: str = field(default="", compare=False)  # which part of the file, and which columns in which units

    @property
    def note(self) -> str:
        return sentences(*self.notes)

    @property
    def rows(self) -> tuple[Row, ...]:
        return tuple(self.export_rows())

    def headline(self) -> str:
        return f"{len(self.points)} measured points"

    def how_measured(self) -> str:
        has_errors = any(point.error for point in self.points)
        return sentences(
            f"The data are {len(self.points)} velocities against force.",
            f"They were read with {self.read_as}." if self.read_as else "",
            "Their error bars are standard errors." if has_errors else "They have no error bars.",
        )

    def figures(self) -> dict[str, Figure]:
        return parts.titled("The data", data_plot(self.points), first="log")

    def export_parameters(self) -> Row:
        return {}

    def export_rows(self) -> list[Row]:
        return [row_of(point, COLUMNS) for point in self.points]

    @classmethod
    def from_export(cls, export: Export) -> Self:
        points = [[(Point._field_defaults | row)[name] for name in Point._fields] for row in export.rows]
        return record_from(export.summary, _SUMMARY, cls, points=points, lab_units=export.lab_units)
