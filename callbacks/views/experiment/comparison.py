"""The table of a tubulin beside real microtubules."""

from collections.abc import Sequence

from dash import Output, html

from mtsim.measure.tubulin import FAILS_BEYOND, Comparison
from mtsim.model.presets import PRESETS

from ...bindings import shows
from ...parts import enlarger, rich, scrolling, table
from .setup import filament_of

OUTPUT = Output("tubulin-table-body", "children")
_TITLE = "This tubulin beside real microtubules"
_HEADINGS = ("Quantity", "Simulated", "Measured", "Ours ÷ measured", "Used to choose the rates", "Measured by")
_HOW = (
    "Each row is simulated afresh with the preset, without rescues, as its experiment was done: at 20 µM unless it "
    f"says otherwise. A row fails if it is clearly off by more than a factor of {FAILS_BEYOND}."
)


def _row(row: Comparison) -> html.Tr:
    ratio = "" if row.ratio is None else f"{row.ratio:.2f}"
    verdict = html.Td(f"{ratio} fails".strip(), className="fails") if row.fails else html.Td(ratio)
    numbers = [html.Td(cell) for cell in (row.quantity, row.in_words(row.simulated), row.in_words(row.measured))]
    return html.Tr([*numbers, verdict, html.Td("yes" if row.chose_rates else "no"), html.Td(row.measured.source)])


def rows(comparisons: Sequence[Comparison]) -> list[html.Tr]:
    return [_row(each) for each in comparisons]


def layout() -> html.Section:
    shows(
        "tubulin-source", "children", lambda s: filament_of(s).preset, lambda name: name and rich(PRESETS[name].source)
    )
    parts = [
        html.Header([html.H2(_TITLE), enlarger("the table")]),
        scrolling(table("tubulin-table", _HEADINGS), _TITLE),
        html.P([_HOW, " ", html.Span(id="tubulin-source")]),
    ]
    return html.Section(parts, id="card-tubulin", className="card")
