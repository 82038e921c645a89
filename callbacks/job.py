"""A background callback that runs as a job on the shared cores, with its status line, its Stop and its Resume.

The status line says which request was last asked, and which was last answered. From that, assets/js/age.js marks all
that the job fills as old or as a draft.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any, NamedTuple

from dash import Input, Output, callback, html, no_update, set_props

from mtsim import ParameterError
from mtsim.jobs.logs import log
from mtsim.jobs.pool import CachedPool, NotInCacheError
from mtsim.jobs.status import JobState, Status
from mtsim.jobs.stores import StoreError
from mtsim.measure.sweep import Pool

from . import link
from .asking import WATCHED, again
from .bindings import follow_at_once
from .hosting.managers import STATUS_LINE_PREFIX, NotRunningError, current_manager, news_sender, run_job
from .hosting.news import NewsSender
from .parts import aria, count, data, named, store
from .state import TAB, State


class Update(NamedTuple):
    progress: float  # from 0 to 1
    values: Callable[[], Sequence[Any]]  # of the outputs. An update that is never sent is never drawn
    is_bare: bool = False  # it has nothing new to see yet, so it is worth waiting a moment for the next


Work = Callable[[Any, Pool], Iterator[Update]]

_POLL_MILLISECONDS = 1  # between polls; the server holds each one until there is news
_BARE_SECONDS = 0.4  # for which a bare update is held back

# For each state: the status line's `data-status`, and its words. The style sheets read the first, and so does
# assets/js/watchdog.js, which asks again after "busy" and "retrying".
_SHOWN = {
    JobState.IDLE: ("idle", ""),
    JobState.STARTING: ("retrying", "The server is starting…"),
    JobState.QUEUED: ("busy", "The server is busy. You are number {place} in the queue."),
    JobState.UNAVAILABLE: ("retrying", "The server can't take jobs. Trying again…"),
    JobState.DISK_FULL: ("retrying", "The server's disk is full. Tell whoever runs it. Trying again…"),
    JobState.RUNNING: ("running", "Simulating…"),
    JobState.WAITING: ("waiting", "Waiting for a free core…"),
    JobState.DONE: ("done", "Done"),
    JobState.CANCELLED: ("stopped", "Stopped"),
    JobState.LOST: ("retrying", "The job was interrupted. Starting it again…"),
    JobState.REFUSED: ("failed", "{reason}"),
    JobState.FAILED: ("failed", "Something went wrong on the server. Its log has the details."),
}


def _status_values(status: Status, progress: Any) -> list[Any]:
    """The values of a status line's outputs."""
    attribute, words = _SHOWN[status.state]
    return [attribute, words.format(place=status.place, reason=status.reason), progress]


class _Report:
    """Tells the page of a job's updates."""

    def __init__(self, news: NewsSender, outputs: Sequence[Output]) -> None:
        self._news, self._outputs = news, outputs
        self._bare_until = time.monotonic() + _BARE_SECONDS

    def wants(self, update: Update) -> bool:
        return not ((update.is_bare and time.monotonic() <= self._bare_until) or self._news.is_page_behind)

    def send(self, update: Update, status: Status) -> None:
        self._news.send(self._outputs, [*_status_values(status, f"{update.progress:.4f}"), *update.values()])


JOBS: list["Job"] = []


