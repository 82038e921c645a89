"""The figures of any result, by title. The first is its main one."""

from collections import defaultdict
from typing import Any

from ..fitting.result import Fit
from ..formats import exports
from ..formats.documents import curve_kind
from ..formats.exports import Document
from ..measure import text
from ..measure.lifetimes import Catastrophes
from ..measure.results import Curve, Diffusion, StallForce, Velocity
from ..measure.tables import Scan
from ..measure.trace import Trace
from ..model.parameters import ParameterError
from ..reading import Point
from . import experiment, parts
from .fit import allowed_plot, data_plot
from .parts import Figure, Labelled, Plot
from .scan import scan_plot
from .stall import stall_plot
from .velocity import force_plot, h_plot


def figures_of(result: Any, document: Document, x: str | None = None, y: str | None = None) -> dict[str, Figure]:
    match result:
        case Velocity() | StallForce():
            return _curve(Curve((result,), 1.0, result.seed), document)  # type: ignore[arg-type]
        case Curve():
            return _curve(result, document)
        case Diffusion():
            return {"Variance of the length": _variance(result)}
        case Trace():
            return {"One run": experiment.trace_plot(result)["linear"]}
        case Catastrophes():
            peaks = (
                {"Greatest force": experiment.peak_plot(result)["linear"]} if result.experiment.load.is_spring else {}
            )
            return {"Survival": experiment.survival_plot(result)["linear"]} | peaks
        case Scan():
            return {f"A scan of {result.measurement}": scan_plot(result, x, y)}
    if document["kind"] == "catastrophe_curve":
        rows = tuple(row | {"point": k, "failure": ""} for k, row in enumerate(result.rows))
        grid = {"force": tuple(row["force"] for row in rows)}
        scan = Scan(measurement="", grid=grid, rows=rows, parameters={}, seed=document["seed"], complete=True)
        return {"Growth": scan_plot(scan, None, "growth"), "Lifetime": scan_plot(scan, None, "minutes")}
    return _measured(document, result._detail if isinstance(result, Fit) else None)


def _by_scale(title: str, plot: Plot, first: str) -> dict[str, Figure]:
    scales = sorted(plot, key=lambda scale: scale != first)
    return {title + (", logarithmic" if scale == "log" else ""): plot[scale] for scale in scales}


def _curve(curve: Curve, document: Document) -> dict[str, Figure]:
    if not curve.points:
        raise ParameterError("There is nothing to plot: this draft has no points.")
    groups: dict[str, list[Any]] = defaultdict(list)
    for row, point in zip(exports.rows_of(document), curve.points, strict=True):
        panel = row.get("panel") if len({each.get("panel") for each in exports.rows_of(document)}) > 1 else ""
        groups[": ".join(map(str, filter(None, (panel, row.get("curve"))))) or "simulated"].append(point)
    curves = [Labelled(label, points, k) for k, (label, points) in enumerate(groups.items())]
    bundles = [[point.bundle for point in points] for points in groups.values()]
    kind = curve_kind(Curve(tuple(curves[0].points), 1.0, curve.seed, kind=curve.kind))
    if kind == "stall":
        against = curve.parameters.get("against") or ("n" if len({b.n for b in bundles[0]}) > 1 else "eps_l")
        return {"Stall force": stall_plot(against, curves, bundles, 0.0, None)["linear"]}
    if kind == "h":
        return _by_scale("Velocity against offset", h_plot(bundles[0][0], curves), "linear")
    return _by_scale("Velocity against load", force_plot([own[0] for own in bundles], curves), "log")


def _variance(found: Diffusion) -> Figure:
    if not found.variances:
        raise ParameterError(f"There is nothing to plot. {found.note or 'A CSV does not hold the variances.'}")
    rows = [(t, v, e, f"after {text.number(t)} min: {text.with_error(v, e)} nm²") for t, v, e in found.variances]
    end = rows[-1][0]
    slope = parts.line("2·D·t", [0, end], [0, 2 * found.value * end], "@stall")
    y = parts.axis("Variance of the length (nm²)", parts.linear_range([2 * found.value * end, rows[-1][1]]))
    return parts.figure([slope, parts.markers("simulated", 0, rows)], parts.axis(experiment.TIME_TITLE), y)


def _measured(document: Document, detail: Any) -> dict[str, Figure]:
    rows = document["data"]
    points = [Point(**{name: row.get(name) for name in Point._fields}) for row in rows]
    figures = _by_scale("The data", data_plot(points, detail), "log")
    if detail:
        return figures | {"What the data allow": allowed_plot(detail)["linear"]}
    best = [(row["force"], row["velocity"]) for row in document.get("curve", []) if row["resolved"]]
    best = best or sorted((row["force"], row["model_velocity"]) for row in rows if row.get("model_velocity"))
    for figure in figures.values() if best else ():
        figure["data"].append(parts.line("best fit, simulated", (f for f, _ in best), (v for _, v in best), "@accent"))
    return figures
