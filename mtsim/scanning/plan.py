"""What a scan is to do, and how one of its points is run."""

import hashlib
import inspect
import math
import numbers
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property, partial
from itertools import islice, product
from typing import Any

from ..formats import exports
from ..formats.documents import document_of
from ..measure.settings import Settings
from ..measure.shown import Shown
from ..measure.tables import Row
from ..model.bundle import BUNDLE_NAMES, Bundle, changed
from ..model.load import Load
from ..model.parameters import PARAMETERS, PITCH, ParameterError, quote
from ..model.presets import PRESETS, preset

_MOST_POINTS = 100_000
_LOAD_NAMES = tuple(asdict(Load()))
_RESERVED = (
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
    "seed",
    "threads",
)
_RIVALS = ({"concentration", "k_on"}, {"pitch", "h"}, {"pitch", "offsets"}, {"h", "offsets"})
_SETS = {"concentration": ["k_on"], "pitch": ["h", "offsets"], "offsets": ["h", "n"], "h": ["offsets"]}


@dataclass(frozen=True)
class Plan:
    measure: Callable[..., Any]
    start: Bundle | str  # or a preset's name
    grid: dict[str, tuple[Any, ...]]
    keywords: dict[str, Any]
    seed: int

    @classmethod
    def checked(cls, measure: Any, start: Any, grid: Any, keywords: dict[str, Any], seed: object) -> "Plan":
        if not callable(measure):
            raise ParameterError(f"A scan needs a function first, such as mtsim.stall_force; got {quote(measure)}.")
        if not isinstance(start, Bundle | str):
            raise ParameterError(f"The second argument must be a Bundle or a preset's name; got {quote(start)}.")
        if not (isinstance(grid, Mapping) and grid):
            raise ParameterError(f"The grid must name lists of values, such as dict(n=[3, 5]); got {quote(grid)}.")
        while isinstance(measure, partial) and not measure.args:  # so that its keywords are recorded
            measure, keywords = measure.func, measure.keywords | keywords
        values = {name: _values(name, given) for name, given in grid.items()}
        seed = keywords.pop("seed", seed)
        plan = cls(measure, start, values, keywords, Settings.checked(seed, None, "auto", None).seed)
        plan._check_names()
        if math.prod(map(len, values.values())) > _MOST_POINTS:
            raise ParameterError(f"A grid can have up to {_MOST_POINTS:,} points.")
        for name in keywords.keys() & PARAMETERS.keys() - set(BUNDLE_NAMES) if plan._is_ours else ():
            if keywords[name] is not None:
                PARAMETERS[name].check(keywords[name])
        plan.as_parameters()  # an unknown preset is refused now
        return plan

    def _check_names(self) -> None:
        known = [*BUNDLE_NAMES, "pitch", *["concentration"] * isinstance(self.start, str), *self._own]
        known += _LOAD_NAMES * self._takes_a_load
        names = {*self.grid, *self.keywords}
        for name in (*self.grid, *self.keywords):
            if name in self.grid and name in self.keywords:
                raise ParameterError(f"{name} is both in the grid and a keyword. Give it once.")
            if name in self.grid and name in _RESERVED:
                raise ParameterError(f"A grid can't name {name}: a scan's table keeps that name for itself.")
            if name not in known and not self._takes_any:
                raise ParameterError(f"A scan of {self.name} can set {', '.join(known)}; got {quote(name)}.")
            if name in BUNDLE_NAMES and name in self._own:
                raise ParameterError(f"{name} is both the bundle's and an argument of {self.name}. Rename that one.")
        for rivals in _RIVALS:
            if rivals <= names:
                raise ParameterError(f"Give either {' or '.join(sorted(rivals))}, not both: one sets the other.")
        own_axes = {"h_curve": ["h", "offsets", "pitch"], "stall_curve": [self.keywords.get("against", "eps_l")]}
        if self._is_ours and (varied := self.grid.keys() & own_axes.get(self.name, [])):
            raise ParameterError(f"{self.name} varies {varied.pop()} itself, so the grid can't.")

    @property
    def name(self) -> str:
        return str(getattr(self.measure, "__name__", type(self.measure).__name__))

    @property
    def _is_ours(self) -> bool:
        return str(getattr(self.measure, "__module__", "")).startswith("mtsim.")

    @cached_property
    def _own(self) -> list[str]:
        return list(inspect.signature(self.measure).parameters)[1:]

    @property
    def _takes_any(self) -> bool:
        return any(p.kind is p.VAR_KEYWORD for p in inspect.signature(self.measure).parameters.values())

    @property
    def _takes_a_load(self) -> bool:
        return "load" in self._own and (self._is_ours or isinstance(self.keywords.get("load"), Load))

    @property
    def places(self) -> list[dict[str, Any]]:
        return [dict(zip(self.grid, values, strict=True)) for values in product(*self.grid.values())]

    def as_parameters(self) -> dict[str, Any]:
        """All that is the same for every point. Of a user's own function, that includes a hash of its code."""
        is_preset, load = isinstance(self.start, str), self.keywords.get("load")
        fixed = (preset(self.start) if isinstance(self.start, str) else self.start).as_dict()
        fixed |= ({"preset": self.start} if is_preset else {}) | (asdict(load) if isinstance(load, Load) else {})
        fixed |= {name: value for name, value in self.keywords.items() if not isinstance(value, Load)}
        fixed |= {} if self._is_ours else {"code": _fingerprint(self.measure)}
        fixed |= (
            {"pitch": pitch} if (pitch := self._pitch(self.keywords | self.grid)) and "pitch" not in self.grid else {}
        )
        varied = {
            *self.grid,
            *(
                other
                for name in (*self.grid, *self.keywords, *fixed.keys() & {"pitch"})
                for other in _SETS.get(name, [])
            ),
        }
        return {name: plain(value) for name, value in fixed.items() if name not in varied}

    def _pitch(self, given: dict[str, Any]) -> Any:
        """A preset's helix follows N and d, unless another geometry is given."""
        if "pitch" in given or not isinstance(self.start, str) or given.keys() & {"h", "offsets"}:
            return given.get("pitch")
        return PRESETS[self.start].pitch if given.keys() & {"n", "d"} else None

    def rows_at(self, place: dict[str, Any]) -> list[Row]:
        """Runs on the worker. Each point uses one thread, and the scan's seed, as a call of its own would."""
        try:
            given, start = self.keywords | place, self.start
            bundle = preset(start, given.pop("concentration", None)) if isinstance(start, str) else start
            pitch = None if (asked := self._pitch(given)) is None else PITCH.check(asked)
            bundle = changed(bundle, {name: given.pop(name) for name in BUNDLE_NAMES if name in given}, pitch)
            if "pitch" not in self._own:
                given.pop("pitch", None)
            if self._takes_a_load:
                own = {name: given.pop(name) for name in _LOAD_NAMES if name in given}
                given["load"] = replace(given.get("load") or Load(), **own)
            usual = {"seed": self.seed} if "seed" in self._own or self._takes_any else {}
            usual |= {"threads": 1} if "threads" in self._own else {}
            return [row | {"failure": ""} for row in _rows(self.measure(bundle, **usual | given))]
        except Exception as error:
            return [failure(error)]


