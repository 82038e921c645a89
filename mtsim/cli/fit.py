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
from ..reading.sources import file_content
from ..results.fit import Fit
from ..results.lab_data import LabData
from . import flags
from .flags import bundle_from
from .output import print_table, report


def add_commands(commands: "_SubParsersAction[Any]") -> None:
    summary = "fit the paper's model, without hydrolysis, to force–velocity measurements"
    parser = flags.command(commands, "fit", summary, _fit)
    parser.add_argument("file", metavar="FILE", help="CSV, TSV, text or xlsx; - for standard input")
    parser.add_argument("--check", action="store_true", help="only read the file, and show what was read")
    flags.add_out(parser)
    reading = parser.add_argument_group("reading (a column is its name, or its number from 1)")
    for quantity in ("force", "velocity", "error", "force-error"):
        more = {"force": "", "velocity": "; 2,3,4 for replicates"}.get(quantity, "; 3,4 for low and high; or none")
        reading.add_argument(f"--{quantity}-column", metavar="COLUMN", help=f"default: from the header{more}")
    reading.add_argument("--force-unit", metavar="UNIT", help="pN, nN or fN")
    reading.add_argument("--velocity-unit", metavar="UNIT", help="such as nm/s, um/min, nm/h or '1e-3 um/s'")
    reading.add_argument("--error-unit", metavar="UNIT", help="the same, %% or fraction (default: the velocity's)")
    reading.add_argument("--force-error-unit", metavar="UNIT", help="likewise (default: the force's)")
    reading.add_argument(
        "--error-kind", metavar="KIND", help="se, sd, variance, 2se, 2sd, ci95, or ci95t for Student's t"
    )
    reading.add_argument("--count", metavar="COLUMN", help="the n behind each error: a column, n=25, or none")
    reading.add_argument("--flip-force", action="store_true", help="the file counts an opposing load as negative")
    reading.add_argument(
        "--condition-column", metavar="COLUMN", help="the column that tells stacked conditions apart; or none"
    )
    reading.add_argument("--condition", metavar="VALUE", help="the one to fit")
    reading.add_argument("--sheet", metavar="NAME", help="the sheet of an xlsx file (default: the one with a table)")
    reading.add_argument("--table", metavar="NUMBER", help="which one, if there are several with different headers")
    reading.add_argument("--doubtful", metavar="{use,skip}", help="all rows in doubt, such as hidden or marked ones")
    reading.add_argument("--use-rows", metavar="ROWS", help="count these whatever mtsim takes them for, such as 2,5-7")
    reading.add_argument("--skip-rows", metavar="ROWS", help="leave these out")
    reading.add_argument("--header-rows", metavar="NUMBER", help="how many rows at the top are titles and names")
    reading.add_argument(
        "--decimal", metavar="{point,comma}", help="which one marks decimals, if the file leaves it open"
    )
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
    reading = asking.reading_of(content, vars(options), _as_flag)
    data = asking.data_of(reading, Path(options.file).name)
    if options.check:
        report(options, lambda: data, partial(_print_data, reading))
        return
    geometry = bundle_from(Namespace(**vars(options) | dict.fromkeys(FITTED)))
    fit = partial(asking.fitted, geometry, data, vars(options), options.seed, options.threads)
    report(options, fit, partial(_print_fit, reading))


def _as_flag(name: str, value: str) -> str:
    return f"--{name.replace('_', '-')} {value}".rstrip()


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
