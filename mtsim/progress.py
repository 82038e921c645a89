"""Progress bars, for notebooks and the command line; and a way to call off a measurement in another thread."""

import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import Any, Protocol, TypeVar

# Once this event is set, the measurement in this thread ends with CancelledError.
CALLED_OFF: ContextVar[threading.Event | None] = ContextVar("called_off", default=None)
# The command line sets this. It then supplies the bars, and Ctrl-C keeps what has finished.
TERMINAL: ContextVar["Terminal | None"] = ContextVar("terminal", default=None)

_SHARE_STYLE = {"total": 1.0, "bar_format": "{desc}: {percentage:3.0f}%|{bar}| {elapsed}"}
_TICK_SECONDS = 0.25
_NOTEBOOK_DELAY = 1.0  # seconds before a bar shows


class Terminal(Protocol):
    was_interrupted: bool

    def bar(self, **style: Any) -> AbstractContextManager[Any]:
        """A tqdm bar."""


class HasProgress(Protocol):
    @property
    def progress(self) -> float:
        """From 0 to 1."""


Stage = TypeVar("Stage", bound=HasProgress)


def last_of(title: str, stages: Iterator[Stage]) -> Stage:
    """As `follow`, for a measurement that has at least one stage."""
    last = follow(title, stages)
    assert last is not None
    return last


def follow(title: str, stages: Iterator[Stage]) -> Stage | None:
    """Run through the stages of a measurement, and give the last. In a terminal, Ctrl-C gives the last one so far."""
    last: Stage | None = None
    try:
        with _watched(title, **_SHARE_STYLE) as advance:
            for stage in stages:
                before, last = last.progress if last else 0.0, stage
                advance(stage.progress - before)
    except KeyboardInterrupt:
        terminal = TERMINAL.get()
        if last is None or terminal is None:
            raise
        terminal.was_interrupted = True
    return last


@contextmanager
def counting_events(title: str, budget: int | None) -> Iterator[Callable[[float], object]]:
    """Gives a function to call with the events spent. The budget is a ceiling: most runs end far below it."""
    with _watched(title, total=budget, unit=" events", unit_scale=True) as advance:
        yield advance


@contextmanager
def _watched(title: str, **style: Any) -> Iterator[Callable[[float], object]]:
    """Gives a function to call with each bit of progress."""
    called_off = CALLED_OFF.get()

    def check(_: float) -> None:
        if called_off and called_off.is_set():
            raise CancelledError

    style |= {"desc": title, "miniters": 0, "leave": False}
    if terminal := TERMINAL.get():
        with terminal.bar(**style) as bar, _ticking(bar):
            yield bar.update
    elif _is_in_a_notebook():
        with warnings.catch_warnings(action="ignore"):  # without ipywidgets it warns, and draws the bar as text
            from tqdm.auto import tqdm
        with _ticking(tqdm(delay=_NOTEBOOK_DELAY, file=sys.stdout, **style)) as bar:
            yield bar.update
    else:
        yield check


def _is_in_a_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel") and threading.current_thread() is threading.main_thread()


@contextmanager
def _ticking(bar: Any) -> Iterator[Any]:
    """A tqdm bar whose clock runs even while the kernels load, or one point takes long."""
    over = threading.Event()

    def tick() -> None:
        while not over.wait(_TICK_SECONDS):
            bar.update(0)

    with bar:
        ticker = threading.Thread(target=tick, daemon=True)
        ticker.start()
        try:
            yield bar
        finally:
            over.set()
            ticker.join()
