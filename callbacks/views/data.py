"""Your data: take a lab's table, and let the user say how to read it. It stays in the browser's tab."""

import base64
import hashlib
from dataclasses import asdict, replace
from importlib.resources import files
from typing import Any

from dash import ClientsideFunction, Input, Output, clientside_callback, dcc, html, no_update
from dash import State as Peek

from mtsim import ParameterError, text
from mtsim.fitting.asking import data_of
from mtsim.formats.json_format import from_document, from_json, to_json
from mtsim.reading import ROLES, Choices, Reading, limits, read
from mtsim.reading.records import MOST_ANSWERS
from mtsim.results.base import LAYOUTS, Result, result_from
from mtsim.results.fit import Fit
from mtsim.results.lab_data import LabData

from ..asking import insistent_callback
from ..controls import dropdown
from ..opening import DOCUMENT, upload, uploaded
from ..parts import aria, count, enlarger, named, rows, scrolling, store, table, unseen
from ..plots import MOST_CELLS
from . import fit
from .data_choices import COLUMN_ROLES, PICKS, pick, role_of_each_column, with_edits, with_pick

LABEL, WITH_CONTROLS = "Your data", True
_ROWS_SHOWN = 200
_PLACEHOLDERS = {"error_unit": "as velocity", "decimal": "from the cells"}
_HELP = "These are the file's own cells. Say what each column holds, and tick the rows that count."
_SIDEWAYS = f"{_HELP} The table runs sideways in the file, and is shown turned."
_ANSWERS = [f"answer-{k}" for k in range(MOST_ANSWERS)]
_FILE = [Output("data-file", prop, allow_duplicate=True) for prop in ("contents", "filename")]


def _as_upload(table_text: str, name: str) -> list[str]:
    return ["data:text/plain;base64," + base64.b64encode(table_text.encode(errors="replace")).decode(), name]


@insistent_callback(*_FILE, Input("use-example", "n_clicks"), prevent_initial_call=True)
def use_example(_: int) -> list[str]:
    return _as_upload((files("mtsim") / "data" / "synthetic_example.csv").read_text("utf-8"), "synthetic_example.csv")


@insistent_callback(
    *_FILE, Output("paste", "value"), Input("paste", "n_blur"), Peek("paste", "value"), prevent_initial_call=True
)
def use_typed(_: int, typed: object) -> list[str] | None:
    return [*_as_upload(typed, "the pasted table"), ""] if isinstance(typed, str) and typed.strip() else None


@insistent_callback(*_FILE, *fit.RESTORED, Input(DOCUMENT, "data"), prevent_initial_call=True)
def use_export(document: Any) -> list[Any]:
    """An exported fit brings back its data and its bounds, and is fitted again with its random seed."""
    opened = result_from(from_document(document, LAYOUTS, MOST_CELLS))
    data = _data_of(opened)
    assert isinstance(opened, Fit | LabData)
    return [*_as_upload(to_json(data.export()), data.source), *fit.restored(opened)]


def _data_of(opened: Result) -> LabData:
    if not isinstance(opened, Fit | LabData):
        raise ParameterError("This export holds a simulation, and no measurements. Use Open, at the top of the page.")
    return fit.checked_data(fit.as_stored(opened.data if isinstance(opened, Fit) else opened))


def _read(content: bytes, choices: Choices) -> Reading:
    """An exported JSON has its points in our units, with their rows and notes, so nothing is left to choose."""
    if not content.startswith(b"{"):
        return read(content, replace(choices, kind="force-velocity"))
    data = _data_of(result_from(from_json(content.decode(errors="replace"), LAYOUTS, MOST_CELLS)))
    return Reading(names=[], columns=dict.fromkeys(ROLES), points=list(data.points), notes=list(data.notes))


def _question(reading: Reading) -> str:
    """Without its list of what to type, where there are buttons."""
    return reading.problem.rpartition(" Choose ")[0] or reading.problem if reading.answers else reading.problem


