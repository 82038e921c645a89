"""Which rows are measurements of one condition."""

import re
from collections import defaultdict
from collections.abc import Callable
from itertools import pairwise

from ..model.parameters import ParameterError, quote
from .cells import ends_of, has_remark, holds_number, is_missing, roughly, text_of, without_remark
from .columns import Column, options, title
from .records import Cell, Choices, QuestionError, Reading, numbered, quoted
from .roles import MEASURED, Roles
from .rulings import OVERLONG, SUMMARY, Rulings, remark_in
from .shape import Table
from .spelling import any_of, tidy, words
from .summaries import Summaries

CONDITION = any_of(
    "cond conditions? group treatment series construct strain genotype dataset conc concentration tubulin "
    "temp temperature curve panel phase"
)
CONDITION_UNIT = re.compile(r"(?<![a-zA-Z])[mμun]M(?![a-zA-Z])|°C")
VERDICT = any_of(r"exclu\w+ inclu\w+ outliers? valid keep use used rejected accepted qc flag resolved")
REMARK = any_of("notes? comments? remarks?")
REPETITION = any_of("date day operator user replicate rep repeat trial units?")
_JOIN = " / "  # between the values of several columns of conditions


class Selection:
    """Narrows the table's rows down to `kept`, their places. The user's word on a row counts before any rule."""

    def __init__(self, table: Table, roles: Roles, choices: Choices, rulings: Rulings) -> None:
        self._table, self._roles, self._choices = table, roles, choices
        self._rulings, self._account = rulings, rulings.account
        self._force, self._velocities = roles.taken["force"][0], roles.taken["velocity"]
        self._wanted = {k for k, row in enumerate(table.rows) if row.number in rulings.wanted}
        self.kept = [k for k, row in enumerate(table.rows) if row.number not in self._account.reasons]

    def choose(self, reading: Reading, keeps_conditions: bool) -> list[int]:
        """Unless it `keeps_conditions`, a file that stacks several is a question."""
        summaries = Summaries(self._table, self._roles.columns, [self._force, *self._velocities])
        self._leave_out(dict.fromkeys(summaries.sure, SUMMARY))
        self._repeat_forces()
        empty = [k for k in self.kept if self._is_empty(k)]
        if wrong := [self._table.rows[k].number for k in empty if k in self._wanted]:
            raise ParameterError(f"{numbered(self._table.noun, wrong)} can't be used: it has no force or no velocity.")
        self._leave_out(dict.fromkeys(empty, "no force or no velocity"))
        unreadable = {k: why for k in self.kept if (why := self._why_unreadable(k))}
        unsure = summaries.sure | summaries.doubts.keys() | unreadable.keys()
        if sure := [k for k in self.kept if k not in unsure]:
            find_conditions(self._table, self._roles, sure, self._choices)
            if self._choices.condition or not keeps_conditions:
                others = of_other_conditions(self._roles, self.kept, sure, self._choices, reading)
                self._leave_out(dict.fromkeys(others, "another condition"))
        self._settle(self._rulings.settle_unreadable, unreadable)
        doubts = {k: why for k in self.kept if (why := summaries.doubts.get(k) or self._why_doubtful(k))}
        self._settle(self._rulings.settle_doubts, doubts)
        return self.kept

    def _settle(self, ruling: Callable[[dict[int, str]], None], reasons: dict[int, str]) -> None:
        rows = self._table.rows
        ruling({rows[k].number: reasons[k] for k in self.kept if k in reasons})
        self.kept = [k for k in self.kept if rows[k].number not in self._account.reasons]

    def _leave_out(self, reasons: dict[int, str]) -> None:
        self._settle(self._rulings.leave_out, reasons)

    def _repeat_forces(self) -> None:
        """Where many rows have no force, it may have been written once for all its replicates."""
        force, rows = self._force, self._table.rows
        gaps = [k for k, cell in enumerate(force.cells) if cell == "" and holds_number(self._velocities[0].cells[k])]
        gaps = [k for k in gaps if self._account.reasons.get(rows[k].number) != SUMMARY]
        if len(gaps) >= max(2, len(rows) / 3) and gaps[0] > 0:
            for k in gaps:
                force.cells[k] = force.cells[k - 1]
                rows[k] = rows[k]._replace(doubt="no force, unless it is the one above")

    def _is_empty(self, k: int) -> bool:
        force, velocities = self._force.cells[k], [column.cells[k] for column in self._velocities]
        filled = [cell for cell in (force, *velocities) if not is_missing(cell)]
        if any(without_remark(cell) is None and re.match(r"[-\d]", str(cell)) for cell in filled):
            return False  # a number that is mistyped
        return is_missing(force) or all(map(is_missing, velocities)) or all(without_remark(c) is None for c in filled)

    def _why_unreadable(self, k: int) -> str:
        """One replicate that is no number doesn't cost the others."""
        for name, columns in (("force", [self._force]), ("velocity", self._velocities)):
            cells = [column.cells[k] for column in columns if not is_missing(column.cells[k])]
            if cells and all(without_remark(cell) is None for cell in cells):
                return f"the {name} {quoted(cells[0])} is not a finite number"
        if self._table.rows[k].number in self._table.overlong and k not in self._wanted:
            return OVERLONG
        return ""

    def _why_doubtful(self, k: int) -> str:
        row = self._table.rows[k]
        if row.doubt:
            return row.doubt
        errors = [column.cells[k] for role in MEASURED for column in self._roles.taken[role]]
        errors = [str(cell).lstrip("± ") for cell in errors if len(ends_of(cell)) == 1]
        for cell in (self._force.cells[k], *(column.cells[k] for column in self._velocities), *errors):
            if has_remark(cell):
                return remark_in(cell)
        numbers = [roughly(cell) for cell in row.cells if cell != ""] if k == 0 and not self._table.header else None
        if numbers and numbers == list(range(len(numbers))):
            return "perhaps the numbers of the columns"
        return ""


