"""What every result can do. The work is in `mtsim/showing.py`, which stands higher, and so loads on first use."""

from importlib import import_module
from os import PathLike
from typing import Any


def _showing() -> Any:
    return import_module("..showing", __package__)


class Shown:
    def plot(self) -> Any:
        """A plotly figure."""
        return _showing().plot(self)

    def save(self, path: str | PathLike[str]) -> None:
        """Write a .json or a .csv export, or an .html figure."""
        _showing().save(self, path)

    def __repr__(self) -> str:
        return str(_showing().summary(self))
