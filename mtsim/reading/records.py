"""What the reader is told, and what it finds."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

from ..model.parameters import ParameterError, quote
from .measurements import Measurements

FORCE_VELOCITY, TRACKS, GROWTHS = "force-velocity", "tracks", "growths"
ROLES = ("force", "velocity", "error", "force_error", "condition")  # in a force–velocity table
ALL_ROLES = (
    *ROLES, "time", "length", "x", "y", "track", "line", "lifetime", "censored", "growth", "shrinkage",
    "catastrophe_rate", "rescue_rate", "concentration",
)  # fmt: skip
ALL_UNITS = ("force", "velocity", "error", "force_error", "time", "length", "rate", "concentration")
MOST_ANSWERS = 12
_LONGEST_CHOICE = 10_000  # characters: enough to name every column
_ROWS = re.compile(r"[0-9]{1,7}(?:[-–][0-9]{1,7})?")
_LONGEST_ROWS = 50_000  # characters: enough to name every row
_OPTIONS = {
    "kind": (FORCE_VELOCITY, TRACKS, GROWTHS),
    "decimal": ("point", "comma"),
    "doubtful": ("use", "skip"),
    "points": ("frames", "corners"),
    "last_zeros": ("padding", "lengths"),
    "values": ("single", "means"),
    "negative_speeds": ("shrinkage", "reversed", "keep"),
}

Cell = str | float


class Point(NamedTuple):
    force: float  # pN; negative is a pull
    velocity: float  # nm/min
    error: float | None = None
    force_error: float | None = None
    row: int = 0
    replicates: int | None = None  # the n behind `error`, if that was estimated from their scatter


class Row(NamedTuple):
    number: int  # as an editor or a spreadsheet shows it
    cells: list[Cell]
    is_comment: bool = False
    doubt: str = ""  # why it may not count, such as "hidden"
    starts_quoted: bool = False  # as R writes a row's name
    followed_by: int = 0  # rows of numbers under it that are read in bulk, and belong where it does

    @property
    def last_number(self) -> int:
        return self.number + self.followed_by

    def at(self, index: int) -> Cell:
        return self.cells[index] if index < len(self.cells) else ""


@dataclass(frozen=True, kw_only=True)
class Choices:
    """What the user says about a file. What is left out is read from the file."""

    kind: str | None = None  # "force-velocity", "tracks", or "growths" for lifetimes, speeds and rates
    columns: dict[str, str] = field(default_factory=dict)  # by role: a name, numbers from 1 ("2,4-6"), or "none"
    units: dict[str, str] = field(default_factory=dict)  # by one of ALL_UNITS. "0.5 s" is a frame, "160 nm" a pixel
    flip_force: bool = False
    condition: str | None = None
    sheet: str | None = None
    decimal: str | None = None  # "point" or "comma"
    table: str | None = None  # its number from 1, where a file or a sheet has several
    error_kind: str | None = None  # "se", "sd", "variance", "2se", "2sd", "ci95", "ci95t", …
    count: str | None = None  # the n behind each error: a column, "n=25", or "none"
    doubtful: str | None = None  # "use" or "skip" the rows that are hidden, struck out or otherwise in doubt
    header_rows: str | None = None  # how many rows at the top are titles and names
    use_rows: str | None = None  # rows that count whatever the reader thinks, such as "2,5-7"
    skip_rows: str | None = None
    concentration: str | None = None  # of tubulin in µM, where the file names none
    skip_tracks: str | None = None  # their names, with commas
    points: str | None = None  # a track's are "frames", or the "corners" of drawn lines
    last_zeros: str | None = None  # that end a column of lengths are "padding", or "lengths"
    censored_mark: str | None = None  # what stands beside a lifetime whose end was not seen, such as "1"
    values: str | None = None  # a row holds "single" growths, or "means"
    negative_speeds: str | None = None  # are "shrinkage", are growth that is "reversed" in the image, or "keep" them

    @classmethod
    def checked(cls, given: object) -> Choices:
        """From an untrusted dict, such as `dataclasses.asdict` makes. None and "" stand for no choice."""
        found: dict[str, Any] = {}
        for name, value in _entries("The choices", given, [f.name for f in fields(cls)]).items():
            if name in ("columns", "units"):
                entries = _entries(name, value, ALL_ROLES if name == "columns" else ALL_UNITS)
                found[name] = {k: _text(f"{name}: {k}", v) for k, v in entries.items()}
            elif name == "flip_force":
                if not isinstance(value, bool):
                    raise ParameterError(f"flip_force must be true or false; got {quote(value)}.")
                found[name] = value
            else:
                found[name] = _text(
                    name, value, _LONGEST_ROWS if name.endswith(("_rows", "_tracks")) else _LONGEST_CHOICE
                )
                _check_form(name, found[name])
        return cls(**found)

    @property
    def stated_count(self) -> int | None:
        stated = re.fullmatch(r"[nN] ?= ?([1-9][0-9]{0,8})", self.count or "")
        return int(stated[1]) if stated else None

    def changed(self, changes: Mapping[str, str]) -> Choices:
        """`changes` are named as the flags are: "force_unit", "sheet"."""
        choices = self
        for name, value in changes.items():
            role, _, group = name.rpartition("_")
            change: dict[str, Any] = {name: value}
            if group in ("column", "unit"):
                change = {f"{group}s": getattr(choices, f"{group}s") | {role: value}}
            choices = replace(choices, **change)
        return choices


def _entries(name: str, given: object, allowed: Sequence[str]) -> dict[str, object]:
    if not isinstance(given, dict) or not given.keys() <= set(allowed):
        raise ParameterError(f"{name} may only name {', '.join(allowed)}.")
    return {key: value for key, value in given.items() if value not in (None, "")}


def _text(name: str, value: object, longest: int = _LONGEST_CHOICE) -> str:
    if not isinstance(value, str) or len(value) > longest:
        raise ParameterError(f"{name} must be text of up to {longest:,} characters.")
    return value


def _check_form(name: str, value: str) -> None:
    if name in _OPTIONS and value not in _OPTIONS[name]:
        raise ParameterError(f"{name} must be one of {', '.join(_OPTIONS[name])}; got {quote(value)}.")
    if name == "header_rows" and not re.fullmatch("[0-9]{1,7}", value):
        raise ParameterError(f"The number of header rows must be a whole number from 0; got {quote(value)}.")
    if name in ("use_rows", "skip_rows") and not all(_ROWS.fullmatch(part.strip()) for part in value.split(",")):
        raise ParameterError(f"Rows must be given by their numbers, such as 2,5-7; got {quote(value)}.")


def rows_named(text: str | None, numbers: Sequence[int]) -> set[int]:
    """Those of the rising `numbers` that a text such as "2,5-7" names. Each of its parts must name some."""
    found: set[int] = set()
    for part in set(text.split(",")) if text else ():
        ends = [int(end) for end in re.split("[-–]", part)]
        named = numbers[bisect_left(numbers, ends[0]) : bisect_right(numbers, ends[-1])]
        if not named:
            raise ParameterError(f"Row {part.strip()} is empty or not in the file, whose last is {numbers[-1]}.")
        found.update(named)
    return found


def naming_rows(numbers: Iterable[int]) -> str:
    """The reverse of `rows_named`."""
    return ",".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in _runs(numbers))


class ShownRow(NamedTuple):
    """A row of the file, and what became of it."""

    number: int
    cells: list[str]
    state: str  # "header", "used", "left out" or "asked"
    why: str


class Answer(NamedTuple):
    label: str
    choices: Choices  # complete: read again with these


@dataclass(kw_only=True)
class Reading:
    """If there is a `problem`, there are no points, but the rest still says what the user can choose from."""

    kind: str | None = None  # None until it is known
    names: list[str]
    columns: dict[str, int | None]  # where a role has several, such as replicates, the first
    roles: dict[str, list[int]] = field(default_factory=dict)  # all the columns of each role, and of "count"
    rows: list[ShownRow] = field(default_factory=list)
    is_turned: bool = False  # the table lies on its side, so that `rows` are the file's columns
    header_rows: int = 0  # the number of the header's last row
    decimal: str | None = None
    error_kind: str | None = None
    units: dict[str, str | None] = field(default_factory=dict)
    conditions: list[str] = field(default_factory=list)
    condition: str | None = None
    sheets: list[str] = field(default_factory=list)
    sheet: str | None = None
    points: list[Point] = field(default_factory=list)  # of a force–velocity table
    measurements: Measurements | None = None  # of the other kinds
    tracks: list[str] = field(default_factory=list)  # the names of all, also of those that the user skips
    unshown: int = 0  # the rows of a long file that are not in `rows`
    notes: list[str] = field(default_factory=list)  # what was assumed or converted
    left_out: list[str] = field(default_factory=list)  # every sheet, column, row and cell that isn't used
    problem: str = ""
    needs: str = ""  # the choice that would mend the problem, such as "force_unit"
    answers: list[Answer] = field(default_factory=list)


class QuestionError(ParameterError):
    """`options` are the values of the choice that is needed, with their labels. `way_out` sets another to "none"."""

    def __init__(
        self, needs: str, cause: str, options: Mapping[str, str], way_out: tuple[str, str] | None = None
    ) -> None:
        shown = list(options.items())[: MOST_ANSWERS - bool(way_out)]
        # A label is followed by what to type, where that is something else.
        typed = [label if label.strip("'\"") == value else f"{label} [{value}]" for value, label in shown]
        more = ", …" * (len(options) > len(shown))
        choose = f" Choose {'one of ' * (len(shown) > 1)}{', '.join(typed)}{more}."
        super().__init__(cause + choose if shown else cause)  # a pixel's size is typed, not chosen
        self.needs = needs
        self.answers = [(label, {needs: value}) for value, label in shown]
        if way_out:
            self.answers.append((way_out[1], {way_out[0]: "none"}))


def quoted(text: Cell) -> str:
    text = " ".join(text.split()) if isinstance(text, str) else f"{text:g}"
    return repr(text if len(text) <= 60 else f"{text[:35]}…{text[-24:]}")


def listed(names: Iterable[str]) -> str:
    names = list(names)
    return ", ".join(map(quoted, names[:MOST_ANSWERS])) + ", …" * (len(names) > MOST_ANSWERS)


def _runs(numbers: Iterable[int]) -> list[list[int]]:
    runs: list[list[int]] = []
    for number in sorted(set(numbers)):
        if runs and runs[-1][-1] == number - 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    return runs


def numbered(noun: str, numbers: Iterable[int]) -> str:
    """Such as "Rows 2–5, 9"."""
    runs = _runs(numbers)
    shown = ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs[:12])
    more = f" and {sum(map(len, runs[12:])):,} more" if len(runs) > 12 else ""
    return f"{noun}{'s' * (sum(map(len, runs)) > 1)} {shown}{more}"