def find_conditions(table: Table, roles: Roles, kept: list[int], choices: Choices) -> None:
    forces = [roles.taken["force"][0].number(k) or 0.0 for k in kept]
    if "condition" not in roles.taken:
        candidates = [c for c in roles.free() if not (c.meaning.is_sure and c.is_numeric)]
        candidates = [c for c in candidates if c.meaning.holds != "error" or not c.is_numeric]
        few = [
            c for c in candidates if len(set(c.cells)) <= max(3, len(c.cells) * 2 / 3) or c.index == table.block_column
        ]
        found = [c for c in few if _splits(table, c, labels_of(c, kept), forces)]
        if not found and choices.condition:  # the one that is asked for may be the only one
            found = [c for c in candidates if tidy(choices.condition).lower() in map(str.lower, labels_of(c, kept))][:1]
        roles.taken["condition"] = _independent(found, kept)


def of_other_conditions(
    roles: Roles, rows: list[int], kept: list[int], choices: Choices, reading: Reading
) -> list[int]:
    """Those of the `rows` that belong to another condition. Only the `kept` ones tell which conditions there are."""
    columns = roles.taken["condition"]
    if not columns:
        if choices.condition is not None and "condition" not in choices.columns:
            others = options([[column] for column in roles.free()]) | {"none": "all rows"}
            raise QuestionError("condition_column", "No column names conditions.", others)
        return []
    parts = list(zip(*(labels_of(column, kept) for column in columns), strict=True))
    labels = [_JOIN.join(part) for part in parts]
    reading.conditions = matching = list(dict.fromkeys(labels))
    if wanted := tidy(choices.condition or ""):
        partly = [label for label, part in zip(labels, parts, strict=True) if wanted.lower() in map(str.lower, part)]
        matching = [wanted] if wanted in labels else [c for c in matching if c.lower() == wanted.lower()]
        matching = matching or list(dict.fromkeys(partly))
    if len(matching) != 1:
        got = f", and none is {quote(choices.condition)}" * (not matching)
        answers = {label: quoted(label) for label in matching or reading.conditions}
        cause = f"The file stacks conditions, by {title(columns)}{got}."
        raise QuestionError("condition", cause, answers, ("condition_column", "all of them, pooled"))
    reading.condition = matching[0] if wanted else None
    for column in columns:
        if any(column.cells[k] == "" for k in kept) and "(empty)" not in labels_of(column, kept):
            roles.notes.append(f"In {title([column])}, a label is taken to hold for the empty cells under it.")
    unwanted = set(reading.conditions) - {matching[0]}
    every_part = zip(*(labels_of(column, rows) for column in columns), strict=True)
    return [k for k, part in zip(rows, every_part, strict=True) if _JOIN.join(part) in unwanted]


