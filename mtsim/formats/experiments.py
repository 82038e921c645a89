"""Traces and catastrophes as documents."""

import math
from collections.abc import Sequence

from ..measure.lifetimes import Catastrophes
from ..measure.trace import Trace
from . import exports
from .exports import Document, finite


def trace_document(trace: Trace) -> Document:
    columns = zip(trace.time, trace.length, map(finite, trace.force), trace.cap, strict=True)
    points = [dict(zip(("time", "length", "force", "cap"), row, strict=True)) for row in columns]
    parameters = trace.experiment.as_parameters() | {"minutes": trace.minutes, "points": trace.points}
    work = {"events": trace.events, "seconds": round(trace.seconds, 6), "note": trace.note}
    return exports.document("trace", parameters, trace.seed, trace.complete, **work, points=points)


def _parameters(found: Catastrophes) -> Document:
    limit = found.max_minutes if found.max_minutes < math.inf else None
    return found.experiment.as_parameters() | {"runs": found.runs, "drop": found.drop, "max_minutes": limit}


def _summary(found: Catastrophes) -> Document:
    return {
        "minutes": found.value, "error": found.error, "deviation": found.deviation, "censored": found.censored,
        "resolved": found.resolved, "growth": found.growth, "growth_error": found.growth_error,
        "peak_force": finite(found.peak_force), "peak_force_error": finite(found.peak_force_error),
        "events": found.events, "seconds": round(found.seconds, 6), "note": found.note,
    }  # fmt: skip


def catastrophes_document(found: Catastrophes) -> Document:
    """A point for each run."""
    points = [
        {"run": k, **life._asdict(), "greatest_force": finite(life.greatest_force)}
        for k, life in enumerate(found.lives, start=1)
    ]
    return exports.document(
        "catastrophes", _parameters(found), found.seed, found.complete, **_summary(found), points=points
    )


def loads_document(studies: Sequence[Catastrophes], complete: bool) -> Document:
    """A point for each force."""
    points = [{"force": found.experiment.load.force, **_summary(found)} for found in studies]
    parameters = {name: value for name, value in _parameters(studies[0]).items() if name != "force"}
    return exports.document("catastrophe_curve", parameters, studies[0].seed, complete, points=points)
