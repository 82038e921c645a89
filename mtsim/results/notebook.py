"""A result as a notebook shows it: its headline, its settings and the start of its table."""

from collections.abc import Iterable
from html import escape
from typing import Any

from .. import text
from ..formats.export import Export, Row, column_names
from ..model.bundle import Bundle

_MOST_ROWS = 30


def settings(export: Export, in_full: bool = False) -> str:
    """The parameters and the random seed; unless `in_full`, only N and those that are not at their defaults."""
    usual = {} if in_full else Bundle().as_dict() | {"stiffness": 0, "gap": 0, "method_asked": "auto", "n": None}
    given = export.parameters | {"seed": export.seed}
    shown = {name: value for name, value in given.items() if value is not None and value != usual.get(name)}
    return ", ".join(f"{name} = {v:.6g}" if isinstance(v, float) else f"{name} = {v}" for name, v in shown.items())


def html(headline: str, export: Export, rows: list[Row], note: str) -> str:
    parts = [f"<p><b>{escape(headline)}</b><br><small>{escape(settings(export))}</small></p>"]
    names = [name for name in column_names(rows) if any(row.get(name) not in (None, "") for row in rows)]
    if names:
        head = _line("th", (f"{name} ({export.units[name]})" if name in export.units else name for name in names))
        body = "".join(_line("td", map(row.get, names)) for row in rows[:_MOST_ROWS])
        parts.append(f"<table><thead>{head}</thead><tbody>{body}</tbody></table>")
    if names and len(rows) > _MOST_ROWS:
        parts.append(f"<p><small>{len(rows) - _MOST_ROWS:,} more rows are in to_frame().</small></p>")
    if note:
        parts.append(f"<p>⚠ {escape(note)}</p>")
    return "".join(parts)


def _line(tag: str, values: Iterable[Any]) -> str:
    return "<tr>" + "".join(f"<{tag}>{escape(_shown(value))}</{tag}>" for value in values) + "</tr>"


def _shown(value: Any) -> str:
    if value is None:
        return ""
    return text.number(value, 5) if isinstance(value, float) else str(value)
