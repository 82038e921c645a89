"""The rates that a calibration has put in the place of ageing tubulin's own. A link holds them as `name:value;…`."""

from dataclasses import replace
from typing import Any

from mtsim import Bundle, ParameterError, preset, text
from mtsim.model.bundle import BUNDLE_NAMES
from mtsim.model.parameters import PARAMETERS, check, check_choice, quote
from mtsim.results.calibration import tubulin_at
from mtsim.results.calibration_parts import PRESET as PRESET

_NOT_RATES = (
    "n",
    "h",
    "offsets",
    "d",
    "gdp_rule",
    "p_d",
    "contacts",
    "copies",
    "k_rescue",
)  # the last two have sliders
_NAMES = tuple(name for name in BUNDLE_NAMES if name not in _NOT_RATES)


def changes_in(rates: str) -> dict[str, Any]:
    """Its k_on is that for 1 µM."""
    pairs = (part.partition(":")[::2] for part in rates.split(";") if part)
    return {check_choice("Each of the rates", name, _NAMES): check(name, value) for name, value in pairs}


def checked(rates: object) -> str:
    if not isinstance(rates, str):
        raise ParameterError(f"rates must be text, such as k_on:21;k_age:0.5; got {quote(rates)}.")
    calibrated(rates, 1.0)
    return rates


def calibrated(rates: str, concentration: float, k_rescue: float = 0.0) -> Bundle:
    if not rates:
        return replace(preset(PRESET, concentration), k_rescue=k_rescue)
    return tubulin_at(concentration, changes_in(rates) | {"k_rescue": k_rescue})


def in_words(rates: str) -> str:
    def one(name: str, value: Any) -> str:
        unit = PARAMETERS[name].unit + (" for each µM" if name == "k_on" else "")
        return (
            f"{PARAMETERS[name].symbol} = {text.number(value) if isinstance(value, float) else value} {unit}".rstrip()
        )

    return f"Calibrated, with {', '.join(one(*each) for each in changes_in(rates).items())}."
