"""The commands velocity, stall, curve and figure."""

from argparse import Namespace
from pathlib import Path

from .. import theory
from ..figures.captions import CAPTIONS
from ..figures.panels import Panel
from ..figures.paper import figure_document, figure_panels
from ..figures.standalone import standalone_html
from ..formats import exports, files
from ..measure import curves, text
from ..measure.results import StallForce, Velocity
from ..measure.settings import Settings
from ..measure.stall import StallTask
from ..measure.sweep import Snapshot, Task, Threads, run_alone, sweep
from ..measure.velocity import VelocityTask
from ..model.parameters import ParameterError
from . import output, progress
from .arguments import bundle_from


def _settings(options: Namespace, for_stall: bool = False) -> Settings:
    return Settings.checked(options.seed, options.precision, options.method, options.max_events, for_stall)


def _force(options: Namespace) -> float:
    return bundle_from(options).check_force(0.0 if options.force is None else options.force)


def _run_all(title: str, tasks: list[Task], options: Namespace) -> Snapshot:
    pool = Threads(options.threads)
    snapshot = progress.last_step(title, lambda: sweep([tasks], pool, drafts=False))
    if not snapshot.results:
        raise KeyboardInterrupt
    return snapshot


def _html(title: str, panels: list[Panel], snapshot: Snapshot, *paragraphs: str) -> str:
    figures = []
    for panel in panels:
        plot = panel.plot(snapshot)
        for scale, figure in plot.items():
            kind = "" if len(plot) == 1 else "logarithmic" if scale == "log" else "linear"
            figures.append((", ".join(filter(None, (panel.title, kind))), figure))
    return standalone_html(title, figures, paragraphs, snapshot.progress == 1)


def _print_gdp_share(point: Velocity | StallForce) -> None:
    if point.bundle.k_hyd and point.gdp_share is not None:
        print(
            f"GDP decides a tip's off-rate {text.with_error(point.gdp_share, point.gdp_share_error or 0)} of the time"
        )


def velocity(options: Namespace) -> None:
    bundle, settings = bundle_from(options), _settings(options)
    with progress.work_bar("velocity", settings.max_events) as on_work:
        point = run_alone(VelocityTask(bundle, _force(options), settings), options.threads, on_work)
    if options.json:
        parameters = bundle.as_dict() | {"force": point.force} | settings.as_parameters()
        print(exports.to_json(exports.document("velocity", parameters, settings.seed, **exports.row(point))))
        return
    print(f"{'v = ' if point.resolved else ''}{text.velocity(point)} at F = {point.force:g} pN")
    if point.j_plus and point.j_minus:
        print(f"J+ = {text.with_error(*point.j_plus)}, J− = {text.with_error(*point.j_minus)} layers/min")
    _print_gdp_share(point)
    print(f"{point.method}, {point.events:,} events, {point.seconds:.2g} s, seed {point.seed}. {point.note}".rstrip())


def stall(options: Namespace) -> None:
    bundle, settings = bundle_from(options), _settings(options, for_stall=True)
    with progress.work_bar("stall search", None) as on_work:
        point = run_alone(StallTask(bundle, settings), options.threads, on_work)
    if options.json:
        parameters = bundle.as_dict() | settings.as_parameters()
        print(exports.to_json(exports.document("stall", parameters, settings.seed, **exports.row(point))))
        return
    print(f"simulated stall force: {text.stall(point)}")
    label = "without hydrolysis:" if bundle.k_hyd else "exact stall force:"
    print(f"{label:23}{text.number(theory.stall_force(bundle), 6)} pN")
    _print_gdp_share(point)
    print(f"{point.method}, {point.events:,} events, {point.seconds:.2g} s, seed {point.seed}. {point.note}".rstrip())


def curve(options: Namespace) -> None:
    bundle, settings = bundle_from(options), _settings(options, for_stall=options.kind == "stall")
    target = output.target(options.out)
    parameters = bundle.as_dict() | settings.as_parameters()
    if options.kind == "force":
        series, x, title = curves.force_series(bundle, settings, options.at), "force", "Velocity against load"
    elif options.kind == "h":
        parameters["force"] = _force(options)
        series, x, title = curves.h_series(bundle, _force(options), settings, options.at), "h", "Velocity against h"
    else:
        series = curves.stall_series(bundle, options.against, settings, options.at, options.pitch)
        x, title, parameters["against"] = options.against, "Stall force", options.against
    panel = Panel(options.kind, {"simulated": series}, against=x)
    snapshot = _run_all(title, panel.tasks, options)
    rows, complete = panel.rows(snapshot, parameters), panel.is_complete(snapshot)
    document = exports.document(f"{options.kind}_curve", parameters, settings.seed, complete, points=rows)

    if options.json:
        print(exports.to_json(document))
    else:
        describe = text.stall if options.kind == "stall" else text.velocity
        points = zip(rows, series.points(snapshot), strict=True)
        lines = [(f"{row[x]:.6g}", describe(point), point.method, point.note) for row, point in points]
        heading = f"{x} ({exports.UNITS[x]})" if x in exports.UNITS else x
        output.print_table((heading, "stall force" if options.kind == "stall" else "velocity", "engine", ""), lines)
        print(f"seed {settings.seed}" + ("" if complete else f". {exports.DRAFT}"))
    if target:
        used = ", ".join(f"{name} = {value}" for name, value in parameters.items() if value is not None)
        files.write(target, document, lambda: _html(title, [panel], snapshot, f"{used}, seed = {settings.seed}"))
    progress.end_if_draft(complete)


def figure(options: Namespace) -> None:
    settings, caption, folder = _settings(options), CAPTIONS[options.name], Path(options.out)
    stall_settings = Settings.checked(settings.seed, options.precision, options.method, options.max_events, True)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ParameterError(f"--out must be a folder; cannot make {options.out!r}: {error.strerror}.") from None
    paths = [folder / f"{options.name}.{suffix}" for suffix in ("html", "csv")]
    for path in paths:
        output.target(str(path))
    panels = figure_panels(options.name, settings, stall_settings)
    snapshot = _run_all(f"figure {options.name}", [task for panel in panels for task in panel.tasks], options)
    document = figure_document(options.name, panels, snapshot)
    title = f"Figure {options.name}: {caption.title}"
    credit = f"After Krawczyk and Kierfeld, EPL 93, 28006 (2011). mtsim {document['version']}, seed {settings.seed}."
    for path in paths:
        files.write(path, document, lambda: _html(title, panels, snapshot, caption.notice, caption.choices, credit))
    print(exports.to_json(document) if options.json else f"Wrote {paths[0]} and {paths[1]} (seed {settings.seed}).")
    if not options.json and (noted := sum(bool(row["note"]) for row in document["points"])):
        print(f"{noted} of {len(document['points'])} points fell short of the precision: see the column note.")
    progress.end_if_draft(document["complete"])
