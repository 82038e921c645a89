"""The frame around the tabs: the header, the theme, and the places for messages and code."""

from typing import Any

from dash import ClientsideFunction, Input, Output, clientside_callback, dcc, html
from dash import State as Peek

from . import bindings, controls, lesson_strip, opening
from .bindings import STATE, button, control, setter, shows, toggle
from .parts import STORES, aria, data, named, one_of, store
from .plots import STYLE
from .state import PROJECTOR, TAB, TABS, THEME, State
from .views import VIEWS

TABS.extend(VIEWS)


def _script(name: str, *dependencies: Any) -> None:
    clientside_callback(ClientsideFunction("mtsim", name), *dependencies, prevent_initial_call=True)


def _header() -> html.Header:
    def tab(name: str) -> html.Button:
        shows(f"tab-{name}", "tabIndex", lambda state: 0 if TAB.of(state) == name else -1)
        return setter(VIEWS[name].LABEL, TAB, name, "selected", role="tab")

    # Only the browser knows whether the system's theme is dark, and only it can copy.
    shows(store("look"), "data", lambda state: {"theme": THEME.of(state), "projector": PROJECTOR.of(state)})
    _script("restyle", Output(STYLE, "data"), Output("dark", "aria-pressed"), Input("look", "data"))
    _script("otherTheme", Output(store("theme-choice"), "data"), Input("dark", "n_clicks"))
    control(Input("theme-choice", "data"), lambda state, chosen: THEME.set(state, named(chosen).get("theme")))
    _script("copyLink", Input("copy-link", "n_clicks"), Peek(STATE, "data"))
    afresh = "Start afresh. Back undoes it"
    tools = [
        html.Button(html.Span("Link"), id="copy-link", title="Copy a link to exactly this", **data(icon="link")),
        opening.open_button(),
        button(html.Span("Reset"), "reset", lesson_strip.reset, "fresh start", title=afresh, **data(icon="reset")),
        toggle(html.Span("Projector"), PROJECTOR, title="Large type and thick lines", **data(icon="screen")),
        html.Button(html.Span("Dark"), id="dark", title="Dark colours", **data(icon="moon")),
    ]
    tabs = html.Div([tab(name) for name in VIEWS], role="tablist", **aria(label="Views"))
    title = html.H1(["mtsim", html.Span("How hard can a microtubule push?")])
    return html.Header([title, html.Nav(tabs), html.Div(tools, className="tools")], className="top")


def _views() -> dcc.Tabs:
    shows("views", "value", TAB.of)
    panels = {
        name: html.Div(view.layout(), id=f"view-{name}", className="view", role="tabpanel", **aria(label=view.LABEL))
        for name, view in VIEWS.items()
    }
    return one_of("views", panels)


def _overlays() -> list[Any]:
    _script("showCode", Input("code-text", "children"))
    message = [
        html.P(id="message-text", role="alert"),
        html.Button("✕", id="dismiss", **aria(label="Dismiss this message")),
    ]
    code = [
        html.H2("The same numbers, on your own machine", id="code-title"),
        html.Div(id="code-text"),
        html.Button("Close", id="code-close", className="primary"),
    ]
    return [
        html.Div(message, id="message"),
        html.Dialog(code, id="code", **aria(labelledby="code-title")),
        html.Span("A plot. Export its data as CSV to read the values.", id="plot-advice", hidden=True),
    ]


def _classes(state: State) -> str:
    whole = [] if VIEWS[TAB.of(state)].WITH_CONTROLS else ["whole"]
    return " ".join([f"on-{TAB.of(state)}", *whole, *lesson_strip.classes(state)])


def _layout() -> html.Div:
    shows("main", "className", _classes)
    parts = [lesson_strip.layout(), controls.layout(lesson_strip.offer()), _views(), *_overlays()]
    visible = [_header(), html.Main(parts, id="main", disable_n_clicks=True)]
    bindings.connect()
    hidden = [dcc.Location(id="address", refresh=False), dcc.Download(id="download"), one_of("stores", {"all": STORES})]
    return html.Div([*visible, *hidden])


LAYOUT = _layout()  # made once, since making it registers its callbacks
