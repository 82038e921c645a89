"""What every result can do. The work is in `mtsim/showing.py`, which stands higher, and so loads on first use."""

from importlib import import_module
from os import PathLike
from typing import Any


def _showing() -> Any:
    return import_module("..showing", __package__)


class Shown:
    # The export that it was read from. It may hold more than the result's fields, and is what tables and files get.
    _stored: dict[str, Any] | None = None

    def to_frame(self) -> Any:
        """A pandas table, with the export's columns. Its `attrs` have the parameters, the seed and the units."""
        return _showing().frame(self)

    def plot(self) -> Any:
        """A plotly figure."""
        return _showing().plot(self)

    def save(self, path: str | PathLike[str]) -> None:
        """Write a .json or a .csv export, or an .html figure."""
        _showing().save(self, path)

    def __repr__(self) -> str:
        return str(_showing().words(self))

    def _repr_html_(self) -> str:
        return str(_showing().html(self))
