"""A frozen record to a row of plain values, and back, by its columns. msgspec checks and converts the types."""

import math
from collections.abc import Iterable
from dataclasses import fields, is_dataclass
from functools import cache
from typing import Any, TypeVar, get_type_hints

import msgspec

from .export import Column, Row, plain

Record = TypeVar("Record")


def row_of(record: object, columns: Iterable[Column]) -> Row:
    return {column.name: plain(_attribute(record, column.attribute or column.name)) for column in columns}


def record_from(row: Row, columns: Iterable[Column], record_type: type[Record], **others: Any) -> Record:
    """Each column that names one of the record's fields fills it. `others` are the fields that no one column holds.

    A field whose column is missing takes its default, so a file from before that column was added still opens.
    """
    types = _field_types(record_type)  # type: ignore[arg-type]
    values = {}
    for column in columns:
        name = column.attribute or column.name
        if name in types and column.name in row:
            is_unknown_number = row[column.name] is None and types[name] is float
            values[name] = math.nan if is_unknown_number else row[column.name]
    # Not strict, since a spreadsheet may have written 3 as 3.0, or True as 1.
    return msgspec.convert(values | others, record_type, strict=False)


def values_in(row: Row, names: Iterable[str]) -> list[Any]:
    """For a tuple of numbers, in which one that is not known is NaN."""
    return [math.nan if row[name] is None else row[name] for name in names]


def _attribute(record: Any, dotted_name: str) -> Any:
    """None, if there is None on the way."""
    for name in dotted_name.split("."):
        record = None if record is None else getattr(record, name)
    return record


@cache
def _field_types(record_type: type) -> dict[str, Any]:
    hints = get_type_hints(record_type)
    assert is_dataclass(record_type)
    return {field.name: hints[field.name] for field in fields(record_type)}
