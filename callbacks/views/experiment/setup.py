"""The experiment that the tab runs: its settings, and their card."""

import math
from dataclasses import replace
from typing import Any

from dash import Input, html

from mtsim import Bundle, Load, preset
from mtsim.model.experiment import Experiment
from mtsim.model.parameters import PARAMETERS, Parameter

from ...bindings import button, control, segments, shows
from ...controls import field, option_menu, slider, unit_menu
from ...edits import edited, new_seed
from ...opening import SETTINGS_OF_KIND
from ...parts import aria, named, store
from ...snippets import bundle_arguments, flags, keywords
from ...state import Model, Option, State, choice

NAME = "experiment"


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
    "k_rescue", name="rescue", symbol="rescue", high=1000, slider=(0, 30, 1),
    help="How often a collapsing filament gets a new cap.",
)  # fmt: skip
_gap, GAP = _number("gap", default=1000.0, slider=(0, 3000, 50))
_minutes, MINUTES = _number("minutes", symbol="duration", default=5.0, help="Of the run that you watch.")
_runs, RUNS = _number("runs", default=128, high=1000, help="For the survival curve and the greatest force.")
_drop, DROP = _number("drop", help="A catastrophe is a fall of this much.")
WASH_AT = _number("wash_at", default=math.inf)[1]
POINTS = _number("points", default=751, high=2001)[1]
SETUP = choice("setup", "trap", "free", "clamp", "barrier", tab=NAME)
FILAMENT = choice("filament", "tubulin", "ageing-tubulin", "explore", tab=NAME)
LAB_UNIT = choice("lab_unit", "nm/s", "µm/min", "nm/min")
_SETUPS = {"free": "Free", "clamp": "Clamp", "trap": "Trap", "barrier": "Barrier"}
_ABOUT = {
    "free": "Nothing is in its way.",
    "clamp": "A force clamp: the load stays the same, however far it grows.",
    "trap": "An optical trap: the further it pushes the bead, the greater the load.",
    "barrier": "A rigid barrier: growth stops there, and the cap runs out.",
}


def is_tubulin(state: State) -> bool:
    """Whether the filament is a preset of tubulin. `FILAMENT` is then that preset's name."""
    return bool(FILAMENT.of(state) != "explore")


def is_plain_tubulin(state: State) -> bool:
    return bool(FILAMENT.of(state) == "tubulin")


def _changes_to_preset(state: State) -> dict[str, Any]:
    return {"k_rescue": RESCUE.of(state)} if FILAMENT.of(state) == "ageing-tubulin" and RESCUE.of(state) else {}


def bundle_of(state: State) -> Bundle:
    if not is_tubulin(state):
        return state.bundle
    return replace(preset(FILAMENT.of(state), CONCENTRATION.of(state)), **_changes_to_preset(state))


def load_of(state: State, setup: str) -> Load:
    if setup in ("free", "clamp"):
        return Load(force=CLAMP.of(state) if setup == "clamp" else 0.0)
    return Load(stiffness=STIFFNESS.of(state) if setup == "trap" else math.inf, gap=GAP.of(state))


def experiment_of(state: State, max_events: int) -> Experiment:
    load = load_of(state, SETUP.of(state))
    return Experiment.checked(bundle_of(state), load, WASH_AT.of(state), state.seed, max_events)


def relevant(state: State, *options: Option) -> State:
    """Only what makes the experiment, and these options."""
    model = Model() if is_tubulin(state) else replace(state.model, force=0.0)
    kept = FILAMENT, CONCENTRATION, RESCUE, SETUP, CLAMP, STIFFNESS, GAP, WASH_AT, *options
    return State(model, seed=state.seed, options=state.options).keeping(*kept)


def _bundle_in_code(state: State) -> tuple[list[str], str]:
    """The lines of Python that make `bundle`, and the flags that do the same."""
    if not is_tubulin(state):
        arguments = bundle_arguments(state.bundle)
        return ["import mtsim", "", f"bundle = mtsim.Bundle({keywords(arguments)})"], flags(arguments)
    name, amount, changes = FILAMENT.of(state), {"concentration": CONCENTRATION.of(state)}, _changes_to_preset(state)
    lines = ["import mtsim", "", f'bundle = mtsim.preset("{name}", {keywords(amount)})']
    if changes:
        lines = ["import dataclasses", *lines, f"bundle = dataclasses.replace(bundle, {keywords(changes)})"]
    return lines, f"--preset {name} {flags(amount | changes)}"


