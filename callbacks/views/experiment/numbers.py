"""The numbers at the head of the tab."""

import numpy as np

from mtsim import text
from mtsim.results.catastrophes import Catastrophes
from mtsim.results.dynamics import Dynamics
from mtsim.results.scatter import mean_of
from mtsim.results.status import Regime

from ...state import SPEED_UNITS

LABELS = {
    "peak-force": "Peak force in the trap",
    "formula": "Formula, without hydrolysis",
    "contact": "Time in contact",
    "delay": "From washout to collapse",
    "lifetime": "Lifetime",
    "growth": "Growth",
    "shrinkage": "Shrinkage",
    "rescues": "Rescues, while shrinking",
}


def in_words(found: Dynamics | Catastrophes, speed_unit: str) -> dict[str, str]:
    return _of_phases(found, speed_unit) if isinstance(found, Dynamics) else _of_runs(found, speed_unit)


def _of_phases(found: Dynamics, speed_unit: str) -> dict[str, str]:
    (point,), per_nm_a_minute = found.points, SPEED_UNITS[speed_unit]

    def quantity(name: str, factor: float, unit: str, otherwise: str = point.why_not_known) -> str:
        value, error = getattr(point, name), getattr(point, f"{name}_error")
        if value is None or error is None:
            return point.regime.value if point.regime is Regime.DOES_NOT_GROW else otherwise
        if point.is_only_a_bound(name):
            return f"at least {text.number(value * factor)} {unit}"
        return f"{text.with_error(value * factor, error * factor)} {unit}"

    return {
        "peak-force": quantity("peak_force", 1, "pN", "hardly ever touches"),
        "contact": quantity("contact_time", 60, "s", "hardly ever touches"),
        "lifetime": quantity("lifetime", 1, "min"),
        "growth": quantity("growth", per_nm_a_minute, speed_unit, "no room to time it"),
        "shrinkage": quantity("shrinkage", per_nm_a_minute, speed_unit, "not timed"),
        "rescues": quantity("rescue_rate", 1, "/min", "none seen") if point.rescues else "none seen",
    }


def _of_runs(found: Catastrophes, speed_unit: str) -> dict[str, str]:
    never_long = f"none: it never reaches {text.number(found.drop)} nm"  # a lower bound would read as if it had lasted
    return {
        "peak-force": found.peak_force_in_words(),
        "delay": _delay(found),
        "lifetime": never_long if found.too_short == len(found.lives) else found.headline(text.with_error),
        "growth": found.growth_in_words(SPEED_UNITS[speed_unit], speed_unit),
    }


def _delay(found: Catastrophes) -> str:
    """Over the runs that had their first catastrophe after the washout."""
    wash_at = found.experiment.wash_at
    delays = [60 * (time - wash_at) for time in found.times if wash_at is not None and time > wash_at]
    return f"{text.with_error(*mean_of(np.array(delays)))} s" if len(delays) > 1 else "too few seen"
