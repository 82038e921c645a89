"""The command analyse."""

from argparse import ArgumentParser, Namespace, _SubParsersAction
from functools import partial
from typing import Any

from ..api.films import analysed
from ..measure.lab_tables import DETECTION_LIMIT
from ..results.dynamics import Dynamics
from . import flags
from .output import print_table, report
from .reader_flags import add_reader_flags, as_flag, file_or_input


def add_commands(commands: "_SubParsersAction[Any]") -> None:
    summary = "measure speeds, rates and lifetimes in your own tracks, or in a table of lifetimes or speeds"
    parser = flags.command(commands, "analyse", summary, _analyse)
    parser.add_argument("file", metavar="FILE", help="CSV, TSV, text or xlsx; - for standard input")
    add_analysing_flags(parser)
    flags.add_out(parser)
    flags.add_json(parser)


def add_analysing_flags(parser: ArgumentParser) -> None:
    least = "The least length of a growth or a shrinkage. (default: 200, or more if the tracks are noisy)"
    parser.add_argument("--drop", metavar="NM", help=least)
    shortest = f"{DETECTION_LIMIT.help} (default: the shortest, if there are 50 or more)"
    parser.add_argument(DETECTION_LIMIT.flag, metavar="MINUTES", help=shortest)
    add_reader_flags(parser)


def _analyse(options: Namespace) -> None:
    report(options, partial(analysed, file_or_input(options.file), vars(options), as_flag), _print)


def _print(found: Dynamics) -> None:
    first, *others = found.table_lines()
    print_table(first, others)
    for note in (*found.notes, *found.notes_on_points()):
        print(note)
