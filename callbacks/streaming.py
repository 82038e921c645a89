"""Turns a sweep into the messages that the page draws. Only engine processes import this."""

import hashlib
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, zip_longest

from mtsim.formats.exports import Document
from mtsim.measure.settings import Settings
from mtsim.measure.sweep import Pool, Snapshot, Task, sweep
from mtsim.figures.panels import Panel

from .state import State
from .wiring import Message, plot_message

_STALL_EVENTS = 100_000_000


def settings_of(state: State) -> tuple[Settings, Settings]:
    """For velocities, and for stall forces."""
    seed, precision, method = state["seed"], state["precision"], state["method"]
    for_stall = Settings.checked(seed, float(f"{precision / 5:.6g}"), method, _STALL_EVENTS)
    return Settings.checked(seed, precision, method, None), for_stall


class StreamedPanel:
    """A panel that is drawn again only when one of its own points has changed."""

    def __init__(self, panel: Panel, document: Callable[[Snapshot], Document], code: Message) -> None:
        self.tasks = panel.tasks
        self._panel, self._document, self._code = panel, document, code
        self._key = hashlib.sha256(repr([series.tasks for series in panel.curves.values()]).encode()).hexdigest()[:16]
        self._drawn: list[object] | None = None
        self._message: Message = {}

    def message(self, snapshot: Snapshot) -> Message:
        results = [snapshot.results.get(task) for task in self.tasks]
        done = snapshot.finished.issuperset(self.tasks)
        if (
            self._drawn is None
            or done != self._message["done"]
            or any(a is not b for a, b in zip(results, self._drawn, strict=True))
        ):
            self._drawn = results
            message = plot_message(self._key, done, self._panel.plot(snapshot), self._document(snapshot), self._code)
            self._message = message | {"title": self._panel.title, "points": sum(r is not None for r in results)}
        return self._message


def stream(
    panels: dict[str, StreamedPanel],
    pool: Pool,
    extra: tuple[Task, ...] = (),
    summary: Callable[[Snapshot], Message] = lambda snapshot: {},
) -> Iterator[Callable[[], Message]]:
    """Yield makers of messages, so that a snapshot which is never sent is never drawn."""

    def message(snapshot: Snapshot) -> Message:
        plots = {name: panel.message(snapshot) for name, panel in panels.items()}
        return {"progress": snapshot.progress, "plots": plots} | summary(snapshot)

    in_turn = chain.from_iterable(
        zip_longest(*(panel.tasks for panel in panels.values()))
    )  # so all plots start at once
    tasks = [task for task in in_turn if task]
    for snapshot in sweep([*tasks[:2], *extra, *tasks[2:]], pool):
        yield partial(message, snapshot)
