"""The one place that sees to it that every cell with a number is used, or is listed as left out."""

from collections import defaultdict
from dataclasses import dataclass, field

from . import limits
from .cells import holds_number, is_missing, looks_numeric, text_of
from .columns import Column
from .records import Row, ShownRow, listed, numbered, quoted
from .row_kinds import is_unit
from .shape import Table

_OUTSIDE = "text, or no part of this table"


@dataclass
class Account:
    """The steps of a reading enter what they use. They may give a reason for a row, but all else is listed anyway."""

    used: set[tuple[int, int]] = field(default_factory=set)  # cells, by their row's number and their column's index
    reasons: dict[int, str] = field(default_factory=dict)  # why a row is left out, by its number
    asked: dict[int, str] = field(default_factory=dict)  # why a row is in question

    def shown(self, rows: list[Row], table: Table | None, is_finished: bool) -> list[ShownRow]:
        """What became of each row. Until the reading is finished, a row counts unless there is a reason."""
        header = {row.number for row in table.header} | table.repeats if table else set()
        body = {row.number for row in table.rows} if table else set()
        used = {number for number, _ in self.used} if is_finished else body - self.reasons.keys()
        found = []
        for row in rows:
            state, why = "left out", self.reasons.get(row.number, "not used" if row.number in body else _OUTSIDE)
            if row.number in header:
                state, why = "header", ""
            elif row.number in self.asked:
                state, why = "asked", self.asked[row.number]
            elif row.number in used:
                state, why = "used", ""
            found.append(ShownRow(row.number, [text_of(cell) for cell in row.cells], state, why))
        return found

    def left_out(self, shown: list[ShownRow], table: Table, unused: list[Column], labels: list[Column]) -> list[str]:
        """`unused` columns have no role. `labels` are used whole, to tell conditions or units."""
        across = "column" if table.noun == "Row" else "row"
        unused = [c for c in unused if c.index != table.block_column and (not c.is_nameless or set(c.cells) != {""})]
        found = []
        if unused:
            names = [f"{c.index + 1} (no name)" if c.is_nameless else quoted(c.name) for c in unused]
            more = f" and {len(names) - limits.COLUMNS:,} more" if len(names) > limits.COLUMNS else ""
            found.append(f"Left out: the {across}{'s' * (len(names) > 1)} {', '.join(names[: limits.COLUMNS])}{more}.")
        by_reason = defaultdict(list)
        for row in shown:
            if row.state == "left out" and row.number:
                by_reason[row.why].append(row.number)
        for number in self.reasons.keys() - {row.number for row in shown}:  # in the bulk of a long file
            by_reason[self.reasons[number]].append(number)
        for why in sorted(by_reason, key=lambda why: why == _OUTSIDE):
            found.append(f"Left out: {numbered(table.noun.lower(), by_reason[why])} ({why}).")
        found += self._single_cells(shown, table, {column.index for column in unused + labels})
        if titles := [" ".join(row.cells) for row in shown if not row.number]:
            found.append(f"Left out: the text {listed(titles)}.")
        return found

    def _single_cells(self, shown: list[ShownRow], table: Table, covered: set[int]) -> list[str]:
        """Those that neither their row nor their column accounts for."""
        names = table.names[: table.block_column]
        by_place: dict[str, list[tuple[int, str]]] = defaultdict(list)
        for row in shown:
            for k, cell in enumerate(row.cells):
                if row.state == "header":
                    if looks_numeric(cell) and not is_unit(cell) and not cell.endswith("%"):
                        by_place["read as a name in the header"].append((row.number, cell))
                elif row.state == "used" and (row.number, k) not in self.used and not is_missing(cell):
                    if k >= len(names):
                        by_place["beyond the last column"].append((row.number, cell))
                    elif k not in covered:
                        what = "" if holds_number(cell) else "not a number, "
                        by_place[f"{what}under {quoted(names[k])}"].append((row.number, cell))
        return [
            f"Left out: {listed(dict.fromkeys(cell for _, cell in cells))} in "
            f"{numbered(table.noun.lower(), (number for number, _ in cells))} ({place})."
            for place, cells in by_place.items()
        ]
