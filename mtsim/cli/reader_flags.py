"""The flags that answer the reader's questions, which fit, analyse and calibrate share."""

import sys
from argparse import ArgumentParser
from collections.abc import Iterable
from pathlib import Path

from ..reading import KINDS, limits
from ..reading.films.kinds import choices_for

_FLAGS = {  # the metavar and the help of each
    "kind": ("KIND", "force-velocity, tracks, or growths for lifetimes, speeds and rates (default: from the header)"),
    "time_column": ("COLUMN", "default: from the header; 1,3,5 if each track has its own"),
    "length_column": ("COLUMN", "default: from the header; 2-9 for tracks side by side"),
    "x_column": ("COLUMN", "a tracker's x, instead of a length"),
    "y_column": ("COLUMN", "a tracker's y"),
    "track_column": ("COLUMN", "the names of tracks that stand one under another; or none"),
    "line_column": ("COLUMN", "the names of the lines that make up one track; or none"),
    "lifetime_column": ("COLUMN", "times to catastrophe; 1-5 for a column to each condition"),
    "censored_column": ("COLUMN", "the marks of lifetimes whose end was not seen; or none"),
    "growth_column": ("COLUMN", "speeds of growth; or none"),
    "shrinkage_column": ("COLUMN", "speeds of shrinkage, of either sign; or none"),
    "catastrophe_rate_column": ("COLUMN", "default: from the header; or none"),
    "rescue_rate_column": ("COLUMN", "default: from the header; or none"),
    "concentration_column": ("COLUMN", "of tubulin; or none"),
    "force_column": ("COLUMN", "default: from the header"),
    "velocity_column": ("COLUMN", "default: from the header; 2,3,4 for replicates"),
    "error_column": ("COLUMN", "default: from the header; 3,4 for low and high; or none"),
    "force_error_column": ("COLUMN", "default: from the header; 3,4 for low and high; or none"),
    "time_unit": ("UNIT", "ms, s, min or h; or a frame's time, such as '0.5 s'"),
    "length_unit": ("UNIT", "nm or um; or a pixel's size, such as '160 nm'"),
    "rate_unit": ("UNIT", "of catastrophes and rescues: 1/s, 1/min or 1/h"),
    "concentration_unit": ("UNIT", "uM, nM or mM"),
    "force_unit": ("UNIT", "pN, nN or fN"),
    "velocity_unit": ("UNIT", "such as nm/s, um/min, nm/h or '1e-3 um/s'"),
    "error_unit": ("UNIT", "the same, %% or fraction (default: the velocity's)"),
    "force_error_unit": ("UNIT", "likewise (default: the force's)"),
    "concentration": ("UM", "of tubulin, where the file names none"),
    "skip_tracks": ("NAMES", "leave these tracks out, such as MT2,MT7"),
    "points": ("{frames,corners}", "a track's points are a film's frames, or the corners of lines on a kymograph"),
    "last_zeros": ("{padding,lengths}", "what the zeros are that end a column of lengths"),
    "censored_mark": ("MARK", "what stands beside a censored lifetime, such as 0"),
    "values": ("{single,means}", "each row holds one growth, or a mean of many"),
    "negative_speeds": ("{shrinkage,reversed,keep}", "they are shrinkage, growth the other way, or growth below zero"),
    "error_kind": ("KIND", "se, sd, variance, 2se, 2sd, ci95, or ci95t for Student's t"),
    "count": ("COLUMN", "the n behind each error: a column, n=25, or none"),
    "flip_force": ("", "the file counts an opposing load as negative"),
    "condition_column": ("COLUMN", "the column that tells stacked conditions apart; or none"),
    "condition": ("VALUE", "the one to use"),
    "sheet": ("NAME", "the sheet of an xlsx file (default: the one with a table)"),
    "table": ("NUMBER", "which one, if there are several with different headers"),
    "doubtful": ("{use,skip}", "all rows in doubt, such as hidden or marked ones"),
    "use_rows": ("ROWS", "count these whatever mtsim takes them for, such as 2,5-7"),
    "skip_rows": ("ROWS", "leave these out"),
    "header_rows": ("NUMBER", "how many rows at the top are titles and names"),
    "decimal": ("{point,comma}", "which one marks decimals, if the file leaves it open"),
}


def add_reader_flags(parser: ArgumentParser, kinds: Iterable[str] = tuple(KINDS)) -> None:
    """Those that bear on these kinds of table."""
    group = parser.add_argument_group("reading (a column is its name, or its number from 1)")
    wanted = choices_for(*kinds)
    for name, (metavar, text) in _FLAGS.items():
        if name in wanted and metavar:
            group.add_argument(as_flag(name, ""), metavar=metavar, help=text)
        elif name in wanted:
            group.add_argument(as_flag(name, ""), action="store_true", help=text)


def as_flag(name: str, value: str) -> str:
    return f"--{name.replace('_', '-')} {value}".rstrip()


def file_or_input(name: str) -> Path | bytes:
    """What `measurements_of` takes. "-" stands for the standard input."""
    return sys.stdin.buffer.read(limits.LONG.file_mb * 2**20 + 1) if name == "-" else Path(name)
