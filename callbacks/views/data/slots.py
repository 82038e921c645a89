"""A few cards for plots, which take whatever figures a result has."""

from collections.abc import Mapping
from typing import Any

from dash import Output, html

from mtsim.figures.converting import in_units
from mtsim.figures.parts import Figure
from mtsim.results.base import Result

from ...job import Job
from ...plots import PlotCard, content
from ...state import State


class Slots:
    def __init__(self, name: str, count: int, job: Job | None = None) -> None:
        self._cards = [PlotCard(f"{name}{k}", job) for k in range(count)]
        self.contents = [card.output for card in self._cards]
        self.frames = [
            Output(f"{part}-{card.name}", prop)
            for card in self._cards
            for part, prop in (("title", "children"), ("card", "hidden"))
        ]

    def values(
        self, figures: Mapping[str, Figure], result: Result, code: dict[str, str], asked: State | None = None
    ) -> list[Any]:
        """Of `contents`, and then of `frames`. The figures are shown in the lab's own units."""
        titles = list(figures)[: len(self._cards)]
        plots = [{"linear": in_units(figures[title], result.lab_units)} for title in titles]
        contents = [
            content(plot, result, code, asked=asked, key=title) for title, plot in zip(titles, plots, strict=True)
        ]
        unused = len(self._cards) - len(titles)
        frames = [value for title in titles for value in (title, False)]
        return [*contents, *[None] * unused, *frames, *["", True] * unused]

    def empty(self) -> list[Any]:
        return [*[None] * len(self._cards), *["", True] * len(self._cards)]

    def layout(self) -> html.Div:
        return html.Div([card.layout("this plot", hidden=True) for card in self._cards], className="pair")
