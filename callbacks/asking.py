"""Callbacks that the page asks again when their reply fails, is cut off, or comes back empty.

Dash's renderer gives up on those in silence. `assets/js/watchdog.js` knows the ones to repeat by this extra State.
"""

from collections.abc import Callable
from typing import Any

from dash import Input, Output, State, callback, no_update

from .parts import store

WATCHED = State(store("watched"), "data")


def again(source: Input | Output) -> Output:
    """An output that Dash leaves out when it plans the order of callbacks.

    It would hold back all that depends on a job's outputs until the job ends, and plans slowly around a loop.
    """
    return Output(source.component_id, source.component_property, allow_duplicate=True)


def insistent_callback(*dependencies: Any, **options: Any) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Like `dash.callback`, for a function that answers within a second or two, and does no harm if run twice.

    To change nothing it returns None, since PreventUpdate would look like an empty reply.
    """

    def register(function: Callable[..., Any]) -> Callable[..., Any]:
        @callback(*dependencies, WATCHED, **options)
        def call(*arguments: Any) -> Any:
            result = function(*arguments[:-1])
            return no_update if result is None else result

        return function

    return register
