"""Progress bars, for the command line and for notebooks; and a way to call off a measurement in another thread."""

import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

WithProgress = TypeVar("WithProgress")
SHARE: dict[str, Any] = {"total": 1.0, "bar_format": "{desc}: {percentage:3.0f}%|{bar}| {elapsed}"}
EVENTS: dict[str, Any] = {"unit": " events", "unit_scale": True}
CALLED_OFF: ContextVar[threading.Event | None] = ContextVar("called_off", default=None)
_TICK = 0.25
_PATIENCE = 1.0  # seconds, before a notebook shows a bar


@contextmanager
def ticking(bar: Any) -> Iterator[Any]:
    """A tqdm bar whose clock runs even while the kernels load, or one point takes long."""
    over = threading.Event()

    def tick() -> None:
        while not over.wait(_TICK):
            bar.update(0)

    with bar:
        ticker = threading.Thread(target=tick, daemon=True)
        ticker.start()
        try:
            yield bar
        finally:
            over.set()
            ticker.join()


def _is_in_a_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel") and threading.current_thread() is threading.main_thread()


@contextmanager
def watched(title: str, **style: Any) -> Iterator[Callable[[float], None]]:
    """Gives a function to call with each bit of progress. Only a notebook shows a bar."""
    called_off = CALLED_OFF.get()

    def check(_: float) -> None:
        if called_off and called_off.is_set():
            raise CancelledError

    if not _is_in_a_notebook():
        yield check
        return
    with warnings.catch_warnings(action="ignore"):  # without ipywidgets it warns, and draws the bar as text
        from tqdm.auto import tqdm
    with ticking(tqdm(desc=title, delay=_PATIENCE, miniters=0, leave=False, file=sys.stdout, **style)) as bar:
        yield bar.update


def last_of(title: str, steps: Iterator[WithProgress]) -> WithProgress | None:
    """Run through steps that have a `progress`."""
    last: Any = None
    with watched(title, **SHARE) as advance:
        shown = 0.0
        for last in steps:
            advance(last.progress - shown)
            shown = last.progress
    return last
