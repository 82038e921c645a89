"""A path, or a table in memory, as the bytes of a file. So a table gets the same questions as a file does."""

import csv
import io
import os
import re
from collections.abc import Iterable, Mapping
from itertools import chain, islice
from pathlib import Path
from typing import Any

from ..model.parameters import ParameterError, quote
from . import limits
from .limits import Limits
from .names import LEVELS
from .units import measure_of

_OUR_UNITS = {"force": "pN", "velocity": "nm/min"}  # an error has its quantity's unit
_ALL_OUR_UNITS = _OUR_UNITS | {
    "time": "min", "lifetime": "min", "length": "nm", "position": "nm", "growth": "nm/min", "shrinkage": "nm/min",
    "catastrophe_rate": "1/min", "rescue_rate": "1/min", "concentration": "µM",
}  # fmt: skip
_AS_TEXT = ("_column", "condition", "table", "count", "sheet", "_rows", "concentration", "_tracks", "_mark")
_OUR_FRAMES = ({"velocity", "resolved", "upper_bound"}, {"force", "velocity", "error", "force_error", "row"})


def file_content(path: Any, limit: Limits = limits.SHORT) -> bytes:
    """Of a file that is too large, only enough to show that."""
    try:
        with Path(path).open("rb") as file:
            return file.read(limit.file_mb * 2**20 + 1)
    except (OSError, ValueError) as error:
        raise ParameterError(f"Cannot read {quote(str(path))}: {getattr(error, 'strerror', error)}.") from None


def content_of(data: Any, choices: dict[str, Any], limit: Limits = limits.SHORT) -> tuple[bytes, str, dict[str, Any]]:
    """Also a name for it, and the choices as they then apply."""
    choices = {name: _as_flag(value) if name.endswith(_AS_TEXT) else value for name, value in choices.items()}
    if isinstance(data, str | os.PathLike):
        return file_content(data, limit), Path(data).name, choices
    if isinstance(data, bytes) and limit == limits.LONG:
        return data, "-", choices
    (names, rows), choices = _table(data), {"decimal": "point"} | choices
    if any(ours <= set(names) for ours in _OUR_FRAMES):  # whose other columns and unresolved rows are noise
        own = {name: choices.get(f"{name}_unit") or unit for name, unit in _OUR_UNITS.items()}
        units = "; ".join(f"{name}: {unit}" for name, unit in (own | {"error": own["velocity"]}).items())
        names, rows = [*names, "format_version", "units"], ([*row, 1, units] for row in rows)
    else:
        for name, unit in (_OUR_UNITS if limit == limits.SHORT else _ALL_OUR_UNITS).items():
            if not choices.get(f"{measure_of(name.replace('position', 'length'))}_unit"):
                names = [_with_unit(heading, name, unit) for heading in names]
                columns = {key: v for key, v in choices.items() if key.endswith("_column") and isinstance(v, str)}
                choices |= {key: _with_unit(column, name, unit) for key, column in columns.items()}
    text = io.StringIO()
    csv.writer(text).writerows(chain([names], islice(rows, limit.rows + 101)))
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


def _as_list(column: Any) -> list[Any]:
    """Python's own numbers are much quicker to write than numpy's. A float32 would gain digits as one."""
    return list(column.tolist() if str(getattr(column, "dtype", "")) in ("float64", "int64") else column)


def _table(data: Any) -> tuple[list[str], Iterable[Iterable[Any]]]:
    """Its names and its rows."""
    if hasattr(data, "to_csv"):
        if getattr(getattr(data, "columns", None), "nlevels", 1) > 1:  # as after groupby().agg()
            data = data.set_axis([LEVELS.join(filter(None, map(str, levels))) for levels in data.columns], axis=1)
        text = data.iloc[: limits.LONG.rows + 101].to_csv(index=any(data.index.names))
        rows = csv.reader(io.StringIO(text, newline=""))
        return next(rows), rows
    if getattr(getattr(data, "dtype", None), "names", None):
        data = {name: data[name] for name in data.dtype.names}
    elif isinstance(data, list | tuple) and data and all(isinstance(row, Mapping) for row in data):
        data = {name: [row.get(name) for row in data] for name in {name: None for row in data for name in row}}
    try:
        columns = {name: _as_list(own) for name, own in data.items()}
        if len({len(own) for own in columns.values()}) == 1:
            return list(map(str, columns)), zip(*(map(_as_cell, own) for own in columns.values()), strict=True)
    except (AttributeError, TypeError, ValueError):
        pass
    kinds = "a file's name, a pandas frame, or a dict of equally long named columns"
    raise ParameterError(f"The data must be {kinds}; got {quote(data)}.")
