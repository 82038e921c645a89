"""What many runs say about the time to a catastrophe, the growth before it, and the load that was reached."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from .. import text
from ..engines.protocol import Flux
from ..figures.experiment import peak_plot, survival_plot
from ..figures.parts import Figure, Plot
from ..formats.export import Column, Export, Layout, Row
from ..formats.records import record_from, row_of, values_in
from ..model.experiment import Experiment
from ..theory.closed_forms import formula_stall_force
from . import caveats
from .base import Result
from .life import COLUMNS as LIFE_COLUMNS
from .life import Life
from .scatter import mean_of, ratio_of_sums, widening_for_skew
from .status import Regime
from .survival import kaplan_meier

_FEWEST_FOR_A_RATE = 5  # catastrophes
_MANY_FALSE_STARTS = 0.25  # of the time

HOW_MEASURED = (
    "Each run grew from a stable seed until its catastrophe, when its length fell by the drop below its record. A run "
    "that was ended before that is censored, and counts with the time that it had lasted. The growth speed is that "
    "from last leaving the seed up to the record."
)
SUMMARY = (
    Column("minutes", "min", "value", label="Time to a catastrophe", is_brief=True),
    Column("error", "min", is_brief=True),
    Column("deviation", "min"),
    Column("censored", is_brief=True),
    Column("resolved", is_brief=True, is_in_csv=False),
    Column("growth", "nm/min", is_brief=True),
    Column("growth_error", "nm/min", is_brief=True),
    Column("peak_force", "pN", is_brief=True),
    Column("peak_force_error", "pN", is_brief=True),
    Column("events", is_in_csv=False),
    Column("seconds", "s", is_in_csv=False),
    Column("note", is_text=True, is_in_csv=False),
    Column("dissolved", is_in_csv=False),
    Column("regime", is_text=True, is_in_csv=False),
)


class SavedNumbers(NamedTuple):
    """Some of a file's summary. An earlier release may have had another method, and a lab may have cited these."""

    minutes: float  # the mean that they go with
    error: float
    growth: float
    growth_error: float
    peak_force_error: float


