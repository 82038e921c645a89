"""How a simulated value stands to what was asked for."""

from enum import StrEnum
from typing import NamedTuple

from ..text import number


class Status(StrEnum):
    FINAL = "final"  # it is all that was asked for
    DRAFT = "draft"  # its run was broken off, so that something could be shown early
    IMPRECISE = "imprecise"  # it is resolved, but its budget ran out before it reached its precision
    UNRESOLVED = "unresolved"  # only a bound or an interval is known


class Regime(StrEnum):
    """What filaments from a seed were seen to do."""

    COLLAPSES = "collapses"
    TOO_STABLE = "too stable to collapse"  # they grew, and none had a catastrophe in the time that was allowed
    DOES_NOT_GROW = "does not grow"  # none grew as long as the drop
    NOT_TOLD = "not told"  # by a lab's table of speeds or means


class Verdict(NamedTuple):
    """A status, with the note that explains it to the user. Code goes by the status, and never reads the note."""

    status: Status
    note: str = ""


DRAFT = Verdict(Status.DRAFT, "A draft: the run had not finished this point.")


def unresolved(why: str) -> Verdict:
    return Verdict(Status.UNRESOLVED, why)


def judge_precision(value: float, error: float, precision: float) -> Verdict:
    """For a value that is resolved. A precision of 0 asks for none."""
    if not precision or not value or error <= precision * abs(value):
        return Verdict(Status.FINAL)
    got, asked = 100 * error / abs(value), 100 * precision
    digits = next((k for k in range(2, 6) if number(got, k) != number(asked, k)), 6)  # enough to tell the two apart
    note = f"It missed the precision of {number(asked, digits + 1)}% within its budget"
    return Verdict(Status.IMPRECISE, f"{note}: the error is {number(got, digits)}%.")
