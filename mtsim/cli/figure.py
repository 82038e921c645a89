"""The command figure."""

from argparse import Namespace, _SubParsersAction
from pathlib import Path
from typing import Any

from .. import progress
from ..figures.captions import CAPTIONS
from ..figures.parts import headed
from ..figures.standalone import standalone_html
from ..formats import files
from ..formats.json_format import to_json
from ..measure.panels import Panel
from ..measure.paper import figure_panels, figure_result
from ..measure.settings import Settings
from ..measure.sweep import Snapshot, Threads, sweep
from ..model.parameters import ParameterError
from ..results.curve import Curve
from ..results.status import Status
from . import flags

_SCALES = {"linear": "linear", "log": "logarithmic"}


def add_commands(commands: "_SubParsersAction[Any]") -> None:
    parser = flags.command(commands, "figure", "simulate a figure of the paper", _figure)
    parser.add_argument("name", metavar="NAME", choices=list(CAPTIONS), help=", ".join(CAPTIONS))
    parser.add_argument("--out", metavar="FOLDER", default=".", help="where NAME.html and NAME.csv go (default: here)")
    flags.add_run(parser)


def _figure(options: Namespace) -> None:
    asked = options.precision, "auto" if options.method is None else options.method, options.max_events
    settings, pool = Settings.checked(options.seed, *asked), Threads(options.threads)
    html_file, csv_file = _targets(options.out, options.name)
    panels = figure_panels(options.name, settings, Settings.checked(settings.seed, *asked, for_stall=True))
    tasks = [task for panel in panels for task in panel.tasks]
    snapshots = (snapshot for snapshot in sweep([tasks], pool, drafts=False) if snapshot.results)
    snapshot = progress.last_of(f"figure {options.name}", snapshots)
    result = figure_result(options.name, panels, snapshot)

    files.write(html_file, _html(result, panels, snapshot))
    result.save(csv_file)
    if options.json:
        print(to_json(result.export()))
        return
    print(f"Wrote {html_file} and {csv_file} (seed {result.seed}).")
    if short := sum(point.status is not Status.FINAL for point in result.points):
        print(f"{short} of {len(result.points)} points fell short of the precision: see the column note.")


def _targets(folder: str, name: str) -> list[Path]:
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ParameterError(f"--out must be a folder; cannot make {folder!r}: {error.strerror}.") from None
    return [files.checked_target(str(Path(folder) / f"{name}.{suffix}")) for suffix in ("html", "csv")]


def _html(result: Curve, panels: list[Panel], snapshot: Snapshot) -> str:
    figures = []
    for panel in panels:
        plot = panel.plot(snapshot)
        for scale, figure in plot.items():
            name = f"{panel.title}, {_SCALES[scale]}" if len(plot) > 1 else panel.title
            figures.append((name, headed(figure, f"Figure {result.figure}: {name}")))
    caption = CAPTIONS[result.figure]
    credit = f"After Krawczyk and Kierfeld, EPL 93, 28006 (2011). mtsim {result.origin.version}, seed {result.seed}."
    return standalone_html(result.title(), figures, (caption.notice, caption.choices, credit), result.done)
