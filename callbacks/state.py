"""The page's whole state, as the browser holds it. Nothing in it is believed until it has passed through here."""

from typing import Any

from mtsim import Bundle, ParameterError
from mtsim.figures.captions import CAPTIONS
from mtsim.model.parameters import EXACT_PROTOFILAMENTS, METHODS, PARAMETERS, PITCH, check, check_choice, quote

Model = dict[str, Any]  # a bundle's arguments, the load, and the pitch if h is a named helix
State = dict[str, Any]  # a model, how to run it, the pinned models, and the view

MAX_PINS = 8
HELICES = {1.0: "two-start", 1.5: "three-start", 2.0: "four-start"}  # by pitch, in units of d
BUNDLE_NAMES = tuple(Bundle().as_dict())
DEFAULT_MODEL: Model = Bundle().as_dict() | {"helix": 1.5, "force": 5.0}
CHOICES = {  # the first is the default
    "method": METHODS,
    "tab": ("explore", "paper", "cycles", "data", "how"),
    "scale": ("log", "linear"),
    "h_scale": ("linear", "log"),
    "against": ("eps_l", "n"),
    "figure": tuple(CAPTIONS),
    "figure_scale": ("linear", "log"),
    "data_scale": ("log", "linear"),
    "ring": ("3", "2", "4"),
    "theme": ("system", "light", "dark"),
}
SWITCHES = ("one_cycle", "sharing", "fluxes", "projector")
SEEDS = {"seed": 1, "order": 0, "shape": 0}  # the last two shuffle the cycle
DEFAULT_STATE: State = (
    DEFAULT_MODEL
    | {"precision": PARAMETERS["precision"].default, "pins": []}
    | SEEDS
    | {name: choices[0] for name, choices in CHOICES.items()}
    | dict.fromkeys(SWITCHES, False)
)


def bundle_of(model: Model) -> Bundle:
    arguments = {name: model[name] for name in BUNDLE_NAMES}
    if model["helix"] is not None:
        h = PITCH.check(model["helix"]) * check("d", model["d"]) / check("n", model["n"])
        arguments |= {"h": h, "offsets": None}
    return Bundle(**arguments)


def checked_model(given: object) -> Model:
    model = DEFAULT_MODEL | {name: value for name, value in _mapping(given).items() if name in DEFAULT_MODEL}
    check("n", model["n"])  # the library would take a missing N for the default
    bundle = bundle_of(model)
    helix = None if model["helix"] is None else PITCH.check(model["helix"])
    return bundle.as_dict() | {"helix": helix, "force": bundle.check_force(model["force"])}


def checked_state(given: object) -> State:
    state = DEFAULT_STATE | _mapping(given)
    pins = state["pins"]
    if not isinstance(pins, list) or len(pins) > MAX_PINS:
        raise ParameterError(f"There can be from 0 to {MAX_PINS} pins. Remove one to make room.")
    for name in SWITCHES:
        if not isinstance(state[name], bool):
            raise ParameterError(f"{name} must be on or off; got {quote(state[name])}.")
    state = (
        checked_model(state)
        | {"precision": check("precision", state["precision"]), "pins": [checked_model(pin) for pin in pins]}
        | {name: check("seed", state[name]) for name in SEEDS}
        | {name: check_choice(name, state[name], choices) for name, choices in CHOICES.items()}
        | {name: state[name] for name in SWITCHES}
    )
    largest = max(model["n"] for model in (state, *state["pins"]))
    if state["method"] == "exact" and largest > EXACT_PROTOFILAMENTS:
        raise ParameterError(f"The exact engine needs N from 1 to {EXACT_PROTOFILAMENTS}, in pins too; got {largest}.")
    return state


def model_of(state: State) -> Model:
    return {name: state[name] for name in DEFAULT_MODEL}


def _mapping(given: object) -> dict[str, Any]:
    if not isinstance(given, dict):
        raise ParameterError(f"The page's state must be a set of named values; got {quote(given)}.")
    return given