def labels_of(column: Column, kept: list[int]) -> list[str]:
    """A label that is written once, at the top of its rows, holds for them all."""
    cells: list[Cell] = column.cells[: max(kept, default=-1) + 1]
    if column.meaning.holds == "count":
        cells = [without_remark(cell) or cell for cell in cells]
    given = [cell for cell in cells if cell != ""]
    is_sparse = len(given) < len(cells) and any(cell != "" for cell in cells[: kept[0] + 1])
    is_sparse &= not REMARK.search(words(column.name))
    if is_sparse and all(a != b for a, b in pairwise(given)) and not VERDICT.search(words(column.name)):
        for k in range(1, len(cells)):
            cells[k] = cells[k - 1] if cells[k] == "" else cells[k]
    texts = {cell: tidy(text_of(cell)) or "(empty)" for cell in set(cells)}
    return [texts[cells[k]] for k in kept]


def _splits(table: Table, column: Column, labels: list[str], forces: list[float]) -> bool:
    """Whether a column has few values, and they cut the rows into curves."""
    groups: dict[str, list[float]] = defaultdict(list)
    for label, force in zip(labels, forces, strict=True):
        groups[label].append(force)
    name, is_block = words(column.name), column.index == table.block_column
    if len(groups) < 2:
        return False
    if (is_block and table.is_titled) or (VERDICT.search(name) and len(groups) < 4):
        return True
    is_named, are_few = (
        bool(CONDITION.search(name) or CONDITION_UNIT.search(tidy(column.name))),
        len(groups) <= len(labels) / 2,
    )
    is_repetition = REPETITION.search(name) or (column.meaning.is_replicate and column.is_numeric)
    if not is_named and (is_repetition or (REMARK.search(name) and "(empty)" in groups)):
        return False
    spans = sorted((min(group), max(group)) for group in groups.values())
    overlap = any(a[1] >= b[0] for a, b in pairwise(spans)) and len(groups) <= len(labels) * 2 / 3
    if is_named:
        return are_few or overlap
    if not (is_block or column.is_numeric) and min(map(len, groups.values())) >= 3:
        return True
    runs = 1 + sum(a != b for a, b in pairwise(labels))
    is_orderly = (len(groups) <= 12 and column.meaning.holds != "count") or runs == len(groups)
    are_curves = runs == len(groups) <= 3 and all(len(set(group)) >= 3 for group in groups.values())
    if are_curves and not is_block and column.meaning.holds != "count":
        return True
    return (are_few or not column.is_numeric) and overlap and is_orderly and any(low < high for low, high in spans)


def _independent(columns: list[Column], kept: list[int]) -> list[Column]:
    """Without those that only repeat what the others say."""
    found: list[Column] = []
    groups: list[tuple[str, ...]] = [()] * len(kept)
    for column in sorted(columns, key=lambda column: not CONDITION.search(words(column.name))):
        finer = [(*group, label) for group, label in zip(groups, labels_of(column, kept), strict=True)]
        if len(set(finer)) > len(set(groups)) or not found:
            found, groups = [*found, column], finer
    return found[:6]
