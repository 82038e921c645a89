"""Small pieces of layout that every tab uses."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from dash import dcc, html, set_props

from mtsim.text import SUBSCRIPTED

STORES: list[Any] = []


def store(name: str) -> str:
    """Add a store to the page, and return its id. It is never mounted: see `one_of`."""
    STORES.append(dcc.Store(id=name))
    return name


def one_of(name: str, contents: dict[str, Any]) -> dcc.Tabs:
    """Mounts only the content whose key is its `value`; callbacks reach the rest all the same.

    Every mounted component slows down every update of the page. The tabs' headings take no keyboard, and are hidden.
    """
    tabs = [dcc.Tab(content, value=key) for key, content in contents.items()]
    return dcc.Tabs(tabs, id=name, value="", parent_className="one-of")


def aria(**attributes: Any) -> dict[str, Any]:
    return {f"aria-{name}": str(v).lower() if isinstance(v, bool) else v for name, v in attributes.items()}


def data(**attributes: Any) -> dict[str, Any]:
    return {f"data-{name}": value for name, value in attributes.items()}


def rich(text: str) -> Any:
    """Text with symbols such as ε_l, with real subscripts."""
    pieces = re.split(SUBSCRIPTED, text)
    if len(pieces) == 1:
        return text
    return html.Span([(str, html.I, html.Sub)[k % 3](piece) for k, piece in enumerate(pieces) if piece])


def unseen(text: str) -> html.Span:
    """For screen readers alone."""
    return html.Span(text, className="unseen")


def enlarger(title: str) -> html.Button:
    """For a card's header. assets/js/page.js does the rest."""
    return html.Button(unseen(f"Enlarge {title}"), title="Enlarge", disable_n_clicks=True, **data(icon="enlarge"))


def tick_box(label: Any, name: str) -> html.Button:
    """Its state is its `aria-checked`, "true" or "false". dcc.Checklist confuses screen readers."""
    return html.Button(
        label, id=name, role="checkbox", disable_n_clicks=True, **aria(checked=False), **data(ticks="itself")
    )


def rows(cells: Iterable[Sequence[Any]]) -> list[html.Tr]:
    return [html.Tr([html.Td(cell) for cell in row]) for row in cells]


def table(name: str, headings: Sequence[str], body: Any = None) -> html.Table:
    """Callbacks fill the body, whose id is `name`-body."""
    return html.Table(
        [html.Thead(html.Tr([html.Th(h) for h in headings])), html.Tbody(body, id=f"{name}-body")], id=name
    )


def scrolling(content: Any, label: str) -> html.Div:
    return html.Div(content, className="scrolls", tabIndex=0, role="region", **aria(label=label))


def readout(label: Any, name: str, value: Any = None, hidden: bool = False) -> html.Div:
    return html.Div([html.Dt(label, id=f"{name}-label"), html.Dd(value, id=name)], id=f"{name}-readout", hidden=hidden)


def named(value: object) -> dict[str, Any]:
    """What a browser sent for a store of named values. Anything else counts as empty."""
    return value if isinstance(value, dict) else {}


def count(clicks: object) -> int:
    return clicks if isinstance(clicks, int) else 0


def tell(text: str) -> None:
    """From within an ordinary callback: show a message at the foot of the page."""
    set_props("message-text", {"children": text, "className": ""})
