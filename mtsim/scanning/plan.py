"""What a scan is to do, and how one of its points is measured."""

import inspect
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from functools import cached_property, partial
from typing import Any

from ..formats.export import Row
from ..model.bundle import BUNDLE_NAMES, Bundle, changed
from ..model.load import Load
from ..model.parameters import PARAMETERS, PITCH, ParameterError, check_seed, quote
from ..model.presets import PRESETS, preset
from .grid import Grid, Place, checked_grid, plain
from .rows import failed_rows, measured_rows

_LOAD_NAMES = tuple(asdict(Load()))
_RESERVED_NAMES = (
    "point",
    "failure",
    "note",
    "kind",
    "units",
    "version",
    "complete",
    "grid",
    "fixed",
    "measurement",
    "measured_by",
    "seed",
    "threads",
)
_EITHER_OR = ({"concentration", "k_on"}, {"pitch", "h"}, {"pitch", "offsets"}, {"h", "offsets"})
_ALSO_SETS = {"concentration": ["k_on"], "pitch": ["h", "offsets"], "offsets": ["h", "n"], "h": ["offsets"]}


@dataclass(frozen=True)
class Plan:
    measure: Callable[..., Any]
    start: Bundle | str  # or a preset's name
    grid: Grid
    keywords: dict[str, Any]
    seed: int

    @classmethod
    def checked(cls, measure: Any, start: Any, grid: Any, keywords: dict[str, Any], seed: object) -> "Plan":
        if not callable(measure):
            raise ParameterError(f"A scan needs a function first, such as mtsim.stall_force; got {quote(measure)}.")
        if not isinstance(start, Bundle | str):
            raise ParameterError(f"The second argument must be a Bundle or a preset's name; got {quote(start)}.")
        while isinstance(measure, partial) and not measure.args:  # so that its keywords are recorded
            keywords = measure.keywords | keywords
            measure = measure.func
        seed = keywords.pop("seed", seed)
        plan = cls(measure, start, checked_grid(grid), keywords, check_seed(seed))
        plan._check_names()
        if plan._has_mtsim_arguments:
            plan._check_mtsim_arguments()
        plan.fixed_parameters()  # refuses an unknown preset, and a keyword that no file can hold
        return plan

    @property
    def name(self) -> str:
        return str(getattr(self.measure, "__name__", type(self.measure).__name__))

    def fixed_parameters(self) -> dict[str, Any]:
        """All that is the same for every point."""
        if isinstance(self.start, str):
            fixed = preset(self.start).as_dict() | {"preset": self.start}
        else:
            fixed = self.start.as_dict()
        if isinstance(self.keywords.get("load"), Load):
            fixed |= asdict(self.keywords["load"])
        fixed |= {name: value for name, value in self.keywords.items() if not isinstance(value, Load)}
        pitch = self._pitch(self.keywords | self.grid)
        if pitch and "pitch" not in self.grid:
            fixed["pitch"] = pitch

        given = {*self.grid, *self.keywords}
        if "pitch" in fixed:
            given.add("pitch")
        varied = set(self.grid)
        for name in given:
            varied.update(_ALSO_SETS.get(name, []))
        return {name: plain(value) for name, value in fixed.items() if name not in varied}

    def rows_at(self, place: Place) -> list[Row]:
        """Runs on the worker. Each point uses one thread, and the scan's seed, as a call of its own would."""
        try:
            bundle, arguments = self._call_at(place)
            return measured_rows(self.measure(bundle, **arguments), place)
        except Exception as error:
            return failed_rows(error)

    def _call_at(self, place: Place) -> tuple[Bundle, dict[str, Any]]:
        """Share out the values among the bundle, the load and the measurement's own arguments."""
        given = self.keywords | place
        bundle = preset(self.start, given.pop("concentration", None)) if isinstance(self.start, str) else self.start
        pitch = self._pitch(given)
        if pitch is not None:
            pitch = PITCH.check(pitch)
        bundle = changed(bundle, {name: given.pop(name) for name in BUNDLE_NAMES if name in given}, pitch)
        if "pitch" not in self._argument_names:
            given.pop("pitch", None)
        if self._takes_a_load:
            of_load = {name: given.pop(name) for name in _LOAD_NAMES if name in given}
            given["load"] = replace(given.get("load") or Load(), **of_load)
        if "seed" in self._argument_names or self._takes_any_keyword:
            given.setdefault("seed", self.seed)
        if "threads" in self._argument_names:
            given.setdefault("threads", 1)
        return bundle, given

    def _pitch(self, given: dict[str, Any]) -> Any:
        """A preset's helix follows N and d, unless another geometry is given."""
        if given.keys() & {"pitch", "h", "offsets"}:
            return given.get("pitch")
        if isinstance(self.start, str) and given.keys() & {"n", "d"}:
            return PRESETS[self.start].pitch
        return None

    def _check_names(self) -> None:
        known = [*BUNDLE_NAMES, "pitch"]
        if isinstance(self.start, str):
            known.append("concentration")
        known += self._argument_names
        if self._takes_a_load:
            known += _LOAD_NAMES
        for name in (*self.grid, *self.keywords):
            if name in self.grid and name in self.keywords:
                raise ParameterError(f"{name} is both in the grid and a keyword. Give it once.")
            if name in self.grid and name in _RESERVED_NAMES:
                raise ParameterError(f"A grid can't name {name}: a scan's table keeps that name for itself.")
            if name not in known and not self._takes_any_keyword:
                raise ParameterError(f"A scan of {self.name} can set {', '.join(known)}; got {quote(name)}.")
            if name in BUNDLE_NAMES and name in self._argument_names:
                raise ParameterError(f"{name} is both the bundle's and an argument of {self.name}. Rename that one.")
        for pair in _EITHER_OR:
            if pair <= {*self.grid, *self.keywords}:
                raise ParameterError(f"Give either {' or '.join(sorted(pair))}, not both: one sets the other.")

    def _check_mtsim_arguments(self) -> None:
        axes_of_curves = {"h_curve": ["h", "offsets", "pitch"], "stall_curve": [self.keywords.get("against", "eps_l")]}
        for name in axes_of_curves.get(self.name, []):
            if name in self.grid:
                raise ParameterError(f"{self.name} varies {name} itself, so the grid can't.")
        for name, value in self.keywords.items():
            if name in PARAMETERS and name not in BUNDLE_NAMES and value is not None:
                PARAMETERS[name].check(value)

    @property
    def _has_mtsim_arguments(self) -> bool:
        """True of mtsim's functions, and of a user's that `functools.wraps` one."""
        return str(getattr(self.measure, "__module__", "")).startswith("mtsim.")

    @cached_property
    def _argument_names(self) -> list[str]:
        """Those after the bundle."""
        return list(inspect.signature(self.measure).parameters)[1:]

    @cached_property
    def _takes_any_keyword(self) -> bool:
        arguments = inspect.signature(self.measure).parameters.values()
        return any(argument.kind is argument.VAR_KEYWORD for argument in arguments)

    @property
    def _takes_a_load(self) -> bool:
        is_a_load = self._has_mtsim_arguments or isinstance(self.keywords.get("load"), Load)
        return "load" in self._argument_names and is_a_load
