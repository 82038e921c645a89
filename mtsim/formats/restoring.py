"""A document as the result that it was made from."""

import math
from typing import Any

from ..engines.protocol import Flux
from ..fitting.result import Fit
from ..measure.experiment import Experiment
from ..measure.lifetimes import Catastrophes, Life
from ..measure.results import Curve, Diffusion, StallForce, Velocity
from ..measure.tables import Scan, Table
from ..measure.trace import Trace
from ..model.bundle import BUNDLE_NAMES, Bundle
from ..model.load import Load
from ..model.parameters import ParameterError, quote
from . import exports
from .exports import Document

_CURVES = ("force_curve", "h_curve", "stall_curve", "figure", "layers")


def restored(document: Document) -> Any:
    """The result keeps the document, so nothing is lost that its fields have no place for."""
    try:
        result = _result(document, str(document.get("kind")))
    except ParameterError:
        raise
    except (KeyError, TypeError, ValueError, IndexError, AttributeError) as error:
        raise ParameterError(f"That export is damaged: a value is missing or of the wrong kind ({error}).") from None
    object.__setattr__(result, "_stored", document)
    return result


def _result(document: Document, kind: str) -> Any:
    parameters, seed, rows = document["parameters"], document["seed"], exports.rows_of(document)
    complete = document.get("complete", True)
    if kind in ("velocity", "stall"):
        return point_of(rows[0], parameters, seed)
    if kind in _CURVES:
        points: Any = tuple(point_of(row, parameters, seed) for row in rows)
        own = kind.removesuffix("_curve") if kind.endswith("_curve") else ""
        return Curve(points, float(complete), seed, kind=own, parameters=parameters)
    if kind == "diffusion":
        found: Document = {
            name: _number(document[name]) for name in ("force", "error", "velocity", "velocity_error", "seconds")
        }
        return Diffusion(
            value=_number(document["diffusion"]), resolved=document["resolved"], events=document["events"], seed=seed,
            variances=tuple(map(tuple, document.get("variances", ()))), bundle=_bundle(parameters),
            note=document["note"] or "", **found,
        )  # fmt: skip
    if kind in ("trace", "catastrophes"):
        return _of_experiment(document, kind)
    if kind == "scan":
        return Scan(
            measurement=document["measurement"], grid={name: tuple(v) for name, v in document["grid"].items()},
            rows=tuple(row | {"failure": row["failure"] or ""} for row in rows), parameters=parameters, seed=seed,
            complete=complete,
        )  # fmt: skip
    if kind == "fit":
        low, high = document["stall_interval"]
        return Fit(
            stall_force=float(document["stall_force"]), stall_interval=(low, high), bundle=_bundle(parameters),
            estimates=document.get("estimates", {}), chi2=document.get("chi2"), p_value=document.get("p_value"),
            bad_fit=document.get("bad_fit"), notes=tuple(document.get("notes", ())), seed=seed, complete=complete,
        )  # fmt: skip
    if kind in ("data", "catastrophe_curve"):
        return Table(kind=kind, rows=tuple(rows), seed=seed, note=" ".join(document.get("notes", ())))
    raise ParameterError(f"That export is of the kind {quote(kind)}, which a newer mtsim may open.")


def _number(value: Any) -> float:
    return math.nan if value is None else float(value)


def _bundle(values: Document) -> Bundle:
    return Bundle(**{name: values[name] for name in BUNDLE_NAMES if values.get(name) is not None})


def point_of(row: Document, parameters: Document, seed: int) -> Velocity | StallForce:
    shared = {
        "error": _number(row["error"]), "resolved": row["resolved"], "method": row["method"], "events": row["events"],
        "seconds": row["seconds"], "bundle": _bundle(parameters | row), "seed": seed, "note": row.get("note") or "",
        "error_is_bound": bool(row.get("error_is_bound")), "gdp_share": row.get("gdp_share"),
        "gdp_share_error": row.get("gdp_share_error"),
    }  # fmt: skip
    if "stall_force" in row:
        return StallForce(value=_number(row["stall_force"]), interval=(row["low"], row["high"]), **shared)
    j_plus, j_minus = (None if row[j] is None else Flux(row[j], row[f"{j}_error"]) for j in ("j_plus", "j_minus"))
    return Velocity(value=float(row["velocity"]), force=float(row["force"]), j_plus=j_plus, j_minus=j_minus, **shared)


def _of_experiment(document: Document, kind: str) -> Trace | Catastrophes:
    p, rows = document["parameters"], document["points"]
    load = Load(force=p["force"], stiffness=p["stiffness"], gap=p["gap"])
    shared: Document = {
        "experiment": Experiment.checked(_bundle(p), load, p["wash_at"], document["seed"], p["max_events"])
    }
    shared["seconds"] = document.get("seconds", 0.0)
    if kind == "trace":
        columns: Document = {name: tuple(_number(row[name]) for row in rows) for name in ("time", "length", "force")}
        return Trace(
            **columns, cap=tuple(row["cap"] for row in rows), minutes=p["minutes"], points=p["points"],
            events=document.get("events", 0), note=document.get("note") or rows[0].get("note") or "", **shared,
        )  # fmt: skip
    lives = (Life._make(math.nan if row[name] is None else row[name] for name in Life._fields) for row in rows)
    limit = p["max_minutes"] or math.inf
    return Catastrophes(lives=tuple(lives), runs=p["runs"], drop=p["drop"], max_minutes=limit, **shared)
