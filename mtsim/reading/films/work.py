"""The steps that tracks and growths share: units, the rows that count, and the list of what is left out."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ...model.parameters import ParameterError
from ..cells import is_ambiguous, roughly, text_of
from ..columns import Column, chosen, title
from ..long_files import Sheet
from ..records import Cell, Choices, QuestionError, Reading, listed, numbered, quoted
from ..roles import Roles
from ..rulings import OVERLONG, SUMMARY, Rulings
from ..scales import units_of
from ..shape import Table
from ..spelling import words
from ..summaries import Summaries
from ..units import USUAL, Unit, measure_of
from . import units
from .body import Body, Integers, Mask
from .names import FILMS, has_values

_STEPS = {  # what a column counts in, and how to ask for its size
    units.FRAME: "counts frames. How long is one? Give its time, such as '0.5 s'.",
    units.PIXEL: "counts pixels. How large is one? Give its size, such as '160 nm'.",
}
_MOST_STATISTICS = 4  # under a column: its mean, and then perhaps its SD, its standard error and its n
_TOO_LARGE = {"length": 1e6, "time": 24 * 60.0, "velocity": 1e6}  # a millimetre, a day, and a millimetre a minute
_SUBJECTS = {
    "time": r"time|duration|\bages?\b|values|entr(?:y|ies)|units?",
    "length": r"length|position|distance|coordinate|units?",
    "velocity": r"speed|velocit|rates?|values|units?",
}


@dataclass
class Work:
    """One table, as far as it has been read."""

    table: Table
    sheet: Sheet
    roles: Roles
    choices: Choices
    rulings: Rulings
    reading: Reading
    prose: str  # the text around the table
    scales: dict[Column, Unit | Column | None] = field(default_factory=dict)
    body: Body = field(init=False)
    is_kept: Mask = field(init=False)  # for each row of the body
    is_used: dict[Column, Mask] = field(default_factory=dict)  # for each of its cells

    def take_chosen(self, allowed: Sequence[str]) -> None:
        """The columns that the user has given a role."""
        for role, given in self.choices.columns.items():
            columns = chosen(self.roles.columns, role, given, has_series=True)
            if columns and role not in allowed:
                raise ParameterError(f"A table of {self.reading.kind} has no {role.replace('_', ' ')} column.")
            if twice := [column for column in columns if column not in self.roles.free()]:
                raise ParameterError(f"The column {title(twice[:1])} can have only one role.")
            self.roles.taken[role] = columns

    def named(self, *quantities: str | None) -> list[Column]:
        """The unused columns of values whose names claim one of these."""
        found = [c for c in self.roles.free() if c.meaning.quantity in quantities and c.meaning.holds == "value"]
        found = [c for c in found if not (c.is_nameless and c.counts_rows)]  # row numbers, under a neighbour's name
        return [c for c in found if c.index != self.table.block_column and (has_values(c) or self.may_start_later(c))]

    def may_start_later(self, column: Column) -> bool:
        """In a long file, a column's numbers may all lie between the rows of the sample."""
        return self.sheet.bulk is not None and not column.is_nameless and not any(column.cells)

    def note(self, text: str) -> None:
        if text not in self.roles.notes:
            self.roles.notes.append(text)

    def settle_units(self, *roles: str) -> None:
        for role in roles:
            for column in self.roles.taken.get(role, ()):
                column.role = role
                self.scales[column] = self.unit_of(role, column)
        for measure in USUAL:
            found = {unit for column, unit in self.scales.items() if measure_of(column.role) == measure}
            if found:
                self.reading.units[measure] = unit.name if isinstance(unit := found.pop(), Unit) and not found else None

    def unit_of(self, role: str, column: Column) -> Unit | Column | None:
        """A column of units, if it has one beside it. None if its cells have their own."""
        measure, own, name = measure_of(role), column.meaning.unit, title([column])
        if given := self.choices.units.get(measure):
            unit = units.given(given, measure)
            if not unit or unit.measures != measure:
                step = {"time": ", or a frame's time such as '0.5 s'", "length": ", or a pixel's size such as '160 nm'"}
                allowed = ", ".join(USUAL[measure]) + step.get(measure, "")
                raise ParameterError(f"The {measure} unit must be one of {allowed}; got {quoted(given)}.")
            if own and own.size != unit.size:
                self.note(
                    f"The {measure} that the file gives in {own.name} is read in units of {unit.name}, as you chose."
                )
            return unit
        if own in _STEPS:  # "y (px)" down a kymograph counts frames
            raise QuestionError(
                f"{measure}_unit", f"{name} {_STEPS[units.FRAME if measure == 'time' else units.PIXEL]}", {}
            )
        if (
            not own
            and column.meaning.is_whole
            and not column.meaning.bracketed
            and (unit := self._implied(role, column))
        ):
            return unit
        before = len(self.roles.taken.get("unit", ()))
        found = units_of(FILMS, self.roles, role, column, self.choices, self.prose)
        if len(self.roles.taken.get("unit", ())) > before:
            if steps := _STEPS.keys() & set(found):
                raise QuestionError(f"{measure}_unit", f"{name} {_STEPS[steps.pop()]}", {})
            return self.roles.taken["unit"][-1]
        return found[0]

    def _implied(self, role: str, column: Column) -> Unit | None:
        """For a column that names no unit: the one of all its cells, or the one that a title or a comment states."""
        measure = measure_of(role)
        after = {
            re.sub(r"^[^a-zA-Zµμ]*", "", text_of(cell)) for cell in column.cells if re.match(r"[-+>]?\d", str(cell))
        }
        if len(after) == 1 and (unit := units.named(after.pop() or "?")) and unit.measures == measure and unit.size > 0:
            return unit
        if measure == "time" and all(re.fullmatch(r"\d+:\d\d:\d\d[\d.,]*|", str(cell)) for cell in column.cells):
            return Unit("s", "time", 1 / 60)
        if any(re.search("unit", words(other.name)) for other in self.roles.columns):
            return None
        stated = set()
        for line in self.prose.splitlines():
            if re.search(_SUBJECTS.get(measure, "$^"), words(line)) and not re.search(
                "frame|interval|pixel|step", words(line)
            ):
                mentions = re.findall(r"(?:\bin |[Uu]nits?: ?)([^\s,;.()]+(?: per \w+)?)|[(\[]([^()\[\]]+)[)\]]", line)
                stated |= {units.named(after_in or bracketed) for after_in, bracketed in mentions}
        found = [unit for unit in stated if unit and unit.measures == measure]
        if len(found) != 1 or not found[0].size > 0:
            return None
        self.note(
            f"The columns name no unit of {measure}, so it is taken from the text around the table: {found[0].name}."
        )
        return found[0]

    def read_body(self, labelled: Sequence[Column]) -> None:
        for column in self.scales:
            column.mark = column.mark or self._decimal_mark(column)
        if hidden := [column.name for column in self.scales if column.index in self.sheet.hidden_columns]:
            self.note(f"Hidden in the sheet, but used: {listed(hidden)}.")
        self.body = Body(self.table, self.sheet, self.scales, labelled)
        self.update_kept()

    def _decimal_mark(self, column: Column) -> str | None:
        """Of a column whose numbers all look like 32.181, as ImageJ writes them."""
        marks = {mark for cell in column.cells for mark in ".," if isinstance(cell, str) and mark in cell}
        if self.sheet.separator == "," and "," not in marks:  # where points group thousands, commas mark decimals
            return "."
        unit = self.scales[column]
        if len(marks) != 1 or not isinstance(unit, Unit):
            return None
        mark = marks.pop()
        largest = max(
            (abs(roughly(cell, "," if mark == "." else ".") or 0) for cell in column.cells if is_ambiguous(cell)),
            default=0,
        )
        if largest * unit.size < _TOO_LARGE.get(unit.measures, np.inf):
            return None
        self.note(f"The {quoted(mark)} is read as a decimal mark: as a thousands mark it would give absurd numbers.")
        return mark

    def update_kept(self) -> None:
        self.is_kept = ~np.isin(self.body.numbers, list(self.rulings.account.reasons))

    def by_number(self, reasons: dict[int, str]) -> dict[int, str]:
        """From reasons by place, for the rows that still count."""
        return {int(self.body.numbers[place]): why for place, why in reasons.items() if self.is_kept[place]}

    def leave_out(self, rows: Mask, why: str) -> None:
        """For a reason that the user can't overrule."""
        numbers = self.body.numbers[rows & self.is_kept].tolist()
        if wrong := self.rulings.wanted.intersection(numbers):
            raise ParameterError(f"{numbered(self.table.noun, wrong)} can't be used ({why}).")
        self.rulings.account.reasons |= dict.fromkeys(numbers, why)
        self.is_kept &= ~rows

    def find_summaries(self, measured: list[Column], needs_label: bool) -> dict[int, str]:
        """Leaves out the rows that surely are summaries, and returns the doubts about others by their place."""
        others = [c for c in self.roles.columns if c not in self.scales]
        summaries = Summaries(self.table, [*measured[:1], *others], measured[:10])
        sure, doubts = summaries.sure, summaries.doubts
        if needs_label:  # a track passes through its own mean
            sure = {k for k in sure if k in summaries.named or measured[0].number(k) is None}
            doubts = {k: why for k, why in doubts.items() if k in summaries.named}
        self.rulings.leave_out(self.by_number({int(self.body.sampled[k]): SUMMARY for k in sure}))
        self.update_kept()
        return {int(self.body.sampled[k]): why for k, why in doubts.items()}

    def find_bare_means(self, column: Column) -> dict[int, str]:
        """Doubts about a column's last numbers, if the first of them is the mean of all above it."""
        places = np.flatnonzero(self.body.values[column].is_given & self.is_kept)
        values, numbers = self.body.values[column].values[places], self.body.numbers[places]
        for k in range(max(len(places) - _MOST_STATISTICS, 5), len(places)):
            tolerance = 5e-3 if numbers[k] > numbers[k - 1] + 1 else 2e-4  # a gap above it makes chance less likely
            if np.ptp(values[:k]) > 0 and abs(values[k] - values[:k].mean()) <= tolerance * abs(values[k]):
                return dict.fromkeys(places[k:].tolist(), "perhaps a summary of the rows above")
        return {}

    def drop_cells(self, column: Column, places: Integers, why: str) -> None:
        """Without their rows, which other columns need."""
        self.body.values[column].values[places] = np.nan
        rows = numbered(self.table.noun.lower(), self.body.numbers[places].tolist())
        self.reading.left_out.append(f"Left out: the numbers under {title([column])} in {rows} ({why}).")

    def settle_rows(self, needed: list[list[Column]], doubts: dict[int, str], why_empty: str) -> None:
        """A row counts if it has all the numbers of one of the `needed` groups, such as a time and a length.

        One track's cell that is no number doesn't cost the others theirs.
        """
        values, size = self.body.values, len(self.is_kept)
        is_complete, is_written = np.zeros(size, bool), np.zeros(size, bool)
        unreadable = {}
        for group in needed:
            is_complete |= np.all([values[column].is_given for column in group], axis=0)
            is_filled = [values[column].is_given for column in group]
            for filled, column in zip(is_filled, group, strict=True):
                filled[list(values[column].unreadable)] = True
            is_written |= np.all(is_filled, axis=0)
        for column in self.scales:
            for place, cell in values[column].unreadable.items():
                is_mistyped = bool(re.match(r"[-+]?\d", str(cell)))
                if is_written[place] and (is_mistyped or not is_complete[place]):
                    unreadable[place] = f"the {column.role.replace('_', ' ')} {quoted(cell)} is not a finite number"
            doubts = values[column].doubts | doubts
        wanted = self.rulings.wanted
        unreadable |= {place: OVERLONG for place in self.body.overlong if self.body.numbers[place] not in wanted}
        self.leave_out(~is_written, why_empty)
        self.rulings.settle_unreadable(self.by_number(unreadable))
        self.update_kept()
        self.settle_doubts(doubts | self.body.doubts)

    def settle_doubts(self, doubts: dict[int, str]) -> None:
        self.rulings.settle_doubts(self.by_number(doubts))
        self.update_kept()

    def drop_tracks(self, tracks: dict[str, Integers], why: str, share_rows: bool) -> None:
        """By their names, with their rows. Tracks that stand side by side `share_rows`."""
        if tracks:
            self.reading.left_out.append(f"Left out: the track{'s' * (len(tracks) > 1)} {listed(tracks)} ({why}).")
        if tracks and not share_rows:
            is_theirs = np.zeros(len(self.is_kept), bool)
            is_theirs[np.concatenate(list(tracks.values()))] = True
            self.leave_out(is_theirs, "in a track that is left out")

    def use(self, column: Column, places: Integers) -> None:
        if column not in self.is_used:
            self.is_used[column] = np.zeros(len(self.is_kept), bool)
        self.is_used[column][places] = True

    def account_for_cells(self) -> list[str]:
        """Enters what was used, and lists the cells of the used columns that were not."""
        body, account = self.body, self.rulings.account
        is_row_used = np.zeros(len(self.is_kept), bool)
        for is_used in self.is_used.values():
            is_row_used |= is_used
        account.reasons |= dict.fromkeys(body.numbers[self.is_kept & ~is_row_used].tolist(), "not used")
        first = next(iter(self.is_used)).index
        account.used |= {(number, first) for number in body.numbers[body.sampled[is_row_used[body.sampled]]].tolist()}
        by_place: dict[str, dict[int, Cell]] = defaultdict(dict)
        found = []
        for column, numbers in body.values.items():
            is_unused = numbers.is_given & is_row_used & ~self.is_used.get(column, np.False_)
            if column not in self.is_used:
                found.append(f"Left out: all of {title([column])}.")
            elif is_unused.any():
                rows = numbered(self.table.noun.lower(), body.numbers[is_unused].tolist())
                found.append(f"Left out: the numbers under {title([column])} in {rows}.")
            by_place[f"not a number, under {title([column])}"] |= numbers.unreadable
        by_place["beyond the last column"] = body.beyond
        for where, cells in by_place.items():
            if cells := {place: cell for place, cell in cells.items() if is_row_used[place]}:
                rows = numbered(self.table.noun.lower(), body.numbers[list(cells)].tolist())
                found.append(f"Left out: {listed(dict.fromkeys(map(text_of, cells.values())))} in {rows} ({where}).")
        return found

    def plain_unit(self, measure: str) -> str | None:
        """The lab's own, to plot in."""
        for column, unit in self.scales.items():
            if measure_of(column.role) == measure:
                if isinstance(unit, Column):
                    unit = next(filter(None, map(units.named, self.body.labels[unit].texts[1:])))
                if unit:
                    return units.plain_name(unit)
        return None
