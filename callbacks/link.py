"""The state as the part of the address after #. The format is described in docs/formats.md."""

from contextlib import suppress
from functools import lru_cache
from typing import Any
from urllib.parse import parse_qsl, urlencode

from mtsim import Bundle, ParameterError
from mtsim.model.bundle import AGEING_NAMES
from mtsim.model.parameters import quote

from .edits import edited
from .lessons import LESSONS, step_named
from .state import MODEL_NAMES, NO_GEOMETRY, OPTIONS, PIN_COLOURS, TAB, Model, State

LINK_VERSION = 1
MAX_LINK_LENGTH = 50_000
_MOST_FIELDS = 100
_MOST_COMPLAINTS = 5
# The Experiment tab's first defaults. The links and lessons of that time may not name them, and still mean them.
_FIRST_EXPERIMENT = {"filament": "tubulin", "timing": "start", "drop": "500"}
# These bound others.
_LOAD_FIRST = ("d", "kt", "k_on", "k_off", "k_off_d", "p_d", "n", "helix", "h", "offsets", "contacts", "cut", "eps_l")


class DamagedLinkError(ParameterError):
    def __init__(self, rest: State, dropped: list[str]) -> None:
        more = f" And {len(dropped) - _MOST_COMPLAINTS} more." if len(dropped) > _MOST_COMPLAINTS else ""
        super().__init__(f"Part of this link was dropped. {' '.join(dropped[:_MOST_COMPLAINTS])}{more}")
        self.rest = rest  # all that could be loaded


def _text(value: Any) -> str:
    if isinstance(value, tuple):
        return ",".join(map(_text, value))
    return str(int(value) if isinstance(value, bool) else value).removesuffix(".0")


def _model_fields(model: Model) -> list[tuple[str, str]]:
    implied = {"h": model.helix is not None, "k_hyd": not model.bundle.k_hyd}
    implied |= {name: getattr(model.bundle, name) == getattr(Bundle, name) for name in (*AGEING_NAMES, "copies")}
    implied |= {"contacts": model.contacts == Bundle.contacts, "cut": not model.cut}
    implied["gdp_rule"] = implied["k_hyd"] and model.bundle.gdp_rule == Model().bundle.gdp_rule
    return [(name, _text(value)) for name, value in model.values().items() if not (value is None or implied.get(name))]


def write(state: State) -> str:
    """All that makes a number is always written, so that a link's numbers never hang on a default."""
    settings = [("precision", state.precision), ("seed", state.seed), ("method", state.method)]
    fields = [("v", str(LINK_VERSION)), *_model_fields(state.model)]
    options = {name: o.default for name, o in OPTIONS.items() if o.tab == TAB.of(state)} | dict(state.options)
    fields += [(name, _text(value)) for name, value in (*settings, *sorted(options.items()))]
    for number, (pin, colour) in enumerate(zip(state.pins, state.pin_colours, strict=True), start=1):
        parts = _model_fields(pin)
        if state.pin_colours[:number] != tuple(PIN_COLOURS[:number]):
            parts.append(("colour", str(colour)))
        fields.append(("pin", ";".join(map(":".join, parts))))
    return urlencode(fields, safe=",:;")


def read(link: object) -> State:
    """The door for whatever a browser says its state is."""
    if not isinstance(link, str):
        raise ParameterError(f"The page's state must be a link; got {quote(link)}.")
    return _read(link[: MAX_LINK_LENGTH + 1].removeprefix("#"))


@lru_cache(maxsize=256)
def _read(link: str) -> State:
    fields = parse_qsl(link, keep_blank_values=True)
    dropped = [f"All after its first {MAX_LINK_LENGTH:,} characters."] if len(link) >= MAX_LINK_LENGTH else []
    fields = _with_its_step(fields, dropped)
    version = dict(fields).get("v", str(LINK_VERSION))
    if version != str(LINK_VERSION):
        dropped.append(f"Its format version, {quote(version)}: it was read as version {LINK_VERSION}.")
    settings = {name: value for name, value in fields if name not in ("v", "pin")}
    if _may_be_an_early_experiment(fields):
        settings = _FIRST_EXPERIMENT | settings
    state = _load(settings, dropped)
    for number, pin in enumerate([value for name, value in fields if name == "pin"][:_MOST_FIELDS], start=1):
        problems: list[str] = []
        parts = dict(part.partition(":")[::2] for part in pin.split(";"))
        colour = parts.pop("colour", None)
        model = _load(parts, problems).model
        try:
            if problems:  # with a value missing it would be some other curve
                raise ParameterError(problems[0])
            state = state.with_pin(model, colour)
        except ParameterError as error:
            dropped.append(str(error) if str(error).startswith("Pin") else f"Pin {number}: {error}")
    if dropped:
        raise DamagedLinkError(state, dropped)
    return state


def _may_be_an_early_experiment(fields: list[tuple[str, str]]) -> bool:
    """An address that was typed without a version is of today, and so is one with a filament that came later."""
    given = dict(fields)
    is_stored = "v" in given or "lesson" in given
    return is_stored and given.get("tab") == "experiment" and given.get("filament") != "ageing-tubulin"


def _with_its_step(fields: list[tuple[str, str]], dropped: list[str]) -> list[tuple[str, str]]:
    """A link that names a lesson's step, and no bundle, gets that step's settings."""
    given = dict(fields)
    if given.get("lesson") not in LESSONS:
        return fields
    if (step := step_named(given["lesson"], given.get("step"))) is None:
        dropped.append(f"That lesson has no step {quote(given['step'])}, so it opens at its first.")
        return _with_its_step([(name, value) for name, value in fields if name not in ("step", "guess")], dropped)
    own = [] if given.keys() & set(MODEL_NAMES) else parse_qsl(step.link.rpartition("#")[2], keep_blank_values=True)
    return [*own, *fields, *([("step", step.name)] if own else [])]


def _load(fields: dict[str, str], dropped: list[str]) -> State:
    state, todo = State(), list(fields)[:_MOST_FIELDS]
    if len(fields.keys() & NO_GEOMETRY.keys()) == 1:
        with suppress(ParameterError):  # whole, if it can be: one by one, a valid set might pass through an invalid one
            state = State(Model().changed(NO_GEOMETRY | {name: fields[name] for name in todo if name in MODEL_NAMES}))
            todo = [name for name in todo if name not in MODEL_NAMES]
    for name in sorted(todo, key=lambda name: _LOAD_FIRST.index(name) if name in _LOAD_FIRST else len(_LOAD_FIRST)):
        try:
            state = edited(state, name, fields[name])
        except ParameterError as error:
            dropped.append(str(error))
    return state
