"""What each control does to the state."""

from typing import Any

import numpy as np

from mtsim import ParameterError, theory
from mtsim.model.bundle import resized
from mtsim.model.parameters import OFFSET, PITCH, check, check_choice, check_list, quote

from .presets import PRESETS
from .state import DEFAULT_MODEL, DEFAULT_STATE, State, bundle_of, checked_state, model_of

NO_GEOMETRY = {"h": None, "offsets": None, "helix": None}


def random_offsets(n: int, d: float, seed: int) -> list[float]:
    return [float(f"{x:.3g}") for x in np.random.default_rng(seed).uniform(0, d, n)]


def edited(state: State, name: object, value: Any) -> State:
    return checked_state(state | _change(state, name, value))


def _change(state: State, name: object, value: Any) -> State:
    match name:
        case "n":
            return resized(bundle_of(state), check("n", value)).as_dict()
        case "h":
            return NO_GEOMETRY | {"h": check("h", value)}
        case "helix":
            return NO_GEOMETRY | {"helix": PITCH.check(value)}
        case "offsets":
            offsets = check_list(OFFSET, value)
            if not offsets:  # an emptied box goes back to a helix
                return NO_GEOMETRY | {"helix": DEFAULT_MODEL["helix"]} if state["offsets"] else {}
            return _change(state, "n", len(offsets)) | NO_GEOMETRY | {"offsets": offsets}
        case "shuffle":
            return NO_GEOMETRY | {"offsets": random_offsets(state["n"], state["d"], check("seed", value))}
        case "preset":
            return (
                DEFAULT_MODEL | {"force": state["force"]} | PRESETS[check_choice("preset", value, tuple(PRESETS))].model
            )
        case "at_stall":
            return {"force": max(0.0, theory.stall_force(bundle_of(state)))}
        case "pin":
            return {} if model_of(state) in state["pins"] else {"pins": [*state["pins"], model_of(state)]}
        case "unpin":
            return {"pins": [pin for k, pin in enumerate(state["pins"]) if k != value]}
        case str() if name in DEFAULT_STATE:
            return {name: value}
    raise ParameterError(f"There is no setting called {quote(name)}.")
