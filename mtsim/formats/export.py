"""A result as plain values: what a file holds, whichever its format."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import Any, NamedTuple

from .._version import __version__
from ..model.parameters import PARAMETERS, ParameterError, quote

FORMAT = "mtsim-results"
FORMAT_VERSION = 1
DRAFT = "Draft: the run had not finished."
NOT_FINITE = ("inf", "-inf", "nan")  # JSON has no such numbers, so they stand as text

KINDS_WITH_DATA = ("data", "fit")  # their rows are a lab's velocities against force
INFERRED = "preset_inferred"  # in a file, it lists those parameters that are an export's `inferred`

Row = dict[str, Any]

PARAMETER_UNITS = {name: p.unit for name, p in PARAMETERS.items() if p.unit} | {"offsets": "nm"}


@dataclass(frozen=True)
class Column:
    """One value of each row of a result's table, or of the result as a whole."""

    name: str
    unit: str = ""
    attribute: str = ""  # of the record, if it is not `name`. It may be dotted, as in "bundle.h"
    label: str = ""  # only the quantity that the result measures has one
    is_text: bool = False
    is_parameter: bool = False  # it is an input, and not measured
    is_brief: bool = False  # it is shown in a notebook
    is_in_csv: bool = True  # a list of lists, say, has no place in a CSV


@dataclass(frozen=True)
class Layout:
    """The table of one kind of result."""

    kind: str  # its name in files
    rows: tuple[Column, ...]
    summary: tuple[Column, ...] = ()  # what holds for all rows
    has_one_row: bool = False


@dataclass(frozen=True)
class Origin:
    """Where a result's numbers were made."""

    version: str = __version__
    link: str | None = None  # the page's state, if it came from the page


class Units(NamedTuple):
    """To show a figure in, named as the reader names them: "s", "µm" and "µm/min", say. None leaves it open."""

    time: str | None = None
    length: str | None = None
    speed: str | None = None

    def as_row(self) -> Row:
        return {quantity: unit for quantity, unit in self._asdict().items() if unit}

    @classmethod
    def from_row(cls, row: object) -> "Units":
        given = row if isinstance(row, dict) else {}
        return cls(**{quantity: given[quantity] for quantity in cls._fields if isinstance(given.get(quantity), str)})


@dataclass(frozen=True, kw_only=True)
class Export:
    layout: Layout
    parameters: Row
    seed: int | None
    rows: list[Row]
    summary: Row = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    complete: bool = True
    origin: Origin = field(default_factory=Origin)
    lab_units: Units = field(default_factory=Units)
    # The preset that the bundle was found to be. A file has this among its parameters, but it was no input.
    inferred: Row = field(default_factory=dict)

    @property
    def kind(self) -> str:
        return self.layout.kind

    @property
    def is_of_lab_data(self) -> bool:
        return bool(self.summary.get("source")) or self.kind in KINDS_WITH_DATA


def column_names(rows: Iterable[Row]) -> list[str]:
    """In the order in which they first appear."""
    return list({name: None for row in rows for name in row})


def units_of(layout: Layout, names: Iterable[str]) -> dict[str, str]:
    """For those of the names that are a parameter's or a column's, and have a unit."""
    known = PARAMETER_UNITS | {column.name: column.unit for column in (*layout.summary, *layout.rows)}
    return {name: known[name] for name in names if known.get(name)}


def plain(value: Any) -> Any:
    """As JSON holds it. A number that is not known (NaN) is None, and an infinite one is the text "inf"."""
    if isinstance(value, float):
        if math.isfinite(value):
            return float(value)
        return None if math.isnan(value) else str(float(value))
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    if isinstance(value, dict):
        return {name: plain(each) for name, each in value.items()}
    return value.value if isinstance(value, Enum) else value


def check_version(version: object) -> None:
    if version != FORMAT_VERSION:
        raise ParameterError(
            f"That export has format version {quote(version)}; "
            f"this mtsim reads version {FORMAT_VERSION}. A newer mtsim may open it."
        )


def layout_named(kind: object, layouts: Mapping[str, Layout]) -> Layout:
    if not isinstance(kind, str) or kind not in layouts:
        raise ParameterError(f"That export is of the kind {quote(kind)}, which a newer mtsim may open.")
    return layouts[kind]
