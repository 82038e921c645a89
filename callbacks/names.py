"""What to call a bundle. A name depends on that bundle alone, so a pin keeps its own."""

from mtsim import text
from mtsim.model.bundle import BUNDLE_NAMES, bond_count
from mtsim.model.parameters import PARAMETERS
from mtsim.model.presets import PRESETS

from .state import HELICES, Model

_CONTACTS = {"ring": "as a ring", "sheet": "as a sheet", "hexagonal": "hexagonal", "none": "no bonds"}


def _geometry(model: Model) -> str:
    if offsets := model.bundle.offsets:
        return "offsets " + ", ".join(map(text.number, offsets[:2])) + ("…" if len(offsets) > 2 else "")
    return HELICES.get(model.helix or 0) or f"h = {text.number(model.bundle.h or 0)} nm"


def _differences(model: Model, key: str) -> list[str]:
    preset, parts = PRESETS[key], []
    same_offsets = (model.bundle.h, model.bundle.offsets) == (preset.bundle.h, preset.bundle.offsets)
    if model.helix != preset.pitch or (model.helix is None and not same_offsets):
        parts.append(_geometry(model))
    if model.contacts != preset.bundle.contacts:
        parts.append(_CONTACTS.get(model.contacts, f"{text.number(bond_count(model.bundle), 4)} listed bonds"))
    if model.cut:
        parts.append(f"{len(model.cut)} bond{'s' if len(model.cut) > 1 else ''} cut")
    for name in BUNDLE_NAMES:
        value = getattr(model.bundle, name)
        if name not in ("h", "offsets", "contacts") and value != getattr(preset.bundle, name):
            shown = "mixed" if isinstance(value, tuple) else value if isinstance(value, str) else text.number(value, 4)
            parts.append(f"{PARAMETERS[name].symbol} = {shown} {PARAMETERS[name].unit}".rstrip())
    return parts


def nearest_preset(model: Model) -> str:
    return min(PRESETS, key=lambda key: len(_differences(model, key)))


def preset_of(model: Model) -> str | None:
    return None if _differences(model, key := nearest_preset(model)) else key


def name_of(model: Model) -> str:
    """The nearest preset, and what differs from it."""
    key = nearest_preset(model)
    return ", ".join([PRESETS[key].label, *_differences(model, key)])


def at_load(model: Model) -> str:
    return f"at {text.number(model.force, 4)} pN"
