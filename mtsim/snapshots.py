"""What the curve functions return."""

from collections.abc import Generator
from typing import Any

from . import progress
from .measure.panels import Panel
from .measure.sweep import Snapshot, Threads, sweep
from .model.parameters import ParameterError
from .results.curve import Curve


class Snapshots(Generator[Curve, None, None]):
    """A generator of ever better snapshots of a curve. `result()` runs it to the end, and gives the last."""

    def __init__(self, panel: Panel, threads: object) -> None:
        self._panel, self._pool = panel, Threads(threads)
        self._wants_drafts = True
        self._sweep = self._snapshots_with_points()
        self._latest: Snapshot | None = None
        self._curve: Curve | None = None  # of the latest snapshot, once it has been asked for

    def _snapshots_with_points(self) -> Generator[Snapshot, None, None]:
        for snapshot in sweep([self._panel.tasks], self._pool, self._wants_drafts):
            if snapshot.results:
                self._latest, self._curve = snapshot, None
                yield snapshot

    def send(self, value: None) -> Curve:
        self._sweep.send(value)
        return self._latest_curve()

    def throw(self, *error: Any) -> Curve:
        self._sweep.throw(*error)
        return self._latest_curve()

    def result(self) -> Curve:
        """If it was interrupted or closed, a further call gives what had finished, as a draft."""
        self._wants_drafts = False  # nobody would see them. This counts only if the sweep has not yet begun
        try:
            progress.follow(f"{self._panel.kind} curve", self._sweep)
        finally:
            self.close()
        return self._latest_curve()

    def _latest_curve(self) -> Curve:
        if self._latest is None:
            raise ParameterError("This curve was stopped before its first point. Make a new one.")
        self._curve = self._curve or self._panel.curve(self._latest)
        return self._curve

    def __getattr__(self, name: str) -> Any:
        is_a_curves = hasattr(Curve, name) or name in Curve.__annotations__
        hint = f": use .result().{name}" if is_a_curves else ""
        raise AttributeError(f"A curve's snapshots have no {name}{hint}")

    def __repr__(self) -> str:
        return f"<{self._panel.kind} curve: call .result() for all of it, or iterate for snapshots>"
