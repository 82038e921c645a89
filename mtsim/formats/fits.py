"""A fit, or just the data, as a document."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ..reading import Point
from . import exports

if TYPE_CHECKING:
    from ..fitting.summary import Fit


def data_document(points: Sequence[Point], source: str, notes: list[str]) -> exports.Document:
    return exports.document("data", {}, None, source=source, notes=notes, data=[point._asdict() for point in points])


def fit_document(fit: Fit, source: str, seed: int, notes: list[str], complete: bool = True) -> exports.Document:
    fitted = iter(zip(fit.model.tolist(), fit.residuals.tolist(), strict=True))
    rows = []
    for point in fit.problem.points:
        model, residual = next(fitted) if point.force >= 0 else (None, None)
        rows.append(point._asdict() | {"model_velocity": exports.finite(model), "residual": exports.finite(residual)})
    estimates = {
        name: {
            "value": found.best,
            "interval": found[1:],
            "bounds": fit.problem.bounds[name],
            "held": fit.problem.is_held(name),
        }
        for name, found in fit.estimates.items()
    }
    return exports.document(
        "fit", fit.bundle.as_dict(), seed, complete, source=source, stall_force=fit.stall.best,
        stall_interval=fit.stall[1:],
        estimates=estimates, chi2=fit.chi2 if fit.p_value is not None else None, degrees_of_freedom=fit.spare,
        p_value=fit.p_value, bad_fit=fit.bad_fit, notes=notes + fit.notes, data=rows,
        curve=[exports.row(point) for point in fit.curve],
    )  # fmt: skip
