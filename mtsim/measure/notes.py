"""What a result says when it is less than was asked for."""

from .results import StallForce, Velocity
from .text import number

DRAFT = "A draft: the run had not finished this point."


def missed(value: float, error: float, precision: float) -> str:
    """Nothing if the precision was reached, or if none was asked for."""
    if not precision or not value or error <= precision * abs(value):
        return ""
    got, asked = 100 * error / abs(value), 100 * precision
    digits = next((k for k in range(2, 6) if number(got, k) != number(asked, k)), 6)
    found = f"the error is {number(got, digits)}%"
    return f"It missed the precision of {number(asked, digits + 1)}% within its budget: {found}."


def is_short(result: Velocity | StallForce) -> bool:
    """Whether it is resolved and final, and yet has something to own up to."""
    return result.resolved and result.note not in ("", DRAFT)


def forgetful(doubt: float) -> str:
    """`doubt` is the most GTP monomers that are expected to have been taken for GDP."""
    if doubt < 0.01:
        return ""
    return f"The cap outgrew the engine's memory: up to {number(doubt, 2)} of its monomers were wrongly taken for GDP."
