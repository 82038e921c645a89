"""The state as the part of the address after #. The format is described in docs/formats.md."""

from contextlib import suppress
from typing import Any
from urllib.parse import parse_qsl, urlencode

from mtsim import ParameterError
from mtsim.model.parameters import quote

from .edits import NO_GEOMETRY, edited
from .state import DEFAULT_MODEL, DEFAULT_STATE, SWITCHES, Model, State, checked_state, model_of

LINK_VERSION = 1
MAX_LINK_LENGTH = 50_000
_ALWAYS = ("precision", "seed", "method")  # with the model, so that a link's numbers never hang on a default
_LOAD_FIRST = ("d", "kt", "k_on", "k_off", "k_off_d", "p_d", "n", "helix", "h", "offsets", "eps_l")  # they bound others


def _text(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ",".join(map(_text, value))
    return (
        str(int(value))
        if isinstance(value, bool)
        else str(value).removesuffix(".0")
        if isinstance(value, float)
        else str(value)
    )


def _model_fields(model: Model) -> list[tuple[str, str]]:
    implied = "h" if model["helix"] is not None else ""
    return [(name, _text(model[name])) for name in DEFAULT_MODEL if model[name] is not None and name != implied]


def encode(state: State) -> str:
    rest = [name for name in DEFAULT_STATE if name not in DEFAULT_MODEL and name != "pins"]
    fields = [("v", str(LINK_VERSION)), *_model_fields(state)]
    fields += [(name, _text(state[name])) for name in rest if name in _ALWAYS or state[name] != DEFAULT_STATE[name]]
    fields += [("pin", ";".join(map(":".join, _model_fields(pin)))) for pin in state["pins"]]
    return urlencode(fields, safe=",:;")


def decode(link: str) -> tuple[State, list[str]]:
    """Load all that can be loaded. Returns the state, and a sentence for each thing that was dropped."""
    fields = parse_qsl(link[:MAX_LINK_LENGTH].removeprefix("#"), keep_blank_values=True)
    dropped = [f"All after its first {MAX_LINK_LENGTH:,} characters."] if len(link) > MAX_LINK_LENGTH else []
    version = dict(fields).get("v", str(LINK_VERSION))
    if version != str(LINK_VERSION):
        dropped.append(f"Its format version, {quote(version)}: it was read as version {LINK_VERSION}.")
    state = _load({name: value for name, value in fields if name not in ("v", "pin")}, dropped)
    for number, pin in enumerate([value for name, value in fields if name == "pin"][:100], start=1):
        problems: list[str] = []
        model = model_of(_load(dict(part.partition(":")[::2] for part in pin.split(";")), problems))
        try:
            if problems:  # with a value missing it would be some other curve
                raise ParameterError(problems[0])
            state = checked_state(state | {"pins": [*state["pins"], model]})
        except ParameterError as error:
            dropped.append(f"Pin {number}: {error}")
    return state, dropped


def _load(fields: dict[str, str], dropped: list[str]) -> State:
    values: dict[str, Any] = dict(list(fields.items())[:100])
    for name in SWITCHES:
        if values.get(name) in ("0", "1"):
            values[name] = values[name] == "1"
    if values.keys() <= DEFAULT_STATE.keys() and len(values.keys() & NO_GEOMETRY.keys()) == 1:
        with suppress(ParameterError):  # whole, if it can be: one by one, a valid set might pass through an invalid one
            return checked_state(NO_GEOMETRY | values)
    state = checked_state({})
    for name in sorted(values, key=lambda name: _LOAD_FIRST.index(name) if name in _LOAD_FIRST else len(_LOAD_FIRST)):
        try:
            if name not in DEFAULT_STATE:
                raise ParameterError(f"There is no setting called {quote(name)}.")
            state = edited(state, name, values[name])
        except ParameterError as error:
            dropped.append(str(error))
    return state
