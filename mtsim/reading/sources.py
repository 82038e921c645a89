"""A path, or a table in memory, as the bytes of a file. So a table gets the same questions as a file does."""

import csv
import io
import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ..model.parameters import ParameterError, quote
from . import limits
from .names import LEVELS

_OUR_UNITS = {"force": "pN", "velocity": "nm/min"}  # an error has its quantity's unit
_AS_TEXT = ("_column", "condition", "table", "count", "sheet", "_rows")
_OUR_FRAMES = ({"velocity", "resolved", "upper_bound"}, {"force", "velocity", "error", "force_error", "row"})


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
    if any(names <= set(rows[0]) for names in _OUR_FRAMES):  # whose other columns and unresolved rows are noise
        own = {name: choices.get(f"{name}_unit") or unit for name, unit in _OUR_UNITS.items()}
        units = "; ".join(f"{name}: {unit}" for name, unit in (own | {"error": own["velocity"]}).items())
        rows = [[*rows[0], "format_version", "units"], *([*row, 1, units] for row in rows[1:])]
    else:
        for name, unit in _OUR_UNITS.items():
            if not choices.get(f"{name}_unit"):
                rows[0] = [_with_unit(heading, name, unit) for heading in rows[0]]
                columns = {key: v for key, v in choices.items() if key.endswith("_column") and isinstance(v, str)}
                choices |= {key: _with_unit(column, name, unit) for key, column in columns.items()}
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode(), "a table", choices


def _with_unit(heading: str, name: str, unit: str) -> str:
    """Our plain name is in our unit, also where pandas has put the name of a statistic to it."""
    plain = re.fullmatch(rf"{name}((?: \| .*)?|_mean)|mean_{name}", heading)
    if not plain:
        return heading
    return f"{name} ({unit}){plain[1]}" if LEVELS in heading else f"{heading} ({unit})"


def _as_flag(value: Any) -> str | None:
    if value is None or isinstance(value, str):
        return value
    return ",".join(map(str, value)) if isinstance(value, Iterable) else str(value)


def _as_cell(value: Any) -> str:
    try:
        return "" if value is None or value != value else str(value)
    except TypeError:  # pandas' NA is neither equal nor unequal to itself
        return ""


def _rows(data: Any) -> list[list[Any]]:
    if hasattr(data, "to_csv"):
        if getattr(getattr(data, "columns", None), "nlevels", 1) > 1:  # as after groupby().agg()
            data = data.set_axis([LEVELS.join(filter(None, map(str, levels))) for levels in data.columns], axis=1)
        return list(csv.reader(io.StringIO(data.to_csv(index=any(data.index.names)), newline="")))
    if getattr(getattr(data, "dtype", None), "names", None):
        data = {name: data[name] for name in data.dtype.names}
    elif isinstance(data, list | tuple) and data and all(isinstance(row, Mapping) for row in data):
        data = {name: [row.get(name) for row in data] for name in {name: None for row in data for name in row}}
    try:
        columns = [[str(name), *map(_as_cell, own)] for name, own in data.items()]
        if columns:
            return [list(row) for row in zip(*columns, strict=True)]
    except (AttributeError, TypeError, ValueError):
        pass
    kinds = "a file's name, a pandas frame, or a dict of equally long named columns"
    raise ParameterError(f"The data must be {kinds}; got {quote(data)}.")
