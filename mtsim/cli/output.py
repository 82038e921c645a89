"""What a command prints, and the file that --out names."""

import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from ..figures import pictures
from ..formats.json_format import to_json
from ..model.parameters import ParameterError
from ..results.base import Result, checked_target


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    lines = [header, *rows]
    widths = [max(len(line[k]) for line in lines) for k in range(len(header))]
    for line in lines:
        print("  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip())


def report(options: Namespace, measure: Callable[[], Result], describe: Callable[[Any], None] = print) -> Any:
    """Measure, print the result in words or as JSON, and write --out. A bad --out is refused before the run."""
    unit = getattr(options, "unit", None)
    target = checked_out(getattr(options, "out", None), unit)
    result = measure()
    if options.json:
        print(to_json(result.export()))
    else:
        describe(result)
    print_methods(options, result)
    if target:
        result.save(target, unit=unit)
    return result


def checked_out(name: object, unit: str | None) -> Path | None:
    if name is None:
        if unit is not None:
            raise ParameterError("--unit is for a figure: give it with --out, as in --out figure.pdf.")
        return None
    target = checked_target(name, "--out", unit)
    if target.suffix.lower() in pictures.SUFFIXES:
        pictures.check_can_draw()
    return target


def print_methods(options: Namespace, result: Result) -> None:
    """If --methods asks for it. Beside --json it goes to standard error, so that the output is still JSON."""
    if options.methods:
        print(f"\n{result.methods()}", file=sys.stderr if options.json else sys.stdout)
