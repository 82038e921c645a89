"""Exports: CSV from a plot's document, and opening an exported JSON again."""

from typing import Any

from mtsim import ParameterError
from mtsim.formats import exports

from . import link
from .edits import NO_GEOMETRY
from .state import DEFAULT_MODEL, checked_state
from .wiring import Message, Wiring

_MOST_CELLS = 500_000
_DAMAGED = "That export is damaged: its parameters or its points are missing."


def connect(wiring: Wiring) -> None:
    wiring.question("csv", as_csv)
    wiring.question("open", reopen)


def _document(request: Message) -> exports.Document:
    document = exports.from_json(str(request.get("text")))
    rows = document.get("points", document.get("data", []))
    tables: list[Any] = [
        document.get("parameters"),
        document.get("units"),
        *(rows if isinstance(rows, list) else [None]),
    ]
    if not all(isinstance(table, dict) for table in tables) or not {"seed", "version"} <= document.keys():
        raise ParameterError(_DAMAGED)
    if len(tables) * len({key for table in tables for key in table}) > _MOST_CELLS:
        raise ParameterError(f"That export is too large: the limit is {_MOST_CELLS:,} cells.")
    return document


def as_csv(request: Message) -> Message:
    return {"csv": exports.to_csv(_document(request))}


def reopen(request: Message) -> Message:
    """The link that brings back the export's state. The page draws the saved points beside the ones it computes."""
    document = _document(request)
    saved = document.get("link")
    return {"link": saved if isinstance(saved, str) else link.encode(_state_of(document)), "document": document}


def _state_of(document: exports.Document) -> dict[str, Any]:
    """For an export from the command line, which has no link."""
    parameters = document["parameters"]
    state = {name: value for name, value in parameters.items() if name in (*DEFAULT_MODEL, "against")}
    state |= {"seed": document["seed"], "method": parameters.get("method_asked", "auto")}
    if document.get("kind") not in ("stall", "stall_curve") and "precision" in parameters:
        state["precision"] = parameters["precision"]
    if document.get("kind") == "figure":
        return checked_state(state | {"tab": "paper", "figure": document.get("figure")})
    return checked_state(
        NO_GEOMETRY | state | {"tab": "data" if document.get("kind") in ("fit", "data") else "explore"}
    )
