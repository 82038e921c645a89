"""Results that are rows of other numbers: a scan, or an export that has no class of its own."""

from dataclasses import dataclass
from typing import Any

from .shown import Shown, _showing

Row = dict[str, Any]


@dataclass(frozen=True, kw_only=True, repr=False)
class Table(Shown):
    """Measurements that were read, or lifetimes against load."""

    kind: str
    rows: tuple[Row, ...]
    seed: int | None
    note: str


@dataclass(frozen=True, kw_only=True, repr=False)
class Scan(Shown):
    """One measurement over a grid. Each row has its place on the grid, its `point`'s number, and a `failure` or ""."""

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
        return " ".join(notes)

    def plot(self, x: str | None = None, y: str | None = None) -> Any:
        """The column `y` against the column `x`, with a line for each other setting. Without `x`, two give a map."""
        return _showing().plot(self, x=x, y=y)