@dataclass(frozen=True, kw_only=True, repr=False)
class Catastrophes(Result):
    """The mean time from a seed to a catastrophe, in minutes, with one standard error.

    A run that ended before its catastrophe is `censored`, and counts with the time that it had lasted. If there is one,
    the result is not `resolved`: `value` and `deviation` are then lower bounds. A run that `dissolved` after a
    washout, without falling by the drop, is gone and not censored: it counts with the time until it was gone.
    """

    layouts = (Layout("catastrophes", (Column("run"), *LIFE_COLUMNS), SUMMARY),)

    lives: tuple[Life, ...]
    experiment: Experiment
    runs: int  # as asked for; a draft has fewer lives
    drop: float
    max_minutes: float
    seconds: float = field(default=math.nan, compare=False)  # of computing, summed over the threads
    saved: SavedNumbers | None = field(default=None, compare=False)

    @cached_property
    def _columns(self) -> Any:
        """A Life whose every field is an array, with an entry for each run."""
        return Life(*np.array(self.lives, float).T)

    @property
    def value(self) -> float:
        return mean_of(self._columns.time).value

    @property
    def _saved(self) -> SavedNumbers | None:
        """They hold only while the runs are those that they were saved with."""
        return self.saved if self.saved and math.isclose(self.saved.minutes, self.value, rel_tol=1e-12) else None

    @property
    def error(self) -> float:
        if self._saved:
            return self._saved.error
        return mean_of(self._columns.time).error * widening_for_skew(self._columns.time)

    @property
    def deviation(self) -> float:
        return float(self._columns.time.std(ddof=1))

    @property
    def times(self) -> tuple[float, ...]:
        """Of the catastrophes that were seen. The other runs are in `lives`."""
        return tuple(life.time for life in self.lives if not (life.is_censored or life.has_dissolved))

    @property
    def censored(self) -> int:
        return sum(life.is_censored for life in self.lives)

    @property
    def dissolved(self) -> int:
        return sum(life.has_dissolved for life in self.lives)

    @property
    def regime(self) -> Regime:
        if self.times:
            return Regime.COLLAPSES
        return Regime.TOO_STABLE if self._grown and self.censored else Regime.DOES_NOT_GROW

    @property
    def resolved(self) -> bool:
        return not self.censored

    @cached_property
    def _grown(self) -> list[Life]:
        """The runs that grew as long as the drop. In the others, the record is only a flicker on the seed."""
        return [life for life in self.lives if life.record >= self.drop]

    @cached_property
    def _growth(self) -> Flux:
        if not self._grown:
            return Flux(math.nan, math.nan)
        rises, times = np.array([(life.rise, life.rise_time) for life in self._grown]).T
        return ratio_of_sums(rises, times)

    @property
    def growth(self) -> float:
        """The speed up to the record length, in nm/min, since last leaving the seed. NaN if no run grew by the drop."""
        return self._saved.growth if self._saved else self._growth.value

    @property
    def growth_error(self) -> float:
        return self._saved.growth_error if self._saved else self._growth.error

    def growth_in_words(self, per_nm_a_minute: float = 1.0, unit: str = "nm/min") -> str:
        if not self._grown:
            return "does not grow"
        return f"{text.with_error(self.growth * per_nm_a_minute, self.growth_error * per_nm_a_minute)} {unit}"

    def peak_force_in_words(self) -> str:
        """A run that was cut off might have pushed harder later."""
        if self.censored:
            return f"at least {text.number(self.peak_force)} pN"
        return f"{text.with_error(self.peak_force, self.peak_force_error)} pN"

    @property
    def peak_force(self) -> float:
        """The mean of each run's greatest load, in pN. NaN at a rigid barrier."""
        return mean_of(self._columns.greatest_force).value

    @property
    def peak_force_error(self) -> float:
        return self._saved.peak_force_error if self._saved else mean_of(self._columns.greatest_force).error

    @property
    def events(self) -> int:
        return sum(life.events for life in self.lives)

    @property
    def seed(self) -> int:
        return self.experiment.seed

    @property
    def complete(self) -> bool:
        return len(self.lives) == self.runs

    @property
    def too_short(self) -> int:
        """How many runs never grew as long as the drop, and so could not have a catastrophe."""
        return len(self.lives) - len(self._grown)

    @property
    def false_starts(self) -> float:
        """The share of the time spent on growths that fell back to the seed before they were as long as the drop."""
        lives = self._columns
        return float((lives.record_time - lives.rise_time).sum() / (lives.time.sum() or 1))

    @property
    def at_a_steady_rate(self) -> Flux | None:
        """The mean if catastrophes come at a constant rate: all the time watched, over those seen, if enough were."""
        seen, watched = len(self.times), float(self._columns.time.sum())
        return Flux(watched / seen, watched / seen**1.5) if seen >= _FEWEST_FOR_A_RATE else None

    def survival(self) -> list[tuple[float, float, float]]:
        """Kaplan and Meier's steps: a time, the share of runs that outlive it, and the error of that."""
        return kaplan_meier(self._columns.time, self._columns.is_censored > 0)

    @property
    def shortfall(self) -> str:
        """In words, how the runs fall short of what was asked."""
        count, notes = len(self.lives), []
        if not self.complete:
            notes.append(f"A draft: {count} of {self.runs} runs had finished.")
        if self.censored:
            notes.append(
                f"Censored: {self.censored} of {count} runs ended before a catastrophe, "
                "so the mean time is only a lower bound."
            )
        if self.censored and self.experiment.load.is_spring:
            notes.append("So is the greatest force.")
        if self.dissolved:
            notes.append(
                f"{self.dissolved} of {count} runs dissolved after the washout, without a catastrophe. "
                "They count with the time until they were gone."
            )
        if self.too_short:
            notes.append(f"{self.too_short} never grew as long as the drop of {text.number(self.drop)} nm.")
        elif self.censored and self.experiment.wash_at is None and (steady := self.at_a_steady_rate):
            notes.append(f"If catastrophes come at a constant rate, it is {text.with_error(*steady)} min.")
        if self.false_starts > _MANY_FALSE_STARTS and not self.too_short:
            notes.append(
                f"{self.false_starts:.0%} of the time went on false starts, too short to count as catastrophes. "
                "The growths that got further are the faster ones."
            )
        return text.sentences(*notes, caveats.on_forgotten_gtp(float(self._columns.doubt.sum())))

    @property
    def note(self) -> str:
        return text.sentences(
            self.shortfall, caveats.on_load(self.experiment.load), caveats.on_copies(self.experiment.bundle.copies)
        )

    def headline(self, write: text.Writer = text.briefly) -> str:
        if self.regime is Regime.DOES_NOT_GROW and not self.dissolved:
            return f"does not grow by {text.number(self.drop)} nm"
        return f"{write(self.value, self.error)} min" if self.resolved else f"at least {text.number(self.value)} min"

    def how_measured(self) -> str:
        peak = "The peak force is the mean of each run's greatest load." if self.experiment.load.is_spring else ""
        errors = "Each error is one standard error, from the scatter between the runs."
        survival = "The survival curve is Kaplan and Meier's, with Greenwood's error."
        return text.sentences(HOW_MEASURED, peak, errors, survival)

    def survival_plot(self) -> Plot:
        censored = [life.time for life in self.lives if life.is_censored]
        dissolved = [life.time for life in self.lives if life.has_dissolved]
        return survival_plot(self.survival(), censored, dissolved, f"{len(self.lives)} runs")

    def peak_forces(self) -> list[float]:
        return [life.greatest_force for life in self.lives]

    def figures(self) -> dict[str, Figure]:
        figures = {"Survival": self.survival_plot()["linear"]}
        if self.experiment.load.is_spring:
            exact = formula_stall_force(self.experiment.bundle)
            figures["Greatest force"] = peak_plot(self.peak_forces(), exact, None)["linear"]
        return figures

    def notebook_table(self, export: Export) -> list[Row]:
        return [{column.name: export.summary[column.name] for column in SUMMARY if column.is_brief}]

    def scan_rows(self) -> list[Row]:
        return [self.export_summary()]

    def export_parameters(self) -> Row:
        limit = self.max_minutes if self.max_minutes < math.inf else None
        return self.experiment.as_parameters() | {"runs": self.runs, "drop": self.drop, "max_minutes": limit}

    def export_rows(self) -> list[Row]:
        return [{"run": number} | row_of(life, LIFE_COLUMNS) for number, life in enumerate(self.lives, start=1)]

    @classmethod
    def from_export(cls, export: Export) -> Self:
        if len(export.rows) < 2:
            raise ValueError("it has fewer than two runs")
        parameters = export.parameters
        return record_from(
            export.summary,
            SUMMARY,
            cls,
            lives=[values_in(Life._field_defaults | row, Life._fields) for row in export.rows],
            saved=values_in(export.summary, SavedNumbers._fields),
            experiment=Experiment.from_parameters(parameters, export.seed),
            runs=parameters["runs"],
            drop=parameters["drop"],
            max_minutes=parameters["max_minutes"] or math.inf,
        )
