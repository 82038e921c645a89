"""Tracks, lifetimes or speeds in Your data: the tracks with their phases, and the standard numbers."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from dash import Input, Output, dcc, html, no_update
from dash import State as Peek

from mtsim import ParameterError, text
from mtsim.figures.converting import in_units
from mtsim.figures.parts import Figure
from mtsim.measure.analysis import dynamics_of
from mtsim.reading import Choices, Reading, read
from mtsim.reading.records import FORCE_VELOCITY, listed
from mtsim.results.calibration import Calibration
from mtsim.results.dynamics import Dynamics
from mtsim.results.dynamics_plots import TRACKS_DRAWN, against_settings, tracks_figure

from ...asking import insistent_callback
from ...glossary import explained
from ...hosting.sparing import within_its_share
from ...opening import uploaded
from ...parts import aria, count, enlarger, named, rows, scrolling, store, tick_box
from ...plots import PlotCard, content
from . import calibration
from .files import arguments_of, code_for, exported_in, typed_number
from .slots import Slots

TRACKS = PlotCard("tracks")
SLOTS = Slots("films", 2)
_VIEW = store("films-view")  # which tracks are on show and which are left out, and how the last reply left the controls
_TICKS = [f"use-track-{k}" for k in range(TRACKS_DRAWN)]
_OF_TRACKS = [
    TRACKS.output,
    Output("card-tracks", "hidden"),
    Output("tracks-page", "children"),
    *(Output(tick, "children") for tick in _TICKS),
]
_OF_NUMBERS = [Output(f"films-{name}", "children") for name in ("table", "notes", "methods")]
_OF_RESULT = [*_OF_TRACKS, *_OF_NUMBERS, *SLOTS.contents, *SLOTS.frames, Output(calibration.DATA, "data")]


def _analysed(reading: Reading, source: str, left_out: Sequence[str], **settings: float | None) -> Dynamics:
    measurements, notes = reading.measurements, [*reading.notes, *reading.left_out]
    assert measurements is not None
    if left_out:
        kept = tuple(track for track in measurements.tracks if track.name not in left_out)
        if not kept:
            raise ParameterError("Every track is left out. Tick at least one.")
        measurements = replace(measurements, tracks=kept)
        notes.append(f"Left out: the track{'s' * (len(left_out) > 1)} {listed(left_out)} (as you chose).")
    return dynamics_of(measurements, source, notes, **settings)


def _with_all_tracks(found: Dynamics, reading: Reading) -> Dynamics:
    """For drawing: a track that is left out is still shown, but without its phases."""
    assert reading.measurements is not None
    whole, used = dynamics_of(reading.measurements, drop=found.points[0].drop), {each.name for each in found.sketches}
    return replace(whole, phases=tuple(p for p in whole.phases if whole.sketches[p.track - 1].name in used))


def _padded(values: Sequence[Any], filler: Any) -> list[Any]:
    """One for each tick box."""
    return [*values, *[filler] * (len(_TICKS) - len(values))]


def _tracks_values(found: Dynamics, drawn: Dynamics, first: int, code: dict[str, str]) -> list[Any]:
    if not drawn.sketches:
        return [None, True, "", *_padded([], None)]
    figure = in_units(tracks_figure(drawn.sketches, drawn.phases, first), found.lab_units)
    names = [sketch.name for sketch in drawn.sketches[first : first + TRACKS_DRAWN]]
    place = f"{first + 1}–{first + len(names)} of {len(drawn.sketches)}"
    return [
        content({"linear": figure}, found, code, key=f"{first} {found.source}"),
        False,
        place,
        *_padded(names, None),
    ]


def _numbers_values(found: Dynamics) -> list[Any]:
    heading, *lines = found.table_lines()
    head = html.Thead(html.Tr([html.Th(label) for label in heading]))
    return [
        html.Table([head, html.Tbody(rows(lines))]),
        [html.Li(note) for note in (*found.notes, *found.notes_on_points())],
        found.methods(),
    ]


def _main_figures(found: Dynamics) -> dict[str, Figure]:
    survival = {"How long growths last": found.survival_plot()["linear"]} if found.phases else {}
    return survival | (against_settings(found.points) if len(found.points) > 1 or not survival else {})


def _view_after(last: dict[str, Any], digest: str, page_turns: int, ticks: Sequence[object]) -> tuple[int, list[str]]:
    """The place of the first track on show, and the names of those that are left out."""
    if last.get("digest") != digest:
        return 0, []
    left_out = [name for name in last["left_out"] if name not in last["on_show"]]
    left_out += [name for name, tick in zip(last["on_show"], ticks, strict=False) if tick != "true"]
    return count(last["first"]) + TRACKS_DRAWN * (page_turns - count(last["page_turns"])), left_out


@insistent_callback(
    Output(_VIEW, "data"),
    Output("films", "hidden"),
    Output("films", "className"),
    Output("films-problem", "children"),
    Output("films-drop", "placeholder"),
    Output("films-drop", "value"),
    Output("films-limit", "value"),
    *(Output(tick, "aria-checked") for tick in _TICKS),
    *_OF_RESULT,
    Input("last-reading", "data"),
    Input("films-drop", "value"),
    Input("films-limit", "value"),
    Input("earlier-tracks", "n_clicks"),
    Input("later-tracks", "n_clicks"),
    *(Input(tick, "aria-checked") for tick in _TICKS),
    Peek("data-file", "contents"),
    Peek("data-file", "filename"),
    Peek(_VIEW, "data"),
    prevent_initial_call=True,
)
@within_its_share
def analyse(last_reading: Any, drop: object, limit: object, earlier: int, later: int, *others: Any) -> list[Any]:
    """It reads the file again, since the server keeps none."""
    *ticks, contents, filename, last = others
    digest, page_turns, last = named(last_reading).get("digest"), count(later) - count(earlier), named(last)
    if not named(last_reading).get("is_read") or last_reading["kind"] == FORCE_VELOCITY:
        return [None, True, "", "", no_update, "", "", *[no_update] * (len(_TICKS) + len(_OF_RESULT) - 1), None]
    if last.get("digest") != digest:  # what was typed was for another file
        drop = limit = ""
    first, left_out = _view_after(last, last_reading["digest"], page_turns, ticks)
    content_of_file, source, choices = uploaded(contents), str(filename)[:200], Choices.checked(last_reading["choices"])

    opened = exported_in(content_of_file)
    try:
        if isinstance(opened, Dynamics | Calibration):
            found = drawn = opened if isinstance(opened, Dynamics) else calibration.data_of(opened)
            settings, classes = dict[str, float | None](), "is-opened"
        else:
            reading, seconds = read(content_of_file, choices), typed_number(limit, "The detection limit")
            settings = {"drop": typed_number(drop, "The drop"), "detection_limit": seconds and seconds / 60}
            found = _analysed(reading, source, left_out, **settings)
            drawn = _with_all_tracks(found, reading) if left_out else found
            classes = "has-tracks" if found.sketches else "has-lifetimes" if found.phases else ""
    except ParameterError as error:
        view = last | {"left_out": left_out} if last.get("digest") == digest else None
        problem = f"{error} The numbers below are still the earlier ones." if view else str(error)
        return [
            view,
            False,
            no_update if view else "has-failed",
            problem,
            *[no_update] * (3 + len(_TICKS) + len(_OF_RESULT)),
        ]

    first = min(max(first, 0), (max(len(drawn.sketches), 1) - 1) // TRACKS_DRAWN * TRACKS_DRAWN)
    on_show = [sketch.name for sketch in drawn.sketches[first : first + TRACKS_DRAWN]]
    arguments = arguments_of(choices, left_out, settings)
    code = code_for("analyse", source, arguments)
    return [
        {"digest": digest, "first": first, "page_turns": page_turns, "left_out": left_out, "on_show": on_show},
        False,
        classes,
        "",
        text.number(found.points[0].drop or 0.0),
        drop,
        limit,
        *_padded([str(name not in left_out).lower() for name in on_show], "false"),
        *_tracks_values(found, drawn, first, code),
        *_numbers_values(found),
        *SLOTS.values(_main_figures(found), found, code),
        calibration.as_stored(found, arguments, opened if isinstance(opened, Calibration) else None),
    ]


def _box(name: str, label: str, unit: str, placeholder: str = "") -> html.Label:
    field = dcc.Input(id=name, debounce=True, placeholder=placeholder, value="")
    return html.Label([label, field, unit], id=f"{name}-label", className="inline-box")


def layout() -> html.Div:
    pager = [
        html.Button("Previous", id="earlier-tracks"),
        html.Span(id="tracks-page"),
        html.Button("Next", id="later-tracks"),
    ]
    tracks = TRACKS.layout(
        "Is the cut right?",
        _box("films-drop", "Drop", "nm"),
        html.Div(pager, id="tracks-pager"),
        words=("drop", "catastrophe", "rescue"),
    )
    used = [html.Span("Use", id="used-tracks-label"), *(tick_box(None, name) for name in _TICKS)]
    tracks.children.insert(1, html.Div(used, id="tracks-used", role="group", **aria(labelledby="used-tracks-label")))
    header = [
        html.H2("The standard numbers"),
        explained("lifetime", "shape", "censored", "error bar"),
        _box("films-limit", "Detection limit", "s", "from the file"),
        enlarger("the standard numbers"),
    ]
    numbers = [
        html.Header(header),
        scrolling(html.Div(id="films-table"), "The standard numbers"),
        html.Ul(id="films-notes", className="notes"),
        html.Details([html.Summary("Methods, for a paper"), html.P(id="films-methods")], className="methods"),
    ]
    parts = [
        html.P(id="films-problem", className="note", role="alert"),
        tracks,
        html.Div([html.Section(numbers, id="card-numbers", className="card"), SLOTS.layout()], id="films-summary"),
        calibration.layout(),
    ]
    return html.Div(parts, id="films", hidden=True)
