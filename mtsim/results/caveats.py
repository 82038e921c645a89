"""Notes that several kinds of result have in common."""

from ..engines.tip_shape import Drift
from ..model.load import Load
from ..text import number


def on_load(load: Load) -> str:
    return "A rigid barrier has no force at any one moment; use a stiff spring to see one." if load.is_rigid else ""


def on_forgotten_gtp(doubt: float) -> str:
    """`doubt` counts the times that GTP may have been taken for GDP."""
    if doubt < 0.01:
        return ""
    return f"The cap outgrew the engine's memory: its deepest GTP was taken for GDP, up to {number(doubt, 2)} times."


def on_drift(drift: Drift | None) -> str:
    if drift is None:
        return ""
    return (
        f"Its strands don't keep together: the slowest moves at about {number(drift.slowest, 2)} nm/min, and the "
        f"fastest at {number(drift.fastest, 2)}. The velocity is the mean over all strands, and not the wall's."
    )


def on_copies(copies: int) -> str:
    if copies == 1:
        return ""
    return f"The length is that of the longest of {copies} copies, so it is a catastrophe only if all collapse."
