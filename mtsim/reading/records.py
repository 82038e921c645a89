"""What the reader is told, and what it finds."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

from ..model.parameters import ParameterError, quote

ROLES = ("force", "velocity", "error", "force_error", "condition")
MOST_ANSWERS = 12
_LONGEST_CHOICE = 1000
_OPTIONS = {"decimal": ("point", "comma"), "doubtful": ("use", "skip")}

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

    def at(self, index: int) -> Cell:
        return self.cells[index] if index < len(self.cells) else ""


@dataclass(frozen=True, kw_only=True)
class Choices:
    """What the user says about a file. What is left out is read from the file."""

    columns: dict[str, str] = field(default_factory=dict)  # by role: a name, numbers from 1 ("2" or "2,3"), or "none"
    units: dict[str, str] = field(default_factory=dict)
    flip_force: bool = False
    condition: str | None = None
    sheet: str | None = None
    decimal: str | None = None  # "point" or "comma"
    table: str | None = None  # its number from 1, where a file or a sheet has several
    error_kind: str | None = None  # "se", "sd", "variance", "2se", "2sd", "ci95", "ci95t", …
    count: str | None = None  # the n that goes with an SD: a column, "n=25", or "none"
    doubtful: str | None = None  # "use" or "skip" the rows that are hidden, struck out or otherwise in doubt

    @classmethod
    def checked(cls, given: object) -> Choices:
        """From an untrusted dict, such as `dataclasses.asdict` makes. None and "" stand for no choice."""
        found: dict[str, Any] = {}
        for name, value in _entries("The choices", given, [f.name for f in fields(cls)]).items():
            if name in ("columns", "units"):
                found[name] = {k: _text(f"{name}: {k}", v) for k, v in _entries(name, value, ROLES).items()}
            elif name == "flip_force":
                if not isinstance(value, bool):
                    raise ParameterError(f"flip_force must be true or false; got {quote(value)}.")
                found[name] = value
            else:
                found[name] = _text(name, value)
                if name in _OPTIONS and value not in _OPTIONS[name]:
                    raise ParameterError(f"{name} must be one of {', '.join(_OPTIONS[name])}; got {quote(value)}.")
        return cls(**found)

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


def _text(name: str, value: object) -> str:
    if not isinstance(value, str) or len(value) > _LONGEST_CHOICE:
        raise ParameterError(f"{name} must be text of up to {_LONGEST_CHOICE:,} characters.")
    return value


class Answer(NamedTuple):
    label: str
    choices: Choices  # complete: read again with these


@dataclass(kw_only=True)
class Reading:
    """If there is a `problem`, there are no points, but the rest still says what the user can choose from."""

    names: list[str]
    columns: dict[str, int | None]  # where a role has several, such as replicates, the first
    units: dict[str, str | None] = field(default_factory=dict)
    conditions: list[str] = field(default_factory=list)
    condition: str | None = None
    sheets: list[str] = field(default_factory=list)
    sheet: str | None = None
    points: list[Point] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # what was assumed or converted
    left_out: list[str] = field(default_factory=list)  # every sheet, column and row that isn't used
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
        super().__init__(f"{cause} Choose {'one of ' * (len(shown) > 1)}{', '.join(typed)}{more}.")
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


def numbered(noun: str, numbers: Iterable[int]) -> str:
    """Such as "Rows 2–5, 9"."""
    runs: list[list[int]] = []
    for number in sorted(set(numbers)):
        if runs and runs[-1][-1] == number - 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    shown = ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs[:12])
    more = f" and {sum(map(len, runs[12:])):,} more" if len(runs) > 12 else ""
    return f"{noun}{'s' * (sum(map(len, runs)) > 1)} {shown}{more}"
