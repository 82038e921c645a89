"""Shows how a file was read, and lets the user say otherwise."""

import hashlib
from dataclasses import asdict, replace
from typing import Any

from dash import ClientsideFunction, Input, Output, clientside_callback, dcc, html, no_update
from dash import State as Peek

from mtsim import ParameterError, text
from mtsim.fitting.asking import data_of
from mtsim.reading import ROLES, Choices, Reading, limits, read
from mtsim.reading.records import FORCE_VELOCITY, GROWTHS, MOST_ANSWERS
from mtsim.results.fit import Fit
from mtsim.results.lab_data import LabData

from ...asking import insistent_callback
from ...controls import dropdown
from ...hosting.sparing import within_its_share
from ...opening import uploaded
from ...parts import aria, count, enlarger, named, rows, scrolling, store, table
from . import fit
from .choices import BOXES, PICKS, column_roles, pick, role_of_each_column, with_edits, with_pick
from .files import exported_in

_ROWS_SHOWN = 200
_PLACEHOLDERS = {"error_unit": "as velocity", "decimal": "from the cells", "condition": "all"}
_HELP = "These are the file's own cells. Say what each column holds, and tick the rows that count."
_SIDEWAYS = f"{_HELP} The table runs sideways in the file, and is shown turned."
_ANSWERS = [f"answer-{k}" for k in range(MOST_ANSWERS)]


def _read(content: bytes, choices: Choices) -> Reading:
    """An exported JSON has its numbers in our units, with their notes, so nothing is left to choose."""
    if (opened := exported_in(content)) is None:
        return read(content, choices)
    if not isinstance(opened, Fit | LabData):
        return Reading(names=[], columns={}, kind=GROWTHS)
    data, columns = fit.data_in(opened), dict.fromkeys(ROLES)
    return Reading(names=[], columns=columns, kind=FORCE_VELOCITY, points=list(data.points), notes=list(data.notes))


def _data_to_fit(content: bytes, reading: Reading, source: str) -> LabData:
    opened = exported_in(content)
    return fit.data_in(opened) if isinstance(opened, Fit | LabData) else data_of(reading, source)


def _question(reading: Reading) -> str:
    """Without its list of what to type, where there are buttons."""
    return reading.problem.rpartition(" Choose ")[0] or reading.problem if reading.answers else reading.problem


def _cells(reading: Reading, digest: str, serial: int) -> dict[str, Any]:
    """For assets/js/cells.js. `serial` is that of the last edit that the reading holds."""
    return {
        "digest": digest,
        "serial": serial,
        "noun": "column" if reading.is_turned else "row",
        "names": reading.names[: limits.COLUMNS],
        "roles": role_of_each_column(reading),
        "options": list(column_roles(reading.kind).items()),
        "unshown": reading.unshown,
        "rows": [row._replace(cells=row.cells[: limits.COLUMNS]) for row in reading.rows if row.number],
    }


def _look(choice: str, is_used: bool, reading: Reading) -> str:
    """The classes of a menu or a box."""
    if not (is_used and reading.rows):
        return "pick unused"
    return "pick needed" if choice == reading.needs else "pick"


def _new_edits(sent: object, digest: str, serial: int) -> list[dict[str, Any]]:
    edits = named(sent).get("edits")
    if named(sent).get("digest") != digest or not isinstance(edits, list):
        return []
    return [edit for edit in map(named, edits[-limits.ROWS :]) if count(edit.get("serial")) > serial]


clientside_callback(
    ClientsideFunction("mtsim", "showCells"), Input(store("file-cells"), "data"), prevent_initial_call=True
)


