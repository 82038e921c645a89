"""Open an exported JSON: go to its state, and have each plot draw the saved points around the new ones."""

import base64
import math
import secrets
from collections.abc import Callable
from typing import Any

from dash import Input, Output, dcc, html, no_update

from mtsim import ParameterError
from mtsim.formats.export import Export
from mtsim.formats.json_format import from_json, to_document
from mtsim.reading import limits
from mtsim.results.base import LAYOUTS, Result, result_from
from mtsim.results.curve import Curve
from mtsim.results.fit import Fit
from mtsim.results.lab_data import LabData
from mtsim.results.simulated_value import SimulatedValue

from . import link
from .asking import insistent_callback
from .bindings import GO_TO
from .edits import edited
from .parts import data, store
from .plots import MOST_CELLS, OPENED, PLOTS
from .state import MODEL_NAMES, NO_GEOMETRY, Model, State

DOCUMENT = store("opened-document")  # for a view that has more to restore
_TAB_OF_KIND = {"figure": "paper", "fit": "data", "data": "data"}
SETTINGS_OF_KIND: dict[str, Callable[[State, dict[str, Any]], dict[str, Any]]] = {}  # a view's own, from the parameters


def upload(name: str, children: Any, accept: str) -> html.Div:
    """dcc.Upload drops a file that is too large in silence, so assets/js/page.js says so."""
    most = limits.FILE_MB * 2**20
    field = dcc.Upload(children, id=name, accept=accept, max_size=most, className="upload", className_active="over")
    return html.Div(field, **data(megabytes=limits.FILE_MB))


def uploaded(contents: object) -> bytes:
    try:
        return base64.b64decode(str(contents).partition(",")[2], validate=True)
    except ValueError:
        raise ParameterError("The file did not arrive whole. Try again.") from None


def open_button() -> html.Div:
    label = html.Button(html.Span("Open"), title="Open an exported JSON file", **data(icon="open"))
    return upload("export-file", label, "")


def link_of(export: Export) -> str:
    """An export from the command line has no link, only its parameters."""
    if export.origin.link is not None:
        return export.origin.link
    parameters, kind = export.parameters, export.kind
    model = {name: value for name, value in parameters.items() if name in MODEL_NAMES}
    state = State(Model().changed((NO_GEOMETRY if model.keys() & NO_GEOMETRY.keys() else {}) | model))
    settings = {
        "seed": export.seed,
        "method": parameters.get("method_asked"),
        "precision": None if kind.startswith("stall") else parameters.get("precision"),
        "against": parameters.get("against"),
        "figure": export.summary.get("figure"),
        "tab": _TAB_OF_KIND.get(kind),
    }
    settings |= SETTINGS_OF_KIND[kind](state, parameters) if kind in SETTINGS_OF_KIND else {}
    for name, value in settings.items():
        state = state if value is None else edited(state, name, value)
    return link.write(state)


def saved_points(result: Result, address: str) -> dict[str, Any]:
    try:
        state = link.read(address)
    except link.DamagedLinkError as error:
        state = error.rest
    saved = {}
    for plot in PLOTS:
        pairs = [p for p in plot.saved(result) if all(isinstance(x, int | float) and math.isfinite(x) for x in p)]
        if plot.job and pairs:
            saved[plot.name] = {"asked": plot.job.wanted(state), "points": pairs}
    return saved


def resolved_points(result: Result, *kinds: str) -> list[Any]:
    """The velocities or stall forces of a curve, or the one of a single result. None unless it is of these kinds."""
    if result.export_layout().kind not in kinds:
        return []
    assert isinstance(result, Curve | SimulatedValue)
    return [point for point in (result.points if isinstance(result, Curve) else [result]) if point.resolved]


@insistent_callback(
    Output(GO_TO, "data"),
    Output(OPENED, "data"),
    Output(DOCUMENT, "data"),
    Output("export-file", "contents"),  # emptied, so that the same file can be opened again
    Input("export-file", "contents"),
    prevent_initial_call=True,
)
def reopen(contents: object) -> tuple[Any, ...]:
    export = from_json(uploaded(contents).decode(errors="replace"), LAYOUTS, MOST_CELLS)
    result, address = result_from(export), link_of(export)
    go_to = {"link": address, "nonce": secrets.token_hex(4)}
    with_data = to_document(export) if isinstance(result, Fit | LabData) else no_update
    return go_to, saved_points(result, address), with_data, None
