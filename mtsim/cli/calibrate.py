"""The command calibrate."""

from argparse import Namespace, _SubParsersAction
from functools import partial
from typing import Any

from .. import text
from ..api.calibrations import calibrated
from ..calibrating.problem import ALL_LABELS, GAP, STIFFNESS
from ..formats.export import DRAFT
from ..model.parameters import PARAMETERS
from ..results.calibration import Calibration, presets_values
from ..results.calibration_parts import NEEDS
from . import flags
from .analyse import add_analysing_flags
from .output import print_table, report
from .reader_flags import as_flag, file_or_input


def add_commands(commands: "_SubParsersAction[Any]") -> None:
    summary = "fit the ageing tubulin to your own tracks, lifetimes or speeds, and predict its force"
    parser = flags.command(commands, "calibrate", summary, _calibrate)
    parser.add_argument("files", nargs="+", metavar="FILE", help="what analyse reads, or what it saved")
    parser.add_argument("--label", help=f"the one to use, if conditions differ only in their labels; or {ALL_LABELS}")
    fitting = parser.add_argument_group("fitting (a parameter that is given a value is held at it)")
    fitting.add_argument("--free", metavar="NAMES", help=f"some of {','.join(NEEDS)} (default: what the data can tell)")
    for name, value in presets_values().items():
        words = "How often a monomer joins a free tip, for each µM." if name == "k_on" else PARAMETERS[name].help
        fitting.add_argument(PARAMETERS[name].flag, metavar="X", help=f"{words} (the preset's: {value:g})")
    trap = parser.add_argument_group("the prediction (at --concentration, or else at the data's middle one)")
    flags.add(trap, "stiffness", "gap", defaults={"stiffness": STIFFNESS, "gap": GAP})
    add_analysing_flags(parser)
    flags.add_out(parser)
    flags.add_run(parser, ("seed", "threads"))


def _calibrate(options: Namespace) -> None:
    data = [file_or_input(name) for name in options.files]
    report(options, partial(calibrated, data, vars(options), as_flag), _print)


def _print(found: Calibration) -> None:
    print_table(("", "value", "95% interval"), found.estimates_in_words())
    print()
    print_table(("", "at", "measured", "model", "error bars apart"), found.comparisons_in_words())
    print(f"{found.quality_in_words()}; seed {found.seed}\n")
    if found.growth_under_load:
        rows = [(f"{each.force:g} pN", each.in_words(found.lab_units)) for each in found.growth_under_load]
        print_table(("load", f"predicted growth at {text.number(found.concentration)} µM"), rows)
    print(found.headline() if found.complete else DRAFT)
    for note in found.notes:
        print(note)
    print(f"To open it in the Experiment tab, put this after the dashboard's address: {found.link()}")