def _cells(reading: Reading, digest: str, serial: int) -> dict[str, Any]:
    """For assets/js/cells.js. `serial` is that of the last edit that the reading holds."""
    return {
        "digest": digest,
        "serial": serial,
        "noun": "column" if reading.is_turned else "row",
        "names": reading.names,
        "roles": role_of_each_column(reading),
        "options": list(COLUMN_ROLES.items()),
        "rows": [row._replace(cells=row.cells[: limits.COLUMNS]) for row in reading.rows if row.number],
    }


def _new_edits(sent: object, digest: str, serial: int) -> list[dict[str, Any]]:
    edits = named(sent).get("edits")
    if named(sent).get("digest") != digest or not isinstance(edits, list):
        return []
    return [edit for edit in map(named, edits[-limits.ROWS :]) if count(edit.get("serial")) > serial]


def _with_count(choices: Choices, typed: object) -> Choices:
    typed = str(typed or "").strip()
    if typed and not (typed.isascii() and typed.isdigit() and 0 < len(typed.lstrip("0")) < 10):
        raise ParameterError("n must be a whole number from 1.")
    return replace(choices, count=f"n={int(typed)}" if typed else None)


clientside_callback(
    ClientsideFunction("mtsim", "showCells"), Input(store("file-cells"), "data"), prevent_initial_call=True
)


@insistent_callback(
    Output(store("last-reading"), "data"),
    Output("reading", "hidden"),
    *(Output(name, "children") for name in ("data-source", "reading-problem", "reading-notes")),
    Output("flip", "aria-checked"),
    Output("data-picks", "hidden"),
    Output("cells", "hidden"),
    Output("cells-help", "children"),
    Output("file-cells", "data"),
    Output("stated-count", "value"),
    Output("pick-stated-count", "className"),
    *(Output(answer, "children") for answer in _ANSWERS),
    *(
        Output(target, prop)
        for name in PICKS
        for target, prop in ((name, "options"), (name, "value"), (f"pick-{name}", "className"))
    ),
    Output(fit.POINTS, "data"),
    Output("analysis", "hidden"),
    Output("data-rows-body", "children"),
    Input("data-file", "contents"),
    Input("flip", "n_clicks"),
    Input(store("cell-edits"), "data"),
    Input("stated-count", "value"),
    Input("start-over", "n_clicks"),
    *(Input(answer, "n_clicks") for answer in _ANSWERS),
    *(Input(name, "value") for name in PICKS),
    Peek("data-file", "filename"),
    Peek("last-reading", "data"),
    prevent_initial_call=True,
)
def read_table(contents: object, flips: int | None, sent: object, typed_count: object, *arguments: Any) -> list[Any]:
    """As with the controls, a pick counts as changed if it differs from how the last reply left it."""
    clicks, (*picked, filename, last) = list(map(count, arguments[: 1 + MOST_ANSWERS])), arguments[1 + MOST_ANSWERS :]
    content, source, choices = uploaded(contents), str(filename)[:200], Choices()
    digest, last = hashlib.sha256(content).hexdigest(), last or {}
    serial = count(last.get("serial"))
    if last.get("digest") == digest:
        choices, edits = Choices.checked(last["choices"]), _new_edits(sent, digest, serial)
        if (typed_count or "") != str(choices.stated_count or ""):
            choices = _with_count(choices, typed_count)
        if edits:
            choices = with_edits(choices, edits, last["roles"], last["rows"])
            serial = max(edit["serial"] for edit in edits)
        choices = replace(choices, flip_force=choices.flip_force ^ bool((count(flips) - last["flips"]) % 2))
        for name, value, before in zip(PICKS, picked, last["picked"], strict=True):
            choices = choices if value == before else with_pick(choices, name, value)
        answers: list[Any] = [{}, *last["answers"]]  # the first button undoes all choices
        for answer, now, before in zip(answers, clicks, last["clicks"], strict=False):
            choices = choices if now == before else Choices.checked(answer)
    try:
        reading = _read(content, choices)
    except ParameterError as error:
        reading = Reading(names=[], columns=dict.fromkeys(ROLES), problem=str(error))

    picks = {name: pick(reading, name) for name in PICKS}
    had_points, notes = bool(last.get("had_points")), reading.notes + reading.left_out
    values: list[Any] = [
        {
            "digest": digest,
            "choices": asdict(choices),
            "flips": count(flips),
            "serial": serial,
            "roles": reading.roles,
            "rows": [row.number for row in reading.rows if row.number],
            "clicks": clicks,
            "answers": [asdict(answer.choices) for answer in reading.answers],
            "picked": [value for _, value in picks.values()],
            "had_points": had_points or bool(reading.points),
        },
        False,
        source,
        reading.problem and _question(reading) + " The data below are still the earlier ones." * had_points,
        [html.Li(note) for note in notes],
        str(choices.flip_force).lower(),
        not reading.rows,
        not reading.rows,
        _SIDEWAYS if reading.is_turned else _HELP,
        _cells(reading, digest, serial),
        str(choices.stated_count or ""),
        "pick" if picks["error_kind"][0] else "pick unused",
        *([answer.label for answer in reading.answers] + [None] * MOST_ANSWERS)[:MOST_ANSWERS],
    ]
    for name, (options, value) in picks.items():
        look = "pick needed" if name == reading.needs else "pick" if options and reading.rows else "pick unused"
        values += [[{"label": label, "value": key} for key, label in options.items()], value, look]
    if reading.problem:
        return [*values, no_update, no_update, no_update]
    cells = [[p.row, *("" if x is None else text.number(x, 4) for x in p[:3])] for p in reading.points[:_ROWS_SHOWN]]
    points = fit.as_stored(data_of(reading, source))
    return [*values, points, False, rows(cells + [["…", "", "", ""]] * (len(reading.points) > len(cells)))]


