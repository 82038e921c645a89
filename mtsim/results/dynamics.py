"""The numbers of dynamic instability, as a lab reports them, with the phases that they come from."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, fields, replace
from typing import Any, Self

from .. import text
from ..figures.parts import Figure, Plot
from ..formats.export import Column, Export, Layout, Row, plain
from ..formats.frames import to_frame
from ..formats.records import record_from, row_of
from . import dynamics_methods
from . import dynamics_plots as plots
from .base import Result
from .condition import COLUMNS, QUANTITIES, Condition
from .phases import COLUMNS as PHASE_COLUMNS
from .phases import Phase, Sketch
from .status import Regime

AGEING = "Unlike an exponential?"  # the label of Condition.ageing_in_words
_MOST_SIDE_BY_SIDE = 5
_SUMMARY = (
    Column("source", is_text=True),
    *(Column(name, is_in_csv=False) for name in ("notes", "events", "phases", "sketches")),
)


@dataclass(frozen=True, kw_only=True, repr=False)
class Dynamics(Result):
    """`points` has a `Condition` for each concentration and load. With only one, its fields are the result's too."""

    layouts = (Layout("dynamics", COLUMNS, _SUMMARY),)

    points: tuple[Condition, ...]
    phases: tuple[Phase, ...] = ()  # a CSV lacks them
    parameters: dict[str, Any]
    seed: int | None
    complete: bool
    events: int | None = None
    notes: tuple[str, ...] = ()  # on the whole, such as what was assumed and what was left out
    # Only for a lab's measurements.
    source: str = ""  # the name of their file
    sketches: tuple[Sketch, ...] = ()  # of the tracks, in the order of their numbers

    @classmethod
    def joined(cls, results: Sequence["Dynamics"], varied: str, complete: bool) -> Self:
        """Of results that differ in one parameter. It leaves out their phases."""
        left_out = ("k_on", "concentration") if varied == "k_on" else (varied,)
        return cls(
            points=tuple(point for result in results for point in result.points),
            parameters={name: value for name, value in results[0].parameters.items() if name not in left_out},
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
        return text.sentences(draft, *self.notes, *self.notes_on_points())

    def notes_on_points(self) -> list[str]:
        if len({point.note for point in self.points}) == 1:
            return [self.points[0].note] if self.points[0].note else []
        return [f"At {point.name}: {point.note}" for point in self.points if point.note]

    def phases_frame(self) -> Any:
        """A pandas table with a row for each growth and each shrinkage.

        >>> phases = mtsim.dynamics(mtsim.preset("ageing-tubulin", 7), precision=0.2, seed=1).phases_frame()
        >>> list(phases["kind"][:2])
        ['growth', 'shrinkage']
        """
        export = self.export()
        units = {column.name: column.unit for column in PHASE_COLUMNS if column.unit}
        layout, rows = Layout("phases", PHASE_COLUMNS), export.summary["phases"]
        return to_frame(replace(export, layout=layout, rows=rows, units=units), self.note)

    def headline(self) -> str:
        if len(self.points) != 1:
            return f"dynamics at {len(self.points)} conditions"
        (point,) = self.points
        if point.regime is Regime.DOES_NOT_GROW:
            return "does not grow"
        main = [quantity for quantity in QUANTITIES if quantity.column in ("growth", "lifetime", "peak_force")]
        found = ((quantity.label.lower(), point.in_words(quantity, text.briefly, self.lab_units)) for quantity in main)
        return ", ".join(f"{label} {words}" for label, words in found if words) or point.regime.value

    def table(self) -> list[Row]:
        """In words: a row for each condition, and a column for each quantity that any of them knows."""
        rows = []
        for point in self.points:
            row = {"Condition": point.name or None} | {
                each.label: point.in_words(each, units=self.lab_units) for each in QUANTITIES
            }
            row[AGEING] = point.ageing_in_words()
            row["Catastrophes"] = None if point.regime is Regime.NOT_TOLD else str(point.catastrophes)
            row["Rescues"], row["Tracks"] = (str(point.rescues), str(point.tracks)) if point.tracks else (None, None)
            rows.append(row)
        known = [name for name in rows[0] if any(row[name] for row in rows)]
        return [{name: row[name] or "–" for name in known} for row in rows]

    def table_lines(self) -> list[list[str]]:
        """The same as a heading and lines. A few conditions stand side by side, and many one under another."""
        rows = self.table()
        if len(rows) > _MOST_SIDE_BY_SIDE:
            return [list(rows[0]), *(list(row.values()) for row in rows)]
        heading = ["Quantity", *(row.get("Condition", "Measured" if self.source else "Simulated") for row in rows)]
        return [heading, *([label, *(row[label] for row in rows)] for label in rows[0] if label != "Condition")]

    def notebook_table(self, export: Export) -> list[Row]:
        rows = self.table()
        return rows if len(rows) > 1 else [{"quantity": label, "value": words} for label, words in rows[0].items()]

    def how_measured(self) -> str:
        return dynamics_methods.how_measured(self.points, is_simulated=not self.source)

    def peak_forces(self) -> list[float]:
        return [phase.peak_force for phase in self.phases if phase.peak_force is not None]

    def contact_times(self) -> list[float]:
        return [phase.contact_time for phase in self.phases if phase.contact_time is not None]

    def survival(self) -> list[tuple[float, float, float]]:
        """Kaplan and Meier's steps: a time, the share of growths that outlast it, and the error of that."""
        return plots.survival_of(plots.timed_growths(self.phases))

    def survival_plot(self) -> Plot:
        return {"linear": plots.survival_figure(self.points, self.phases)}

    def figures(self) -> dict[str, Figure]:
        figures = plots.against_settings(self.points) if len(self.points) > 1 or not self.phases else {}
        if self.phases:
            figures["How long growths last"] = self.survival_plot()["linear"]
        if self.sketches:
            tracks = {"The first tracks": plots.tracks_figure(self.sketches, self.phases)}
            return tracks | figures if len(self.points) == 1 else figures | tracks
        if any(phase.track for phase in self.phases):
            figures["The phases of the first tracks"] = plots.phases_figure(self.phases)
        return figures

    def export_parameters(self) -> Row:
        return self.parameters

    def export_summary(self) -> Row:
        phases, sketches = [row_of(each, PHASE_COLUMNS) for each in self.phases], [*map(asdict, self.sketches)]
        summary = {"events": self.events, "phases": phases, "notes": list(self.notes)}
        return summary | ({"source": self.source, "sketches": plain(sketches)} if self.source else {})

    def export_rows(self) -> list[Row]:
        return [row_of(point, COLUMNS) for point in self.points]

    @classmethod
    def from_export(cls, export: Export) -> Self:
        return record_from(
            export.summary,
            _SUMMARY,
            cls,
            points=[record_from(row, COLUMNS, Condition) for row in export.rows],
            parameters=export.parameters,
            seed=export.seed,
            complete=export.complete,
        )
