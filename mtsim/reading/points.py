"""The chosen rows as points in our units."""

import math
from dataclasses import dataclass

from ..model.parameters import ParameterError
from . import cells
from .accounting import Account
from .cells import Quantity
from .columns import Column, title
from .error_bars import Spread, spread_of
from .records import Cell, Choices, Point, QuestionError, numbered, quoted
from .roles import MEASURED, Roles
from .shape import Table
from .units import PERCENT, Unit, measure_of


@dataclass
class Converter:
    table: Table
    roles: Roles
    choices: Choices
    units: dict[Column, list[Unit | None]]
    account: Account

    def points(self, kept: list[int], prose: str) -> list[Point]:
        taken = self.roles.taken
        self._find_spreads(kept, prose)
        points = []
        for k in kept:
            force, force_error = self._measured("force_error", taken["force"][0], k)
            for column in taken["velocity"]:
                if cells.without_remark(column.cells[k]) is not None:
                    velocity, error, replicates = self._with_replicates(column, k)
                    signed = 0.0 - force if self.choices.flip_force else force
                    points.append(Point(signed, velocity, error, force_error, self.table.rows[k].number, replicates))
        self._add_notes([point.row for point in points if point.error is None])
        return points

    def means(self, column: Column, kept: list[int], prose: str) -> list[tuple[float, float | None, int | None]]:
        """Each value of one column, with its standard error and its n."""
        self._find_spreads(kept, prose)
        means = [self._with_replicates(column, k) for k in kept]
        self._add_notes([self.table.rows[k].number for k, mean in zip(kept, means, strict=True) if mean[1] is None])
        return means

    def _find_spreads(self, kept: list[int], prose: str) -> None:
        self._spreads = {
            role: spread_of(self.roles, role, self.choices, prose)
            for role, measured in self.roles.measured.items()
            if self._has_errors(role, self.roles.taken[measured], kept)
        }
        self._remarked_counts: set[int] = set()

    def _with_replicates(self, column: Column, k: int) -> tuple[float, float | None, int | None]:
        value, error = self._measured("error", column, k)
        count = self._count(self._spreads["error"], k) if error else None
        return value, error, int(count) if count and count > 1 else None

    def _add_notes(self, bare: list[int]) -> None:
        """`bare` are the rows without an error."""
        if "error" in self._spreads and bare:
            self.roles.notes.append(f"{numbered(self.table.noun, bare)}: used without an error.")
        if self._remarked_counts:
            self.roles.notes.append(
                f"{numbered(self.table.noun, self._remarked_counts)}: n is read without its remark."
            )

    @property
    def error_kind(self) -> str | None:
        return self._spreads["error"].kind if "error" in self._spreads else None

    def _has_errors(self, role: str, values: list[Column], kept: list[int]) -> bool:
        if bar := self.roles.taken[role]:
            return not all(cells.is_missing(bar[0].cells[k]) for k in kept)
        return any("±" in cells.tidy(str(column.cells[k])) for column in values for k in kept)

    def _place(self, k: int) -> str:
        return f"{self.table.noun} {self.table.rows[k].number}"

    def _quantity(self, role: str, column: Column, k: int, cell: Cell) -> Quantity:
        without = {"none": "no errors"} if role in MEASURED else {"none": "no n"} if role == "count" else None
        needs = "count" if role == "count" else f"{role}_column"
        if cell == cells.UNCOMPUTED:
            cause = (
                f"The formulas in {title([column])} have no saved values: open the file in a spreadsheet and save it."
            )
            raise QuestionError(needs, cause, without) if without else ParameterError(cause)
        try:
            found = cells.quantity(_bare(cell) if role in MEASURED else cells.without_remark(cell) or cell, column.mark)
        except cells.AmbiguousError:
            raise ask_for_decimal_mark(self._place(k), cell) from None
        except ValueError:
            cause = f"{self._place(k)}: the {role.replace('_', ' ')} {quoted(cell)} is not a finite number."
            raise (QuestionError(needs, cause, without) if without else ParameterError(cause)) from None
        if role in self.roles.measured.values():
            self._mark_as_used(column, k)
        return found

    def _mark_as_used(self, column: Column, k: int) -> None:
        self.account.used.add((self.table.rows[k].number, column.index))

    def _measured(self, role: str, column: Column, k: int) -> tuple[float, float | None]:
        """A value, and its standard error."""
        name = self.roles.measured[role]
        found = self._quantity(name, column, k, column.cells[k])
        unit = found.unit or self.units[column][k]
        if unit is None or unit.measures != measure_of(name):
            raise ParameterError(f"{self._place(k)}: the {name} {quoted(column.cells[k])} is in no unit of {name}.")
        value, spread, bar = found.value * unit.size, self._spreads.get(role), self.roles.taken[role]
        if spread is None:
            return value, None
        ends = [(c, end) for c in bar for end in cells.ends_of(c.cells[k]) if _bare(end) != ""]
        errors = [self._quantity(role, c, k, end) for c, end in ends]
        errors = [e._replace(unit=e.unit or self.units[c][k] or unit) for e, (c, _) in zip(errors, ends, strict=True)]
        if not bar and found.error is not None:
            errors = [Quantity(found.error, unit=PERCENT if found.error_in_percent else unit)]
        if len(errors) < max(1, len(bar)):
            return value, None
        sizes = []
        for error in errors:
            assert error.unit
            if (error.value < 0 and len(errors) == 1) or error.unit.measures not in (unit.measures, "share"):
                raise ParameterError(
                    f"{self._place(k)}: the {name}'s error must be 0 or more, in a unit of {name}; "
                    f"got {error.value:g} {error.unit.name}."
                )
            size = math.sqrt(abs(error.value)) if spread.kind == "variance" else error.value
            sizes.append(size * error.unit.size * (abs(value) if error.unit.measures == "share" else 1))
        half = sizes[0] if len(sizes) == 1 else self._half_length(role, k, value, *sizes[:2])
        count = self._count(spread, k) if half else None
        if not half or (spread.needs_n and spread.n and not count):
            return value, None
        for used in bar:
            self._mark_as_used(used, k)
        return value, spread.standard_error(half, count)

    def _half_length(self, role: str, k: int, value: float, low: float, high: float) -> float:
        """An interval gives its two ends, and an "error" the two distances to them."""
        bar = self.roles.taken[role]
        if len(bar) > 1 and bar[0].meaning.kind in ("unstated", "se", "sd") and not self._brackets(role):
            return (abs(low) + abs(high)) / 2
        if not min(low, high) <= value <= max(low, high):
            cause = f"{self._place(k)}: the interval in {title(bar)} does not hold the {self.roles.measured[role]}."
            raise QuestionError(f"{role}_column", cause, {"none": "no errors"})
        return abs(high - low) / 2

    def _brackets(self, role: str) -> bool:
        """Whether the value lies between the two columns, in every row."""
        low, high = self.roles.taken[role]
        rows = zip(low.numbers, self.roles.taken[self.roles.measured[role]][0].numbers, high.numbers, strict=True)
        return all(a <= x <= b for a, x, b in rows if a is not None and x is not None and b is not None)

    def _count(self, spread: Spread, k: int) -> float | None:
        if not isinstance(spread.n, Column):
            return spread.n
        cell = spread.n.cells[k]
        if cells.without_remark(cell) is None:
            return None
        count = self._quantity("count", spread.n, k, cell).value
        if count < 1 or count % 1:
            if not spread.needs_n:
                return None
            cause = f"{self._place(k)}: n must be a whole number from 1; got {quoted(cell)}."
            raise QuestionError("count", cause, {"none": "no n"})
        self._mark_as_used(spread.n, k)
        if cells.has_remark(cell):
            self._remarked_counts.add(self.table.rows[k].number)
        return count


def ask_for_decimal_mark(place: str, cell: Cell) -> QuestionError:
    cause = f"{place}: {quoted(cell)} could have a decimal mark or a thousands mark."
    return QuestionError("decimal", cause, {"point": "decimal points", "comma": "decimal commas"})


def _bare(error: Cell) -> Cell:
    """Without its ± and its remark. Empty if it is no number, so that one #DIV/0! costs only its own error."""
    found = cells.without_remark(cells.tidy(error).lstrip("± ") if isinstance(error, str) else error)
    return "" if found is None else found
