"""Any result as a document."""

from typing import Any

from ..measure.lifetimes import Catastrophes
from ..measure.results import Curve, Diffusion, StallForce, Velocity
from ..measure.tables import Scan
from ..measure.trace import Trace
from . import exports
from .experiments import catastrophes_document, trace_document
from .exports import Document, finite


def document_of(result: Any) -> Document:
    if result._stored:
        return dict(result._stored)
    match result:
        case Velocity():
            parameters = result.bundle.as_dict() | {"force": result.force} | result.asked
            return exports.document("velocity", parameters, result.seed, **exports.row(result))
        case StallForce():
            return exports.document("stall", result.bundle.as_dict() | result.asked, result.seed, **exports.row(result))
        case Curve():
            parameters = result.parameters or result.points[0].bundle.as_dict()
            rows = [exports.row_in_curve(point, parameters) for point in result.points]
            return exports.document(f"{curve_kind(result)}_curve", parameters, result.seed, result.done, points=rows)
        case Diffusion():
            return _diffusion(result)
        case Trace():
            return trace_document(result)
        case Catastrophes():
            return catastrophes_document(result)
        case Scan():
            own = {"measurement": result.measurement, "grid": result.grid, "note": result.note}
            return exports.document(
                "scan", result.parameters, result.seed, result.complete, **own, points=list(result.rows)
            )
    raise TypeError(f"{type(result).__name__} is no result")


def curve_kind(curve: Curve) -> str:
    if isinstance(curve.points[0], StallForce):
        return "stall"
    return curve.kind or ("h" if len({point.bundle for point in curve.points}) > 1 else "force")


def _diffusion(found: Diffusion) -> Document:
    row: Document = {"force": found.force, "diffusion": finite(found.value), "error": finite(found.error)}
    row |= {"resolved": found.resolved, "velocity": finite(found.velocity)}
    row |= {"velocity_error": finite(found.velocity_error), "events": found.events}
    row |= {"seconds": round(found.seconds, 6), "note": found.note, "variances": found.variances}
    return exports.document(
        "diffusion", found.bundle.as_dict() | {"force": found.force} | found.asked, found.seed, **row
    )
