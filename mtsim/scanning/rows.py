"""What a measurement gave, or why it failed, as rows of a scan."""

import numbers
from collections.abc import Mapping
from typing import Any

from ..formats.export import Row
from ..model.parameters import ParameterError, quote
from ..results.base import Result
from .grid import Place, plain


def measured_rows(measured: Any, place: Place) -> list[Row]:
    """From a result, a number or a dict."""
    if hasattr(measured, "result"):  # a curve, which is computed only now
        measured = measured.result()
    if getattr(measured, "ndim", None) == 0:  # one of numpy's own numbers
        measured = measured.item()
    if isinstance(measured, Result):
        rows = _rows_of_result(measured)
    elif isinstance(measured, numbers.Real):
        rows = [{"value": _cell(measured)}]
    elif isinstance(measured, Mapping):
        rows = [{str(name): _cell(value) for name, value in measured.items()}]
    else:
        raise ParameterError(f"A measurement must give a result, a number or a dict; got {quote(measured)}.")
    return [_clear_of_own_columns(row, place) | {"failure": ""} for row in rows]


def _clear_of_own_columns(row: Row, place: Place) -> Row:
    """A measured value that one of the scan's own columns would overwrite is kept, as "measured_" and its name."""
    renamed = {}
    for name, value in row.items():
        is_taken = name in ("point", "failure") or (name in place and plain(place[name]) != value)
        renamed[f"measured_{name}" if is_taken else name] = value
    return renamed


def failed_rows(error: BaseException) -> list[Row]:
    message = " ".join(str(error).split())
    if isinstance(error, ParameterError) and message:
        return [{"failure": message}]
    return [{"failure": f"{type(error).__name__}: {message}"}]


def _rows_of_result(result: Result) -> list[Row]:
    """Without the time taken, so that the same scan gives the same table wherever it runs."""
    return [{name: value for name, value in row.items() if name != "seconds"} for row in result.scan_rows()]


def _cell(value: Any) -> Any:
    """NaN, which alone differs from itself, is no value."""
    return None if isinstance(value, numbers.Real) and value != value else plain(value)