@insistent_callback(
    Output(store("last-reading"), "data"),
    Output("reading", "hidden"),
    *(Output(name, "children") for name in ("data-source", "reading-problem", "reading-notes")),
    Output("flip", "aria-checked"),
    Output("flip", "hidden"),
    Output("data-picks", "hidden"),
    Output("cells", "hidden"),
    Output("cells-help", "children"),
    Output("file-cells", "data"),
    *(output for name in BOXES for output in (Output(name, "value"), Output(f"pick-{name}", "className"))),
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
    Input("start-over", "n_clicks"),
    *(Input(answer, "n_clicks") for answer in _ANSWERS),
    *(Input(name, "value") for name in (*BOXES, *PICKS)),
    Peek("data-file", "filename"),
    Peek("last-reading", "data"),
    prevent_initial_call=True,
)
@within_its_share
def read_table(contents: object, flips: int | None, sent: object, *arguments: Any) -> list[Any]:
    """As with the controls, a pick counts as changed if it differs from how the last reply left it."""
    clicks, (*given, filename, last) = list(map(count, arguments[: 1 + MOST_ANSWERS])), arguments[1 + MOST_ANSWERS :]
    typed, picked = given[: len(BOXES)], given[len(BOXES) :]
    content, source, choices = uploaded(contents), str(filename)[:200], Choices()
    digest, last = hashlib.sha256(content).hexdigest(), last or {}
    serial = count(last.get("serial"))
    if last.get("digest") == digest:
        choices, edits = Choices.checked(last["choices"]), _new_edits(sent, digest, serial)
        for box, words, before in zip(BOXES.values(), typed, last["typed"], strict=True):
            choices = choices if (words or "") == before else box.with_typed(choices, str(words or "").strip())
        if edits:
            choices = with_edits(choices, edits, last["kind"], last["roles"], last["rows"])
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
    had_points, is_to_fit = bool(last.get("had_points")), reading.kind == FORCE_VELOCITY
    notes = reading.notes + reading.left_out if is_to_fit or reading.problem else []  # or they stand by the numbers
    had_points &= is_to_fit
    values: list[Any] = [
        {
            "digest": digest,
            "choices": asdict(choices),
            "kind": reading.kind,
            "is_read": not reading.problem,
            "typed": [box.typed(choices) for box in BOXES.values()],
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
        f"{source}, which is made up and not measured" if source.startswith("synthetic_") else source,
        reading.problem and _question(reading) + " The data below are still the earlier ones." * had_points,
        [html.Li(note) for note in notes],
        str(choices.flip_force).lower(),
        not (is_to_fit or reading.roles.get("force")),
        not reading.rows,
        not reading.rows,
        _SIDEWAYS if reading.is_turned else _HELP,
        _cells(reading, digest, serial),
        *(
            value
            for box in BOXES.values()
            for value in (box.typed(choices), _look(box.needs, box.is_used(reading, choices), reading))
        ),
        *([answer.label for answer in reading.answers] + [None] * MOST_ANSWERS)[:MOST_ANSWERS],
    ]
    for name, (options, value) in picks.items():
        look = _look(name, bool(options), reading)
        values += [[{"label": label, "value": key} for key, label in options.items()], value, look]
    if reading.kind and not is_to_fit:
        return [*values, no_update, True, no_update]
    if reading.problem:
        return [*values, no_update, no_update, no_update]
    cells = [[p.row, *("" if x is None else text.number(x, 4) for x in p[:3])] for p in reading.points[:_ROWS_SHOWN]]
    points = fit.as_stored(_data_to_fit(content, reading, source))
    return [*values, points, False, rows(cells + [["…", "", "", ""]] * (len(reading.points) > len(cells)))]


def layout() -> html.Section:
    picks = [dropdown(name, label, [], placeholder=_PLACEHOLDERS.get(name, "choose…")) for name, label in PICKS.items()]
    for name, box in BOXES.items():
        field = dcc.Input(id=name, debounce=True, placeholder=box.placeholder)
        picks.insert(
            -1, html.Div([html.Label(box.label, htmlFor=name), field], id=f"pick-{name}", className="pick typed")
        )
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
    return html.Section(reading, id="reading", className="card", hidden=True)


def points_card() -> html.Section:
    points = table("data-rows", ("Row", "Force (pN)", "Velocity (nm/min)", "Error"))
    listing = [
        html.Header([html.H2("The points, in our units"), enlarger("the points")]),
        scrolling(points, "The points that were read"),
    ]
    return html.Section(listing, id="card-rows", className="card")
