"""Makes any Python code pause now and then, whether or not it was written to.

Python can tell a thread of each function that it calls (`sys.settrace`). So no work can keep a core, or outlive its
Stop button, by forgetting to pause. What can't be broken into is a stretch that calls no Python function, such as one
call of a kernel, so engines keep those short. Nor is code paused while it may hold a lock.
"""

import sys
from collections.abc import Callable
from inspect import CO_GENERATOR
from time import monotonic
from types import FrameType
from typing import Any, TypeVar

_SLICE_SECONDS, _LONGEST_SLICE_SECONDS = 0.01, 0.2
_RETRY_SECONDS = 0.001
# Code from these may hold a lock that other threads need: that of an import, say, or of numba's compiler.
_PACKAGES_WITH_LOCKS = frozenset({*sys.stdlib_module_names, "numba", "llvmlite"})
_SCHEDULER = f"{__package__}.scheduler"  # work that is pausing by itself must not be paused again

Outcome = TypeVar("Outcome")


def run_with_pauses(work: Callable[[], Outcome], pause: Callable[[], object]) -> Outcome:
    """Call `pause` in the midst of the work, after each short slice of it. It may wait, or raise to end the work."""
    outermost, paused_at = sys._getframe(), monotonic()
    due = paused_at + _SLICE_SECONDS

    def on_call(frame: FrameType, event: str, argument: Any) -> None:
        nonlocal due, paused_at
        if monotonic() < due:
            return
        # A generator is also called when it is thrown away, and Python would ignore what `pause` raises then.
        may_be_closing = frame.f_code.co_flags & CO_GENERATOR and monotonic() < paused_at + _LONGEST_SLICE_SECONDS
        if may_be_closing or _may_serve_a_kernel(frame) or _may_hold_a_lock(frame, outermost):
            due = monotonic() + _RETRY_SECONDS
        else:
            pause()
            paused_at = monotonic()
            due = paused_at + _SLICE_SECONDS

    before = sys.gettrace()
    sys.settrace(on_call)
    try:
        return work()
    finally:
        sys.settrace(before)


def _may_serve_a_kernel(frame: FrameType) -> bool:
    """numba calls such code to pass a kernel its arguments and results. If that raises, numba can crash the process."""
    is_generated = frame.f_code.co_filename == "<string>"  # as the constructor of a named tuple is
    return is_generated or str(frame.f_globals.get("__name__")).partition(".")[0] == "numpy"


def _may_hold_a_lock(frame: FrameType | None, outermost: FrameType) -> bool:
    while frame is not None and frame is not outermost:
        module = str(frame.f_globals.get("__name__"))
        if module.partition(".")[0] in _PACKAGES_WITH_LOCKS or module == _SCHEDULER:
            return True
        frame = frame.f_back
    return False
