"""How the page talks to Python. The page's script writes to a store, a callback answers into another.

A question is an ordinary callback. A job is a background callback that streams whole snapshots.
"""

import json
from collections.abc import Callable
from typing import Any

from dash import Dash, Input, Output, dcc

from mtsim.model.parameters import ParameterError

from mtsim.jobs.logs import log

Message = dict[str, Any]
_POLL_MILLISECONDS = 10  # between polls; the server holds each one until there is news

run_job: Callable[..., Message] | None = None  # set in an engine process


def plot_message(key: str, done: bool, figures: Any, document: Message | None, code: Message | None) -> Message:
    """The content goes as text: web workers pass it on unread, and the page sees at a glance whether it has changed."""
    content = {"figures": figures, "document": document, "code": code}
    return {"key": key, "done": done, "content": json.dumps(content, separators=(",", ":"), allow_nan=False)}


class Wiring:
    def __init__(self, app: Dash) -> None:
        self.app = app
        self.stores: list[Any] = []
        self._to_page("ready", "ready", initial=True)

    def question(self, name: str, answer: Callable[[Message], Message]) -> None:
        self.stores.append(dcc.Store(f"ask-{name}"))

        @self.app.callback(
            self._to_page(f"answer-{name}", name), Input(f"ask-{name}", "data"), prevent_initial_call=True
        )
        def respond(request: object) -> Message:
            request = request if isinstance(request, dict) else {}
            try:
                reply = answer(request)
            except ParameterError as error:
                reply = {"error": str(error)}
            except Exception:
                log.exception("The question %s failed.", name)
                reply = {"error": "Something went wrong on the server. Its log has the details."}
            return reply | {"ticket": request.get("ticket")}

    def job(self, name: str, work: Callable[..., Any]) -> None:
        self.stores.append(dcc.Store(f"ask-{name}"))

        @self.app.callback(
            self._to_page(f"answer-{name}", name),
            Input(f"ask-{name}", "data"),
            progress=self._to_page(f"progress-{name}", name),
            background=True,
            interval=_POLL_MILLISECONDS,
            prevent_initial_call=True,
        )
        def stream(set_progress: Callable[[Message], None], request: Message) -> Message:
            assert run_job is not None
            return run_job(name, work, request, set_progress)

    def _to_page(self, store: str, channel: str, initial: bool = False) -> Output:
        self.stores.append(dcc.Store(store))
        deliver = f"message => {{ (window.mtsimInbox ??= []).push(['{channel}', message]); }}"
        self.app.clientside_callback(deliver, Input(store, "data"), prevent_initial_call=not initial)
        return Output(store, "data")
