"""The card of sliders and boxes that the tabs share. Each parameter of the table gets its control here."""

import math
import re
from typing import Any

from dash import ClientsideFunction, Input, Output, clientside_callback, dcc, html

from mtsim.engines import ENGINES
from mtsim.figures.velocity import PAST_STALL
from mtsim.model.bundle import AGEING_NAMES, BUNDLE_NAMES
from mtsim.model.parameters import OFFSET, PARAMETERS, Parameter, check, check_choice
from mtsim.model.presets import PRESETS
from mtsim.theory.closed_forms import force_scale

from . import cross_section
from .bindings import button, control, follow, setting, shows
from .edits import edited, new_seed, random_offsets, with_preset
from .glossary import explained
from .names import preset_of
from .parts import aria, data, named, one_of, rich, store, unseen
from .state import HELICES, OPTIONS, SPEED_UNITS, UNIT, Model, Option, State

_SLIDERS = [name for name, parameter in PARAMETERS.items() if parameter.slider]
_HYDROLYSIS = ("k_hyd", "gdp_rule", "k_off_d", "p_d", *AGEING_NAMES)
_LISTED = {name: each.label for name, each in PRESETS.items() if not each.bundle.k_hyd}  # tubulin has its own tab
_LISTS = ("offsets", "contacts")
_SNAP = 0.007  # of the h slider's length
_DECIMAL_COMMA = re.compile(r"-?(0,\d+|\d+,(\d\d?|\d{4,}))")  # not 1,234, which has two readings


def _value(state: State, name: str) -> Any:
    if name in OPTIONS:
        return OPTIONS[name].of(state)
    return (state.model.values() | {"precision": state.precision, "seed": state.seed})[name]


def _as_text(value: Any) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, tuple):
        return ", ".join(f"{each:.12g}" for each in value)
    if value is None or isinstance(value, int):
        return "" if value is None else str(value)
    return f"{value:.12g}" if value.is_integer() else f"{value:.{4 if abs(value) < 1 else 5}g}"


def field(p: Parameter, kind: str, *between: Any, label: str = "", placeholder: str = "") -> html.Div:
    """A label, a box for the exact value, the help, and a place for an error."""
    name = p.name

    def typed(state: State, text: Any) -> State:
        text = str(text or "").strip()
        has_decimal_comma = name not in _LISTS and _DECIMAL_COMMA.fullmatch(text)
        return edited(state, name, text.replace(",", ".") if has_decimal_comma else text)

    control(Input(f"box-{name}", "value"), typed, lambda s: _as_text(_value(s, name)), f"problem-{name}", "text")
    symbol: list[Any] = [] if label or p.symbol.lower() == p.label.lower() else [html.B(rich(p.symbol)), " "]
    return html.Div(
        [
            html.Label([*symbol, label or p.label], htmlFor=f"box-{name}", id=f"label-{name}"),
            dcc.Input(id=f"box-{name}", debounce=True, placeholder=placeholder),
            None if label else html.Span(p.unit, className="unit"),
            html.P(id=f"problem-{name}", className="problem", role="alert"),
            *between[:1],
            html.P(rich(p.help), id=f"help-{name}", className="help"),
            *between[1:],
        ],
        id=f"control-{name}",
        className=kind,
        disable_n_clicks=True,
        **data(field=name),
    )


def _position(state: State, name: str) -> float:
    value = _value(state, name) or 0
    value = value[0] if isinstance(value, tuple) else value
    return value % state.bundle.d if name == "h" and not 0 <= value <= state.bundle.d else value


def _end_and_step(state: State, p: Parameter) -> tuple[float, float]:
    assert p.slider is not None
    end, step = p.slider[1:]
    if p.name in ("h", "force"):
        past_stall = min(float(f"{PAST_STALL * force_scale(state.bundle):.3g}"), state.bundle.max_force)
        end = state.bundle.d if p.name == "h" else max(past_stall, state.model.force, 1e-9)
        step = 10.0 ** math.floor(math.log10(end / 200))
    return max(end, _position(state, p.name)), step


def _stops(model: Model) -> dict[float, float | None]:
    """Where the h slider snaps: at i·d/N, and at each named helix, whose pitch is given."""
    n, d = model.bundle.n, model.bundle.d
    return {i * d / n: None for i in range(n + 1)} | {pitch * d / n: pitch for pitch in HELICES if pitch <= n}


def _slid(state: State, name: str, value: Any) -> State:
    if name == "h":
        value, stops = check("h", value), _stops(state.model)
        stop = min(stops, key=lambda h: abs(h - value))
        if abs(stop - value) <= _SNAP * state.bundle.d:
            return edited(state, "helix", stops[stop]) if stops[stop] else edited(state, "h", stop)
    return edited(state, name, value)


def slider(p: Parameter) -> html.Div:
    assert p.slider is not None
    name, track_id, (start, end, step) = p.name, f"slider-{p.name}", p.slider
    control(
        Input(track_id, "value"),
        lambda s, v: _slid(s, name, v),
        lambda s: _position(s, name),
        f"problem-{name}",
        "slider",
        apply_by_key=setting(name),  # a few presses move less than a snap, and could never leave a stop
    )
    follow([Output(track_id, "max"), Output(track_id, "step")], lambda state: _end_and_step(state, p), list)
    track = dcc.Slider(
        start, end, step, id=track_id, value=_position(State(), name), marks=None, allow_direct_input=False,
        tooltip={"placement": "top"},
    )  # fmt: skip
    return field(p, "slider", track, *([_helices()] if name == "h" else []), placeholder="free" * (name == "h"))


