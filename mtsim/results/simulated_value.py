"""What the results that are one number with an error bar have in common."""

from dataclasses import dataclass, field
from typing import Any, Self

from ..formats.export import Column, Export, Row
from ..formats.records import record_from, row_of
from ..model.bundle import Bundle, bundle_from_values
from .base import Result
from .status import Status

FORCE = Column("force", "pN", is_parameter=True, is_brief=True)
RESOLVED = Column("resolved", is_brief=True)
METHOD = Column("method", is_text=True)
WORK = (Column("events"), Column("seconds", "s"))
GDP_SHARE = (Column("gdp_share"), Column("gdp_share_error"))
VERDICT = (Column("note", is_text=True, is_brief=True), Column("status", is_text=True))
_ASKED = ("precision", "method_asked", "max_events")


@dataclass(frozen=True, kw_only=True, repr=False)
class SimulatedValue(Result):
    """One number for one bundle, with one standard error. Its table has one row."""

    value: float
    error: float
    resolved: bool
    events: int  # the work that it took
    seconds: float = field(compare=False)
    bundle: Bundle
    seed: int
    status: Status = Status.FINAL
    note: str = ""  # how it falls short of what was asked, if it does
    asked: dict[str, Any] = field(default_factory=dict, compare=False)  # the precision, method and budget

    def __post_init__(self) -> None:
        if not self.resolved and self.status in (Status.FINAL, Status.IMPRECISE):
            object.__setattr__(self, "status", Status.UNRESOLVED)

    @property
    def complete(self) -> bool:
        return self.status is not Status.DRAFT

    def export_parameters(self) -> Row:
        columns = self.export_layout().rows
        return self.bundle.as_dict() | row_of(self, [column for column in columns if column.is_parameter]) | self.asked

    def export_rows(self) -> list[Row]:
        return [row_of(self, self.export_layout().rows)]

    def notebook_table(self, export: Export) -> list[Row]:
        return []  # the headline says it all

    @classmethod
    def from_export(cls, export: Export) -> Self:
        return cls.from_row(export.rows[0] | export.summary, export.parameters, export.seed)

    @classmethod
    def from_row(cls, row: Row, parameters: Row, seed: int | None, **others: Any) -> Self:
        """The row has those of the bundle's parameters in which it differs from the shared `parameters`."""
        layout = cls.layouts[0]
        return record_from(
            row,
            (*layout.rows, *layout.summary),
            cls,
            bundle=bundle_from_values(parameters | row),
            seed=seed,
            asked={name: parameters[name] for name in _ASKED if name in parameters},
            **others,
        )
