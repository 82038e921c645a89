"""The tab's settings for an export that has no link, only its parameters."""

from dataclasses import replace
from typing import Any

from mtsim import Bundle, Load, ParameterError, preset
from mtsim.model.parameters import PARAMETERS

from ...opening import SETTINGS_OF_KIND
from ...state import State
from . import rates
from .filaments import FILAMENTS
from .setup import CONCENTRATION, MICROTUBULES, MOST_POINTS, MOST_RUNS, NAME, POINTS, RESCUE, RUNS


def _settings(state: State, parameters: dict[str, Any]) -> dict[str, Any]:
    load = Load(**{name: parameters.get(name) or 0 for name in ("force", "stiffness", "gap")})
    setup = "barrier" if load.is_rigid else "trap" if load.is_spring else "clamp" if load.force else "free"
    found = {name: parameters.get(name) for name in ("minutes", "drop", "wash_at")}
    found |= {"tab": NAME, "setup": setup, "filament": "explore", "clamp": load.force or None}
    found |= {"stiffness": load.stiffness if load.is_spring else None, "gap": load.gap if load.stiffness else None}
    found |= {"timing": "start" if "runs" in parameters else "growth"}
    for option, most in ((RUNS, MOST_RUNS), (POINTS, MOST_POINTS)):  # the file's own points are drawn all the same
        found[option.name] = min(PARAMETERS[option.name].check(parameters.get(option.name, option.default)), most)
    as_preset = _as_preset(state.bundle)
    is_calibrated = parameters.get("concentration") not in (None, as_preset.get("concentration"))
    return found if is_calibrated else found | as_preset


def _settings_of_several(state: State, parameters: dict[str, Any]) -> dict[str, Any]:
    """The plot against the number of copies is shown only for more than one."""
    found = _settings(state, parameters)
    return found | {"copies" if found["filament"] == "explore" else "microtubules": 2}


def _as_preset(bundle: Bundle) -> dict[str, Any]:
    """The settings that give this bundle, if any do."""
    for name, filament in FILAMENTS.items():
        if not filament.preset:
            continue
        micromolar = float(f"{bundle.k_on / preset(filament.preset, 1).k_on:.12g}")
        rescue = bundle.k_rescue if filament.preset == rates.PRESET else 0.0
        try:
            MICROTUBULES.set(RESCUE.set(CONCENTRATION.set(State(), micromolar), rescue), bundle.copies)
        except ParameterError:  # beyond what the tab's boxes take
            continue
        if replace(preset(filament.preset, micromolar), k_rescue=rescue, copies=bundle.copies) == bundle:
            return {"filament": name, "concentration": micromolar, "rescue": rescue, "microtubules": bundle.copies}
    return {}


SETTINGS_OF_KIND.update(dict.fromkeys(("trace", "catastrophes", "catastrophe_curve", "dynamics"), _settings))
SETTINGS_OF_KIND["copies_curve"] = _settings_of_several
