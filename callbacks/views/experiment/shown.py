"""Which numbers and cards answer for a set-up. Only those are shown, and only those are simulated."""

from ...lessons import LESSON, STEP, step_named
from ...state import State
from .setup import NAME, SETUP, bundle_of, filament_of, is_calibrated, is_timed_from_start, is_washed

_UNDER_A_CONSTANT_LOAD = {"lifetime", "growth", "shrinkage", "rescues", "survival", "concentrations", "loads"}
_OF_SETUP = {
    "free": _UNDER_A_CONSTANT_LOAD,
    "clamp": _UNDER_A_CONSTANT_LOAD,
    "trap": {"peak-force", "formula", "lifetime", "growth", "survival", "peak", "traps"},
    "barrier": {"contact", "lifetime", "growth", "shrinkage", "survival", "contacts", "concentrations"},
}
_ONLY_FROM_PHASES = {"contact", "contacts", "shrinkage", "rescues"}
_ONLY_FOR_ONE_COPY = {"concentrations", "loads", "traps"}
_ONLY_FOR_TUBULIN = {"concentrations", "tubulin"}


def shown(state: State) -> set[str]:
    """Their names, as in a lesson's file. A lesson's step chooses for itself."""
    step = step_named(LESSON.of(state), STEP.of(state))
    if step and step.tab == NAME:
        names = {*step.panels, *step.reveals, *step.numbers}
    else:
        names = _OF_SETUP[SETUP.of(state)] | {"tubulin", "delay"}
        if bundle_of(state).copies > 1 and SETUP.of(state) == "trap":
            names |= {"together"}
    if bundle_of(state).copies > 1:
        names -= _ONLY_FOR_ONE_COPY
    if SETUP.of(state) != "barrier":
        names -= {"contacts"}
    if SETUP.of(state) in ("free", "clamp"):
        names -= {"contact"}
    if not is_washed(state):
        names -= {"delay"}
    if is_timed_from_start(state):
        names -= _ONLY_FROM_PHASES
    if not filament_of(state).preset:
        names -= _ONLY_FOR_TUBULIN
    if is_calibrated(state):
        names -= {"tubulin"}  # that table is of the preset
    return names
