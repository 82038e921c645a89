"""Progress bars, and what is left of a run after Ctrl-C."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from tqdm import tqdm

from ..progress import EVENTS, SHARE, WithProgress, ticking


@contextmanager
def _ticking(title: str, **style: Any) -> Iterator[Any]:
    with (
        ticking(tqdm(desc=title, delay=0.1, miniters=0, leave=False, disable=None, **style)) as bar,
        _announcing_compilation(),
    ):
        yield bar


def last_step(title: str, start: Callable[[], Iterator[WithProgress]]) -> WithProgress:
    """Run through steps that have a `progress`, and return the last. After Ctrl-C, its progress is below 1."""
    steps: list[Any] = []
    with _ticking(title, **SHARE) as bar, suppress(KeyboardInterrupt):
        for step in start():
            steps = [step]
            bar.update(steps[0].progress - bar.n)
    if not steps:
        raise KeyboardInterrupt
    return steps[0]


@contextmanager
def work_bar(title: str, budget: int | None) -> Iterator[Callable[[int], None]]:
    """A bar of the events spent. The budget is a ceiling: most runs reach their precision far below it."""
    with _ticking(title, total=budget, **EVENTS) as bar:
        yield bar.update


def end_if_draft(complete: bool) -> None:
    """Once an interrupted run's results are written, exit as Ctrl-C does."""
    if not complete:
        print("mtsim: interrupted. What had finished is kept, marked as a draft.", file=sys.stderr)
        raise KeyboardInterrupt


@contextmanager
def _announcing_compilation() -> Iterator[None]:
    from numba.core import event

    class Announcer(event.Listener):
        has_spoken = False

        def on_start(self, _: Any) -> None:
            if not self.has_spoken and sys.stderr.isatty():
                self.has_spoken = True
                tqdm.write("Compiling the kernels, which takes about a minute.", file=sys.stderr)

        def on_end(self, _: Any) -> None:
            pass

    with event.install_listener("numba:compile", Announcer()):
        yield
