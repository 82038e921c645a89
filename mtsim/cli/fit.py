"""The command fit."""

import sys
from argparse import Namespace
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from ..figures.fit import allowed_plot, data_plot
from ..figures.standalone import standalone_html
from ..fitting import asking, report
from ..fitting.problem import FITTED, Problem
from ..formats import exports, files
from ..formats.fits import data_document, fit_document
from ..measure.settings import Settings
from ..measure.sweep import Threads
from ..reading import Reading, limits
from ..reading.sources import file_content
from . import output, progress
from .arguments import bundle_from


def _read(options: Namespace) -> Reading:
    content = sys.stdin.buffer.read(limits.FILE_MB * 2**20 + 1) if options.file == "-" else file_content(options.file)
    return asking.reading_of(content, vars(options), lambda name, value: f"--{name.replace('_', '-')} {value}".rstrip())


def _show_reading(reading: Reading, with_points: bool) -> None:
    columns = [
        f"{role.replace('_', ' ')} from {reading.names[k]!r}"
        + (f" in {unit}" if (unit := reading.units.get(role)) else "")
        + (f": {reading.condition}" if role == "condition" and reading.condition else "")
        for role, k in reading.columns.items()
        if k is not None
    ]
    print(
        f"Read {len(reading.points)} points"
        + (f" from the sheet {reading.sheet!r}" if reading.sheet else "")
        + ": "
        + "; ".join(columns)
    )
    if with_points:
        rows = [(f"{p.force:.6g}", f"{p.velocity:.6g}", f"{p.error:.6g}" if p.error else "") for p in reading.points]
        output.print_table(("force (pN)", "velocity (nm/min)", "error (nm/min)"), rows)


def _steps(problem: Problem, seed: int, pool: Threads) -> Iterator[Any]:
    from ..fitting.search import fit_steps  # only now: checking a file needs no scipy

    return fit_steps(problem, seed, pool)


def fit(options: Namespace) -> None:
    target, reading, source = output.target(options.out), _read(options), Path(options.file).name
    notes = reading.notes + reading.left_out
    if options.check:
        document = data_document(reading.points, source, notes)
        panels, lines = [("Measurements", data_plot(reading.points)["linear"])], []
    else:
        geometry = bundle_from(Namespace(**vars(options) | dict.fromkeys(FITTED)))
        problem = asking.problem_of(geometry, reading, vars(options))
        seed = Settings.checked(options.seed, None, "auto", None).seed
        share, result = progress.last_step("fit", partial(_steps, problem, seed, Threads(options.threads)))
        if result is None:
            raise KeyboardInterrupt
        document = fit_document(result, source, seed, notes, complete=share == 1)
        panels = [(f"The fit, {scale} scale", figure) for scale, figure in data_plot(reading.points, result).items()]
        panels.append(("What the data allow", allowed_plot(result)["linear"]))
        lines = [f"Stall force (95%): {report.headline(result)}", f"{report.quality(result)}; seed {seed}"]
        lines += [] if document["complete"] else [exports.DRAFT]
        estimates = report.estimate_rows(result)

    if options.json:
        print(exports.to_json(document))
    else:
        _show_reading(reading, with_points=options.check)
        if not options.check:
            output.print_table(("", "best", "95% interval", "bounds"), estimates)
        print(*lines, *document["notes"], sep="\n", end="\n" if lines or document["notes"] else "")
    if target:
        details = (
            [] if options.check else [f"{symbol} = {best} ({interval})" for symbol, best, interval, _ in estimates]
        )
        paragraphs = [*lines, *details, *document["notes"]]
        files.write(target, document, lambda: standalone_html(source, panels, paragraphs, document["complete"]))
    progress.end_if_draft(document["complete"])
