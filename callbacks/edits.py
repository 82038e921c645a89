"""What setting one named value does to the state."""

import secrets
from dataclasses import replace
from typing import Any

import numpy as np

from mtsim import ParameterError
from mtsim.engines import METHODS
from mtsim.model.bundle import resized
from mtsim.model.parameters import OFFSET, PITCH, check, check_choice, check_list, quote
from mtsim.model.presets import PRESETS

from .state import MODEL_NAMES, NO_GEOMETRY, OPTIONS, Model, State


def edited(state: State, name: str, value: Any) -> State:
    if name in MODEL_NAMES:
        return replace(state, model=state.model.changed(_model_changes(state.model, name, value)))
    if name in ("precision", "seed"):
        return replace(state, **{name: check(name, value)})
    if name == "method":
        return replace(state, method=check_choice(name, value, METHODS))
    if name in OPTIONS:
        return OPTIONS[name].set(state, value)
    raise ParameterError(f"There is no setting called {quote(name)}.")


def _model_changes(model: Model, name: str, value: Any) -> dict[str, Any]:
    match name:
        case "n":
            n = check("n", value)
            return {} if n == model.bundle.n else resized(model.with_all_bonds().bundle, n).as_dict() | {"cut": ()}
        case "contacts":
            return {"contacts": "ring" if value == "" else value, "cut": ()}
        case "h":
            return NO_GEOMETRY | {"h": check("h", value)}
        case "helix":
            return NO_GEOMETRY | {"helix": PITCH.check(value)}
        case "offsets":
            offsets = check_list(OFFSET, value)
            if not offsets:  # an emptied box goes back to a helix
                return NO_GEOMETRY | {"helix": Model().helix} if model.bundle.offsets else {}
            return _model_changes(model, "n", len(offsets)) | NO_GEOMETRY | {"offsets": offsets}
    return {name: value}


def with_preset(state: State, name: object) -> State:
    preset = PRESETS[check_choice("preset", name, tuple(PRESETS))]
    return replace(state, model=Model(preset.bundle, preset.pitch, preset.bundle.check_force(state.model.force)))


def new_seed() -> int:
    return 2 + secrets.randbelow(999_998)


def random_offsets(model: Model, seed: int) -> tuple[float, ...]:
    return tuple(float(f"{x:.3g}") for x in np.random.default_rng(seed).uniform(0, model.bundle.d, model.bundle.n))
