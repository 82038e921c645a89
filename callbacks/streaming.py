"""Turns a sweep over some panels into the steps of a job."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from mtsim.measure.panels import Panel
from mtsim.measure.sweep import Pool, Snapshot, Task, sweep
from mtsim.results.curve import Curve

from .job import Update
from .plots import Content, content
from .state import State


class StreamedPanel:
    """A panel that is drawn again only when one of its own points has changed."""

    def __init__(self, panel: Panel, asked: State, result: Callable[[Snapshot], Curve], code: dict[str, str]) -> None:
        self.tasks = panel.tasks
        self._on_curves = {task for series in panel.curves.values() for task in series.tasks}
        self._panel, self._asked, self._result, self._code = panel, asked, result, code
        self._key = hashlib.sha256(repr([series.tasks for series in panel.curves.values()]).encode()).hexdigest()[:16]
        self._drawn: object = None
        self._content = Content()

    def points(self, snapshot: Snapshot) -> int:
        return len(self._on_curves & snapshot.results.keys())

    def content(self, snapshot: Snapshot) -> Content:
        results, done = [snapshot.results.get(task) for task in self.tasks], self._panel.is_complete(snapshot)
        if (results, done) != self._drawn:
            self._drawn = results, done
            self._content = content(
                self._panel.plot(snapshot), self._result(snapshot), self._code, asked=self._asked, key=self._key,
                points=self.points(snapshot), wanted=len(self._on_curves),
            )  # fmt: skip
        return self._content


def stream(
    panels: Sequence[StreamedPanel],
    pool: Pool,
    extra: tuple[Task, ...] = (),
    others: Callable[[Snapshot], Sequence[Any]] = lambda snapshot: (),
) -> Iterator[Update]:
    """Each step has the panels' contents, and then the `others`, which may need `extra` tasks."""

    def values(snapshot: Snapshot) -> list[Any]:
        return [*(panel.content(snapshot) for panel in panels), *others(snapshot)]

    groups = [list(panel.tasks) for panel in panels] or [[]]
    groups[0][2:2] = [task for task in extra if task not in groups[0]]
    for snapshot in sweep(groups, pool):
        is_bare = not all(panel.points(snapshot) for panel in panels[:2])
        yield Update(snapshot.progress, partial(values, snapshot), is_bare)