def _fingerprint(measure: Any) -> str:
    """Of its own code and constants; not of what it calls."""

    def parts(code: Any) -> list[Any]:
        constants = [
            parts(c) if inspect.iscode(c) else sorted(map(repr, c)) if isinstance(c, frozenset) else c
            for c in code.co_consts
        ]
        return [code.co_code, code.co_names, constants]

    function = inspect.unwrap(getattr(measure, "func", measure))
    code = getattr(function, "__code__", None) or getattr(type(function).__call__, "__code__", None)
    held = [*(cell.cell_contents for cell in getattr(function, "__closure__", None) or ())]
    held += [*(getattr(function, "__defaults__", None) or ()), *getattr(measure, "args", ())]
    values = [value for value in held if isinstance(value, str | numbers.Real | Bundle | Load)]
    return "#" + hashlib.sha256(repr((code and parts(code), values)).encode()).hexdigest()[:12]


def _values(name: str, given: Any) -> tuple[Any, ...]:
    if isinstance(given, str | bytes) or not hasattr(given, "__iter__") or getattr(given, "ndim", 1) == 0:
        raise ParameterError(f"The grid's {name} must be a list of values; got {quote(given)}.")
    values = tuple(v.tolist() if hasattr(v, "tolist") else v for v in islice(given, _MOST_POINTS + 1))
    if not values or len({repr(plain(value)) for value in values}) < len(values):
        raise ParameterError(f"The grid's {name} needs at least one value, and each only once.")
    return values


def plain(value: Any) -> Any:
    """As JSON would give it back."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, list | tuple):
        return list(map(plain, value))
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    if value is None or isinstance(value, str | int | float):
        return value
    raise ParameterError(f"A scan takes numbers, text and lists of them; got {quote(value)}.")


def _rows(result: Any) -> list[Row]:
    result = result.result() if hasattr(result, "result") else result
    if isinstance(result, Shown):
        found = document_of(result)
        rows = [exports.summary_of(found)] if found["kind"] == "catastrophes" else exports.rows_of(found)
        return [{name: value for name, value in row.items() if name != "seconds"} for row in rows]  # it would differ
    if isinstance(result, numbers.Real):
        result = {"value": result}
    if not isinstance(result, Mapping):
        raise ParameterError(f"A measurement must give a result, a number or a dict; got {quote(result)}.")
    return [{str(k): exports.finite(v) if isinstance(v, float) else plain(v) for k, v in result.items()}]


def failure(error: BaseException) -> Row:
    words = " ".join(str(error).split())
    return {"failure": words if isinstance(error, ParameterError) else f"{type(error).__name__}: {words}"}
