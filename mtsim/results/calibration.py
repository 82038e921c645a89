"""The ageing tubulin, fitted to a lab's own measurements, and how hard it would push."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, Self

from .. import text
from ..figures.parts import Figure
from ..formats.export import Column, Export, Layout, Row, plain
from ..formats.records import record_from, row_of
from ..model.bundle import Bundle
from ..model.load import Load
from ..model.parameters import check
from ..model.presets import preset, stated_to_be_at
from . import calibration_notes as words
from . import calibration_plots as plots
from . import condition, methods
from .base import Result
from .calibration_parts import ESTIMATED, PRESET, Comparison, Estimate, Prediction, shown_in
from .condition import QUANTITIES, QUANTITY_NAMED, Condition

_TEXTS = ("name", "basis", "quantity")


def _columns_of(record: Any) -> tuple[Column, ...]:
    return tuple(Column(field.name, is_text=field.name in _TEXTS) for field in fields(record))


# One table holds all four parts, so that a CSV does too. Its column `part` says which a row is of.
_DATA = tuple(
    Column("data_note", attribute="note", is_text=True)
    if column.name == "note"
    else replace(column, is_parameter=False, label="")
    for column in condition.COLUMNS
)
_PARTS: dict[str, tuple[Any, tuple[Column, ...]]] = {
    "parameter": (Estimate, _columns_of(Estimate)),
    "prediction": (Prediction, _columns_of(Prediction)),
    "comparison": (Comparison, _columns_of(Comparison)),
    "data": (Condition, _DATA),
}
_BY_NAME = {column.name: column for _, columns in _PARTS.values() for column in columns}
_COLUMNS = (Column("part", is_text=True), Column("unit", is_text=True), *_BY_NAME.values())
_SUMMARY = (
    Column("predicted_force", "pN", attribute="peak_force", label="Predicted peak force"),
    Column("predicted_force_interval", "pN", attribute="peak_force_interval"),
    Column("source", is_text=True),
    Column("chi2"),
    Column("degrees_of_freedom"),
    Column("p_value"),
    Column("bad_fit"),
    Column("is_settled"),
    Column("data_notes"),
    Column("notes", is_in_csv=False),
)


def tubulin_at(concentration: float, values: Mapping[str, Any]) -> Bundle:
    """The preset with these values, of which k_on is for each µM."""
    changes = dict(values)
    if "k_on" in changes:
        changes["k_on"] *= concentration
    return stated_to_be_at(concentration, replace(preset(PRESET, concentration), **changes))


def presets_values() -> dict[str, float]:
    return {name: getattr(preset(PRESET, 1.0), name) for name in ESTIMATED}


@dataclass(frozen=True, kw_only=True, repr=False)
class Calibration(Result):
    """`estimates` has each parameter by name, with k_on for each µM. The predictions are at `concentration`."""

    layouts = (Layout("calibration", _COLUMNS, _SUMMARY),)

    estimates: dict[str, Estimate]
    comparisons: tuple[Comparison, ...]
    predictions: tuple[Prediction, ...] = ()  # a draft has none
    points: tuple[Condition, ...]  # the data
    source: str = ""
    data_notes: tuple[str, ...] = ()  # on how they were read and analysed
    concentration: float
    trap: Load
    chi2: float | None = None  # before any widening. None if the model matches no measurement at all
    degrees_of_freedom: int = 0
    p_value: float | None = None  # None without a degree of freedom
    is_settled: bool = False  # the search came to rest. Only then are there intervals
    seed: int
    complete: bool

    def bundle_at(self, concentration: float) -> Bundle:
        """The calibrated tubulin at so many µM."""
        values = {name: estimate.value for name, estimate in self.estimates.items()}
        return tubulin_at(check("concentration", concentration), values)

    def changes_to_preset(self) -> dict[str, float]:
        """The parameters that differ from those of "ageing-tubulin", with k_on for each µM."""
        usual = presets_values()
        return {name: each.value for name, each in self.estimates.items() if each.value != usual[name]}

    def link(self, concentration: float | None = None) -> str:
        """Put after the dashboard's address, it opens this tubulin in the Experiment tab."""
        own = self.concentration if concentration is None else check("concentration", concentration)
        changes, link = self.changes_to_preset(), f"#v=1&tab=experiment&filament={PRESET}&concentration={own:.12g}"
        if "k_rescue" in changes:
            link += f"&rescue={changes.pop('k_rescue'):.12g}"
        if changes:
            link += "&rates=" + ";".join(f"{name}:{value:.12g}" for name, value in changes.items())
        return link.replace("e+", "e")  # in a link, a plus stands for a space

    @property
    def growth_under_load(self) -> list[Prediction]:
        return [each for each in self.predictions if each.quantity == "growth" and each.value is not None]

    @property
    def force_in_trap(self) -> Prediction | None:
        """None in a draft."""
        return next((p for p in self.predictions if p.quantity == "peak_force" and p.k_hyd_factor == 1), None)

    @property
    def peak_force(self) -> float | None:
        """In pN: the mean, over contacts with the trap's bead, of the greatest force in each."""
        return self.force_in_trap.value if self.force_in_trap else None

    @property
    def peak_force_interval(self) -> tuple[float | None, float | None]:
        return self.force_in_trap.interval if self.force_in_trap else (None, None)

    @property
    def misfits(self) -> list[Comparison]:
        return [each for each in self.comparisons if each.is_misfit]

    @property
    def bad_fit(self) -> bool:
        return bool(self.misfits)

    @property
    def notes(self) -> tuple[str, ...]:
        estimates = list(self.estimates.values())
        on_the_fit = words.on_misfits(self.comparisons, self.points, self.lab_units) if self.complete else []
        if self.complete and self.estimates["k_on"].held and any(each.model is None for each in self.comparisons):
            on_the_fit.append("k_on was held. If the model doesn't grow, add a speed of growth, or give a higher k_on.")
        if self.complete and not self.is_settled:
            on_the_fit.append(words.UNSETTLED)
        return (
            *on_the_fit,
            *words.on_data(self.comparisons, self.points),
            *words.on_parameters(estimates, self.is_settled),
            *words.on_predictions(estimates, self.predictions),
            *self.data_notes,
        )

    @property
    def note(self) -> str:
        return text.sentences("" if self.complete else "A draft: the run had not finished.", *self.notes)

    def setting_in_words(self) -> str:
        return f"at {text.number(self.concentration)} µM in a trap of {text.number(self.trap.stiffness)} pN/nm"

    def headline(self) -> str:
        if self.force_in_trap is None:
            return "calibrating"
        if self.peak_force is None:
            return f"{self.setting_in_words()}, the model {self.force_in_trap.in_words()}"
        force = f"{self.force_in_trap.in_words()}, {self.setting_in_words()}"
        return f"predicted peak force {force}{words.beside_the_force(list(self.estimates.values()), self.bad_fit)}"

    def quality_in_words(self) -> str:
        if self.chi2 is None:
            return "the model matches none of the measurements"
        if self.p_value is None:
            return "no more measurements than fitted parameters, so the fit is untested"
        freedom = f"{self.degrees_of_freedom} degree{'' if self.degrees_of_freedom == 1 else 's'} of freedom"
        return f"χ² = {text.number(self.chi2)} for {freedom}, p = {text.number(self.p_value, 2)}"

    def estimates_in_words(self) -> list[tuple[str, str, str]]:
        """Each parameter's symbol, its value, and its 95% interval or why it has none. The fitted ones come first."""
        rows = []
        for each in sorted(self.estimates.values(), key=lambda each: each.held):
            interval = each.interval_in_words() if each.held or self.is_settled else "none"
            rows.append((each.symbol, each.value_in_words(), interval))
        return rows

    def comparisons_in_words(self) -> list[tuple[str, str, str, str, str]]:
        """Each measured number's name, its conditions, its value, the model's, and their difference in error bars."""
        rows = []
        for each in self.comparisons:
            (unit, factor), place = shown_in(each.quantity, self.lab_units), words.place_of(self.points[each.point])
            measured = f"{text.with_error(factor * each.measured, factor * (each.measured_error or 0))} {unit}".rstrip()
            model = "none"
            if each.model is not None:
                model = text.with_error(factor * each.model, factor * (each.model_error or 0))
            residual = "" if each.residual is None else f"{each.residual:+z.1f}".replace("-", "−")
            rows.append((words.name_of(each.quantity), place, measured, model, residual))
        return rows

    def paragraphs(self) -> list[str]:
        estimates = [f"{symbol} = {value} ({interval})" for symbol, value, interval in self.estimates_in_words()]
        return [f"Data: {self.source}", self.headline(), self.quality_in_words(), *estimates, *self.notes]

    def how_measured(self) -> str:
        of_predictions = (
            f"Predictions were simulated {self.setting_in_words()}, whose bead was {self.trap.gap:g} nm from the seed, "
            "and under constant loads. Their intervals combine the fitted parameters' with the simulation's noise."
        )
        return text.sentences(
            f"That k_on is for {self.concentration:g} µM.",
            words.on_the_method(list(self.estimates.values()), self.comparisons, self.points),
            methods.on_sources(PRESET),
            f"The test of the fit: {self.quality_in_words()}.",
            f"{of_predictions} The result: {self.headline()}." if self.predictions else "",
        )

    def methods(self) -> str:
        """Its rows and its trap are no set-up of the whole result, so `how_measured` says what they are."""
        export = replace(self.export(), rows=[], parameters=self.bundle_at(self.concentration).as_dict())
        return methods.paragraph(export, self.how_measured(), self.note)

    def notebook_table(self, export: Export) -> list[Row]:
        return [
            dict(zip(("parameter", "value", "95% interval"), row, strict=True)) for row in self.estimates_in_words()
        ]

    def comparison_figures(self) -> dict[str, Figure]:
        """By title, for each quantity that was measured."""
        figures = {}
        for quantity in QUANTITIES:
            if own := [each for each in self.comparisons if each.quantity == quantity.column]:
                title = f"{words.name_of(quantity.column).capitalize()}: the data and the model"
                figures[title] = plots.beside_the_data(own, self.points)
        return figures

    def prediction_figures(self) -> dict[str, Figure]:
        figures = {}
        if curve := self.growth_under_load:
            figures["Predicted growth against load"] = plots.growth_against_load(curve, self.points, self.concentration)
        if self.force_in_trap and self.peak_force is not None:
            others = [each for each in self.predictions if each.k_hyd_factor != 1 and each.value is not None]
            setting = self.setting_in_words()
            figures["Predicted force in a trap"] = plots.force_in_the_trap(self.force_in_trap, others, setting)
        return figures

    def figures(self) -> dict[str, Figure]:
        """With only one condition, a comparison is a single point, so the predictions come first."""
        if len(self.points) == 1:
            return self.prediction_figures() | self.comparison_figures()
        return self.comparison_figures() | self.prediction_figures()

    def export_parameters(self) -> Row:
        trap = {"stiffness": self.trap.stiffness, "gap": self.trap.gap}
        return self.bundle_at(self.concentration).as_dict() | {"concentration": self.concentration} | trap

    def export_rows(self) -> list[Row]:
        tables = self.estimates.values(), self.predictions, self.comparisons, self.points
        rows = []
        for (part, (_, columns)), records in zip(_PARTS.items(), tables, strict=True):
            rows += [{"part": part} | row_of(record, columns) | self._for_a_reader(record) for record in records]
        return rows

    def _for_a_reader(self, record: object) -> Row:
        """What lets a row be read without the others."""
        if isinstance(record, Estimate):
            return {"unit": record.unit}
        if isinstance(record, Prediction):
            return {"unit": QUANTITY_NAMED[record.quantity].unit, "concentration": self.concentration}
        if isinstance(record, Comparison):
            point = self.points[record.point]
            place = {name: plain(getattr(point, name)) for name in ("concentration", "force", "stiffness", "label")}
            return {"unit": QUANTITY_NAMED[record.quantity].unit} | place
        return {}

    @classmethod
    def from_export(cls, export: Export) -> Self:
        estimates, predictions, comparisons, points = (
            [record_from(row, columns, record) for row in export.rows if row["part"] == part]
            for part, (record, columns) in _PARTS.items()
        )
        if sorted(each.name for each in estimates) != sorted(ESTIMATED):
            raise ValueError(f"a calibration has the parameters {', '.join(ESTIMATED)}")
        if not comparisons or any(not 0 <= each.point < len(points) for each in comparisons):
            raise ValueError("rows of the data are missing")
        if any(each.quantity not in QUANTITY_NAMED for each in (*predictions, *comparisons)):
            raise ValueError("a quantity is unknown")
        found = record_from(
            export.summary,
            _SUMMARY,
            cls,
            estimates={each.name: each for each in estimates},
            predictions=predictions,
            comparisons=comparisons,
            points=points,
            concentration=export.parameters["concentration"],
            trap=Load(stiffness=export.parameters["stiffness"], gap=export.parameters["gap"]),
            seed=export.seed,
            complete=export.complete,
        )
        found.bundle_at(found.concentration)  # which checks the values
        return found
