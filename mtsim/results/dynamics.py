"""The numbers of dynamic instability, as a lab reports them, with the phases that they come from."""

from dataclasses import dataclass, fields, replace
from enum import StrEnum
from typing import Any, Self

from .. import text
from ..figures.dynamics import growth_times_plot, phases_plot
from ..figures.parts import Figure
from ..figures.table import Axis, table_plot
from ..formats.export import Column, Export, Layout, Row
from ..formats.frames import to_frame
from ..formats.records import record_from, row_of
from .base import Result
from .status import Regime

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
_OF_CONTACTS = ("contact_time", "peak_force")
_TRACKS_DRAWN = 6


def _with_its_error(quantity: Axis) -> tuple[Column, Column]:
    name, label, unit = quantity
    return Column(name, unit, label=label if name == "lifetime" else ""), Column(f"{name}_error", unit)


_COLUMNS = (
    Column("concentration", "µM"),
    Column("force", "pN", is_parameter=True),
    Column("catastrophes"),
    Column("rescues"),
    *(column for quantity in QUANTITIES for column in _with_its_error(quantity)),
    Column("tracks"),
    Column("contacts_cut_off"),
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
    regime: Regime
    note: str = ""

    def in_words(self, quantity: Axis, write: text.Writer = text.with_error) -> str | None:
        value, error = getattr(self, quantity.column), getattr(self, f"{quantity.column}_error")
        if value is None:
            return None
        if quantity.column in _OF_CONTACTS and self.contacts_cut_off:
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

    def figures(self) -> dict[str, Figure]:
        growths = [phase for phase in self.phases if phase.kind is Kind.GROWTH]
        if len(self.points) != 1 or not growths:
            rows = [row for row in self.export_rows() if row["lifetime"] is not None]
            has_concentrations = len({point.concentration for point in self.points}) > 1
            x = Axis("concentration", "Concentration", "µM") if has_concentrations else Axis("force", "Load", "pN")
            lifetime = Axis("lifetime", "Lifetime", "min")
            return {"Lifetime": table_plot(rows, x, lifetime, "lifetime_error", left_out=len(self.points) - len(rows))}
        (point,), drawn = self.points, sorted({phase.track for phase in self.phases})[:_TRACKS_DRAWN]
        lines = {
            kind.value: [
                (phase.start, phase.start_length, phase.end, phase.end_length)
                for phase in self.phases
                if phase.kind is kind and phase.track in drawn
            ]
            for kind in Kind
        }
        gamma = (point.lifetime, point.shape) if point.lifetime and point.shape else None
        durations, are_cut_off = [p.duration for p in growths], [p.ending is Ending.CUT_OFF for p in growths]
        return {
            "How long growths last": growth_times_plot(durations, are_cut_off, [p.unseen_time for p in growths], gamma),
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
