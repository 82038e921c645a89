"""What every result can do, and the few things that each kind must say for itself."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Self

from ..figures import pictures, standalone
from ..figures.converting import in_units
from ..figures.parts import Figure
from ..figures.units import asked_units
from ..formats import files, format1
from ..formats.csv_format import to_csv
from ..formats.export import Export, Layout, Origin, Row, Units, column_names, plain, units_of
from ..formats.frames import to_frame
from ..formats.json_format import to_json
from ..formats.records import row_of
from ..model.parameters import ParameterError, quote
from ..text import sentences
from . import methods, notebook
from .presets import inferred_preset

# By the name of their kind in files. Each class of result enters its own, when it is defined.
LAYOUTS: dict[str, Layout] = {}
_CLASSES: dict[str, type["Result"]] = {}
_TABLES = (".csv", ".json")


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(ABC):
    layouts: ClassVar[tuple[Layout, ...]] = ()  # most kinds have one
    origin: Origin = field(default_factory=Origin, compare=False)
    lab_units: Units = field(default_factory=Units, compare=False)  # of a user's data, which are plotted in them

    if TYPE_CHECKING:  # each kind has these three, as fields or as properties

        @property
        def seed(self) -> int | None: ...
        @property
        def note(self) -> str: ...
        @property
        def complete(self) -> bool: ...

    def __init_subclass__(cls) -> None:
        for layout in vars(cls).get("layouts", ()):
            LAYOUTS[layout.kind], _CLASSES[layout.kind] = layout, cls

    @abstractmethod
    def headline(self) -> str:
        """The result in a few words, such as "35.64 ± 0.08 nm/min"."""

    @abstractmethod
    def figures(self) -> dict[str, Figure]:
        """By title. The first is the main one."""

    @abstractmethod
    def export_parameters(self) -> Row:
        """With the random seed, all that is needed to make it again."""

    @abstractmethod
    def export_rows(self) -> list[Row]:
        """Its table, in the layout's columns."""

    @classmethod
    @abstractmethod
    def from_export(cls, export: Export) -> Self:
        """The reverse of `export`."""

    def export_layout(self) -> Layout:
        return self.layouts[0]

    def export_summary(self) -> Row:
        return row_of(self, self.export_layout().summary)

    def export(self) -> Export:
        layout, rows, summary = self.export_layout(), self.export_rows(), self.export_summary()
        parameters = plain(self.export_parameters())
        export = Export(
            layout=layout,
            parameters=parameters,
            seed=self.seed,
            rows=rows,
            summary=summary,
            units=units_of(layout, [*parameters, *summary, *column_names(rows)]),
            complete=self.complete,
            origin=self.origin,
            lab_units=self.lab_units,
        )
        if export.is_of_lab_data:  # a k_on that was fitted says nothing about a preset's concentration
            return export
        inferred = inferred_preset(parameters, rows)
        return replace(export, inferred=inferred, units=export.units | units_of(layout, inferred))

    def scan_rows(self) -> list[Row]:
        """What it adds to the table of a scan."""
        return self.export_rows()

    def notebook_table(self, export: Export) -> list[Row]:
        """The rows and columns that a notebook shows under the headline."""
        brief = [column.name for column in export.layout.rows if column.is_brief]
        return [{name: row[name] for name in brief if name in row} for row in export.rows]

    def title(self) -> str:
        """Of an HTML file."""
        return self.export_layout().kind.replace("_", " ").capitalize()

    def paragraphs(self) -> list[str]:
        """What an HTML file says under the figures."""
        return [repr(self)]

    def how_measured(self) -> str:
        """For `methods`: how the numbers were found, and what their error bars are. It says the rest by itself."""
        return methods.on_standard_errors(self.export())

    def to_frame(self) -> Any:
        """A pandas table, with the export's columns. Its `attrs` have the parameters, the random seed and the units.

        >>> mtsim.velocity(mtsim.Bundle(), force=5, seed=1).to_frame().attrs["units"]["velocity"]
        'nm/min'
        """
        return to_frame(self.export(), self.note)

    def methods(self) -> str:
        """A paragraph for a paper's Methods: all that is needed to repeat this result, and what to cite.

        >>> "The random seed was 1." in mtsim.velocity(mtsim.Bundle(), force=5, seed=1).methods()
        True
        """
        return methods.paragraph(self.export(), self.how_measured(), self.note)

    def plot(self, *, unit: str | None = None, which: int | str = 1) -> Any:
        """A plotly figure, with its parameters under it.

        `unit` is a speed such as "µm/min", a length or a time. `which` is a figure's title, or its number from 1.

        >>> figure = mtsim.force_curve(mtsim.Bundle(n=3), precision=0.1, seed=1).result().plot(unit="nm/s")
        """
        return self._as_plot(self.figures(), unit, which)

    def _as_plot(self, figures: dict[str, Figure], unit: object, which: object) -> Any:
        (figure,) = _chosen(figures, which).values()
        return standalone.plotly_figure(in_units(figure, asked_units(unit, self.lab_units)), self.export())

    def save(self, path: str | PathLike[str], *, unit: str | None = None, which: int | str | None = None) -> None:
        """Write a .json or a .csv, which `mtsim.read_result` opens again; an .html report; or a picture.

        A picture is an .svg, a .pdf or a .png, and needs the extra `figures`. `unit` and `which` are those of `plot`.

        >>> mtsim.velocity(mtsim.Bundle(), force=5, seed=1).save("velocity.csv")
        """
        target, export = checked_target(path, "The file", unit), self.export()
        suffix = target.suffix.lower()
        if suffix in _TABLES:
            files.write(target, to_json(export) if suffix == ".json" else to_csv(export))
            return
        units = asked_units(unit, self.lab_units)
        chosen = self.figures() if which is None else _chosen(self.figures(), which)
        figures = [(title, in_units(figure, units)) for title, figure in chosen.items()]
        if suffix == ".html":
            paragraphs = [*self.paragraphs(), notebook.settings(export, in_full=True), f"Methods. {self.methods()}"]
            files.write(target, standalone.standalone_html(self.title(), figures, paragraphs, self.complete))
        else:
            files.write(target, pictures.picture(figures[0][1], export, suffix))

    def __repr__(self) -> str:
        return sentences(f"{self.headline()}.", self.note) if self.note else self.headline()

    def _repr_html_(self) -> str:
        export = self.export()
        return notebook.html(self.headline(), export, self.notebook_table(export), self.note)


