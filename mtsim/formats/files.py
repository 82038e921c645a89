"""Exports on disk."""

import os
from collections.abc import Callable
from pathlib import Path

from ..model.parameters import ParameterError, quote
from . import exports


def checked_target(name: object, what: str = "--out") -> Path:
    """Refuse a file that can't be written now, and not after a long run."""
    if not isinstance(name, str | os.PathLike):
        raise ParameterError(f"{what} must be a file's name; got {quote(name)}.")
    path = Path(name)
    if path.suffix.lower() not in (".csv", ".json", ".html"):
        raise ParameterError(f"{what} must end in .csv, .json or .html; got {str(name)!r}.")
    if path.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
        raise ParameterError(f"{what} must be a file in a folder that exists and can be written to; got {str(name)!r}.")
    return path


def write(path: Path, document: exports.Document, html: Callable[[], str]) -> None:
    suffix = path.suffix.lower()
    content = html() if suffix == ".html" else (exports.to_csv if suffix == ".csv" else exports.to_json)(document)
    try:
        path.write_text(content, encoding="utf-8", newline="")
    except OSError as error:
        raise ParameterError(f"Cannot write {str(path)!r}: {error.strerror}.") from None
