"""An export as a pandas table."""

from typing import Any

from .export import NOT_FINITE, Export, column_names


def to_frame(export: Export, note: str) -> Any:
    try:
        import pandas
    except ImportError:
        raise ImportError("to_frame() needs pandas: pip install pandas") from None
    texts = {column.name for column in export.layout.rows if column.is_text}
    columns = {name: [row.get(name) for row in export.rows] for name in column_names(export.rows)}
    frame = pandas.DataFrame({name: own if name in texts else _as_numbers(own) for name, own in columns.items()})
    for name in frame.columns[frame.isna().all()]:  # or a column of None would hold objects, and not NaN
        frame[name] = frame[name].astype(float)
    frame.attrs = {
        "kind": export.kind,
        "parameters": {name: _as_numbers([value])[0] for name, value in (export.parameters | export.inferred).items()},
        "seed": export.seed,
        "units": export.units,
        "version": export.origin.version,
        "complete": export.complete,
        "note": note,
    }
    return frame


def _as_numbers(values: list[Any]) -> list[Any]:
    """With the text "inf" as a number again, unless it stands among other text."""
    if any(isinstance(value, str) and value not in NOT_FINITE for value in values):
        return values
    return [float(value) if isinstance(value, str) else value for value in values]
