"""The paper's figures, simulated afresh."""

from collections.abc import Iterator
from functools import cache, partial
from typing import Any

from dash import Output, html

from mtsim.figures.captions import CAPTIONS
from mtsim.measure.panels import Panel
from mtsim.measure.paper import figure_panels, figure_result
from mtsim.measure.settings import Settings
from mtsim.measure.sweep import Pool
from mtsim.results.base import Result
from mtsim.results.curve import Curve

from ..bindings import follow, setter
from ..job import Job, Update
from ..parts import aria, rich
from ..plots import PlotCard, scale_buttons
from ..snippets import panel_code
from ..state import State, choice
from ..streaming import StreamedPanel, stream

LABEL, WITH_CONTROLS = "The paper", False
FIGURE, SCALE = choice("figure", *CAPTIONS), choice("figure_scale", "linear", "log")
_MOST_PANELS = 4


def _panels(name: str, seed: int) -> list[Panel]:
    """With the command's defaults, so that `mtsim figure` gives the same numbers."""
    return figure_panels(name, *(Settings.checked(seed, None, "auto", None, for_stall) for for_stall in (False, True)))


@cache
def _titles(name: str) -> list[str]:
    return [panel.title for panel in _panels(name, 0)]


def _saved(k: int, result: Result) -> list[tuple[Any, Any]]:
    """The points of an opened figure that belong in its panel `k`, where that panel draws them."""
    if not (isinstance(result, Curve) and result.figure in CAPTIONS and k < len(_titles(result.figure))):
        return []
    panels = _panels(result.figure, 0)
    panel, shifts = panels[k], {label: place * panels[k].shift for place, label in enumerate(panels[k].curves)}
    shares_its_points = all(other.curves is panel.curves for other in panels)  # figure 2 has them on two scales
    points: tuple[Any, ...] = result.points
    return [
        (point.mark(panel.against).x, point.value + shifts.get(label.curve, 0.0))
        for label, point in zip(result.labels, points, strict=False)
        if point.resolved and (shares_its_points or label.panel == panel.title)
    ]


JOB = Job("paper")
CARDS = [PlotCard(f"paper{k}", JOB, lambda s: {"scale": SCALE.of(s)}, partial(_saved, k)) for k in range(_MOST_PANELS)]


@JOB.streams(*(card.output for card in CARDS))
def paper(state: State, pool: Pool) -> Iterator[Update]:
    name = FIGURE.of(state)
    command = {"command": f"mtsim figure {name} --seed {state.seed}"}
    streamed = [
        StreamedPanel(panel, state, partial(figure_result, name, [panel]), panel_code(panel) | command)
        for panel in _panels(name, state.seed)
    ]
    return stream(streamed, pool, others=lambda _: [None] * (_MOST_PANELS - len(streamed)))


def _figure_parts(name: str) -> list[Any]:
    titles = [f"Figure {name}: {title}" for title in _titles(name)]
    titles += [""] * (_MOST_PANELS - len(titles))
    caption = CAPTIONS[name]
    return [rich(caption.notice), rich(caption.choices), name != "4", *map(rich, titles), *(not t for t in titles)]


def layout() -> list[Any]:
    JOB.follows(
        "paper", lambda s: State(seed=s.seed, options=s.options).keeping(FIGURE), *(card.output for card in CARDS)
    )
    outputs = [Output("notice", "children"), Output("choices", "children"), Output("figure-scale", "hidden")]
    outputs += [Output(f"title-{card.name}", "children") for card in CARDS]
    follow(outputs + [Output(f"card-{card.name}", "hidden") for card in CARDS], FIGURE.of, _figure_parts)
    figures = [setter([html.B(name), html.Span(caption.title)], FIGURE, name) for name, caption in CAPTIONS.items()]
    lead = (
        "The figures of Krawczyk and Kierfeld, EPL 93, 28006 (2011), simulated afresh. "
        "Their figure 1 is the growing tip under Explore."
    )
    scale = html.Div(scale_buttons(SCALE, "the figure"), id="figure-scale")
    texts = {"notice": "What to notice", "choices": "Beside the paper"}
    return [
        html.Div(figures, className="figure-list", role="group", **aria(label="Figures")),
        html.Div([html.P(lead, className="lead"), scale, JOB.status_line()], className="strip"),
        html.Div([card.layout(f"Panel {k + 1}") for k, card in enumerate(CARDS)], id="paper-panels"),
        html.Div([html.Div([html.H2(t), html.P(id=name)]) for name, t in texts.items()], className="card caption"),
    ]