def _helices() -> html.Div:
    def marks(stops: dict[float, float | None]) -> dict[float, Any]:
        styles = {h: {"--named": int(bool(pitch)), "left": f"{h / max(stops):.2%}"} for h, pitch in stops.items()}
        return {h: {"label": " ", "style": style} for h, style in styles.items()}

    def helix(pitch: float, name: str) -> html.Button:
        shows(name, "aria-pressed", lambda state: str(state.model.helix == pitch).lower())
        return button(name, name, lambda state: edited(state, "helix", pitch))

    shows("slider-h", "marks", lambda state: _stops(state.model), marks)
    buttons = [helix(pitch, name) for pitch, name in HELICES.items()]
    group = html.Div(buttons, className="segments", role="group", **aria(label="Named helices"))
    return html.Div([group, explained("three-start", "seam")], className="helices")


def dropdown(name: str, label: Any, options: Any, **props: Any) -> html.Div:
    menu = dcc.Dropdown(options, id=name, clearable=False, searchable=False, maxHeight=400, **props)
    return html.Div([html.Label(label, htmlFor=name, id=f"label-{name}"), menu], id=f"pick-{name}", className="pick")


def option_menu(option: Option, label: str, choices: dict[str, str]) -> html.Div:
    control(Input(option.name, "value"), option.set, option.of)
    return dropdown(option.name, label, choices)


def unit_menu(option: Option) -> html.Div:
    return option_menu(option, "Show speeds in", {unit: unit for unit in SPEED_UNITS})


def hydrolysis_note(name: str, words: str) -> html.P:
    """For a view that stays on the paper's model. It shows while k_hyd or k_age is above 0."""
    shows(f"{name}-aside", "hidden", lambda state: not state.bundle.hydrolyses_or_ages)
    return html.P(rich(words), id=f"{name}-aside", className="note", hidden=True)


def _more() -> html.Details:
    others = [name for name in BUNDLE_NAMES if name not in (*_SLIDERS, *_HYDROLYSIS, *_LISTS)]
    methods = {"auto": "auto: the best for each point"} | {name: engine.menu for name, engine in ENGINES.items()}
    control(Input("method", "value"), setting("method"), lambda state: state.method, "problem-method")
    control(Input("gdp_rule", "value"), setting("gdp_rule"), lambda state: state.bundle.gdp_rule, "problem-method")
    rules = {"own": "the tip's own, as in actin", "below": "the one below, as in tubulin"}
    fields = html.Div(
        [
            *(field(PARAMETERS[name], "field") for name in others),
            field(OFFSET, "field wide", label="Free offsets (nm)", placeholder="0, 5, 1, 7"),
            field(PARAMETERS["contacts"], "field wide", label="Contacts, with strands counted from 0"),
            html.H2("Hydrolysis"),
            slider(PARAMETERS["k_hyd"]),
            dropdown("gdp_rule", PARAMETERS["gdp_rule"].label, rules),
            *(field(PARAMETERS[name], "field") for name in ("k_off_d", "p_d", *AGEING_NAMES)),
            html.H2("Simulation and plots"),
            unit_menu(UNIT),
            dropdown("method", "Engine", methods),
            html.P(id="problem-method", className="problem", role="alert"),
            *(field(PARAMETERS[name], "field") for name in ("precision", "seed")),
            button("New random seed", "new-seed", lambda state: edited(state, "seed", new_seed())),
        ]
    )
    clientside_callback(
        "() => 'open'", Output("more-fields", "value"), Input("more-title", "n_clicks"), prevent_initial_call=True
    )
    title = html.Summary("More: rates, copies, hydrolysis", id="more-title")
    return html.Details([title, one_of("more-fields", {"open": fields})], id="more")


def layout(offer: Any) -> html.Section:
    def preset(state: State) -> str | None:
        name = preset_of(state.model)
        return name if name in _LISTED else "random" if state.bundle.offsets else None

    def dragged(state: State, drag: Any) -> State:
        return _slid(state, check_choice("slider", named(drag).get("name"), tuple(_SLIDERS)), named(drag).get("value"))

    def shuffled(state: State) -> State:
        return edited(state, "offsets", random_offsets(state.model, new_seed()))

    control(Input("preset", "value"), with_preset, preset, "problem-preset", "fresh start")
    shows("preset-source", "children", preset, lambda name: name and rich(PRESETS[name].source))
    control(Input(store("drag"), "data"), dragged, kind="drag")
    clientside_callback(
        ClientsideFunction("mtsim", "dragged"),
        [Input(f"slider-{name}", "drag_value") for name in _SLIDERS],
        prevent_initial_call=True,
    )
    presets = dropdown("preset", unseen("Preset"), _LISTED, placeholder="Your own bundle")
    return html.Section(
        [
            html.Div(
                [presets, button("Shuffle", "shuffle", shuffled, title="Draw random offsets")], className="presets"
            ),
            html.P(id="problem-preset", className="problem", role="alert"),
            *(slider(PARAMETERS[name]) for name in _SLIDERS if name not in _HYDROLYSIS),
            cross_section.layout(),
            _more(),
            offer,
            html.P(id="preset-source", className="source"),
        ],
        id="controls",
        disable_n_clicks=True,  # or each click on a slider would render the whole card again
        className="card controls",
        **aria(label="The bundle"),
    )
