"""What the reader is told, and what it finds."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ..model.parameters import ParameterError
from .cells import FORCE_UNITS, PERCENT, VELOCITY_UNITS

ROLES = ("force", "velocity", "error", "force_error", "condition")
UNITS = {"force": FORCE_UNITS, "velocity": VELOCITY_UNITS, "error": VELOCITY_UNITS | {PERCENT: 0.01}}
UNITS["force_error"] = FORCE_UNITS | {PERCENT: 0.01}


class Point(NamedTuple):
    force: float  # pN; negative is a pull
    velocity: float  # nm/min
    error: float | None = None
    force_error: float | None = None
    row: int = 0


@dataclass(frozen=True, kw_only=True)
class Choices:
    """What the user says about a file. What is left out is read from the file."""

    columns: dict[str, str] = field(default_factory=dict)  # by role: a name, a number from 1, or "none"
    units: dict[str, str] = field(default_factory=dict)
    flip_force: bool = False
    condition: str | None = None
    sheet: str | None = None
    decimal: str | None = None  # "point" or "comma"


@dataclass(kw_only=True)
class Reading:
    """If there is a `problem`, there are no points, but the rest still says what the user can choose from."""

    names: list[str]
    columns: dict[str, int | None]
    units: dict[str, str | None] = field(default_factory=dict)
    conditions: list[str] = field(default_factory=list)
    condition: str | None = None
    sheets: list[str] = field(default_factory=list)
    sheet: str | None = None
    points: list[Point] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    problem: str = ""
    needs: str = ""  # the choice that would mend the problem, such as "force_unit"


class NeedsChoiceError(ParameterError):
    def __init__(self, choice: str, message: str) -> None:
        super().__init__(message)
        self.choice = choice
