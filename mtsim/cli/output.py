"""What a command prints, and the file that --out names."""

from argparse import Namespace
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from ..formats.files import checked_target
from ..formats.json_format import to_json
from ..results.base import Result


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    lines = [header, *rows]
    widths = [max(len(line[k]) for line in lines) for k in range(len(header))]
    for line in lines:
        print("  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip())


def report(options: Namespace, measure: Callable[[], Result], describe: Callable[[Any], None] = print) -> Any:
    """Measure, print the result in words or as JSON, and write --out. A bad --out is refused before the run."""
    name = getattr(options, "out", None)
    target = None if name is None else checked_target(name)
    result = measure()
    if options.json:
        print(to_json(result.export()))
    else:
        describe(result)
    if target:
        result.save(target)
    return result
