"""Pins are named by how they differ from the current bundle."""

from mtsim.measure import text
from mtsim.model.parameters import PARAMETERS

from .state import HELICES, Model


def _geometry(model: Model) -> str:
    if model["offsets"]:
        return "offsets " + ", ".join(map(text.number, model["offsets"][:2])) + ("…" if model["n"] > 2 else "")
    return HELICES.get(model["helix"]) or f"h = {text.number(model['h'])} nm"


def _setting(name: str, value: float | tuple[float, ...]) -> str:
    shown = "mixed" if isinstance(value, tuple) else text.number(value, 4)
    return f"{PARAMETERS[name].symbol} = {shown} {PARAMETERS[name].unit}".rstrip()


def difference(pin: Model, current: Model, ignore: tuple[str, ...] = ()) -> str:
    """Empty if the two are the same but for `ignore`, which may name "geometry"."""
    parts = [_setting(n, pin[n]) for n in PARAMETERS if n in pin and n not in ("h", *ignore) and pin[n] != current[n]]
    same_helix = pin["helix"] is not None and pin["helix"] == current["helix"]
    if "geometry" not in ignore and not same_helix and (pin["h"], pin["offsets"]) != (current["h"], current["offsets"]):
        parts.insert(0, _geometry(pin))
    return ", ".join(parts)
