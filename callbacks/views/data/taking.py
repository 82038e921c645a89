"""The ways for a file to get into Your data: chosen, pasted, opened as an export, or one of the examples."""

import base64
from importlib.resources import files
from typing import Any

from dash import Input, Output, ctx, dcc, html, no_update
from dash import State as Peek

from mtsim.formats.json_format import from_document, to_json
from mtsim.reading import limits
from mtsim.results.base import LAYOUTS, result_from
from mtsim.results.fit import Fit
from mtsim.results.lab_data import LabData

from ...asking import insistent_callback
from ...hosting.sparing import within_its_share
from ...opening import DOCUMENT, upload
from ...parts import aria, unseen
from ...plots import MOST_CELLS
from . import fit
from .files import of_lab_data

_FILE = [Output("data-file", prop, allow_duplicate=True) for prop in ("contents", "filename")]
_EXAMPLES = {  # by the id of their button: its label, and the file
    "use-tracks": ("Tracks", "synthetic_tracks.csv"),
    "use-lifetimes": ("Lifetimes", "synthetic_lifetimes.csv"),
    "use-speeds": ("Speeds", "synthetic_speeds.csv"),
    "use-example": ("Force–velocity", "synthetic_example.csv"),
}


def _as_upload(table_text: str, name: str) -> list[str]:
    return ["data:text/plain;base64," + base64.b64encode(table_text.encode(errors="replace")).decode(), name]


@insistent_callback(*_FILE, *(Input(name, "n_clicks") for name in _EXAMPLES), prevent_initial_call=True)
def use_example(*_: int) -> list[str]:
    _label, name = _EXAMPLES[str(ctx.triggered_id)]
    return _as_upload((files("mtsim") / "data" / name).read_text("utf-8"), name)


@insistent_callback(
    *_FILE, Output("paste", "value"), Input("paste", "n_blur"), Peek("paste", "value"), prevent_initial_call=True
)
def use_typed(_: int, typed: object) -> list[str] | None:
    return [*_as_upload(typed, "the pasted table"), ""] if isinstance(typed, str) and typed.strip() else None


@insistent_callback(*_FILE, *fit.RESTORED, Input(DOCUMENT, "data"), prevent_initial_call=True)
@within_its_share
def use_export(document: Any) -> list[Any]:
    """An exported fit brings back its data and its bounds, and is fitted again with its random seed."""
    opened = of_lab_data(result_from(from_document(document, LAYOUTS, MOST_CELLS)))
    if not isinstance(opened, Fit | LabData):
        return [*_as_upload(to_json(opened.export()), opened.source), *[no_update] * len(fit.RESTORED)]
    data = fit.data_in(opened)
    return [*_as_upload(to_json(data.export()), data.source), *fit.restored(opened)]


def layout() -> html.Section:
    invitation = [
        html.H2("How hard do your microtubules push?"),
        html.P(
            "Bring tracks of length against time, times to catastrophe, or speeds. You get the standard numbers, a "
            "model calibrated to them, and the force that it predicts. A table of velocities against force gives a "
            "stall force."
        ),
        html.P(
            f"Drop or paste a CSV, TSV, text or xlsx file of up to {limits.FILE_MB} MB; the command line takes larger "
            "ones. Nobody else sees it, and the server doesn't keep it."
        ),
    ]
    paste = [
        unseen("Paste a table from a spreadsheet"),
        dcc.Textarea(id="paste", rows=1, placeholder="Paste cells here"),
    ]
    examples = [html.Button(label, id=name) for name, (label, _) in _EXAMPLES.items()]
    parts = [
        html.Div(invitation, className="invitation"),
        upload("data-file", html.Button("Choose a file", className="primary"), ""),
        html.Label(paste),
        html.Div(
            [html.Span("Try synthetic data:", id="examples-label"), *examples],
            id="examples",
            role="group",
            **aria(labelledby="examples-label"),
        ),
    ]
    return html.Section(parts, id="drop", className="card")
