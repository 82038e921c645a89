"""What every result can do, and the few things that each kind must say for itself."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from os import PathLike
from typing import TYPE_CHECKING, Any, ClassVar, Self

from ..figures import standalone
from ..figures.parts import Figure
from ..formats import files, format1
from ..formats.csv_format import to_csv
from ..formats.export import Export, Layout, Origin, Row, column_names, plain, units_of
from ..formats.frames import to_frame
from ..formats.json_format import to_json
from ..formats.records import row_of
from ..model.parameters import ParameterError
from ..text import sentences
from . import notebook

# By the name of their kind in files. Each class of result enters its own, when it is defined.
LAYOUTS: dict[str, Layout] = {}
_CLASSES: dict[str, type["Result"]] = {}


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(ABC):
    layouts: ClassVar[tuple[Layout, ...]] = ()  # most kinds have one
    origin: Origin = field(default_factory=Origin, compare=False)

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
        return Export(
            layout=layout,
            parameters=parameters,
            seed=self.seed,
            rows=rows,
            summary=summary,
            units=units_of(layout, [*parameters, *summary, *column_names(rows)]),
            complete=self.complete,
            origin=self.origin,
        )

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

    def to_frame(self) -> Any:
        """A pandas table, with the export's columns. Its `attrs` have the parameters, the random seed and the units.

        >>> mtsim.velocity(mtsim.Bundle(), force=5, seed=1).to_frame().attrs["units"]["velocity"]
        'nm/min'
        """
        return to_frame(self.export(), self.note)

    def plot(self) -> Any:
        """A plotly figure, with its parameters under it.

        >>> figure = mtsim.force_curve(mtsim.Bundle(n=3), precision=0.1, seed=1).result().plot()
        """
        main, *_ = self.figures().values()
        return standalone.plotly_figure(main, self.export())

    def save(self, path: str | PathLike[str]) -> None:
        """Write a .json or a .csv, which `mtsim.read_result` opens again; or an .html figure.

        >>> mtsim.velocity(mtsim.Bundle(), force=5, seed=1).save("velocity.csv")
        """
        target, export = files.checked_target(path, "The file"), self.export()
        match target.suffix.lower():
            case ".json":
                content = to_json(export)
            case ".csv":
                content = to_csv(export)
            case _:
                title = self.title()
                paragraphs = [*self.paragraphs(), notebook.settings(export, in_full=True)]
                content = standalone.standalone_html(title, list(self.figures().items()), paragraphs, self.complete)
        files.write(target, content)

    def __repr__(self) -> str:
        return sentences(f"{self.headline()}.", self.note) if self.note else self.headline()

    def _repr_html_(self) -> str:
        export = self.export()
        return notebook.html(self.headline(), export, self.notebook_table(export), self.note)


def result_from(export: Export) -> Result:
    """The result that an export from outside holds, with each of its values checked."""
    try:
        export = format1.completed(export)
        return replace(_CLASSES[export.kind].from_export(export), origin=export.origin)
    except ParameterError:
        raise
    except (KeyError, TypeError, ValueError, IndexError, AttributeError) as error:
        raise ParameterError(f"That export is damaged: a value is missing or of the wrong kind ({error}).") from None


def read_file(path: object) -> Result:
    return result_from(files.read(path, LAYOUTS))
