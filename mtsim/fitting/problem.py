"""What is to be fitted: the data, the bundle, and where to look."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..model.bundle import Bundle, bond_count
from ..model.parameters import PARAMETERS, RATIO, ParameterError, check, check_list
from ..model.rate_law import Floats
from ..reading import Point
from ..results.lab_data import LabData
from ..theory.closed_forms import StallFormula

FITTED = {name: PARAMETERS[name] for name in ("k_on", "k_off", "eps_l")}
# Below the least ratio, not even the strongest bond lets a microtubule grow.
DEFAULT_BOUNDS = {"k_on": (0.01, 1e6), "k_off": (1e-4, 1e7), "eps_l": (0.0, 5.0), "ratio": (1e-5, 1000.0)}
_EARLIER_DEFAULTS = {"ratio": (0.01, 1000.0)}  # a fit that was saved with these comes back with them
SIMULATED_K_ON = 200.0  # scaling both rates only scales v, so one value serves for all
_LEAST_STALL = 0.02  # in units of N·kT/d: the model must grow
_LEAST_SPAN = 1e-6  # pN
_SMALLEST, _LARGEST = 1e-100, 1e40  # beyond these, χ² overflows


class Box(NamedTuple):
    """A range of ln(stall force) and of ε_l. In these coordinates, what the data allow lies almost along an axis."""

    log_stall: tuple[float, float]
    eps_l: tuple[float, float]


@dataclass(frozen=True)
class Problem:
    bundle: Bundle  # its k_on, k_off and ε_l are not used
    data: LabData  # all points, pulls included
    bounds: dict[str, tuple[float, float]]  # a held parameter has equal ones

    @classmethod
    def checked(cls, bundle: Bundle, data: LabData, held: Mapping[str, Any], bounds: Mapping[str, Any]) -> "Problem":
        if bundle.hydrolyses_or_ages:
            raise ParameterError(
                "The fit stays on the paper's model, which has no hydrolysis: k_hyd and k_age must be 0."
            )
        ranges = DEFAULT_BOUNDS | {name: _bounds(name, pair) for name, pair in bounds.items()}
        ranges |= {name: (check(name, value),) * 2 for name, value in held.items()}
        if not bond_count(bundle):  # then ε_l does nothing
            ranges["eps_l"] = (0.0, 0.0)
        if {"k_on", "k_off"} <= held.keys():
            ranges["ratio"] = (RATIO.check(ranges["k_on"][0] / ranges["k_off"][0]),) * 2
        problem = cls(replace(bundle, p_d=0.0), data, ranges)
        problem._check()
        return problem

    @property
    def fitted(self) -> list[Point]:
        return [point for point in self.data.points if point.force >= 0]

    def is_held(self, name: str) -> bool:
        return self.bounds[name][0] == self.bounds[name][1]

    def has_default_bounds(self, name: str) -> bool:
        return self.bounds[name] in (DEFAULT_BOUNDS[name], _EARLIER_DEFAULTS.get(name))

    @property
    def free_count(self) -> int:
        return max(0, 2 - sum(map(self.is_held, ("k_on", "k_off", "ratio")))) + (not self.is_held("eps_l"))

    @property
    def log_ratios(self) -> tuple[float, float]:
        (on_low, on_high), (off_low, off_high), (low, high) = (self.bounds[name] for name in ("k_on", "k_off", "ratio"))
        return math.log(max(low, on_low / off_high)), math.log(min(high, on_high / off_low))

    @property
    def whole_box(self) -> Box:
        formula = StallFormula(self.bundle)
        thermal = formula.thermal_force
        ends = zip(self.bounds["eps_l"], self.log_ratios, strict=True)
        low, high = (formula.force(eps_l, 0.0) + thermal * log_ratio for eps_l, log_ratio in ends)
        if high <= _LEAST_STALL * thermal:
            raise ParameterError("Within these bounds the bundle never grows. Raise k_on/k_off or ε_l.")
        return Box((math.log(max(low, _LEAST_STALL * thermal)), math.log(high)), self.bounds["eps_l"])

    def log_ratio(self, log_stall: Any, eps_l: Any) -> Any:
        """ln(k_on/k_off), from the exact stall force."""
        return StallFormula(self.bundle).log_ratio(np.exp(log_stall), eps_l)

    def grid(self, box: Box, across: Floats, along: Floats) -> tuple[Floats, Floats]:
        """ln(stall force) and ε_l at these shares of the box; for each stall force, only as far as the bounds allow."""
        log_stall = (box.log_stall[0] + across * (box.log_stall[1] - box.log_stall[0]))[:, None]
        high, low = (StallFormula(self.bundle).eps_l(np.exp(log_stall), ratio) for ratio in self.log_ratios)
        start, end = (np.clip(np.clip(edge, low, high), *self.bounds["eps_l"]) for edge in box.eps_l)
        eps_l = start + along * (end - start)
        return np.broadcast_to(log_stall, eps_l.shape), eps_l

    def bundle_at(self, log_stall: float, eps_l: float, k_on: float = SIMULATED_K_ON) -> Bundle:
        return replace(
            self.bundle, eps_l=float(eps_l), k_on=k_on, k_off=k_on / math.exp(self.log_ratio(log_stall, eps_l))
        )

    def _check(self) -> None:
        if self.log_ratios[0] > self.log_ratios[1] + 1e-9:
            raise ParameterError("The bounds on k_on, on k_off and on k_on/k_off leave no value that meets all three.")
        if self.free_count == 0:
            raise ParameterError("k_on, k_off and ε_l are all held, so there is nothing to fit. Free at least one.")
        for point in self.data.points:
            _check_point(point)
        fitted = self.fitted
        if len(fitted) <= self.free_count or len({point.force for point in fitted}) < 2:
            pulls = " Points with a negative force don't count: should the sign be flipped?" * (
                len(fitted) < len(self.data.points)
            )
            raise ParameterError(
                f"Fitting {self.free_count} parameters needs at least {self.free_count + 1} points, at two or more "
                f"forces; got {len(fitted)}.{pulls}"
            )
        if (span := np.ptp([point.force for point in fitted])) < _LEAST_SPAN:
            raise ParameterError(f"The forces differ by only {span:g} pN, too little to fit. Is their unit right?")
        if not any(point.velocity for point in fitted):
            raise ParameterError("Every velocity is 0, which any stall force explains.")
        log_stall, eps_l = self.grid(self.whole_box, np.linspace(0, 1, 9), np.array([0.0, 1.0]))
        most = 0.98 * min(self.bundle_at(*place).max_force for place in zip(log_stall.flat, eps_l.flat, strict=True))
        if (far := max(fitted, key=lambda point: point.force)).force > most:
            raise ParameterError(
                f"Row {far.row}: the force must be from 0 to {most:.0f} pN, or the model's rates overflow; "
                f"got {far.force:g}. Is its unit right?"
            )


def _check_point(point: Point) -> None:
    for name, value, least, is_signed in (
        ("force", point.force, 0.0, True),
        ("velocity", point.velocity, _SMALLEST, True),
        ("velocity's error", point.error, _SMALLEST, False),
        ("force's error", point.force_error, 0.0, False),
    ):
        if value and not least <= (abs(value) if is_signed else value) <= _LARGEST:
            allowed = f"0, or from {least:g}" if least else "from 0"
            raise ParameterError(
                f"Row {point.row}: the {name} must be {allowed} to {_LARGEST:g}{' in size' * is_signed}; "
                f"got {value:g}. Is its unit right?"
            )


def _bounds(name: str, given: Any) -> tuple[float, float]:
    parameter = RATIO if name == "ratio" else FITTED[name]
    pair = check_list(parameter, given)
    if len(pair) != 2 or pair[0] > pair[1]:
        raise ParameterError(
            f"The bounds of {parameter.symbol} must be two numbers, the lower first; got {list(pair)}."
        )
    return pair[0], pair[1]


def chosen_by_the_user(
    bounds: Mapping[str, tuple[float, float]], bundle: Bundle
) -> tuple[dict[str, float], dict[str, tuple[float, float]]]:
    """What `Problem.checked` was given to make these bounds: the held values, and the bounds that are not the default.

    It leaves out what only follows from the rest, such as the ratio of two rates that are both held.
    """
    implied = set() if bond_count(bundle) else {"eps_l"}
    held = {name: low for name, (low, high) in bounds.items() if low == high and name in FITTED.keys() - implied}
    if {"k_on", "k_off"} <= held.keys():
        implied.add("ratio")
    limited = {
        name: pair for name, pair in bounds.items() if name not in {*held, *implied} and pair != DEFAULT_BOUNDS[name]
    }
    return held, limited
