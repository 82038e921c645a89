"""A background callback in the shared queue, with its status line, its Stop and its Resume."""

import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from typing import Any, NamedTuple

from dash import Input, Output, callback, html, no_update

from mtsim import ParameterError
from mtsim.jobs.logs import log
from mtsim.measure.sweep import Pool

from . import link
from .asking import WATCHED, again
from .bindings import follow_at_once
from .hosting.managers import NotRunningError, run_in_queue
from .parts import aria, data, named, store
from .state import TAB, State


class Update(NamedTuple):
    progress: float  # from 0 to 1
    values: Callable[[], Sequence[Any]]  # of the outputs. A step that is never sent is never drawn
    is_bare: bool = False  # it has nothing new to see yet, so it is worth waiting a moment for the next


Work = Callable[[Any, Pool], Iterator[Update]]

_POLL_MILLISECONDS = 1  # between polls; the server holds each one until there is news
_BARE_SECONDS = 0.4
_LINES = {  # the status, and its words. assets/js/watchdog.js asks again after "busy" and "retrying"
    "idle": ("idle", ""),
    "running": ("running", "Simulating…"),
    "waiting": ("waiting", "Waiting for a free core…"),
    "done": ("done", "Done"),
    "stopped": ("stopped", "Stopped"),
    "busy": ("busy", "The server is busy. You are number {place} in the queue."),
    "starting": ("retrying", "The engine is starting…"),
    "lost": ("retrying", "The job was interrupted. Starting it again…"),
    "unavailable": ("retrying", "The server can't take jobs. Trying again…"),
    "failed": ("failed", "Something went wrong on the server. Its log has the details."),
}


class Job:
    def __init__(self, name: str) -> None:
        self.name, self.request = name, store(f"request-{name}")
        status = f"status-{name}"
        self._line = [
            Output(status, "data-status"),
            Output(f"{status}-words", "children"),
            Output(f"{status}-bar", "value"),
        ]
        self.wanted: Callable[[State], str | None] = lambda state: None

    def status_line(self, *buttons: html.Button) -> html.Div:
        name = f"status-{self.name}"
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
            **data(status="idle", pulse=0),
        )

    def asking_outputs(self, *others: Output) -> list[Output]:
        """The outputs of a callback that starts this job; `ask` gives the values of all but the `others`."""
        return [Output(self.request, "data"), *self._line, *others]

    def ask(self, sequence: int, asked: Any) -> list[Any]:
        """A higher sequence wins, in whichever order two requests reach the server. To ask for None ends the job."""
        return [{"sequence": sequence, "asked": asked}, *_LINES["idle" if asked is None else "running"], "0"]

    def follows(self, tab: str, relevant: Callable[[State], State], *emptied: Output) -> None:
        """Run while the tab is open. When what is `relevant` changes, empty those outputs and start again."""
        self.wanted = lambda state: link.write(relevant(state)) if TAB.of(state) == tab else None
        outputs = self.asking_outputs(*emptied)
        follow_at_once(outputs, self.wanted, lambda asked, n: self.ask(n, asked) + [None] * len(emptied))

    def streams(self, *outputs: Output, door: Callable[[Any], Any] = link.read) -> Callable[[Work], Work]:
        """Register the work, which gets what was asked once it has passed the `door`, and a pool to run tasks on."""
        streamed, untouched = [*self._line, *outputs], [no_update] * (1 + len(outputs))

        def on_error(error: Exception) -> list[Any]:
            if not isinstance(error, NotRunningError):
                log.error("The job %s failed. %s", self.name, error)
                return [*_LINES["failed"], *untouched]
            status, words = _LINES[error.reason]
            return [status, words.format(place=error.place), *untouched]

        def line(status: str, step: Update) -> list[Any]:
            return [*_LINES[status], f"{step.progress:.4f}", *step.values()]

        def register(work: Work) -> Work:
            stop = f"stop-{self.name}"

            @callback(
                *map(again, streamed),
                Input(self.request, "data"),
                Input(f"resume-{self.name}", "n_clicks"),
                WATCHED,
                background=True,
                progress=streamed,
                running=[(Output(stop, "disabled"), False, True)],
                cancel=Input(stop, "n_clicks"),
                on_error=on_error,
                interval=_POLL_MILLISECONDS,
                prevent_initial_call=True,
            )
            def run(set_progress: Callable[[list[Any]], None], request: Any, *_: Any) -> list[Any]:
                patience = time.monotonic() + _BARE_SECONDS

                def report(step: Update, waiting: bool) -> bool:
                    if is_worth_it := not step.is_bare or time.monotonic() > patience:
                        set_progress(line("waiting" if waiting else "running", step))
                    return is_worth_it

                try:
                    asked = door(named(request).get("asked"))
                    return line("done", run_in_queue(self.name, lambda pool: work(asked, pool), report))
                except CancelledError:
                    return [*_LINES["lost"], *untouched]
                except ParameterError as error:
                    return ["failed", str(error), *untouched]

            return work

        return register
