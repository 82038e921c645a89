"""The command figure."""

from argparse import Namespace, _SubParsersAction
from pathlib import Path
from typing import Any

from .. import progress
from ..figures import pictures
from ..figures.captions import CAPTIONS
from ..figures.converting import in_units
from ..figures.parts import headed
from ..figures.standalone import standalone_html
from ..figures.units import asked_units
from ..formats import files
from ..formats.export import Units
from ..formats.json_format import to_json
from ..measure.panels import Panel
from ..measure.paper import figure_panels, figure_result
from ..measure.settings import Settings
from ..measure.sweep import Snapshot, Threads, sweep
from ..model.parameters import ParameterError
from ..results.curve import Curve
from ..results.status import Status
from . import flags
from .output import checked_out, print_methods

_SCALES = {"linear": "linear", "log": "logarithmic"}


def add_commands(commands: "_SubParsersAction[Any]") -> None:
    parser = flags.command(commands, "figure", "simulate a figure of the paper", _figure)
    parser.add_argument("name", metavar="NAME", choices=list(CAPTIONS), help=", ".join(CAPTIONS))
    where = "where NAME.html and NAME.csv go (default: here); or an .svg, .pdf or .png, which gets a .csv beside it"
    parser.add_argument("--out", metavar="FOLDER", default=".", help=where)
    flags.add_unit(parser)
    flags.add_run(parser)


def _figure(options: Namespace) -> None:
    asked = options.precision, "auto" if options.method is None else options.method, options.max_events
    settings, pool = Settings.checked(options.seed, *asked), Threads(options.threads)
    units = asked_units(options.unit, Units())
    figure_file, csv_file = _targets(options.out, options.name)
    panels = figure_panels(options.name, settings, Settings.checked(settings.seed, *asked, for_stall=True))
    tasks = [task for panel in panels for task in panel.tasks]
    snapshots = (snapshot for snapshot in sweep([tasks], pool, drafts=False) if snapshot.results)
    snapshot = progress.last_of(f"figure {options.name}", snapshots)
    result = figure_result(options.name, panels, snapshot)

    result.save(csv_file)
    if figure_file.suffix == ".html":
        files.write(figure_file, _html(result, panels, snapshot, units))
    else:
        result.save(figure_file, unit=options.unit)
    if options.json:
        print(to_json(result.export()))
    else:
        print(f"Wrote {figure_file} and {csv_file} (seed {result.seed}).")
        if short := sum(point.status is not Status.FINAL for point in result.points):
            print(f"{short} of {len(result.points)} points fell short of the precision: see the column note.")
    print_methods(options, result)


def _targets(folder: str, name: str) -> list[Path]:
    if Path(folder).suffix.lower() in pictures.SUFFIXES and not Path(folder).is_dir():
        checked_out(folder, None)
        return [Path(folder), files.checked_target(Path(folder).with_suffix(".csv"), "--out", (".csv",))]
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ParameterError(f"--out must be a folder; cannot make {folder!r}: {error.strerror}.") from None
    return [files.checked_target(Path(folder) / f"{name}{suffix}", "--out", (suffix,)) for suffix in (".html", ".csv")]


def _html(result: Curve, panels: list[Panel], snapshot: Snapshot, units: Units) -> str:
    figures = []
    for panel in panels:
        plot = panel.plot(snapshot)
        for scale, figure in plot.items():
            name = f"{panel.title}, {_SCALES[scale]}" if len(plot) > 1 else panel.title
            figures.append((name, headed(in_units(figure, units), f"Figure {result.figure}: {name}")))
    caption = CAPTIONS[result.figure]
    credit = f"After Krawczyk and Kierfeld, EPL 93, 28006 (2011). mtsim {result.origin.version}, seed {result.seed}."
    paragraphs = caption.notice, caption.choices, credit, f"Methods. {result.methods()}"
    return standalone_html(result.title(), figures, paragraphs, result.done)