def code(state: State, function: str, experiments: list[Experiment], shown: str, **own: Any) -> dict[str, str]:
    """The Python and the commands that run these experiments."""
    python, bundle_flags = _bundle_in_code(state)
    commands = []
    for each in experiments:
        load = {name: value for name, value in vars(each.load).items() if value}
        run = own | ({} if each.wash_at is None else {"wash_at": each.wash_at})
        run |= {"seed": each.seed, "max_events": each.max_events}
        spelled = keywords(load).replace("=inf", '=float("inf")')
        python += [f"result = mtsim.{function}(bundle, mtsim.Load({spelled}), {keywords(run)})", f"print({shown})"]
        commands.append(" ".join(filter(None, ["mtsim", function, bundle_flags, flags(load | run)])))
    return {"python": "\n".join(python), "command": "\n".join(commands)}


def _from_export(state: State, parameters: dict[str, Any]) -> dict[str, Any]:
    load = Load(**{name: parameters.get(name, 0) for name in ("force", "stiffness", "gap")})
    setup = "barrier" if load.is_rigid else "trap" if load.is_spring else "clamp" if load.force else "free"
    found = {name: parameters.get(name) for name in ("minutes", "drop", "wash_at")}
    found |= {"tab": NAME, "setup": setup, "filament": "explore", "clamp": load.force or None}
    found |= {"stiffness": load.stiffness if load.is_spring else None, "gap": load.gap if load.stiffness else None}
    for option, most in ((RUNS, _runs.high), (POINTS, 2001)):  # the file's own points are drawn all the same
        found[option.name] = min(PARAMETERS[option.name].check(parameters.get(option.name, option.default)), most)
    return found | _as_preset(state.bundle)


def _as_preset(bundle: Bundle) -> dict[str, Any]:
    """The settings that give this bundle, if any do."""
    for name, most_rescue in (("tubulin", 0), ("ageing-tubulin", _rescue.high)):
        micromolar = float(f"{bundle.k_on / preset(name, 1).k_on:.12g}")
        is_in_range = _concentration.low <= micromolar <= _concentration.high and bundle.k_rescue <= most_rescue
        if is_in_range and replace(preset(name, micromolar), k_rescue=bundle.k_rescue) == bundle:
            return {"filament": name, "concentration": micromolar, "rescue": bundle.k_rescue}
    return {}


SETTINGS_OF_KIND.update(dict.fromkeys(("trace", "catastrophes", "catastrophe_curve"), _from_export))


def _washing() -> html.Div:
    def is_washed(state: State) -> bool:
        return bool(WASH_AT.of(state) < math.inf)

    control(Input(store("wash-now"), "data"), lambda state, now: WASH_AT.set(state, named(now).get("minute")))
    shows("wash-out", "hidden", is_washed)
    shows("unwash", "hidden", lambda state: not is_washed(state))
    buttons = [
        html.Button("Wash out", id="wash-out", className="primary", disable_n_clicks=True),
        button("Undo the washout", "unwash", lambda state: WASH_AT.set(state, math.inf), hidden=True),
        button("Another run", "another-run", lambda state: edited(state, "seed", new_seed())),
    ]
    return html.Div([html.Div(buttons), html.P("A washout takes the free monomers away, right now.")], id="washing")


def layout() -> html.Section:
    shows("setup", "className", lambda state: f"card controls is-{SETUP.of(state)} of-{FILAMENT.of(state)}")
    shows("setup-about", "children", SETUP.of, _ABOUT.get)
    filaments = {
        "tubulin": "Tubulin, with its GTP cap",
        "ageing-tubulin": "Tubulin that ages",
        "explore": "The bundle from Explore",
    }
    more = [*(field(p, "field") for p in (_minutes, _runs, _drop)), unit_menu(LAB_UNIT)]
    steep = (
        "Four of this tubulin's rates were tuned to measurements at 20 µM. Its lifetime depends on concentration far "
        "more steeply than the measured one: see the table under the plots."
    )
    by_hand = (
        "This tubulin gains defects, and collapses at the third. Defects and rescues are put in by hand. Its rates "
        "were chosen to fit measurements from 7 to 20 µM."
    )
    return html.Section(
        [
            option_menu(FILAMENT, "Filament", filaments),
            *map(slider, (_concentration, _rescue)),
            html.Div([segments(SETUP, "What it pushes against", _SETUPS), html.P(id="setup-about")], id="setups"),
            *map(slider, (_clamp, _stiffness, _gap)),
            _washing(),
            html.Details([html.Summary("More: duration, runs, units"), *more], id="setup-more"),
            html.P(steep, className="source for-tubulin"),
            html.P(by_hand, className="source for-ageing-tubulin"),
        ],
        id="setup",
        disable_n_clicks=True,
        className="card controls is-trap of-tubulin",
        **aria(label="The experiment"),
    )
