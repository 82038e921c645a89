"""Pins: bundles whose curves stay on the plots, to compare with."""

from dataclasses import replace
from typing import Any

from dash import Output, html

from .bindings import button, follow
from .names import at_load, name_of
from .parts import aria, data, rich, unseen
from .state import MAX_PINS, Model, State


def pinned(state: State) -> State:
    return state if state.model in state.pins else replace(state, pins=(*state.pins, state.model))


def pin_button() -> html.Button:
    return button("Pin", "pin", pinned, title="Keep these curves, to compare with the next", **data(icon="pin"))


def _chip(k: int) -> html.Button:
    def label(pins: tuple[Model, ...]) -> list[Any]:
        return [[unseen("Remove the pin "), rich(f"{name_of(pin)} {at_load(pin)}")] for pin in pins] or [None]

    def removed(state: State) -> State:
        return replace(state, pins=state.pins[:k] + state.pins[k + 1 :])

    follow([Output(f"unpin-{k}", "children")], lambda state: state.pins[k : k + 1], label)
    return button(None, f"unpin-{k}", removed, style={"--colour": f"var(--series{k + 1})"})


def pin_list() -> html.Div:
    """The style sheet hides the empty ones."""
    return html.Div([_chip(k) for k in range(MAX_PINS)], id="pins", role="group", **aria(label="Pinned curves"))
