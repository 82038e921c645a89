"""Notes that runs from a seed have in common."""

from ..model.load import Load
from ..text import number


def on_load(load: Load) -> str:
    return "A rigid barrier has no force at any one moment; use a stiff spring to see one." if load.is_rigid else ""


def on_forgotten_gtp(doubt: float) -> str:
    """`doubt` counts the times that GTP may have been taken for GDP."""
    if doubt < 0.01:
        return ""
    return f"The cap outgrew the engine's memory: its deepest GTP was taken for GDP, up to {number(doubt, 2)} times."
