"""A path, or a table in memory, as the bytes of a file. So a table gets the same questions as a file does."""

import csv
import io
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..model.parameters import ParameterError, quote
from . import limits

_OUR_UNITS = {"force": "pN", "velocity": "nm/min"}  # an error has its quantity's unit
_AS_TEXT = ("_column", "condition", "table", "count", "sheet")


def file_content(path: Any) -> bytes:
    try:
        with Path(path).open("rb") as file:
            return file.read(limits.FILE_MB * 2**20 + 1)
    except (OSError, ValueError) as error:
        raise ParameterError(f"Cannot read {quote(str(path))}: {getattr(error, 'strerror', error)}.") from None


def content_of(data: Any, choices: dict[str, Any]) -> tuple[bytes, str, dict[str, Any]]:
    """Also a name for it, and the choices as they then apply."""
    choices = {name: _as_flag(value) if name.endswith(_AS_TEXT) else value for name, value in choices.items()}
    if isinstance(data, str | os.PathLike):
        return file_content(data), Path(data).name, choices
    rows, choices = _rows(data), {"decimal": "point"} | choices
    if {"velocity", "resolved", "upper_bound"} <= set(rows[0]):  # a frame of ours, in which unresolved rows are noise
        own = {name: choices.get(f"{name}_unit") or unit for name, unit in _OUR_UNITS.items()}
        units = "; ".join(f"{name}: {unit}" for name, unit in (own | {"error": own["velocity"]}).items())
        rows = [[*rows[0], "format_version", "units"], *([*row, 1, units] for row in rows[1:])]
    else:
        for name, unit in _OUR_UNITS.items():
            if name in rows[0] and not choices.get(f"{name}_unit"):
                rows[0][rows[0].index(name)] = renamed = f"{name} ({unit})"
                choices = {key: renamed if key.endswith("_column") and v == name else v for key, v in choices.items()}
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode(), "a table", choices


def _as_flag(value: Any) -> str | None:
    return value if value is None else ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)


def _rows(data: Any) -> list[list[Any]]:
    if hasattr(data, "to_csv"):
        return list(csv.reader(io.StringIO(data.to_csv(index=any(data.index.names)), newline="")))
    if getattr(getattr(data, "dtype", None), "names", None):
        data = {name: data[name] for name in data.dtype.names}
    elif isinstance(data, list | tuple) and data and all(isinstance(row, Mapping) for row in data):
        data = {name: [row.get(name) for row in data] for name in {name: None for row in data for name in row}}
    try:
        columns = [[str(name), *("" if x is None or x != x else str(x) for x in own)] for name, own in data.items()]
        if columns:
            return [list(row) for row in zip(*columns, strict=True)]
    except (AttributeError, TypeError, ValueError):
        pass
    kinds = "a file's name, a pandas frame, or a dict of equally long named columns"
    raise ParameterError(f"The data must be {kinds}; got {quote(data)}.")