class Job:
    def __init__(self, name: str, also_fills: Sequence[str] = ()) -> None:
        """`also_fills` has the ids of what a script fills from the job's outputs, other than plots."""
        self.name = name
        self._filled = list(also_fills)
        self.request = store(f"request-{name}")
        self._status_id = f"{STATUS_LINE_PREFIX}{name}"
        self._status_outputs = [
            Output(self._status_id, "data-status"),
            Output(f"{self._status_id}-words", "children"),
            Output(f"{self._status_id}-bar", "value"),
        ]
        self.wanted: Callable[[State], str | None] = lambda state: None
        self.work: Work = lambda asked, pool: iter(())
        self._outputs: Sequence[Output] = ()
        JOBS.append(self)

    def status_line(self, *buttons: html.Button) -> html.Div:
        name = self._status_id
        words = html.Span(id=f"{name}-words", role="status")
        return html.Div(
            [
                html.Div([words, html.Progress(id=f"{name}-bar", max=1, value="0", **aria(label="Progress"))]),
                html.Button("Stop", id=f"stop-{self.name}", className="stop", disabled=True),
                html.Button("Resume", id=f"resume-{self.name}", className="resume"),
                *buttons,
            ],
            id=name,
            className="status",
            **data(status="idle", place=0, pulse=0, asked=0, answered=0, fills=" ".join(self._filled)),
        )

    def asking_outputs(self, *others: Output) -> list[Output]:
        """The outputs of a callback that starts this job; `ask` gives the values of all but the `others`."""
        return [Output(self.request, "data"), Output(self._status_id, "data-asked"), *self._status_outputs, *others]

    def ask(self, sequence: int, asked: Any) -> list[Any]:
        """The higher sequence number wins, in whichever order requests arrive. To ask for None cancels the job."""
        status = Status(JobState.IDLE if asked is None else JobState.RUNNING)
        return [{"sequence": sequence, "asked": asked}, sequence, *_status_values(status, "0")]

    def count_as_answered(self, sequence: int) -> None:
        """From a callback that fills the outputs itself, as from a file, so that they are not marked as old."""
        set_props(self._status_id, {"data-answered": sequence})

    def from_the_cache(self, output: Output, asked: str) -> Any:
        """The value that its work gives an output, as far as the cache goes; or None. Nothing is simulated."""
        last = None
        with suppress(NotInCacheError):
            for update in self.work(link.read(asked), CachedPool(current_manager().points)):
                last = update
        return last and last.values()[self._outputs.index(output)]

    def resume(self) -> None:
        """From an ordinary callback: as if the user had pressed Resume."""
        set_props(f"resume-{self.name}", {"n_clicks": time.time_ns() // 10**6})

    def follows(self, tab: str, relevant: Callable[[State], State], *emptied: Output) -> None:
        """Run while the tab is open. When what is `relevant` changes, empty those outputs and start again."""
        self.wanted = lambda state: link.write(relevant(state)) if TAB.of(state) == tab else None

        def restart(asked: Any, sequence: int) -> list[Any]:
            return [*self.ask(sequence, asked), *(None for _ in emptied)]

        follow_at_once(self.asking_outputs(*emptied), self.wanted, restart)

    def streams(self, *outputs: Output, door: Callable[[Any], Any] = link.read) -> Callable[[Work], Work]:
        """Register the work. It gets what was asked, as `door` has checked and read it, and a pool to run tasks on."""
        self._filled += [str(output.component_id) for output in outputs]
        self._outputs = outputs

        def result(status: Status, progress: Any = no_update) -> list[Any]:
            """All else has gone to the page as news."""
            return [*_status_values(status, progress), status.place]

        def on_error(error: Exception) -> list[Any]:
            if isinstance(error, NotRunningError):
                return result(error.status)
            log.error("The job %s failed. %s", self.name, error)
            return result(Status(JobState.FAILED))

        def register(work: Work) -> Work:
            self.work, stop = work, f"stop-{self.name}"

            @callback(
                *map(again, (*self._status_outputs, Output(self._status_id, "data-place"))),
                Input(self.request, "data"),
                Input(f"resume-{self.name}", "n_clicks"),
                WATCHED,
                background=True,
                running=[(Output(stop, "disabled"), False, True)],
                cancel=Input(stop, "n_clicks"),
                on_error=on_error,
                interval=_POLL_MILLISECONDS,
                prevent_initial_call=True,
            )
            def run(request: Any, *_: Any) -> list[Any]:
                news = news_sender((self._status_id, "data-answered", count(named(request).get("sequence"))))
                report = _Report(news, [*self._status_outputs, *outputs])
                try:
                    asked = door(named(request).get("asked"))
                    last_update = run_job(self.name, lambda pool: work(asked, pool), report)
                    report.send(last_update, Status(JobState.RUNNING))
                    return result(Status(JobState.DONE), f"{last_update.progress:.4f}")
                except (CancelledError, StoreError):  # a page that cancelled the job has been told so by its poll
                    return result(Status(JobState.LOST))
                except ParameterError as error:
                    return result(Status(JobState.REFUSED, reason=str(error)))

            return work

        return register