def layout() -> list[Any]:
    invitation = (
        "Drop or paste a table of force, velocity and, if you have them, errors: CSV, TSV, text or xlsx, up to "
        f"{limits.FILE_MB} MB and {limits.ROWS:,} rows. Nobody else sees it, and the server doesn't keep it."
    )
    drop = [
        html.Div(
            [html.H2("What do your measurements say about the stall force?"), html.P(invitation)],
            className="invitation",
        ),
        upload("data-file", html.Button("Choose a file", className="primary"), ""),
        html.Label(
            [
                unseen("Paste a table from a spreadsheet"),
                dcc.Textarea(id="paste", rows=1, placeholder="Paste cells here"),
            ]
        ),
        html.Button("Try synthetic data", id="use-example"),
    ]
    picks = [dropdown(name, label, [], placeholder=_PLACEHOLDERS.get(name, "choose…")) for name, label in PICKS.items()]
    stated_count = [
        html.Label("n of every row", htmlFor="stated-count"),
        dcc.Input(id="stated-count", debounce=True, placeholder="from the file", inputMode="numeric"),
    ]
    picks.insert(-1, html.Div(stated_count, id="pick-stated-count", className="pick"))
    cells = [
        html.P(id="cells-help"),
        html.Div(
            id="cells-table", className="scrolls", tabIndex=0, role="region", disable_n_clicks=True,
            **aria(label="The file's cells"),
        ),
        html.Div(id="cells-pager", disable_n_clicks=True),
    ]  # fmt: skip
    flip = html.Button("Loads are negative in this file", id="flip", role="checkbox", **aria(checked=False))
    reading = [
        html.Header(
            [html.H2(["Read from ", html.Span(id="data-source")]), html.Button("Undo my choices", id="start-over")]
        ),
        html.P(id="reading-problem", className="note", role="alert"),
        html.Div([html.Button(id=answer, className="primary") for answer in _ANSWERS], id="answers"),
        html.Div([*picks, flip], id="data-picks", className="picks"),
        html.Div(cells, id="cells", disable_n_clicks=True),
        html.Ul(id="reading-notes", className="notes"),
    ]
    points = table("data-rows", ("Row", "Force (pN)", "Velocity (nm/min)", "Error"))
    listing = [
        html.Header([html.H2("The points, in our units"), enlarger("the points")]),
        scrolling(points, "The points that were read"),
    ]
    return [
        html.Section(drop, id="drop", className="card"),
        html.Section(reading, id="reading", className="card", hidden=True),
        html.Div(fit.layout(html.Section(listing, id="card-rows", className="card")), id="analysis", hidden=True),
    ]
