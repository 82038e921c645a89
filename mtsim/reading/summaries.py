"""Rows that sum up other rows. Their numbers tell, in any language; a label alone only raises a doubt."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from .cells import holds_number, is_missing, last_digit, starts_with_number
from .columns import Column
from .records import Cell, quoted
from .shape import Table

_NAME_OF_A_STATISTIC = re.compile(
    r"(?:.* )?(?:totals?|sum|summary|statistics|summe|means?|averages?|avg|mittelwert|median)(?:\W.*)?|"
    r"(?:std?|standard)\W*(?:dev\w*|err\w*)?\W*|(?:s\.?[de]\.?m?|min|minimum|max|maximum|count|var|variance|cv)\W*"
)
_LAST_ROWS = 10  # of a table or a block: where a summary needs no label to be looked for
_MOST_WORK = 300_000  # rows that are summed up, before large groups are tried only for the table's last rows
_UNLABELLED = "perhaps a summary of the rows above"


class _Agreement(NamedTuple):
    statistics: set[str]
    is_telling: bool  # it holds in more than one column that varies, and so is hardly chance


def statistics_of(numbers: list[float]) -> dict[str, float]:
    n, total = len(numbers), math.fsum(numbers)
    mean, low, high = total / n, min(numbers), max(numbers)
    found = {"mean": mean, "sum": total, "median": median(numbers), "min": low, "max": high, "range": high - low}
    squares = math.fsum((x - mean) ** 2 for x in numbers)
    for divisor, name in ((max(n - 1, 1), "sample"), (n, "population")):
        sd = math.sqrt(squares / divisor)
        found |= {f"{name} variance": sd**2, f"{name} SD": sd, f"{name} SE": sd / math.sqrt(n)}
    return found | {"count": n}


class Summaries:
    """`sure` are the places of the rows that are summaries, and `doubts` says why others may be.
    `named` are those with a label such as "mean".

    `measured` are the columns that a measurement fills: first the one that it is made against, such as the force.
    """

    def __init__(self, table: Table, columns: list[Column], measured: list[Column]) -> None:
        self.sure: set[int] = set()
        self.doubts: dict[int, str] = {}
        self._table, self._measured, self._work = table, measured, 0
        self._values = [[column.number(k) for column in measured] for k in range(len(table.rows))]
        self._texts = {c: _texts_of(c) for c in columns if c not in measured[1:]}
        self._rows_at = Counter(values[0] for values in self._values)
        self._labels = self._standing_out()
        self.named = self._named_as_statistics()
        agreeing = self._agreeing()
        for k in agreeing:
            self._judge(k, agreeing)
        self._doubt_the_last_rows()
        for k, label in self.named.items():
            if k not in self.sure:
                self.doubts[k] = f"called {quoted(label)}, but its numbers are no summary of the other rows"

    def _standing_out(self) -> dict[int, Column]:
        """The rows with a label where others have none, or have a common one."""
        found: dict[int, Column] = {}
        for column, texts in self._texts.items():
            if column.index == self._table.block_column:
                continue
            times = Counter(texts.values())
            is_sparse = len(texts) <= len(column.cells) / 2 or 0 not in texts or column is self._measured[0]
            has_common = max(times.values(), default=0) > 2
            for k, text in texts.items():
                if is_sparse or (has_common and times[text] == 1):
                    found.setdefault(k, column)
        return found

    def _named_as_statistics(self) -> dict[int, str]:
        found: dict[int, str] = {}
        measurements = {k for k, values in enumerate(self._values) if None not in values[:2]}
        for column, texts in self._texts.items():
            places = defaultdict(list)
            for k, text in texts.items():
                places[text].append(k)
            longest = 12 if column.index > self._measured[0].index else 40  # "mean of 3 runs" is a remark
            for label, rows in places.items():
                if len(label) > longest or len(rows) == len(column.cells) or not _names_a_statistic(label):
                    continue
                # Where all rows have a name, one that neighbours share is a person's or a condition's.
                is_shared = any(b == a + 1 for a, b in pairwise(rows)) and measurements <= texts.keys()
                is_a_name = is_shared and (len(rows) > 2 or rows[-1] < max(measurements, default=0))
                if not is_a_name or column.index == self._table.block_column:
                    found |= dict.fromkeys(rows, label)
        return found

    def _is_labelled(self, k: int) -> bool:
        return k in self._labels or k in self.named

    def _ends_a_block(self, k: int, within: int = _LAST_ROWS) -> bool:
        blocks = self._table.blocks
        return k + within >= len(self._values) or (bool(blocks) and blocks[k + within] != blocks[k])

    def _agreeing(self) -> dict[int, _Agreement]:
        """The rows that agree with a statistic of other rows."""
        found: dict[int, _Agreement] = {}
        above: list[int] = []
        latest: list[int] = []  # since the last summary, or since the start of a block
        alike: dict[tuple[int, Cell], list[int]] = defaultdict(list)  # by a label or a force that they share
        plain = [k for k in range(len(self._values)) if not self._is_labelled(k)]
        blocks = self._table.blocks
        for k, values in enumerate(self._values):
            keys = [(c.index, c.cells[k]) for c, texts in self._texts.items() if k in texts or c is self._measured[0]]
            groups = []
            if self._is_labelled(k):
                groups = [latest, above, *(alike[key] for key in keys)] if above else [plain]
            elif self._ends_a_block(k) and values[0] is not None:
                groups = [group for group in (latest, above) if len(group) > 2]
            agreement = max(self._agreements(k, groups), key=lambda each: each.is_telling, default=None)
            if agreement and (agreement.is_telling or self._is_labelled(k)):
                found[k] = agreement
            if k in found or k in self.named or (values[0] is None and self._is_labelled(k)):
                continue
            if k - 1 in found or k - 1 in self.named or (blocks and blocks[k] != blocks[k - 1]):
                latest = []
            for group in (above, latest, *(alike[key] for key in keys)):
                group.append(k)
        return found

    def _agreements(self, k: int, groups: list[list[int]]) -> Iterator[_Agreement]:
        for group in groups:
            if len(group) < 2 or (self._work > _MOST_WORK and len(group) > 20 and k + _LAST_ROWS < len(self._values)):
                continue
            self._work += len(group)
            fitting, varying = [], 0
            for place, column in enumerate(self._measured):
                value = self._values[k][place]
                numbers = [x for row in group if (x := self._values[row][place]) is not None]
                if value is None or not numbers:
                    continue
                varying += len(set(numbers)) > 1
                if place == 0 and set(numbers) == {value}:  # the force at which replicates are summed up
                    continue
                rounding = min(0.51 * last_digit(column.cells[k], column.mark), 0.1 * abs(value))
                rounding = max(
                    rounding if self._is_labelled(k) else min(rounding, 0.02 * abs(value)), 1e-3 * abs(value)
                )
                fitting.append({name for name, x in statistics_of(numbers).items() if abs(x - value) <= rounding})
                if not fitting[-1]:
                    break
            if fitting and (names := set.intersection(*fitting)):
                yield _Agreement(names, varying > 1)

    def _judge(self, k: int, agreeing: dict[int, _Agreement]) -> None:
        names, is_telling = agreeing[k]
        has_company = any(agreeing[other].statistics != names for other in (k - 1, k + 1) if other in agreeing)
        has_company &= is_telling
        has_text = any(k in texts for texts in self._texts.values())
        is_labelled = k in self.named or (is_telling and k in self._labels) or (has_company and has_text)
        is_last = is_telling and self._ends_a_block(k, within=1)
        # Where every row has a name, one more name is no sign of a summary. And the middle one of evenly spaced loads
        # is their mean, so a measurement there can equal the mean by chance.
        is_only_another_name = k in self._labels and len(self._texts[self._labels[k]]) == len(self._values)
        is_at_a_measured_place = self._rows_at[self._values[k][0]] > 1
        may_be_chance = "mean" in names and is_at_a_measured_place and not has_company
        if is_only_another_name and may_be_chance and k not in self.named and self._values[k][0] is not None:
            self.doubts[k] = "its numbers are those of a summary of other rows, but it may be a measurement"
        elif is_labelled or self._values[k][0] is None:
            self.sure.add(k)
        elif names & {"mean", "sum"} or has_company or (is_last and not names & {"min", "max"}):
            self.doubts[k] = _UNLABELLED

    def _doubt_the_last_rows(self) -> None:
        """After a summary may come statistics that we don't know. So may rows that alone have a name."""
        size = len(self._values)
        last = range(max(0, size - _LAST_ROWS), size)
        for column, texts in self._texts.items():
            start = min(texts, default=0)
            is_row_name = column.index < self._measured[0].index or not self.sure.isdisjoint(texts)
            if is_row_name and start in last and start > 1 and len(texts) == size - start:
                for k in texts.keys() - self.sure:
                    self.doubts[k] = (
                        f"called {quoted(texts[k])}, so perhaps a summary, though its numbers don't show it"
                    )
        for k in last:
            follows = k - 1 in self.sure or k - 1 in self.doubts
            ends = all(row in self.sure or row in self.doubts for row in range(k, size))
            is_subtotal = any(row in self.sure for row in range(last.start)) or size - k > 2
            if follows and not ends and not is_subtotal and k not in self.sure and k > 2:
                self.doubts.setdefault(k, "under a summary, so perhaps another")


def _texts_of(column: Column) -> dict[int, str]:
    """By the row's place."""
    texts = {c for c in set(column.cells) if not (holds_number(c) or is_missing(c) or starts_with_number(c))}
    return {k: str(cell) for k, cell in enumerate(column.cells) if cell in texts} if texts else {}


def _names_a_statistic(text: str) -> bool:
    return not text[-1].isdigit() and bool(_NAME_OF_A_STATISTIC.fullmatch(text.lower().strip("(<-= ")))
