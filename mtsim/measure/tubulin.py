"""A preset of tubulin, simulated as the experiments were done, beside what they found."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import ClassVar, NamedTuple

from .. import text
from ..engines.protocol import Flux
from ..model import published
from ..model.experiment import Experiment
from ..model.load import Load
from ..model.presets import preset
from ..model.published import Published
from ..results.condition import Condition
from .catastrophes import Study, conduct
from .dynamics import MAX_MINUTES, Filming
from .sweep import Pool
from .washout import WashoutTask

FAILS_BEYOND = 1.5  # a factor between the simulated and the measured value
ROWS = 13
_WASH_AT, _DROP, _PRECISION, _EVENTS = 1.0, 200.0, 0.05, 8_000_000
_TOGETHER, _RUNS = 4, 48  # microtubules that push one bead, and runs of that
_PER_UNIT = {"nm/s": 1 / 60, "s": 60.0}  # one nm/min, or one minute, in each


class Comparison(NamedTuple):
    quantity: str
    unit: str  # to show it in
    simulated: Flux | str  # in words, if it has no number
    measured: Published
    chose_rates: bool  # the preset's rates were chosen to give this value

    @property
    def ratio(self) -> float | None:
        return None if isinstance(self.simulated, str) else self.simulated.value / self.measured.value

    @property
    def fails(self) -> bool:
        """Even when it is given two error bars."""
        if isinstance(self.simulated, str):
            return True
        value, error, measured = *self.simulated, self.measured.value
        return value + 2 * error < measured / FAILS_BEYOND or value - 2 * error > measured * FAILS_BEYOND

    def in_words(self, found: Flux | Published | str) -> str:
        if isinstance(found, str):
            return found
        factor = _PER_UNIT.get(self.unit, 1.0)
        value, error = found.value * factor, found.error * factor
        return f"{text.briefly(value, error) if error else text.number(value, 2)} {self.unit}".rstrip()


@dataclass(frozen=True)
class _WholeTable:
    """Under this name a pool keeps all the rows, which every visitor wants."""

    name: str
    seed: int
    draft: None = None
    result_type: ClassVar = tuple[Comparison, ...]


def _found(point: Condition, quantity: str) -> Flux | str:
    value, error = getattr(point, quantity), getattr(point, f"{quantity}_error")
    return point.why_not_known if value is None or error is None else Flux(value, error)


def _share(part: Flux | str, whole: Flux | str) -> Flux | str:
    if isinstance(part, str) or isinstance(whole, str):
        return part if isinstance(part, str) else whole
    share = part.value / whole.value
    return Flux(share, share * math.hypot(part.error / part.value, whole.error / whole.value))


def recalled(name: str, seed: int, pool: Pool) -> tuple[Comparison, ...]:
    """All the rows, if the pool has kept them; or else none."""
    return pool.recall(_WholeTable(name, seed)) or ()


def comparisons(name: str, seed: int, pool: Pool) -> Iterator[Comparison]:
    """Each row as soon as it has been simulated. They are at 20 µM, unless they say otherwise."""
    rows = []
    for row in _simulated_rows(name, seed, pool):
        rows.append(row)
        yield row
    pool.keep(_WholeTable(name, seed), tuple(rows))


def _simulated_rows(name: str, seed: int, pool: Pool) -> Iterator[Comparison]:
    in_view = name == "ageing-tubulin"  # when its rates were chosen. Those of plain tubulin were chosen on three rows

    @cache
    def filmed(micromolar: float = 20, **load: float) -> Condition:
        experiment = Experiment.checked(preset(name, micromolar), Load(**load), None, seed, _EVENTS)
        *_, last = Filming.checked(experiment, _DROP, precision=_PRECISION).rounds(pool)
        return last.result.points[0]

    growth = _found(filmed(), "growth")
    yield Comparison("Growth", "nm/s", growth, published.GROWTH, True)
    yield Comparison("Growth at 7.5 µM", "nm/s", _found(filmed(7.5), "growth"), published.SLOW_GROWTH, in_view)
    yield Comparison("Shrinkage, ours at 12 µM", "nm/s", _found(filmed(12), "shrinkage"), published.SHRINKAGE, True)

    for micromolar in (7, 12, 14):
        lifetime = _found(filmed(micromolar), "lifetime")
        yield Comparison(f"Lifetime at {micromolar} µM", "min", lifetime, published.LIFETIMES[micromolar], in_view)
    yield Comparison("Shape of the lifetimes at 12 µM", "", _found(filmed(12), "shape"), published.SHAPE, in_view)

    [(_, washed)] = pool.run([WashoutTask(Experiment.checked(preset(name), Load(), _WASH_AT, seed, _EVENTS))], 2)
    yield Comparison("Delay after a washout", "s", washed.delay, published.DELAY_AFTER_WASHOUT, True)
    slow = published.SHRINKAGE_BEFORE_COLLAPSE
    yield Comparison("Shrinkage during that delay", "nm/s", washed.early_shrinkage, slow, False)

    free, loaded = published.GROWTH_UNDER_LOAD.values()
    slowed = _share(_found(filmed(force=3.5), "growth"), growth)
    yield Comparison(
        "Growth at 3.5 pN ÷ free growth", "", slowed, loaded._replace(value=loaded.value / free.value), in_view
    )
    stalled = _found(filmed(stiffness=math.inf, gap=1000), "contact_time")
    yield Comparison("Time at a barrier", "s", stalled, published.TIME_AT_A_BARRIER, in_view)
    pushed = _found(filmed(stiffness=0.02, gap=1000), "peak_force")
    yield Comparison("Peak force in a trap of 0.02 pN/nm", "pN", pushed, published.PEAK_FORCE, in_view)

    def first_push(copies: int) -> Flux | str:
        bundle, trap = replace(preset(name), copies=copies), Load(stiffness=0.02, gap=1000)
        study = Study.checked(Experiment.checked(bundle, trap, None, seed, _EVENTS), _RUNS, _DROP, MAX_MINUTES)
        *_, (_, found) = conduct(study, pool)
        return Flux(found.peak_force, found.peak_force_error) if found.resolved else "too few collapses"

    together, in_proportion = _share(first_push(_TOGETHER), first_push(1)), Published(_TOGETHER, published.FORCES_ADD)
    yield Comparison(f"Peak force of {_TOGETHER} microtubules ÷ that of one", "", together, in_proportion, False)
