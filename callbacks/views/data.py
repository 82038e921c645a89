"""Your data: take a lab's table, and let the user say how to read it. It stays in the browser's tab."""

import base64
import hashlib
from dataclasses import asdict, replace
from importlib.resources import files
from typing import Any

from dash import Input, Output, dcc, html, no_update
from dash import State as Peek

from mtsim import ParameterError, text
from mtsim.fitting.asking import data_of
from mtsim.formats.json_format import from_document, from_json, to_json
from mtsim.reading import ROLES, Choices, Reading, limits, read
from mtsim.reading.records import MOST_ANSWERS
from mtsim.reading.units import USUAL
from mtsim.results.base import LAYOUTS, Result, result_from
from mtsim.results.fit import Fit
from mtsim.results.lab_data import LabData

from ..asking import insistent_callback
from ..controls import dropdown
from ..opening import DOCUMENT, upload, uploaded
from ..parts import aria, count, enlarger, rows, scrolling, store, table, unseen
from ..plots import MOST_CELLS
from . import fit

LABEL, WITH_CONTROLS = "Your data", True
_ROWS_SHOWN = 200
_PICKS = {  # by the name that a Reading `needs`
    "sheet": "Sheet",
    "force_column": "Force",
    "force_unit": "Force unit",
    "velocity_column": "Velocity",
    "velocity_unit": "Velocity unit",
    "error_column": "Its error",
    "error_unit": "Error unit",
    "force_error_column": "Force error",
    "condition_column": "Conditions in",
    "condition": "Condition",
    "decimal": "Decimal mark",
}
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
        return read(content, choices)
    data = _data_of(result_from(from_json(content.decode(errors="replace"), LAYOUTS, MOST_CELLS)))
    return Reading(names=[], columns=dict.fromkeys(ROLES), points=list(data.points), notes=list(data.notes))


def _with_pick(choices: Choices, name: str, value: Any) -> Choices:
    role, _, kind = name.rpartition("_")
    if kind == "column":
        units = {other: unit for other, unit in choices.units.items() if other != role}
        condition = None if role == "condition" else choices.condition
        return replace(choices, columns=choices.columns | {role: str(value)}, units=units, condition=condition)
    if kind == "unit":
        return replace(choices, units=choices.units | {role: str(value)})
    if name == "sheet":
        return Choices(sheet=str(value), flip_force=choices.flip_force)
    return replace(choices, **{name: str(value)})  # type: ignore[arg-type]


def _question(reading: Reading) -> str:
    """Without its list of what to type, where there are buttons."""
    return reading.problem.rpartition(" Choose ")[0] or reading.problem if reading.answers else reading.problem


def _pick(reading: Reading, choices: Choices, name: str) -> tuple[dict[str, str], str | None]:
    """Its options, of which there are none if it has no use, and its value."""
    role, _, kind = name.rpartition("_")
    if kind == "column":
        column = reading.columns.get(role)
        options = {"none": "none"} | {str(k): title for k, title in enumerate(reading.names, start=1)}
        return options, "none" if column is None else str(column + 1)
    if kind == "unit":
        unit = reading.units.get(role)
        usual = (*USUAL["velocity"], "%") if role == "error" else USUAL[role]
        return {each: each for each in (*usual, unit) if each}, unit
    if name == "sheet":
        return {each: each for each in reading.sheets if len(reading.sheets) > 1}, reading.sheet
    if name == "condition":
        return {each: each for each in reading.conditions[:_ROWS_SHOWN]}, reading.condition
    marks = {"point": "point: 1,234.5", "comma": "comma: 1.234,5"}
    return marks if choices.decimal or reading.needs == "decimal" else {}, choices.decimal


@insistent_callback(
    Output(store("last-reading"), "data"),
    Output("reading", "hidden"),
    *(Output(name, "children") for name in ("data-source", "reading-problem", "reading-notes")),
    Output("flip", "aria-checked"),
    Output("data-picks", "hidden"),
    *(Output(answer, "children") for answer in _ANSWERS),
    *(
        Output(target, prop)
        for name in _PICKS
        for target, prop in ((name, "options"), (name, "value"), (f"pick-{name}", "className"))
    ),
    Output(fit.POINTS, "data"),
    Output("analysis", "hidden"),
    Output("data-rows-body", "children"),
    Input("data-file", "contents"),
    Input("flip", "n_clicks"),
    Input("start-over", "n_clicks"),
    *(Input(answer, "n_clicks") for answer in _ANSWERS),
    *(Input(name, "value") for name in _PICKS),
    Peek("data-file", "filename"),
    Peek("last-reading", "data"),
    prevent_initial_call=True,
)
def read_table(contents: object, flips: int | None, *arguments: Any) -> list[Any]:
    """As with the controls, a pick counts as changed if it differs from how the last reply left it."""
    clicks, (*picked, filename, last) = list(map(count, arguments[: 1 + MOST_ANSWERS])), arguments[1 + MOST_ANSWERS :]
    content, source, choices = uploaded(contents), str(filename)[:200], Choices()
    digest, last = hashlib.sha256(content).hexdigest(), last or {}
    if last.get("digest") == digest:
        choices = Choices.checked(last["choices"])
        choices = replace(choices, flip_force=choices.flip_force ^ bool((count(flips) - last["flips"]) % 2))
        for name, value, before in zip(_PICKS, picked, last["picked"], strict=True):
            choices = choices if value == before else _with_pick(choices, name, value)
        answers: list[Any] = [{}, *last["answers"]]  # the first button undoes all choices
        for answer, now, before in zip(answers, clicks, last["clicks"], strict=False):
            choices = choices if now == before else Choices.checked(answer)
    try:
        reading = _read(content, choices)
    except ParameterError as error:
        reading = Reading(names=[], columns=dict.fromkeys(ROLES), problem=str(error))

    picks = {name: _pick(reading, choices, name) for name in _PICKS}
    had_points, notes = bool(last.get("had_points")), reading.notes + reading.left_out
    values: list[Any] = [
        {
            "digest": digest,
            "choices": asdict(choices),
            "flips": count(flips),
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
        bool(reading.points and not reading.names),
        *([answer.label for answer in reading.answers] + [None] * MOST_ANSWERS)[:MOST_ANSWERS],
    ]
    for name, (options, value) in picks.items():
        look = "pick needed" if name == reading.needs else "pick" if options and reading.names else "pick unused"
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
    picks = [
        dropdown(n, label, [], placeholder="as velocity" if n == "error_unit" else "choose…")
        for n, label in _PICKS.items()
    ]
    flip = html.Button("Loads are negative in this file", id="flip", role="checkbox", **aria(checked=False))
    reading = [
        html.Header(html.H2(["Read from ", html.Span(id="data-source")])),
        html.Div([*picks, flip, html.Button("Undo my choices", id="start-over")], id="data-picks", className="picks"),
        html.P(id="reading-problem", className="note", role="alert"),
        html.Div([html.Button(id=answer, className="primary") for answer in _ANSWERS], id="answers"),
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
