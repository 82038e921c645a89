"""Progress bars, tables and files."""

import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from tqdm import tqdm

from ..formats import exports
from ..model.parameters import ParameterError

Step = TypeVar("Step")
_BAR = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}"


def last_with_progress(title: str, steps: Iterable[Step]) -> Step:
    """Run through snapshots that have a `progress`, and return the last."""
    with tqdm(desc=title, total=1.0, bar_format=_BAR, delay=0.3, leave=False, disable=None) as bar:
        for step in steps:
            bar.update(step.progress - bar.n)  # type: ignore[attr-defined]
    return step


@contextmanager
def work_bar(title: str, budget: int | None) -> Iterator[Callable[[int], None]]:
    """A bar of the events spent. The budget is a ceiling: most runs reach their precision far below it."""
    with tqdm(desc=title, total=budget, unit=" events", unit_scale=True, delay=0.3, leave=False, disable=None) as bar:
        yield bar.update


@contextmanager
def announcing_compilation() -> Iterator[None]:
    from numba.core import event

    class Announcer(event.Listener):
        started: float | None = None

        def on_start(self, _: Any) -> None:
            if self.started is None and sys.stderr.isatty():
                self.started = time.monotonic()
                print("Compiling the kernels. This happens once, and takes about half a minute.", file=sys.stderr)

        def on_end(self, _: Any) -> None:
            pass

    with event.install_listener("numba:compile", Announcer()):
        yield


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    lines = [header, *rows]
    widths = [max(len(line[k]) for line in lines) for k in range(len(header))]
    for line in lines:
        print("  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip())


def checked_target(name: str | None) -> Path | None:
    """Refuse a file that can't be written now, and not after a long run."""
    if name is None:
        return None
    path = Path(name)
    if path.suffix.lower() not in (".csv", ".json", ".html"):
        raise ParameterError(f"--out must end in .csv, .json or .html; got {name!r}.")
    if path.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
        raise ParameterError(f"--out must be a file in a folder that exists and can be written to; got {name!r}.")
    return path


def write(path: Path, document: exports.Document, html: Callable[[], str]) -> None:
    suffix = path.suffix.lower()
    content = html() if suffix == ".html" else (exports.to_csv if suffix == ".csv" else exports.to_json)(document)
    try:
        path.write_text(content, encoding="utf-8", newline="")
    except OSError as error:
        raise ParameterError(f"Cannot write {str(path)!r}: {error.strerror}.") from None
