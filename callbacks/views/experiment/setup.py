"""The experiment that the tab runs: its settings, and their card."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import Any

from dash import Input, html

from mtsim import Bundle, Load, preset
from mtsim.model.experiment import Experiment
from mtsim.model.parameters import PARAMETERS, Parameter
from mtsim.model.presets import stated_to_be_at

from ...bindings import button, control, segments, shows
from ...controls import field, option_menu, slider, unit_menu
from ...edits import edited, new_seed
from ...parts import aria, named, rich, store
from ...state import Model, Option, State, choice
from . import rates
from .filaments import FILAMENTS, Filament

NAME = "experiment"
MOST_RUNS, MOST_POINTS, MOST_MICROTUBULES = 1000, 2001, 10
RUN_EVENTS = 500_000  # for each run that is timed from its start, and each of its copies
_MODEST_FORCE = 4.0  # pN: most pushes on a bead get this far


def _number(like: str, **changes: Any) -> tuple[Parameter, Option]:
    parameter = replace(PARAMETERS[like], **changes)
    return parameter, Option(parameter.name, parameter.default, parameter.check, NAME)


_concentration, CONCENTRATION = _number(
    "concentration", default=20.0, low=1, high=1000, slider=(1, 40, 0.5), help="Of free tubulin. More grows faster."
)
_clamp, CLAMP = _number("force", name="clamp", default=3.0, slider=(0, 8, 0.1), help="The constant force on the tip.")
_stiffness, STIFFNESS = _number(
    "stiffness", default=0.02, low=1e-6, high=1e6, may_be_infinite=False, slider=(0.002, 0.1, 0.002),
    help="The bead pushes back like a spring.",
)  # fmt: skip
_rescue, RESCUE = _number(
    "k_rescue", name="rescue", symbol="rescue", high=1e6, slider=(0, 30, 1),
    help="How often a lost cap comes back.",
)  # fmt: skip
_microtubules, MICROTUBULES = _number(
    "copies", name="microtubules", symbol="microtubules", label="Microtubules", high=MOST_MICROTUBULES,
    slider=(1, MOST_MICROTUBULES, 1), help="Each grows and collapses by itself.",
)  # fmt: skip
_gap, GAP = _number("gap", default=1000.0, slider=(0, 3000, 50), help="From the seed to bead or barrier.")
SLIDERS = {each.name: each.slider for each in (_concentration, _rescue, _microtubules, _clamp, _stiffness, _gap)}
_minutes, MINUTES = _number("minutes", symbol="duration", default=5.0, help="Of the run that you watch.")
_runs, RUNS = _number("runs", default=128, high=MOST_RUNS, help="That are timed from their start.")
_drop, DROP = _number("drop", default=200.0, help="A catastrophe is a fall of this much.")
WASH_AT = _number("wash_at", default=math.inf)[1]
POINTS = _number("points", default=751, high=MOST_POINTS)[1]
SETUP = choice("setup", "trap", "free", "clamp", "barrier", tab=NAME)
FILAMENT = choice("filament", *FILAMENTS, tab=NAME)
RATES = Option("rates", "", rates.checked)
_TIMINGS = {"growth": "Each growth, as labs do", "start": "A whole run, from its start"}
TIMING = choice("timing", *_TIMINGS, tab=NAME)
LAB_UNIT = choice("lab_unit", "nm/s", "µm/min", "nm/min")
_SETUPS = {"free": "Free", "clamp": "Clamp", "trap": "Trap", "barrier": "Barrier"}
_ABOUT = {
    "free": "Nothing is in its way.",
    "clamp": "A force clamp: the load stays the same, however far it grows.",
    "trap": "An optical trap: the further it pushes the bead, the greater the load.",
    "barrier": "A rigid barrier: growth stops there, and the cap runs out.",
}


def filament_of(state: State) -> Filament:
    return FILAMENTS[FILAMENT.of(state)]


def bundle_of(state: State) -> Bundle:
    filament = filament_of(state)
    if not filament.preset:
        return state.bundle
    return _tubulin(filament.preset, RATES.of(state), CONCENTRATION.of(state), RESCUE.of(state), MICROTUBULES.of(state))


@lru_cache(maxsize=256)  # one move asks for the same bundle some fifty times
def _tubulin(name: str, own_rates: str, micromolar: float, rescue: float, copies: int) -> Bundle:
    one = rates.calibrated(own_rates, micromolar, rescue) if name == rates.PRESET else preset(name, micromolar)
    return stated_to_be_at(one.stated_concentration, replace(one, copies=copies))


def with_copies(state: State, copies: int) -> State:
    return MICROTUBULES.set(state, copies) if filament_of(state).preset else edited(state, "copies", copies)


def is_calibrated(state: State) -> bool:
    return bool(RATES.of(state)) and filament_of(state).preset == rates.PRESET


def is_washed(state: State) -> bool:
    return bool(WASH_AT.of(state) < math.inf)


def is_timed_from_start(state: State) -> bool:
    """As `catastrophes` does, and not as `dynamics`. A washout comes at a set minute, so it needs that.

    So do several copies: they are seldom all back at their seeds, so a film of them would end in the middle of a push.
    """
    return is_washed(state) or bundle_of(state).copies > 1 or TIMING.of(state) == "start"


def load_of(state: State, setup: str) -> Load:
    if setup in ("free", "clamp"):
        return Load(force=CLAMP.of(state) if setup == "clamp" else 0.0)
    return Load(stiffness=STIFFNESS.of(state) if setup == "trap" else math.inf, gap=GAP.of(state))


def drop_of(state: State, load: Load) -> float:
    """The one that was asked for; or half the room to grow, if a near barrier or bead leaves too little for that."""
    drop = float(DROP.of(state))
    if is_timed_from_start(state):  # then only a barrier can keep it from ever falling so far
        room, needed = load.gap if load.is_rigid else math.inf, drop
    else:
        room, needed = load.gap + _MODEST_FORCE / load.stiffness if load.stiffness else math.inf, 2 * drop
    return drop if room >= needed else max(room / 2, bundle_of(state).d)


def experiment_of(state: State, events_of_one_copy: int) -> Experiment:
    bundle, load = bundle_of(state), load_of(state, SETUP.of(state))
    max_events = events_of_one_copy * min(bundle.copies, MOST_MICROTUBULES)
    return Experiment.checked(bundle, load, WASH_AT.of(state), state.seed, max_events)


def relevant(state: State, *options: Option) -> State:
    """Only what makes the experiment, and these options."""
    model = Model() if filament_of(state).preset else replace(state.model, force=0.0)
    kept = FILAMENT, RATES, CONCENTRATION, RESCUE, MICROTUBULES, SETUP, CLAMP, STIFFNESS, GAP, WASH_AT, *options
    return State(model, seed=state.seed, options=state.options).keeping(*kept)


def _washing() -> html.Div:
    control(Input(store("wash-now"), "data"), lambda state, now: WASH_AT.set(state, named(now).get("minute")))
    shows("wash-out", "hidden", is_washed)
    shows("unwash", "hidden", lambda state: not is_washed(state))
    buttons = [
        html.Button("Wash out", id="wash-out", className="primary", disable_n_clicks=True),
        button("Undo the washout", "unwash", lambda state: WASH_AT.set(state, math.inf), hidden=True),
        button("Another run", "another-run", lambda state: edited(state, "seed", new_seed())),
    ]
    return html.Div([html.Div(buttons), html.P("A washout removes free monomers.")], id="washing")


def _classes(state: State) -> str:
    """From these, the style sheet shows the controls that have a say."""
    filament = filament_of(state)
    uses = {
        "concentration": filament.preset,
        "rescue": filament.preset == rates.PRESET,
        "runs": is_timed_from_start(state),
    }
    return " ".join([f"card controls is-{SETUP.of(state)}", *(f"uses-{name}" for name, does in uses.items() if does)])


def layout() -> html.Section:
    shows("setup", "className", _classes)
    shows("setup-about", "children", SETUP.of, _ABOUT.get)
    shows("filament-about", "children", lambda state: "" if is_calibrated(state) else filament_of(state).about)
    shows("calibrated", "hidden", lambda state: not is_calibrated(state))
    shows("calibrated-rates", "children", RATES.of, lambda own: own and rich(rates.in_words(own)))
    back = button("Use the preset's rates", "uncalibrate", lambda state: RATES.set(state, ""))
    more = [
        *(field(parameter, "field") for parameter in (_minutes, _drop)),
        option_menu(TIMING, "Time the lifetime over", _TIMINGS),
        field(_runs, "field"),
        unit_menu(LAB_UNIT),
    ]
    return html.Section(
        [
            option_menu(FILAMENT, "Filament", {name: filament.label for name, filament in FILAMENTS.items()}),
            html.Div([html.P(id="calibrated-rates"), back], id="calibrated", hidden=True),
            *map(slider, (_concentration, _rescue, _microtubules)),
            html.Div([segments(SETUP, "What it pushes against", _SETUPS), html.P(id="setup-about")], id="setups"),
            *map(slider, (_clamp, _stiffness, _gap)),
            _washing(),
            html.Details([html.Summary("More: duration, timing, units"), *more], id="setup-more"),
            html.P(id="filament-about", className="source"),
        ],
        id="setup",
        disable_n_clicks=True,
        className=_classes(State()),
        **aria(label="The experiment"),
    )