def _chosen(figures: dict[str, Figure], which: object) -> dict[str, Figure]:
    for number, (title, figure) in enumerate(figures.items(), start=1):
        if str(which).lower() in (str(number), title.lower()):
            return {title: figure}
    titles = ", ".join(f"{number} or {title!r}" for number, title in enumerate(figures, start=1))
    raise ParameterError(f"which must be one of this result's figures: {titles}; got {quote(which)}.")


def checked_target(path: object, what: str, unit: object = None) -> Path:
    """A file that a result can be saved to, in that unit."""
    target = files.checked_target(path, what, (*_TABLES, ".html", *pictures.SUFFIXES))
    asked_units(unit, Units())
    if unit is not None and target.suffix.lower() in _TABLES:
        raise ParameterError("A unit is only for a figure: a .csv or a .json is always in nm, pN, minutes and µM.")
    return target


def result_from(export: Export) -> Result:
    """The result that an export from outside holds, with each of its values checked."""
    try:
        export = format1.completed(export)
        return replace(_CLASSES[export.kind].from_export(export), origin=export.origin, lab_units=export.lab_units)
    except ParameterError:
        raise
    except (KeyError, TypeError, ValueError, IndexError, AttributeError) as error:
        raise ParameterError(f"That export is damaged: a value is missing or of the wrong kind ({error}).") from None


def read_file(path: object) -> Result:
    return result_from(files.read(path, LAYOUTS))
