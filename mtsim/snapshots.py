"""What the curve functions return."""

from collections.abc import Generator
from typing import Any

from . import progress
from .measure.results import Curve
from .measure.settings import Settings
from .measure.sweep import Series, Threads, sweep
from .model.parameters import ParameterError


class Snapshots(Generator[Curve, None, None]):
    """A generator of ever better snapshots of a curve. `result()` runs it to the end, and gives the last."""

    def __init__(self, kind: str, series: Series, threads: object, settings: Settings) -> None:
        shared = series.origin.as_dict() | settings.as_parameters()
        shared |= {name: value for name, value in series.options.items() if name in ("force", "against")}
        pool = Threads(threads)

        def snapshots() -> Generator[Curve, None, None]:
            for snapshot in sweep([series.tasks], pool):
                if points := series.points(snapshot):
                    yield Curve(points, snapshot.progress, settings.seed, kind=kind, parameters=shared)

        self._kind, self._snapshots = kind, snapshots()
        self._last: Curve | None = None

    def send(self, value: None) -> Curve:
        self._last = self._snapshots.send(value)
        return self._last

    def throw(self, *error: Any) -> Curve:
        return self._snapshots.throw(*error)

    def result(self) -> Curve:
        """If it was interrupted or closed, a further call gives what had finished, as a draft."""
        try:
            progress.last_of(f"{self._kind} curve", self)
        finally:
            self.close()
        if self._last is None:
            raise ParameterError("This curve was stopped before its first point. Make a new one.")
        return self._last

    def __getattr__(self, name: str) -> Any:
        hint = f": use .result().{name}" * (hasattr(Curve, name) or name in Curve.__annotations__)
        raise AttributeError(f"A curve's snapshots have no {name}{hint}")

    def __repr__(self) -> str:
        return f"<{self._kind} curve: call .result() for all of it, or iterate for snapshots>"
