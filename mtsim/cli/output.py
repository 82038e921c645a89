"""Tables, and the file that --out names."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from ..formats.files import checked_target


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    lines = [header, *rows]
    widths = [max(len(line[k]) for line in lines) for k in range(len(header))]
    for line in lines:
        print("  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip())


def target(name: str | None) -> Path | None:
    return None if name is None else checked_target(name)
