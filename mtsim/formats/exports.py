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
_LATER_COLUMNS: tuple[str, ...] = (
    "k_hyd",
    "gdp_rule",
    "gdp_share",
    "gdp_share_error",
    "error_is_bound",
    "complete",
    "note",
)
_LATER_COLUMNS += ("chi2", "p_value", "bad_fit", "kind")
_MOST_CELLS = 500_000

UNITS = {name: p.unit for name, p in PARAMETERS.items() if p.unit} | {"offsets": "nm", "seconds": "s"}
UNITS |= dict.fromkeys(("velocity", "upper_bound", "model_velocity"), "nm/min")
UNITS |= dict.fromkeys(("j_plus", "j_plus_error", "j_minus", "j_minus_error"), "1/min")
UNITS |= dict.fromkeys(("stall_force", "stall_interval", "force_error", "theory", "low", "high"), "pN")
UNITS |= dict.fromkeys(("peak_force", "peak_force_error", "greatest_force"), "pN")
UNITS |= dict.fromkeys(("time", "record_time", "rise_time", "deviation"), "min")
UNITS |= dict.fromkeys(("length", "record", "rise"), "nm")
UNITS |= {"growth": "nm/min", "growth_error": "nm/min", "cap": "GTP monomers"}
UNITS |= {"diffusion": "nm²/min", "velocity_error": "nm/min"}
SINGLE = ("velocity", "stall", "diffusion")  # kinds whose one row stands at the top
SUMMARY = {  # by kind: what a CSV repeats in each row
    "fit": ("stall_force", "stall_interval", "source", "chi2", "p_value", "bad_fit"),
    "data": ("source",),
    "trace": ("minutes", "events"),
    "catastrophes": (
        "minutes", "error", "deviation", "censored", "growth", "growth_error", "peak_force", "peak_force_error"
    ),
    "scan": ("measurement",),
}  # fmt: skip
_NOT_IN_A_ROW = {"format", "format_version", "version", "kind", "parameters", "seed", "units", "complete", "link"}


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


def row_in_curve(point: Velocity | StallForce, shared: Document) -> Document:
    """With the parameters in which it differs from those that are shared."""
    return row(point) | {name: value for name, value in point.bundle.as_dict().items() if shared.get(name) != value}


def summary_of(result: Document) -> Document:
    return {key: value for key, value in result.items() if key not in (*_NOT_IN_A_ROW, "points", "variances")}


def rows_of(result: Document) -> list[Document]:
    return (
        [summary_of(result)] if result.get("kind") in SINGLE else list(result.get("points") or result.get("data") or [])
    )


def columns_of(rows: list[Document]) -> list[str]:
    return list({key: None for row in rows for key in row})


def document(kind: str, parameters: Document, seed: int | None, complete: bool = True, **content: Any) -> Document:
    rows = content.get("points") or content.get("data") or [{}]
    present = {*parameters, *content, *columns_of(rows)}
    units = {name: unit for name, unit in UNITS.items() if name in present}
    quantities = [name for name in ("diffusion", "velocity", "stall_force") if name in present]
    if "censored" in present or quantities:
        units["error"] = "min" if "censored" in present else UNITS[quantities[0]]
    header = {"format": FORMAT, "format_version": FORMAT_VERSION, "version": __version__, "kind": kind}
    return header | {"parameters": parameters, "seed": seed, "units": units, "complete": complete} | content


def to_json(result: Document) -> str:
    return json.dumps(result, indent=1, allow_nan=False)


def from_json(text: str, most_cells: float = _MOST_CELLS) -> Document:
    try:
        result = json.loads(text.lstrip("\ufeff"))
    except (ValueError, RecursionError):
        raise ParameterError("That file is not JSON. Choose a JSON file that mtsim exported.") from None
    if not isinstance(result, dict) or result.get("format") != FORMAT:
        raise ParameterError("That JSON file is not an mtsim export.")
    check_version(result)
    return checked(result, most_cells)


def check_version(result: Document) -> None:
    if result.get("format_version") != FORMAT_VERSION:
        raise ParameterError(
            f"That export has format version {quote(result.get('format_version'))}; "
            f"this mtsim reads version {FORMAT_VERSION}. A newer mtsim may open it."
        )


def checked(result: Any, most_cells: float = _MOST_CELLS) -> Document:
    """A document from outside, if it has the shape that the functions here rely on."""
    result = result if isinstance(result, dict) else {}
    rows = result.get("points", result.get("data", []))
    tables: list[Any] = [result.get("parameters"), result.get("units"), *(rows if isinstance(rows, list) else [None])]
    if (
        not all(isinstance(table, dict) for table in tables)
        or not {"seed", "version", "format_version"} <= result.keys()
    ):
        raise ParameterError("That export is damaged: its parameters or its points are missing.")
    if len(tables) * len({key for table in tables for key in table}) > most_cells:
        raise ParameterError(f"That export is too large: the limit is {_MOST_CELLS:,} cells.")
    return result


def to_csv(result: Document) -> str:
    """One header row, then a row for each point. Each row carries the units, parameters, seed and version."""
    rows, kind, constants = rows_of(result), str(result.get("kind")), dict(result["parameters"])
    constants |= {key: result[key] for key in SUMMARY.get(kind, ()) if key in result}
    if isinstance(result.get("grid"), dict):
        constants |= {"grid": " ".join(result["grid"]), "fixed": " ".join(result["parameters"])}
    constants |= {key: result[key] for key in ("seed", "version", "format_version")} | {"kind": kind}
    constants["units"] = "; ".join(f"{name}: {unit}" for name, unit in result["units"].items())
    if "data" in result:  # with the units in the header, `mtsim fit` reads this file again
        names = {
            name: f"{name} ({result['units'].get(name)})" for name in ("force", "velocity", "error", "force_error")
        }
        rows = [{names.get(key, key): value for key, value in row.items()} for row in rows]
    constants["complete"] = result.get("complete", True)
    if not constants["complete"] and "precision" in constants:
        constants["precision"] = None  # it was asked for, but not yet reached
    notes = (
        [DRAFT] * (not constants["complete"])
        + _listed(result.get("notes"))
        + [result.get("note")] * (kind not in (*SINGLE, "scan"))
    )
    if rows:  # what holds for the whole is said once
        rows = [rows[0] | {"note": " ".join(map(str, filter(None, [*notes, rows[0].get("note")])))}, *rows[1:]]
    columns = columns_of([*rows, constants])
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
