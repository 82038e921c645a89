"""What a result's methods do: its words, its table, its figure and its file."""

from html import escape
from typing import Any

from .fitting.result import Fit
from .formats import exports, files
from .formats.documents import curve_kind, document_of
from .measure import text
from .measure.lifetimes import Catastrophes
from .measure.results import Curve, Diffusion, StallForce, Velocity
from .measure.tables import Scan
from .measure.trace import Trace
from .model.bundle import Bundle

_MOST_ROWS = 30
_MAIN_COLUMNS = {
    "curve", "time", "force", "force_error", "velocity", "stall_force", "diffusion", "minutes", "length", "cap",
    "value", "error", "resolved", "growth", "peak_force", "model_velocity", "residual", "note", "failure",
}  # fmt: skip


def _headline(result: Any) -> str:
    match result:
        case Velocity():
            return text.velocity(result, text.briefly)
        case StallForce():
            return text.stall(result, text.briefly)
        case Diffusion():
            return f"{text.briefly(result.value, result.error)} nm²/min" if result.resolved else "unresolved"
        case Trace():
            return f"{text.number(result.length[-1], 4)} nm after {text.number(result.time[-1], 4)} min"
        case Catastrophes():
            return text.lifetime(result, text.briefly)
        case Fit():
            low, high = result.stall_interval
            within = text.interval(low, high, "pN")
            return f"stall force {within} (95%)" + (
                "" if None in (low, high) else f", best {result.stall_force:.4g} pN"
            )
        case Curve() if result.points:
            what = {"force": "velocity against load", "h": "velocity against h", "stall": "stall force"}
            return f"{what[curve_kind(result)]}: {len(result.points)} point{'s' * (len(result.points) > 1)}"
        case Scan():
            return f"{result.measurement} over " + " × ".join(f"{len(v)} of {name}" for name, v in result.grid.items())
    return f"{len(exports.rows_of(document_of(result)))} rows"


def words(result: Any) -> str:
    note = getattr(result, "note", "")
    return f"{_headline(result)}. {note}" if note else _headline(result)


def _settings(document: exports.Document, in_full: bool = False) -> str:
    usual = {} if in_full else Bundle().as_dict() | {"stiffness": 0, "gap": 0, "method_asked": "auto", "n": None}
    given = document["parameters"] | {"seed": document["seed"]}
    shown = {name: value for name, value in given.items() if value is not None and value != usual.get(name)}
    return ", ".join(f"{name} = {v:.6g}" if isinstance(v, float) else f"{name} = {v}" for name, v in shown.items())


def html(result: Any) -> str:
    document, note = document_of(result), getattr(result, "note", "")
    parts = [f"<p><b>{escape(_headline(result))}</b><br><small>{escape(_settings(document))}</small></p>"]
    rows = exports.rows_of(document)
    wanted = _MAIN_COLUMNS | set(document.get("grid", ())) | {document["parameters"].get("against")}
    wanted |= {"h"} if document["kind"] == "h_curve" else set()
    if isinstance(result, Fit):
        rows = [{"parameter": name, "best": e["value"], "95% interval": text.interval(*e["interval"])}
                for name, e in result.estimates.items()]  # fmt: skip
    elif isinstance(result, Catastrophes):
        rows, wanted = (
            [exports.summary_of(document)],
            wanted - {"note"} | {"censored", "growth_error", "peak_force_error"},
        )
    if rows and document["kind"] not in (*exports.SINGLE, "trace"):
        names = [n for n in exports.columns_of(rows) if n in wanted or isinstance(result, Fit)]
        parts.append(_table(rows, [n for n in names if any(row.get(n) not in (None, "") for row in rows)], document))
    return "".join([*parts, f"<p>⚠ {escape(note)}</p>" if note else ""])


def _table(rows: list[exports.Document], names: list[str], document: exports.Document) -> str:
    def line(tag: str, cells: Any) -> str:
        shown = (text.number(c, 5) if isinstance(c, float) else "" if c is None else str(c) for c in cells)
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in shown) + "</tr>"

    head = line("th", (f"{n} ({document['units'][n]})" if n in document["units"] else n for n in names))
    body = "".join(line("td", map(row.get, names)) for row in rows[:_MOST_ROWS])
    more = f"<p><small>{len(rows) - _MOST_ROWS:,} more rows are in to_frame().</small></p>" * (len(rows) > _MOST_ROWS)
    return f"<table><thead>{head}</thead><tbody>{body}</tbody></table>{more}"


def frame(result: Any) -> Any:
    try:
        import pandas
    except ImportError:
        raise ImportError("to_frame() needs pandas: pip install pandas") from None
    document = document_of(result)
    rows = exports.rows_of(document)
    table = pandas.DataFrame(rows, columns=exports.columns_of(rows))
    for name in table.columns[table.isna().all()]:  # or a column of None would hold objects, and not NaN
        table[name] = table[name].astype(float)
    table.attrs = {key: document[key] for key in ("kind", "parameters", "seed", "units", "version")}
    table.attrs |= {"complete": document.get("complete", True), "note": getattr(result, "note", "")}
    return table


def plot(result: Any, **choices: Any) -> Any:
    from .figures.results import figures_of
    from .figures.standalone import plotly_figure

    document = document_of(result)
    return plotly_figure(next(iter(figures_of(result, document, **choices).values())), document)


def save(result: Any, path: object) -> None:
    document = document_of(result)

    def page() -> str:
        from .figures.results import figures_of
        from .figures.standalone import standalone_html

        title, figures = str(document["kind"]).replace("_", " ").capitalize(), figures_of(result, document)
        paragraphs = words(result), _settings(document, in_full=True)
        return standalone_html(title, list(figures.items()), paragraphs, document.get("complete", True))

    files.write(files.checked_target(path, "The file"), document, page)
