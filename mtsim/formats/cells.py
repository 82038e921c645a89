"""One value as a cell of a CSV, and back."""

import json
import re
from contextlib import suppress
from typing import Any

_OPEN_END = "open"  # of an interval, such as [12.5 open]
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_WHOLE_NUMBER = re.compile(r"[-+]?\d{1,300}", re.ASCII)
_TRUTHS = {"true": True, "false": False}  # a spreadsheet saves them in capitals


def to_cell(value: Any, is_text: bool = False) -> Any:
    """`is_text` says that the column holds nothing but text.

    Text gets a leading apostrophe if a spreadsheet would run it as a formula, or if it would come back as a number.
    """
    if isinstance(value, list | tuple):
        if all(each is None or isinstance(each, int | float) for each in value):
            return "[" + " ".join(_OPEN_END if each is None else str(each) for each in value) + "]"
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, str) and _needs_apostrophe(value, is_text):
        return "'" + value
    return value


def from_cell(cell: str, is_text: bool = False) -> Any:
    if cell.startswith("'") and _needs_apostrophe(cell[1:], is_text):
        return cell[1:]
    if is_text:
        return cell
    return None if cell == "" else _parsed(cell)


def _needs_apostrophe(text: str, is_text: bool) -> bool:
    bare = text.lstrip("'")  # text that starts with an apostrophe needs one more, to be told from text that got one
    is_formula = bare.lstrip().startswith(("=", "+", "-", "@"))
    return is_formula or (not is_text and not isinstance(_parsed(bare), str))


def _parsed(cell: str) -> Any:
    if _WHOLE_NUMBER.fullmatch(cell):
        return int(cell)
    if _NUMBER.fullmatch(cell):
        return float(cell)
    if cell.startswith("[") and cell.endswith("]"):
        with suppress(ValueError, RecursionError):
            return json.loads(cell)
        return [None if part == _OPEN_END else _parsed(part.strip("[]")) for part in cell[1:-1].split()]
    return _TRUTHS.get(cell.lower(), cell)
