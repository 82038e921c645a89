"""An export as JSON, and back. JSON holds all of it."""

import json
import math
from collections.abc import Mapping
from typing import Any

from ..model.parameters import ParameterError
from . import format1
from .export import (
    FORMAT,
    FORMAT_VERSION,
    INFERRED,
    Export,
    Layout,
    Origin,
    Units,
    check_version,
    column_names,
    layout_named,
)

_HEADER = ("format", "format_version", "version", "kind", "parameters", "seed", "units", "complete", "link")
_ONLY_IF_ANY = (INFERRED, "lab_units")
_DAMAGED = "That export is damaged: its parameters or its points are missing."


def to_document(export: Export) -> dict[str, Any]:
    """The JSON's object. The values of a result that has one row stand at the top."""
    document = {"format": FORMAT, "format_version": FORMAT_VERSION, "version": export.origin.version}
    document |= {"kind": export.kind, "parameters": export.parameters | export.inferred, "seed": export.seed}
    document |= {"units": export.units, "complete": export.complete}
    if export.inferred:
        document[INFERRED] = list(export.inferred)
    if any(export.lab_units):
        document["lab_units"] = export.lab_units.as_row()
    if export.layout.has_one_row:
        document |= export.rows[0] | export.summary
    else:
        document |= export.summary | {format1.rows_key(export.kind): export.rows}
    if export.origin.link is not None:
        document["link"] = export.origin.link
    return document


def to_json(export: Export) -> str:
    return json.dumps(to_document(export), indent=1, allow_nan=False)


def from_json(text: str, layouts: Mapping[str, Layout], most_cells: float = math.inf) -> Export:
    try:
        document = json.loads(text.lstrip("\ufeff"))
    except (ValueError, RecursionError):
        raise ParameterError("That file is not JSON. Choose a JSON file that mtsim exported.") from None
    return from_document(document, layouts, most_cells)


def from_document(document: object, layouts: Mapping[str, Layout], most_cells: float = math.inf) -> Export:
    """It checks the shape of what comes from outside. The result that is made from it checks the values."""
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise ParameterError("That JSON file is not an mtsim export.")
    check_version(document.get("format_version"))
    if not {"kind", "seed", "version"} <= document.keys():
        raise ParameterError(_DAMAGED)
    layout = layout_named(document["kind"], layouts)

    summary = {name: value for name, value in document.items() if name not in (*_HEADER, *_ONLY_IF_ANY)}
    if layout.has_one_row:
        rows = [{column.name: summary.pop(column.name) for column in layout.rows if column.name in summary}]
    else:
        rows = summary.pop(format1.rows_key(layout.kind), None)
    if not isinstance(rows, list):
        raise ParameterError(_DAMAGED)
    tables = [document.get("parameters"), document.get("units"), *rows]
    if not all(isinstance(table, dict) for table in tables):
        raise ParameterError(_DAMAGED)
    if len(tables) * len(column_names(tables)) > most_cells:  # type: ignore[arg-type]
        raise ParameterError(f"That export is too large: the limit is {most_cells:,} cells.")

    link, parameters, names = document.get("link"), dict(document["parameters"]), document.get(INFERRED)
    inferred = {name: parameters.pop(name) for name in list(parameters) if isinstance(names, list) and name in names}
    return Export(
        layout=layout,
        parameters=parameters,
        seed=document["seed"],
        rows=rows,
        summary=summary,
        units=document["units"],
        complete=bool(document.get("complete", True)),
        origin=Origin(str(document["version"]), link if isinstance(link, str) else None),
        lab_units=Units.from_row(document.get("lab_units")),
        inferred=inferred,
    )
