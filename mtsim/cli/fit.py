"""The command fit."""

import sys
from argparse import SUPPRESS, Namespace, _SubParsersAction
from functools import partial
from pathlib import Path
from typing import Any

from ..fitting import asking
from ..fitting.problem import FITTED
from ..formats.export import DRAFT
from ..model.parameters import PARAMETERS
from ..reading import Reading, limits
from ..reading.asking import reading_of
from ..reading.records import FORCE_VELOCITY
from ..reading.sources import file_content
from ..results.fit import Fit
from ..results.lab_data import LabData
from . import flags
from .flags import bundle_from
from .output import print_table, report
from .reader_flags import add_reader_flags, as_flag


def add_commands(commands: "_SubParsersAction[Any]") -> None:
    summary = "fit the paper's model, without hydrolysis, to force–velocity measurements"
    parser = flags.command(commands, "fit", summary, _fit)
    parser.add_argument("file", metavar="FILE", help="CSV, TSV, text or xlsx; - for standard input")
    parser.add_argument("--check", action="store_true", help="only read the file, and show what was read")
    flags.add_out(parser)
    add_reader_flags(parser, [FORCE_VELOCITY])
    fitting = parser.add_argument_group("fitting (a parameter that is given a value is held at it)")
    for name in ("k_on", "k_off", "eps_l"):
        p = PARAMETERS[name]
        fitting.add_argument(p.flag, metavar=p.unit.upper(), help=f"hold {p.symbol} at this value")
        fitting.add_argument(f"{p.flag}-bounds", metavar="LOW,HIGH", help=f"where to look for {p.symbol}")
    fitting.add_argument("--ratio-bounds", metavar="LOW,HIGH", help="where to look for k_on/k_off")
    flags.add(parser.add_argument_group("the bundle"), *asking.GEOMETRY)
    parser.add_argument("--k-hyd", help=SUPPRESS)  # so that the fit can say why it takes none
    run = parser.add_argument_group("the run")
    flags.add(run, "seed", "threads")
    flags.add_json(run)


def _fit(options: Namespace) -> None:
    content = sys.stdin.buffer.read(limits.FILE_MB * 2**20 + 1) if options.file == "-" else file_content(options.file)
    reading = reading_of(content, vars(options), as_flag)
    data = asking.data_of(reading, Path(options.file).name)
    if options.check:
        report(options, lambda: data, partial(_print_data, reading))
        return
    geometry = bundle_from(Namespace(**vars(options) | dict.fromkeys(FITTED)))
    fit = partial(asking.fitted, geometry, data, vars(options), options.seed, options.threads)
    report(options, fit, partial(_print_fit, reading))


def _print_reading(reading: Reading) -> None:
    columns = []
    for role, k in reading.columns.items():
        if k is not None:
            unit = f" in {reading.units[role]}" if reading.units.get(role) else ""
            condition = f": {reading.condition}" if role == "condition" and reading.condition else ""
            columns.append(f"{role.replace('_', ' ')} from {reading.names[k]!r}{unit}{condition}")
    sheet = f" from the sheet {reading.sheet!r}" if reading.sheet else ""
    print(f"Read {len(reading.points)} points{sheet}: {'; '.join(columns)}")


def _print_data(reading: Reading, data: LabData) -> None:
    _print_reading(reading)
    rows = [(f"{p.force:.6g}", f"{p.velocity:.6g}", f"{p.error:.6g}" if p.error else "") for p in data.points]
    print_table(("force (pN)", "velocity (nm/min)", "error (nm/min)"), rows)
    for note in data.notes:
        print(note)


def _print_fit(reading: Reading, fit: Fit) -> None:
    _print_reading(reading)
    print_table(("", "best", "95% interval", "bounds"), fit.estimates_in_words())
    print(f"Stall force (95%): {fit.stall_force_in_words()}")
    print(f"{fit.quality_in_words()}; seed {fit.seed}")
    for note in fit.notes if fit.complete else (DRAFT, *fit.notes):
        print(note)
