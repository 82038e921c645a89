"""Keeps a running scan on disk, so that being killed loses no finished point.

The scan's file is a whole export, and is replaced in one step, so it always opens. Writing all of it for each point
would take a time that grows as the square of the points. So each point is at once appended to a journal beside the
file, and a thread rewrites the file as often as is cheap. A scan that ends removes its journal; one that resumes reads
it.
"""

import json
import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from ..formats import files
from ..formats.export import Row
from ..formats.json_format import to_json
from ..model.parameters import ParameterError
from ..results.base import read_file
from ..results.scan import Scan

_LEAST_PAUSE = 0.25  # seconds between two rewrites
_PAUSE_PER_WRITING_TIME = 5  # so rewriting takes at most a sixth of the time


class ScanFile:
    """Call `start`, then `add` for each point, and `finish` whatever happens."""

    def __init__(self, path: Path) -> None:
        self.name = str(path)
        self.path = path.resolve()  # a link can't be replaced in one step, and a measurement may change the folder
        self._journal_path = self.path.with_name(f"{self.path.name}.journal")
        self._journal: BinaryIO | None = None
        self._has_new_points = False
        self._stop = threading.Event()
        self._rewriter = threading.Thread(target=self._keep_rewriting, daemon=True)
        self._rewriting_error: Exception | None = None

    def read(self) -> Scan | None:
        """None if the file holds another kind of result."""
        result = read_file(self.path)
        return result if isinstance(result, Scan) else None

    def read_journal(self) -> Scan | None:
        """The points of a scan that was killed. Its first line says which scan; each other has the rows of a point."""
        lines = []
        try:
            with self._journal_path.open("rb") as journal:
                for line in journal:
                    lines.append(json.loads(line))
        except FileNotFoundError:
            return None
        except OSError as error:
            raise ParameterError(f"Cannot read {str(self._journal_path)!r}: {error.strerror}.") from None
        except ValueError:
            pass  # the kill cut the last line short
        if not lines:
            return None
        heading, *points = lines
        return Scan(
            measurement=heading["measurement"],
            grid=dict.fromkeys(heading["axes"], ()),
            rows=tuple(row for rows in points for row in rows),
            parameters=heading["parameters"],
            seed=heading["seed"],
            complete=False,
        )

    def start(self, result: Callable[[], Scan]) -> None:
        """`result` gives the scan as it stands. It is also called from another thread."""
        self._result = result
        if self._journal_path.exists():
            if self.path.exists():
                self._rewrite(result())
            self._remove_journal()

    def add(self, rows: list[Row]) -> None:
        """Record a point that `result` now has."""
        if self._rewriting_error:
            raise self._rewriting_error
        if self._rewriter.ident is None:
            self._begin()
        if self._journal:
            self._append(self._journal, rows)
        self._has_new_points = True

    def finish(self) -> None:
        self._stop.set()
        if self._rewriter.is_alive():
            self._rewriter.join()
        if self._journal:
            self._journal.close()
        scan = self._result()
        if scan.rows:
            self._rewrite(scan)
            self._remove_journal()

    def _begin(self) -> None:
        """At the first point, so that a scan that gets nowhere leaves nothing behind."""
        scan = self._result()
        if not self.path.exists():
            self._rewrite(scan)
        if os.access(self.path.parent, os.W_OK):
            with _refusing_in_one_line(self._journal_path):
                self._journal = self._journal_path.open("wb")
            which_scan = {"measurement": scan.measurement, "axes": list(scan.grid), "seed": scan.seed}
            self._append(self._journal, which_scan | {"parameters": scan.parameters})
        self._rewriter.start()

    def _append(self, journal: BinaryIO, content: object) -> None:
        with _refusing_in_one_line(self._journal_path):
            journal.write(json.dumps(content).encode() + b"\n")
            journal.flush()

    def _remove_journal(self) -> None:
        with _refusing_in_one_line(self._journal_path):
            self._journal_path.unlink(missing_ok=True)

    def _keep_rewriting(self) -> None:
        pause = _LEAST_PAUSE
        while not self._stop.wait(pause):
            started = time.monotonic()
            if self._has_new_points:
                self._has_new_points = False
                try:
                    self._rewrite(self._result())
                except Exception as error:
                    self._rewriting_error = error
                    return
            pause = max(_LEAST_PAUSE, _PAUSE_PER_WRITING_TIME * (time.monotonic() - started))

    def _rewrite(self, scan: Scan) -> None:
        if self.path.exists():
            files.write(self.path, to_json(scan.export()))  # in one step only if the file is there already
            return
        draft = self.path.with_name(f".{os.getpid()}.{self.path.name}")
        files.write(draft, to_json(scan.export()))
        with _refusing_in_one_line(self.path):
            draft.replace(self.path)


@contextmanager
def _refusing_in_one_line(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise ParameterError(f"Cannot write {str(path)!r}: {error.strerror}.") from None
