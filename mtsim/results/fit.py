"""The paper's model, fitted to a lab's velocities against force."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self, TypedDict

from .. import text
from ..figures import parts
from ..figures.fit import Band, FittedModel, Map, Profile, data_plot, map_plot, profile_plot
from ..figures.parts import Figure, Plot
from ..formats.export import Column, Export, Layout, Row, plain
from ..formats.records import record_from, row_of
from ..model.bundle import Bundle, bundle_from_values
from ..model.parameters import PARAMETERS, RATIO
from . import lab_data, methods
from .base import Result
from .lab_data import LabData
from .velocity import Velocity

ESTIMATED = {name: PARAMETERS[name] for name in ("k_on", "k_off", "eps_l")} | {"ratio": RATIO}
Interval = tuple[float | None, float | None]  # of 95%. None is an end that the data leave open

_COLUMNS = (*lab_data.COLUMNS, Column("model_velocity", "nm/min"), Column("residual"))
_SUMMARY = (
    Column("stall_force", "pN", label="Stall force"),
    Column("stall_interval", "pN"),
    replace(lab_data.SOURCE, attribute="data.source"),
    replace(lab_data.READ_AS, attribute="data.read_as"),
    Column("estimates", is_in_csv=False),
    Column("chi2"),
    Column("degrees_of_freedom"),
    Column("p_value"),
    Column("bad_fit"),
    Column("notes", is_in_csv=False),
    Column("data_notes", attribute="data.notes", is_in_csv=False),
    Column("band", is_in_csv=False),
    Column("profile", is_in_csv=False),
    Column("map", is_in_csv=False),
)


class Estimate(TypedDict):
    value: float
    interval: Interval
    bounds: tuple[float, float]  # of the search
    held: bool


class EstimateInWords(NamedTuple):
    symbol: str
    best: str
    interval: str
    bounds: str


@dataclass(frozen=True, kw_only=True, repr=False)
class Fit(Result):
    """The best `bundle` and its stall force in pN, with a 95% interval. None is an end that the data leave open."""

    layouts = (Layout("fit", _COLUMNS, _SUMMARY),)

    stall_force: float
    stall_interval: Interval
    bundle: Bundle
    seed: int
    complete: bool
    # A fit that was read from a CSV, or from an early release's file, lacks some of the rest.
    estimates: dict[str, Estimate] = field(default_factory=dict)  # for k_on, k_off, eps_l and ratio
    chi2: float | None = None  # None if the data have no errors
    degrees_of_freedom: int | None = None
    p_value: float | None = None
    bad_fit: bool | None = None
    notes: tuple[str, ...] = ()  # the data's, and then the fit's own
    data: LabData = field(default_factory=lambda: LabData(points=()))
    model_velocities: tuple[float | None, ...] = ()  # at each of the data's points; None at a pull, which is not fitted
    residuals: tuple[float | None, ...] = ()  # likewise, in error bars
    curve: tuple[Velocity, ...] = ()  # simulated at the best parameters
    band: Band | None = None
    profile: Profile | None = None
    map: Map | None = None  # None if only one of the stall force and ε_l is free

    @property
    def note(self) -> str:
        return text.sentences(*self.notes)

    @property
    def own_notes(self) -> list[str]:
        """Without those of the data."""
        return [note for note in self.notes if note not in self.data.notes]

    def headline(self) -> str:
        best = "" if None in self.stall_interval else f", best {self.stall_force:.4g} pN"
        return f"stall force {text.interval(*self.stall_interval, 'pN')} (95%){best}"

    def stall_force_in_words(self) -> str:
        """No number is put forward unless the data bound it on both sides."""
        if None in self.stall_interval:
            return text.interval(*self.stall_interval, "pN")
        return f"{text.number(self.stall_force)} pN ({text.interval(*self.stall_interval)})"

    def quality_in_words(self) -> str:
        if self.p_value is None or self.chi2 is None:
            return "no errors given"
        freedom = f" for {self.degrees_of_freedom} degrees of freedom" if self.degrees_of_freedom else ""
        return f"χ² = {text.number(self.chi2)}{freedom}, p = {text.number(self.p_value, 2)}"

    def estimates_in_words(self) -> list[EstimateInWords]:
        rows = []
        for name, estimate in self.estimates.items():
            symbol, best = ESTIMATED[name].symbol, f"{text.number(estimate['value'])} {ESTIMATED[name].unit}".strip()
            if estimate["held"]:
                rows.append(EstimateInWords(symbol, best, "held", ""))
            else:
                interval, bounds = text.interval(*estimate["interval"]), text.interval(*estimate["bounds"])
                rows.append(EstimateInWords(symbol, best, interval, bounds))
        return rows

    def paragraphs(self) -> list[str]:
        estimates = [f"{row.symbol} = {row.best} ({row.interval})" for row in self.estimates_in_words()]
        stall_force = f"Stall force (95%): {self.stall_force_in_words()}"
        return [f"Data: {self.data.source}", stall_force, self.quality_in_words(), *estimates, *self.notes]

    def how_measured(self) -> str:
        choices = []
        for name, estimate in self.estimates.items():
            symbol, unit = ESTIMATED[name].symbol, ESTIMATED[name].unit
            low, high = (methods.written(bound) for bound in estimate["bounds"])
            how = f"held at {methods.written(estimate['value'])}" if estimate["held"] else f"free from {low} to {high}"
            choices.append(f"{symbol} was {how} {unit}".rstrip())
        lacking = "The file that this fit was opened from does not say which of them were held, or within what bounds."
        return text.sentences(
            "Of these, k_on, k_off and ε_l are the best fit's.",
            f"{methods.listed(choices)}." if choices else lacking,
            self.data.how_measured(),
            "The fit minimised χ² between them and the model's velocities, which were simulated at the data's loads",
            "and interpolated between parameters.",
            "All points were given one relative error, found from their scatter." if self.chi2 is None else "",
            "Errors from a few replicates were allowed for with Student's t."
            if any(point.replicates for point in self.data.points)
            else "",
            "Intervals are 95% profile-likelihood intervals.",
            f"The stall force follows from the fit by that paper's formula, and is {self.stall_force_in_words()}",
            f"({self.quality_in_words()}).",
        )

    def notebook_table(self, export: Export) -> list[Row]:
        return [{"parameter": r.symbol, "best": r.best, "95% interval": r.interval} for r in self.estimates_in_words()]

    def scan_rows(self) -> list[Row]:
        found = row_of(self, [column for column in _SUMMARY if column.is_in_csv])
        return [row | found for row in self.export_rows()]

    def data_plot(self) -> Plot:
        curve = [(point.force, point.value) for point in self.curve if point.resolved]
        if not curve:  # it is simulated last, and a CSV lacks it
            at_points = zip(self.data.points, self.model_velocities, strict=True)
            curve = sorted((point.force, velocity) for point, velocity in at_points if velocity is not None)
        return data_plot(self.data.points, FittedModel(curve, self.residuals, self.band))

    def allowed_plot(self) -> Plot | None:
        """What the data allow: a map of the stall force and ε_l; or, if only one is free, the rise in χ² along it."""
        if self.map:
            return map_plot(self.map, self.stall_force, self.bundle.eps_l)
        return profile_plot(self.profile) if self.profile else None

    def figures(self) -> dict[str, Figure]:
        figures = parts.titled("The data", self.data_plot(), first="log")
        if allowed := self.allowed_plot():
            figures["What the data allow"] = allowed["linear"]
        return figures

    def export_parameters(self) -> Row:
        return self.bundle.as_dict()

    def export_summary(self) -> Row:
        return row_of(self, _SUMMARY) | {"curve": [point.export_rows()[0] for point in self.curve]}

    def export_rows(self) -> list[Row]:
        columns = zip(self.data.export_rows(), plain(self.model_velocities), plain(self.residuals), strict=True)
        return [row | {"model_velocity": velocity, "residual": residual} for row, velocity, residual in columns]

    @classmethod
    def from_export(cls, export: Export) -> Self:
        summary, parameters, seed = export.summary, export.parameters, export.seed
        if unknown := summary.get("estimates", {}).keys() - ESTIMATED.keys():
            raise ValueError(f"a fit has no parameter {unknown.pop()!r}")
        return record_from(
            summary,
            _SUMMARY,
            cls,
            bundle=bundle_from_values(parameters),
            seed=seed,
            complete=export.complete,
            data=LabData.from_export(replace(export, summary=summary | {"notes": summary["data_notes"]})),
            model_velocities=[row["model_velocity"] for row in export.rows],
            residuals=[row["residual"] for row in export.rows],
            curve=[Velocity.from_row(row, parameters, seed) for row in summary.get("curve", ())],
        )
