"""Open an export: go to its state, and have each plot draw the saved points around the new ones."""

import base64
import math
import secrets
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from dash import Input, Output, ctx, dcc, html, no_update, set_props

from mtsim import ParameterError
from mtsim.formats.csv_format import from_csv
from mtsim.formats.export import Export
from mtsim.formats.json_format import from_json, to_document
from mtsim.model.bundle import BUNDLE_NAMES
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
from .hosting.sparing import within_its_share
from .parts import data, named, store, tell
from .plots import MOST_CELLS, OPENED, PLOTS
from .state import MODEL_NAMES, NO_GEOMETRY, Model, State

DOCUMENT = store("opened-document")  # for a view that has more to restore
_TAB_OF_KIND = {"figure": "paper", "layers": "cycles", "fit": "data", "data": "data"}
_ONLY_IN_PYTHON = "which the page can't show. In Python, mtsim.read_result opens it."
SETTINGS_OF_KIND: dict[str, Callable[[State, dict[str, Any]], dict[str, Any]]] = {}  # a view's own, from the parameters


def upload(name: str, children: Any, accept: str) -> html.Div:
    """dcc.Upload drops a file that is too large in silence, so assets/js/files.js says so."""
    most = limits.FILE_MB * 2**20
    field = dcc.Upload(children, id=name, accept=accept, max_size=most, className="upload", className_active="over")
    return html.Div(field, **data(megabytes=limits.FILE_MB))


def uploaded(contents: object) -> bytes:
    try:
        return base64.b64decode(str(contents).partition(",")[2], validate=True)
    except ValueError:
        raise ParameterError("The file did not arrive whole. Try again.") from None


def open_button() -> html.Div:
    label = html.Button(html.Span("Open"), title="Open a JSON or CSV file that mtsim exported", **data(icon="open"))
    return upload("export-file", label, "")


def link_of(export: Export) -> str:
    """A CSV, or an export from the command line, has no link, only its parameters."""
    if export.origin.link is not None:
        return export.origin.link
    if export.is_of_lab_data and export.kind in ("dynamics", "calibration"):
        return link.write(edited(State(seed=export.seed or 1), "tab", "data"))
    # An early CSV has only the parameters that all its rows share. Its first curve has the others.
    first_row = export.rows[0] if export.rows else {}
    parameters = {name: first_row[name] for name in (*BUNDLE_NAMES, "stiffness") if name in first_row}
    parameters |= export.parameters
    if parameters.get("force") is None:
        parameters.pop("force", None)
    kind = export.kind
    model = {name: value for name, value in parameters.items() if name in MODEL_NAMES}
    state = State(Model().changed((NO_GEOMETRY if model.keys() & NO_GEOMETRY.keys() else {}) | model))
    settings = {
        "seed": export.seed,
        "method": parameters.get("method_asked"),
        "precision": None if kind.startswith("stall") else parameters.get("precision"),
        "against": parameters.get("against"),
        "figure": export.summary.get("figure"),
        "ring": str(state.bundle.n) if kind == "layers" else None,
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


def _is_json(text: str) -> bool:
    return text.lstrip().startswith("{")


def export_in(text: str) -> Export:
    if _is_json(text):
        return from_json(text, LAYOUTS, MOST_CELLS)
    if "format_version" not in text:
        raise ParameterError("That file is no JSON or CSV that mtsim exported. Give measurements to Your data.")
    return from_csv(text, LAYOUTS)


def is_table_to_fit(text: str) -> bool:
    """Whether a file that looks like an export is for the reader of Your data: a CSV of velocities against force."""
    if _is_json(text):
        return False
    try:
        result = result_from(export_in(text))
    except ParameterError:  # it has been edited, and the reader may still make sense of it
        return True
    if isinstance(result, Curve):
        return result.against == "force"
    return isinstance(result, Fit | LabData)


def opened(export: Export) -> tuple[Any, Any, Any]:
    """The values of GO_TO, OPENED and DOCUMENT."""
    if export.kind == "scan":
        raise ParameterError(f"That export holds a scan, {_ONLY_IN_PYTHON}")
    if export.kind == "figure" and not export.summary.get("figure"):
        raise ParameterError("That CSV doesn't say which of the paper's figures it holds. Open the figure's JSON.")
    result, address = result_from(export), link_of(export)
    if export.origin.link is None and export.kind in ("force_curve", "h_curve"):  # its pins can't be restored
        own_rows = [row for row in export.rows if row.get("curve") == export.rows[0].get("curve")]
        result = result_from(replace(export, rows=own_rows))
    go_to = {"link": address, "nonce": secrets.token_hex(4)}
    with_data = to_document(export) if export.is_of_lab_data else no_update
    return go_to, {} if export.is_of_lab_data else saved_points(result, address), with_data


@insistent_callback(
    Output(GO_TO, "data"),
    Output(OPENED, "data"),
    Output(DOCUMENT, "data"),
    Output("export-file", "contents"),  # emptied, so that the same file can be opened again
    Input("export-file", "contents"),
    Input(store("given-file"), "data"),  # from assets/js/files.js
    prevent_initial_call=True,
)
@within_its_share
def reopen(chosen: object, given: object) -> tuple[Any, ...] | None:
    file = named(given) if ctx.triggered_id == "given-file" else {"contents": chosen}
    text = uploaded(file.get("contents")).decode("utf-8-sig", errors="replace")
    if file.get("isOnYourData") and is_table_to_fit(text):
        set_props("data-file", {"contents": file["contents"], "filename": file.get("filename")})
        return None
    export = export_in(text)
    values = opened(export)
    if export.kind == "diffusion":
        tell(f"The controls now have that export's settings. It holds a diffusion constant, {_ONLY_IN_PYTHON}")
    return *values, None
