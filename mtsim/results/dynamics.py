"""The numbers of dynamic instability, as a lab reports them, with the phases that they come from."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from enum import StrEnum
from typing import Any, Self

from .. import text
from ..figures.dynamics import phases_plot, with_gamma
from ..figures.experiment import survival_plot
from ..figures.parts import Figure, Plot
from ..figures.table import Axis, table_plot
from ..formats.export import Column, Export, Layout, Row
from ..formats.frames import to_frame
from ..formats.records import record_from, row_of
from .base import Result
from .status import Regime
from .survival import kaplan_meier

# Each of these has an error, under its name and "_error".
QUANTITIES = (
    Axis("growth", "Growth", "nm/min"),
    Axis("shrinkage", "Shrinkage", "nm/min"),
    Axis("catastrophe_rate", "Catastrophe rate", "/min"),
    Axis("rescue_rate", "Rescue rate", "/min"),
    Axis("lifetime", "Lifetime", "min"),
    Axis("shape", "Shape of its gamma distribution", ""),
    Axis("contact_time", "Time in contact", "min"),
    Axis("peak_force", "Peak force", "pN"),
)
QUANTITY_NAMED = {quantity.column: quantity for quantity in QUANTITIES}
_SETTINGS = Axis("concentration", "Concentration", "µM"), Axis("stiffness", "Stiffness", "pN/nm")
_OF_CONTACTS = ("contact_time", "peak_force")
FEWEST_CATASTROPHES = 5  # for a lifetime
_TRACKS_DRAWN = 6


def _with_its_error(quantity: Axis) -> tuple[Column, Column]:
    name, label, unit = quantity
    return Column(name, unit, label=label if name == "lifetime" else ""), Column(f"{name}_error", unit)


_COLUMNS = (
    Column("concentration", "µM"),
    Column("force", "pN", is_parameter=True),
    Column("stiffness", "pN/nm", is_parameter=True),
    Column("catastrophes"),
    Column("rescues"),
    *(column for quantity in QUANTITIES for column in _with_its_error(quantity)),
    Column("tracks"),
    Column("contacts_cut_off"),
    Column("p_exponential"),
    Column("label", is_text=True),
    Column("gap", "nm", is_parameter=True),
    Column("drop", "nm", is_parameter=True),
    Column("frame", "min", is_parameter=True),
    Column("noise", "nm"),
    Column("film_minutes", "min"),
    Column("detection_limit", "min"),
    Column("regime", is_text=True),
    Column("note", is_text=True),
)
_PHASE = (
    Column("track"),
    Column("kind", is_text=True),
    Column("start", "min"),
    Column("end", "min"),
    Column("start_length", "nm"),
    Column("end_length", "nm"),
    Column("ending", is_text=True),
    Column("speed", "nm/min"),
    Column("fitted_time", "min"),
    Column("unseen_time", "min"),
    Column("contact_time", "min"),
    Column("peak_force", "pN"),
)


class Kind(StrEnum):
    GROWTH = "growth"
    SHRINKAGE = "shrinkage"


class Ending(StrEnum):
    CATASTROPHE = "catastrophe"
    RESCUE = "rescue"
    SEED = "seed"  # it shrank all the way, which is no rescue
    CUT_OFF = "cut off"  # by the end of the film


@dataclass(frozen=True, kw_only=True)
class Phase:
    """A stretch of one track in which it grows, or shrinks, by at least the drop."""

    track: int
    kind: Kind
    start: float  # min
    end: float
    start_length: float  # nm
    end_length: float
    ending: Ending
    speed: float | None  # nm/min, and positive: the slope of a line through its frames. None if it has too few
    fitted_time: float  # that those frames span
    unseen_time: float  # until it had moved by the drop. Had it ended sooner, it would not have been seen
    contact_time: float | None = None  # from first touching the bead or the barrier, until it ended
    peak_force: float | None = None

    @property
    def duration(self) -> float:
        return self.end - self.start


@dataclass(frozen=True, kw_only=True)
class Condition:
    """What the tracks at one concentration and one load say. What they cannot tell is None."""

    concentration: float | None
    force: float | None  # None against a bead or a barrier
    stiffness: float | None = None  # of a trap; infinite for a barrier
    tracks: int
    catastrophes: int
    rescues: int
    growth: float | None = None
    growth_error: float | None = None
    shrinkage: float | None = None
    shrinkage_error: float | None = None
    catastrophe_rate: float | None = None
    catastrophe_rate_error: float | None = None
    rescue_rate: float | None = None
    rescue_rate_error: float | None = None
    lifetime: float | None = None
    lifetime_error: float | None = None
    shape: float | None = None
    shape_error: float | None = None
    contact_time: float | None = None
    contact_time_error: float | None = None
    peak_force: float | None = None
    peak_force_error: float | None = None
    contacts_cut_off: int = 0  # by the end of a film. If any were, the last two quantities are only lower bounds
    p_exponential: float | None = None  # the chance of lifetimes that look so unlike an exponential, if they are one
    regime: Regime
    note: str = ""
    label: str = ""  # whatever else sets these conditions apart, in a lab's file
    # How it was measured.
    gap: float | None = None  # from the seed to the bead or the barrier
    drop: float | None = None  # None for a table of lifetimes or speeds
    frame: float | None = None  # minutes between frames. None for such a table, and for lines drawn on a kymograph
    noise: float | None = None  # in the length at one frame, as a standard deviation
    film_minutes: float | None = None  # of a typical track
    detection_limit: float | None = None  # for a table of lifetimes: no shorter one could be seen

    @property
    def why_not_known(self) -> str:
        """A few words to stand in the place of a quantity that is None."""
        if self.regime is not Regime.COLLAPSES:
            return self.regime.value
        return "too few collapses" if self.catastrophes < FEWEST_CATASTROPHES else "cannot be told"

    def is_only_a_bound(self, quantity: str) -> bool:
        return quantity in _OF_CONTACTS and self.contacts_cut_off > 0

    def in_words(self, quantity: Axis, write: text.Writer = text.with_error) -> str | None:
        value, error = getattr(self, quantity.column), getattr(self, f"{quantity.column}_error")
        if value is None:
            return None
        if self.is_only_a_bound(quantity.column):
            return f"at least {text.number(value)} {quantity.unit}"
        return f"{write(value, error or 0.0)} {quantity.unit}".rstrip()


@dataclass(frozen=True, kw_only=True, repr=False)
class Dynamics(Result):
    """`points` has a `Condition` for each concentration and load. With only one, its fields are the result's too."""

    layouts = (Layout("dynamics", _COLUMNS, (Column("phases", is_in_csv=False), Column("events", is_in_csv=False))),)

    points: tuple[Condition, ...]
    phases: tuple[Phase, ...] = ()  # a CSV lacks them
    parameters: dict[str, Any]
    seed: int | None
    complete: bool
    events: int | None = None

    @classmethod
    def joined(cls, results: Sequence["Dynamics"], varied: str, complete: bool) -> Self:
        """Of results that differ in one parameter. It leaves out their phases."""
        return cls(
            points=tuple(point for result in results for point in result.points),
            parameters={name: value for name, value in results[0].parameters.items() if name != varied},
            seed=results[0].seed,
            complete=complete,
            events=sum(result.events or 0 for result in results),
        )

    def __getattr__(self, name: str) -> Any:
        if name not in {field.name for field in fields(Condition)}:
            raise AttributeError(f"Dynamics has no attribute {name!r}")
        if len(self.points) != 1:
            raise AttributeError(f"This result has {len(self.points)} conditions: use .points[0].{name}, and so on.")
        return getattr(self.points[0], name)

    @property
    def note(self) -> str:
        draft = "" if self.complete else "A draft: the run had not finished."
        return text.sentences(draft, *dict.fromkeys(point.note for point in self.points))

    def phases_frame(self) -> Any:
        """A pandas table with a row for each growth and each shrinkage.

        >>> phases = mtsim.dynamics(mtsim.preset("ageing-tubulin", 7), precision=0.2, seed=1).phases_frame()
        >>> list(phases["kind"][:2])
        ['growth', 'shrinkage']
        """
        export = self.export()
        units = {column.name: column.unit for column in _PHASE if column.unit}
        layout, rows = Layout("phases", _PHASE), export.summary["phases"]
        return to_frame(replace(export, layout=layout, rows=rows, units=units), self.note)

    def headline(self) -> str:
        if len(self.points) != 1:
            return f"dynamics at {len(self.points)} conditions"
        (point,) = self.points
        if point.regime is Regime.DOES_NOT_GROW:
            return "does not grow"
        main = [quantity for quantity in QUANTITIES if quantity.column in ("growth", "lifetime", "peak_force")]
        found = ((quantity.label.lower(), point.in_words(quantity, text.briefly)) for quantity in main)
        return ", ".join(f"{label} {words}" for label, words in found if words) or point.regime.value

    def notebook_table(self, export: Export) -> list[Row]:
        if len(self.points) == 1:
            found = ((quantity.label, self.points[0].in_words(quantity)) for quantity in QUANTITIES)
            return [{"quantity": label, "value": words} for label, words in found if words]
        places = [{"concentration": point.concentration, "force": point.force} for point in self.points]
        values = [{quantity.label: point.in_words(quantity) for quantity in QUANTITIES} for point in self.points]
        return [place | own for place, own in zip(places, values, strict=True)]

    def _growths(self) -> list[Phase]:
        return [phase for phase in self.phases if phase.kind is Kind.GROWTH]

    def peak_forces(self) -> list[float]:
        return [phase.peak_force for phase in self.phases if phase.peak_force is not None]

    def contact_times(self) -> list[float]:
        return [phase.contact_time for phase in self.phases if phase.contact_time is not None]

    def survival(self) -> list[tuple[float, float, float]]:
        """Kaplan and Meier's steps: a time, the share of growths that outlast it, and the error of that."""
        growths = self._growths()
        return kaplan_meier([each.duration for each in growths], [each.ending is Ending.CUT_OFF for each in growths])

    def survival_plot(self) -> Plot:
        (point,), growths = self.points, self._growths()
        cut_off = [phase.duration for phase in growths if phase.ending is Ending.CUT_OFF]
        figure = survival_plot(self.survival(), cut_off, [], f"{len(growths)} growths")["linear"]
        if point.lifetime and point.shape and growths:
            unseen_times = [phase.unseen_time for phase in growths]
            # Against a bead or a barrier, it is the way there that makes early collapses rare, and not age.
            figure = with_gamma(figure, point.lifetime, point.shape, unseen_times, with_exponential=not point.stiffness)
        return {"linear": figure}

    def figures(self) -> dict[str, Figure]:
        if len(self.points) != 1 or not self._growths():
            rows = self.export_rows()
            varied = (axis for axis in _SETTINGS if len({row[axis.column] for row in rows}) > 1)
            x, known = next(varied, Axis("force", "Load", "pN")), [row for row in rows if row["lifetime"] is not None]
            lifetime = QUANTITY_NAMED["lifetime"]
            return {"Lifetime": table_plot(known, x, lifetime, "lifetime_error", left_out=len(rows) - len(known))}
        drawn = sorted({phase.track for phase in self.phases})[:_TRACKS_DRAWN]
        lines = {
            kind.value: [
                (phase.start, phase.start_length, phase.end, phase.end_length)
                for phase in self.phases
                if phase.kind is kind and phase.track in drawn
            ]
            for kind in Kind
        }
        return {
            "How long growths last": self.survival_plot()["linear"],
            f"The phases of {len(drawn)} tracks": phases_plot(lines),
        }

    def export_parameters(self) -> Row:
        return self.parameters

    def export_summary(self) -> Row:
        return {"events": self.events, "phases": [row_of(phase, _PHASE) for phase in self.phases]}

    def export_rows(self) -> list[Row]:
        return [row_of(point, _COLUMNS) for point in self.points]

    @classmethod
    def from_export(cls, export: Export) -> Self:
        return record_from(
            export.summary,
            cls.layouts[0].summary,
            cls,
            points=[record_from(row, _COLUMNS, Condition) for row in export.rows],
            parameters=export.parameters,
            seed=export.seed,
            complete=export.complete,
        )
