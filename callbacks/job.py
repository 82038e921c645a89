"""A background callback in the shared queue, with its status line, its Stop and its Resume."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from typing import Any

from dash import Input, Output, callback, html, no_update

from mtsim import ParameterError
from mtsim.jobs.logs import log
from mtsim.measure.sweep import Pool

from . import link
from .asking import WATCHED
from .bindings import follow
from .hosting.managers import TurnedAwayError, run_in_queue
from .parts import aria, data, named, store
from .state import TAB, State

# The progress from 0 to 1, and a maker of the outputs' values: a step that is never sent is never drawn.
Step = tuple[float, Callable[[], Sequence[Any]]]
Work = Callable[[Any, Pool], Iterator[Step]]

_POLL_MILLISECONDS = 10  # between polls; the server holds each one until there is news
_LINES = {  # the status, and its words. assets/js/watchdog.js asks again after "busy" and "retrying"
    "idle": ("idle", ""),
    "running": ("running", "Simulating…"),
    "waiting": ("waiting", "Waiting for a free core…"),
    "done": ("done", "Done"),
    "stopped": ("stopped", "Stopped"),
    "busy": ("busy", "The server is busy. Trying again…"),
    "starting": ("retrying", "The engine is starting…"),
    "lost": ("retrying", "The job was interrupted. Starting it again…"),
    "unavailable": ("retrying", "The server can't take jobs. Trying again…"),
    "failed": ("failed", "Something went wrong on the server. Its log has the details."),
}


def _again(output: Output) -> Output:
    return Output(output.component_id, output.component_property, allow_duplicate=True)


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

    def status_line(self) -> html.Div:
        name = f"status-{self.name}"
        words = html.Span(id=f"{name}-words", role="status")
        return html.Div(
            [
                html.Div([words, html.Progress(id=f"{name}-bar", max=1, value="0", **aria(label="Progress"))]),
                html.Button("Stop", id=f"stop-{self.name}", className="stop", disabled=True),
                html.Button("Resume", id=f"resume-{self.name}", className="resume"),
            ],
            id=name,
            className="status",
            **data(status="idle", pulse=0),
        )

    def asking_outputs(self, *others: Output) -> list[Output]:
        """The outputs of a callback that starts this job; `ask` gives the values of all but the `others`."""
        return [Output(self.request, "data"), *self._line, *others]

    def ask(self, ticket: int, asked: Any) -> list[Any]:
        """A higher ticket wins, in whichever order two requests reach the server. To ask for None ends the job."""
        return [{"ticket": ticket, "asked": asked}, *_LINES["idle" if asked is None else "running"], "0"]

    def follows(self, tab: str, relevant: Callable[[State], State], *blanks: tuple[Output, Any]) -> None:
        """Run while the tab is open, and start again when what is `relevant` changes. Meanwhile, show the blanks."""
        self.wanted = lambda state: link.write(relevant(state)) if TAB.of(state) == tab else None
        outputs = self.asking_outputs(*(output for output, _ in blanks))
        follow(outputs, self.wanted, lambda asked, n: [*self.ask(n, asked), *(blank for _, blank in blanks)])

    def streams(self, *outputs: Output, door: Callable[[Any], Any] = link.read) -> Callable[[Work], Work]:
        """Register the work, which gets what was asked once it has passed the `door`, and a pool to run tasks on."""
        streamed, untouched = [*self._line, *outputs], [no_update] * (1 + len(outputs))

        def on_error(error: Exception) -> list[Any]:
            if not isinstance(error, TurnedAwayError):
                log.error("The job %s failed. %s", self.name, error)
            return [*_LINES[error.reason if isinstance(error, TurnedAwayError) else "failed"], *untouched]

        def line(status: str, step: Step) -> list[Any]:
            return [*_LINES[status], f"{step[0]:.4f}", *step[1]()]

        def register(work: Work) -> Work:
            stop = f"stop-{self.name}"

            @callback(
                # As duplicates, or Dash would hold back whatever depends on these until the job has ended.
                *map(_again, streamed),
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
                def report(step: Step | None, waiting: bool) -> None:
                    if step:
                        set_progress(line("waiting" if waiting else "running", step))

                try:
                    asked = door(named(request).get("asked"))
                    return line("done", run_in_queue(self.name, lambda pool: work(asked, pool), report))
                except CancelledError:
                    return [*_LINES["lost"], *untouched]
                except ParameterError as error:
                    return ["failed", str(error), *untouched]

            return work

        return register
