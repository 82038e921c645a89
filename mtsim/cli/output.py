"""Tables and files."""

import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from ..formats import exports
from ..model.parameters import ParameterError


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    lines = [header, *rows]
    widths = [max(len(line[k]) for line in lines) for k in range(len(header))]
    for line in lines:
        print("  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip())


def checked_target(name: str | None) -> Path | None:
    """Refuse a file that can't be written now, and not after a long run."""
    if name is None:
        return None
    path = Path(name)
    if path.suffix.lower() not in (".csv", ".json", ".html"):
        raise ParameterError(f"--out must end in .csv, .json or .html; got {name!r}.")
    if path.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
        raise ParameterError(f"--out must be a file in a folder that exists and can be written to; got {name!r}.")
    return path


def write(path: Path, document: exports.Document, html: Callable[[], str]) -> None:
    suffix = path.suffix.lower()
    content = html() if suffix == ".html" else (exports.to_csv if suffix == ".csv" else exports.to_json)(document)
    try:
        path.write_text(content, encoding="utf-8", newline="")
    except OSError as error:
        raise ParameterError(f"Cannot write {str(path)!r}: {error.strerror}.") from None
