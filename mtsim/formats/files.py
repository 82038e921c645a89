"""Exports on disk."""

import os
import shutil
from collections.abc import Mapping
from pathlib import Path

from ..model.parameters import ParameterError, quote
from .csv_format import from_csv
from .export import Export, Layout
from .json_format import from_json


def checked_target(name: object, what: str, kinds: tuple[str, ...]) -> Path:
    """Refuse a file that can't be written now, and not after a long run."""
    if not isinstance(name, str | os.PathLike):
        raise ParameterError(f"{what} must be a file's name; got {quote(name)}.")
    path = Path(name)
    if path.suffix.lower() not in kinds:
        listed = " or ".join(filter(None, (", ".join(kinds[:-1]), kinds[-1])))
        raise ParameterError(f"{what} must end in {listed}; got {str(name)!r}.")
    if path.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
        raise ParameterError(f"{what} must be a file in a folder that exists and can be written to; got {str(name)!r}.")
    return path


def read(name: object, layouts: Mapping[str, Layout]) -> Export:
    if not isinstance(name, str | os.PathLike):
        raise ParameterError(f"The file must be a file's name; got {quote(name)}.")
    try:
        content = Path(name).read_bytes().decode("utf-8-sig", errors="replace")
    except (OSError, ValueError) as error:
        raise ParameterError(f"Cannot read {str(name)!r}: {getattr(error, 'strerror', error)}.") from None
    return from_json(content, layouts) if content.lstrip().startswith("{") else from_csv(content, layouts)


def write(path: Path, content: str | bytes) -> None:
    content = content.encode() if isinstance(content, str) else content
    try:
        if path.is_file() and not path.is_symlink() and os.access(path.parent, os.W_OK):
            # Whole or not at all, so that being killed now can't spoil what a scan has saved before.
            temporary = path.with_name(f".{path.name}.{os.getpid()}")
            temporary.write_bytes(content)
            shutil.copymode(path, temporary)
            temporary.replace(path)
        else:
            path.write_bytes(content)
    except OSError as error:
        raise ParameterError(f"Cannot write {str(path)!r}: {error.strerror}.") from None
