"""An exported CSV as a document again. Its rows repeat what they share, so that is taken out of them."""

import csv
import io
import re
from contextlib import suppress
from typing import Any

from ..model.bundle import BUNDLE_NAMES
from ..model.parameters import ParameterError
from . import exports
from .exports import Document

_SETTINGS = (
    *BUNDLE_NAMES, "precision", "method_asked", "max_events", "against", "stiffness", "gap", "wash_at", "points",
    "runs", "drop", "max_minutes",
)  # fmt: skip
_TEXTS = ("note", "failure", "source", "curve", "panel", "version", "units", "measurement", "grid", "fixed")
_ABOUT = ("seed", "version", "format_version", "complete", "kind", "measurement", "grid", "units")
_IN_EACH_ROW = {"force", "h", "n", "eps_l"}


def _unguarded(cell: str) -> str:
    return re.sub(r"^'(?=\s*[-=+@])", "", cell)


def _value(cell: str) -> Any:
    if cell.startswith("[") and cell.endswith("]"):
        return [None if part == "open" else _value(part) for part in cell[1:-1].split()]
    for number in (int, float):
        with suppress(ValueError):
            return cell if cell.lower() in ("inf", "-inf", "nan") else number(cell)
    return {"": None, "True": True, "False": False}.get(cell, _unguarded(cell))


def _kind(rows: list[Document]) -> str:
    """The first release's files don't name it."""
    if "row" in rows[0]:
        return "fit" if "stall_interval" in rows[0] else "data"
    if "panel" in rows[0]:
        return "figure"
    offsets = {(row.get("curve"), row.get("h")) for row in rows}
    is_against_h = len(offsets) > len({curve for curve, _ in offsets})
    return "stall_curve" if "stall_force" in rows[0] else "h_curve" if is_against_h else "force_curve"


def from_csv(text: str) -> Document:
    try:
        header, *body = filter(None, csv.reader(io.StringIO(text.lstrip("\ufeff"), newline="")))
    except (ValueError, csv.Error):
        header, body = [], []
    if not ({"format_version", "units", "seed", "version"} <= set(header) and body):
        raise ParameterError("That file is no JSON or CSV as mtsim exports them. For measurements, use mtsim.fit.")
    if any(len(cells) != len(header) for cells in body):
        raise ParameterError("That export is damaged: its rows are not all as long as its header.")
    names = [re.sub(r" \(.*\)$", "", name) for name in header]
    rows = [
        {n: _unguarded(c) if n in _TEXTS else _value(c) for n, c in zip(names, cells, strict=True)} for cells in body
    ]
    first, kind = rows[0], rows[0].get("kind") or _kind(rows)
    about = {name: first[name] for name in _ABOUT if name in first} | {"kind": kind, "format": exports.FORMAT}
    about["units"] = dict(re.findall(r"(\w+): ([^;]+)", first["units"]))
    exports.check_version(about)
    same = {name for name in names if all(row[name] == first[name] for row in rows)}
    grid = first["grid"].split() if kind == "scan" else []
    parameters = {name: first[name] for name in names if name in same and name in _SETTINGS and name not in grid}
    if kind == "scan":
        parameters = {name: first[name] for name in first["fixed"].split()}
    summary = {name: first[name] for name in exports.SUMMARY.get(kind, ()) if name in first}
    shared = {"fixed", *about, *summary, *parameters} - (_IN_EACH_ROW if "method" in first else set()) - set(grid)
    if kind in ("velocity", "h_curve", "diffusion", "catastrophes", "trace"):
        parameters["force"] = 0.0 if parameters.get("stiffness") else first["force"]
    if kind == "trace":
        parameters["minutes"] = summary.pop("minutes")
    if grid:
        about["grid"] = {name: list({repr(row[name]): row[name] for row in rows}.values()) for name in grid}
    rows = [{name: value for name, value in row.items() if name not in shared} for row in rows]
    if kind in ("fit", "data"):
        summary["notes"] = list(filter(None, [row.pop("note", "") for row in rows]))
    content = rows[0] if kind in exports.SINGLE else {"data" if kind in ("fit", "data") else "points": rows}
    return about | {"parameters": parameters} | summary | content
