"""Results as documents: JSON as it stands, or CSV."""

import csv
import io
import json
import math
from collections.abc import Iterable
from typing import Any

from .. import theory
from .._version import __version__
from ..measure.results import StallForce, Velocity
from ..model.parameters import PARAMETERS, ParameterError, quote

FORMAT = "mtsim-results"
FORMAT_VERSION = 1
DRAFT = "Draft: the run had not finished."
Document = dict[str, Any]
# These go last, so that the first release's columns keep their places.
_LATER_COLUMNS = ("k_hyd", "gdp_rule", "gdp_share", "gdp_share_error", "error_is_bound", "complete", "note")
_MOST_CELLS = 500_000

UNITS = {name: p.unit for name, p in PARAMETERS.items() if p.unit} | {"offsets": "nm", "seconds": "s"}
UNITS |= dict.fromkeys(("velocity", "upper_bound", "model_velocity"), "nm/min")
UNITS |= dict.fromkeys(("j_plus", "j_plus_error", "j_minus", "j_minus_error"), "1/min")
UNITS |= dict.fromkeys(("stall_force", "stall_interval", "force_error", "theory", "low", "high"), "pN")
UNITS |= dict.fromkeys(("peak_force", "peak_force_error", "greatest_force"), "pN")
UNITS |= dict.fromkeys(("time", "record_time", "rise_time", "deviation"), "min")
UNITS |= dict.fromkeys(("length", "record", "rise"), "nm")
UNITS |= {"growth": "nm/min", "growth_error": "nm/min", "cap": "GTP monomers"}
_SUMMARY = (  # what a CSV repeats in each row
    "stall_force", "stall_interval", "source", "minutes", "error", "deviation", "censored", "growth", "growth_error",
    "peak_force", "peak_force_error",
)  # fmt: skip


def finite(value: float | None) -> float | None:
    """JSON has no NaN and no infinity."""
    return float(value) if value is not None and math.isfinite(value) else None


def row(point: Velocity | StallForce) -> Document:
    common = {"error": finite(point.error), "resolved": point.resolved, "method": point.method}
    work: Document = {"events": point.events, "seconds": round(point.seconds, 6)}
    work |= {"gdp_share": point.gdp_share, "gdp_share_error": point.gdp_share_error}
    work |= {"error_is_bound": point.error_is_bound, "note": point.note}
    if isinstance(point, StallForce):
        place = {"n": point.bundle.n, "eps_l": point.bundle.eps_l, "h": point.bundle.h}
        exact = {"theory": theory.stall_force(point.bundle), "low": point.interval[0], "high": point.interval[1]}
        return place | {"stall_force": finite(point.value)} | common | exact | work
    fluxes: Document = {}
    for name, flux in (("j_plus", point.j_plus), ("j_minus", point.j_minus)):
        fluxes[name], fluxes[f"{name}_error"] = flux or (None, None)
    place = {"force": point.force, "h": point.bundle.h, "velocity": point.value}
    return place | common | {"upper_bound": None if point.resolved else point.upper_bound} | fluxes | work


def document(kind: str, parameters: Document, seed: int | None, complete: bool = True, **content: Any) -> Document:
    rows = content.get("points") or content.get("data") or [{}]
    present = {*parameters, *content, *rows[0]}
    units = {name: unit for name, unit in UNITS.items() if name in present}
    if kind != "trace":
        units["error"] = "min" if "censored" in present else "nm/min" if "velocity" in present else "pN"
    header = {"format": FORMAT, "format_version": FORMAT_VERSION, "version": __version__, "kind": kind}
    return header | {"parameters": parameters, "seed": seed, "units": units, "complete": complete} | content


def to_json(result: Document) -> str:
    return json.dumps(result, indent=1, allow_nan=False)


def from_json(text: str) -> Document:
    try:
        result = json.loads(text.lstrip("\ufeff"))
    except (ValueError, RecursionError):
        raise ParameterError("That file is not JSON. Choose a JSON file that mtsim exported.") from None
    if not isinstance(result, dict) or result.get("format") != FORMAT:
        raise ParameterError("That JSON file is not an mtsim export.")
    if result.get("format_version") != FORMAT_VERSION:
        raise ParameterError(
            f"That export has format version {quote(result.get('format_version'))}; "
            f"this mtsim reads version {FORMAT_VERSION}. A newer mtsim may open it."
        )
    return checked(result)


def checked(result: Any) -> Document:
    """A document from outside, if it has the shape that the functions here rely on."""
    result = result if isinstance(result, dict) else {}
    rows = result.get("points", result.get("data", []))
    tables: list[Any] = [result.get("parameters"), result.get("units"), *(rows if isinstance(rows, list) else [None])]
    if (
        not all(isinstance(table, dict) for table in tables)
        or not {"seed", "version", "format_version"} <= result.keys()
    ):
        raise ParameterError("That export is damaged: its parameters or its points are missing.")
    if len(tables) * len({key for table in tables for key in table}) > _MOST_CELLS:
        raise ParameterError(f"That export is too large: the limit is {_MOST_CELLS:,} cells.")
    return result


def to_csv(result: Document) -> str:
    """One header row, then a row for each point. Each row carries the units, parameters, seed and version."""
    rows: list[Document] = result.get("points") or result.get("data") or []
    constants = dict(result["parameters"])
    constants |= {key: result[key] for key in _SUMMARY if key in result}
    constants |= {key: result[key] for key in ("seed", "version", "format_version")}
    constants["units"] = "; ".join(f"{name}: {unit}" for name, unit in result["units"].items())
    if "data" in result:  # with the units in the header, `mtsim fit` reads this file again
        names = {
            name: f"{name} ({result['units'].get(name)})" for name in ("force", "velocity", "error", "force_error")
        }
        rows = [{names.get(key, key): value for key, value in row.items()} for row in rows]
    constants["complete"] = result.get("complete", True)
    if not constants["complete"] and "precision" in constants:
        constants["precision"] = None  # it was asked for, but not yet reached
    notes = [DRAFT] * (not constants["complete"]) + _listed(result.get("notes")) + [result.get("note")]
    if rows:  # what holds for the whole is said once
        rows = [rows[0] | {"note": " ".join(map(str, filter(None, [*notes, rows[0].get("note")])))}, *rows[1:]]
    columns = list(dict.fromkeys([*(key for row in rows for key in row), *constants]))
    columns.sort(key=lambda name: _LATER_COLUMNS.index(name) if name in _LATER_COLUMNS else -1)
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_cell, columns))
    writer.writerows([_cell((constants | row).get(column)) for column in columns] for row in rows)
    return text.getvalue()


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else []


def _cell(value: Any) -> Any:
    if isinstance(value, list | tuple):
        value = _joined(value)
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return "'" + value  # or a spreadsheet would run it as a formula
    return value


def _joined(values: Iterable[Any]) -> str:
    return "[" + " ".join("open" if value is None else str(value) for value in values) + "]"
