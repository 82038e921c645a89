"""Pins: bundles whose curves stay on the plots, to compare with."""

from typing import Any

from dash import Output, html

from .bindings import button, follow
from .names import at_load, name_of
from .parts import aria, data, rich, unseen
from .state import MAX_PINS, Model, State


def pinned(state: State) -> State:
    return state if state.model in state.pins else state.with_pin(state.model)


def pin_button() -> html.Button:
    return button("Pin", "pin", pinned, title="Keep these curves, to compare with the next", **data(icon="pin"))


def _chip(k: int) -> html.Button:
    def pin_and_colour(state: State) -> tuple[Model, int] | None:
        return (state.pins[k], state.pin_colours[k]) if k < len(state.pins) else None

    def label_and_style(subject: tuple[Model, int] | None) -> list[Any]:
        if subject is None:
            return [None, None]
        pin, colour = subject
        label = [unseen("Remove the pin "), rich(f"{name_of(pin)} {at_load(pin)}")]
        return [label, {"--colour": f"var(--series{colour})"}]

    follow([Output(f"unpin-{k}", prop) for prop in ("children", "style")], pin_and_colour, label_and_style)
    return button(None, f"unpin-{k}", lambda state: state.without_pin(k))


def pin_list() -> html.Div:
    """The style sheet hides the empty ones."""
    return html.Div([_chip(k) for k in range(MAX_PINS)], id="pins", role="group", **aria(label="Pinned curves"))
