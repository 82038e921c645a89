"""What a command shows while it simulates, and what is left of a run after Ctrl-C."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..progress import TERMINAL


class _Terminal:
    was_interrupted = False

    @contextmanager
    def bar(self, **style: Any) -> Iterator[Any]:
        from tqdm import tqdm

        with _announcing_compilation():
            yield tqdm(delay=0.1, disable=None, **style)  # None: only if standard error is a terminal


@contextmanager
def in_terminal() -> Iterator[None]:
    """Within it, the library shows progress bars, and answers Ctrl-C with a draft. It then ends as Ctrl-C does."""
    terminal = _Terminal()
    token = TERMINAL.set(terminal)
    try:
        yield
    finally:
        TERMINAL.reset(token)
    if terminal.was_interrupted:
        print("mtsim: interrupted. What had finished is kept, marked as a draft.", file=sys.stderr)
        raise KeyboardInterrupt


@contextmanager
def _announcing_compilation() -> Iterator[None]:
    from numba.core import event
    from tqdm import tqdm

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
