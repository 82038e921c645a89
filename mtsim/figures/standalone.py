"""Figures away from the page: as plotly's objects, or as one HTML file that needs no server and no internet."""

from collections.abc import Sequence
from html import escape
from typing import Any

from ..formats.export import DRAFT, Export
from .palette import paint
from .parts import FONT, Figure, headed
from .stamp import stamp


def _as_draft(figure: Figure) -> Figure:
    return headed(figure, DRAFT, "@warning")


def stamped(figure: Figure, lines: Sequence[str], complete: bool, is_for_print: bool = False) -> Figure:
    """With these lines under it, and a warning over it if it is a draft."""
    margin = figure["layout"]["margin"]
    gap, size, colour = (60, 11, "@ink") if is_for_print else (50, 10, "@muted")
    under = {"xref": "paper", "yref": "paper", "x": 0, "y": 0, "xanchor": "left", "yanchor": "top", "yshift": -gap}
    words = {"text": "<br>".join(lines), "align": "left", "showarrow": False, "font": {"size": size, "color": colour}}
    annotations = [under | words, *figure["layout"].get("annotations", ())]
    more = {"annotations": annotations, "margin": margin | {"b": gap + 8 + 15 * len(lines)}, "template": "none"}
    figure = figure | {"layout": figure["layout"] | more}
    return figure if complete else _as_draft(figure)


def plotly_figure(figure: Figure, export: Export) -> Any:
    """With its parameters under it."""
    import plotly.graph_objects  # only now, since it is slow to import

    return plotly.graph_objects.Figure(paint(stamped(figure, stamp(export), export.complete)))


def standalone_html(
    title: str, panels: Sequence[tuple[str, Figure]], paragraphs: Sequence[str] = (), complete: bool = True
) -> str:
    import plotly.io

    title = title if complete else f"{title} (draft)"
    plots = "".join(
        f"<section><h2>{escape(name)}</h2>"
        + plotly.io.to_html(
            paint(figure if complete else _as_draft(figure)),
            include_plotlyjs=k == 0,
            full_html=False,
            default_height="440px",
            config={"displaylogo": False, "responsive": True},
        )
        + "</section>"
        for k, (name, figure) in enumerate(panels)
    )
    style = (
        f"body{{font-family:{FONT};max-width:76rem;margin:2rem auto;padding:0 1rem;line-height:1.5}}"
        "h2{font-size:1rem}"
        "main{display:grid;gap:1rem;grid-template-columns:repeat(auto-fit,minmax(min(30rem,100%),1fr))}p{max-width:48rem}"
    )
    return (
        f'<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">'
        f"<title>{escape(title)}</title><style>{style}</style><h1>{escape(title)}</h1><main>{plots}</main>"
        + "".join(f"<p>{escape(paragraph)}</p>" for paragraph in paragraphs)
        # The first plot was drawn while it still had the grid to itself.
        + '<script>dispatchEvent(new Event("resize"))</script></html>'
    )
