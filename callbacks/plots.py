"""A plot in its card, with its scale, its zoom and its exports."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from dash import ClientsideFunction, Input, Output, clientside_callback, ctx, dcc, html, no_update
from dash import State as Peek

from mtsim import ParameterError
from mtsim.figures.parts import Plot
from mtsim.figures.stamp import stamp
from mtsim.formats.csv_format import to_csv
from mtsim.formats.export import Export
from mtsim.formats.json_format import from_document, to_document, to_json
from mtsim.results.base import LAYOUTS, Result

from . import link
from .asking import insistent_callback
from .bindings import FRESH_START, STATE, segments, shows
from .glossary import explained
from .hosting.sparing import within_its_share
from .job import Job
from .lessons import LESSON, STEP
from .parts import aria, data, enlarger, rich, store, unseen
from .state import TAB, Option, State

STYLE = store("style")  # the theme and the size of type
OPENED = store("opened")  # by plot: the points of an opened export, and the request that they belong to
MOST_CELLS = 500_000  # in an export that a browser sends
PLOTS: list["PlotCard"] = []
_CONFIG: Any = {"displayModeBar": False, "showTips": False, "doubleClick": "autosize", "showAxisRangeEntryBoxes": False}
_BLANK = {
    "layout": {
        "xaxis": {"visible": False},
        "yaxis": {"visible": False},
        "paper_bgcolor": "#0000",
        "plot_bgcolor": "#0000",
    }
}
_EXPORTS = {"svg": "Figure as SVG", "png": "Figure as PNG", "csv": "Data as CSV", "json": "Data as JSON"}


class Content(dict[str, Any]):
    """What a card shows. Its `result` stays on the server."""

    result: Result | None = None


def content(
    figures: Plot,
    result: Result | None = None,
    code: dict[str, str] | None = None,
    *,
    asked: State | None = None,
    key: str = "",
    points: int = 1,
    wanted: int = 1,
) -> Content:
    """`asked` is the state that it was made for; a new `key` means a new curve, which has so many `points` so far.

    What a job has simulated for a state is exported from the server's cache, if someone asks. Any other export goes
    along, since the server keeps no one's data. The bulk goes as text: web workers pass it on unread, and the page sees
    at a glance whether it has changed.
    """
    export = result and result.export()
    document = to_document(export) if export and (export.is_of_lab_data or not asked) else None
    parts = {"figures": figures, "document": document, "code": code, "stamp": stamp(export) if export else []}
    bulk = json.dumps(parts, separators=(",", ":"), allow_nan=False)
    done, name = (export.complete, _file_name(export)) if export else (True, "mtsim-plot")
    about = {"key": key, "points": points, "wanted": wanted, "done": done, "name": name}
    made = Content(about, asked=asked and link.write(asked), bulk=bulk)
    made.result = result
    return made


def scale_buttons(option: Option, of: str) -> html.Div:
    return segments(option, f"Scale of {of}", {"linear": "Linear", "log": "Log"})


@dataclass(eq=False)
class PlotCard:
    name: str
    job: Job | None = None
    # How to draw it in a state. assets/js/plot.js knows scale, cursor, cursorLabel, isLegendFull,
    # layers, ghost, unit, marks.
    view: Callable[[State], dict[str, Any]] = lambda state: {}
    saved: Callable[[Result], Sequence[tuple[Any, Any]]] = lambda result: ()  # its points in an opened result

    def __post_init__(self) -> None:
        self.output = Output(store(f"content-{self.name}"), "data")  # write `content(...)` here
        PLOTS.append(self)

    def layout(
        self, title: str, *tools: Any, with_code: bool = True, words: Sequence[str] = (), **props: Any
    ) -> html.Section:
        name, choices = self.name, _EXPORTS | ({"code": "Python and command"} if with_code else {})
        self._connect([kind for kind in choices if kind not in ("svg", "png")])
        buttons = [html.Button(text, id=f"{kind}-{name}") for kind, text in choices.items()]
        menu = [
            html.Summary(unseen(f"Export {title}"), title="Export", **data(icon="save")),
            html.Div(buttons, className="exports"),
        ]
        unzoom = html.Button("Unzoom", id=f"unzoom-{name}", hidden=True)
        heading = [html.H2(rich(title), id=f"title-{name}"), *([explained(*words)] if words else [])]
        graph = dcc.Graph(id=f"plot-{name}", figure=_BLANK, config=_CONFIG, responsive=True)
        return html.Section(
            [
                html.Header([*heading, *tools, unzoom, enlarger(title), html.Details(menu, className="menu")]),
                html.Div(graph, className="plot", role="img", **aria(labelledby=f"title-{name} plot-advice")),
            ],
            id=f"card-{name}",
            className="card plot-card",
            **props,
        )

    def _connect(self, kinds: list[str]) -> None:
        name, shown = self.name, self.output.component_id
        shows(store(f"view-of-{name}"), "data", lambda s: self.view(s) | {"step": [LESSON.of(s), STEP.of(s)]})
        clientside_callback(
            ClientsideFunction("mtsim", "draw"),
            [Input(source, "data") for source in (shown, f"view-of-{name}", STYLE, OPENED, FRESH_START)],
            [Input(f"plot-{name}", "relayoutData"), Input(f"unzoom-{name}", "n_clicks")],
            prevent_initial_call=True,
        )
        clientside_callback(
            ClientsideFunction("mtsim", "picture"),
            Output("download", "data", allow_duplicate=True),
            [Input(f"{kind}-{name}", "n_clicks") for kind in ("svg", "png")],
            prevent_initial_call=True,
        )

        @insistent_callback(
            Output("download", "data", allow_duplicate=True),
            Output("code-text", "children", allow_duplicate=True),
            *(Input(f"{kind}-{name}", "n_clicks") for kind in kinds),
            Peek(shown, "data"),
            Peek(STATE, "data"),
            prevent_initial_call=True,
        )
        @within_its_share
        def export(*arguments: Any) -> tuple[Any, Any]:
            *_, drawn, state = arguments
            return self._export(str(ctx.triggered_id).partition("-")[0], drawn, link.read(state))

    def _export(self, kind: str, drawn: Any, state: State) -> tuple[Any, Any]:
        bulk = json.loads(drawn["bulk"]) if drawn else {}
        if not bulk.get("code" if kind == "code" else "stamp"):
            raise ParameterError("There is nothing to export yet.")
        if kind == "code":
            return no_update, [
                part
                for title, key in (("Python", "python"), ("Command line", "command"))
                for part in (html.H3(title), html.Pre(bulk["code"][key], id=f"code-{key}", tabIndex=0))
            ]
        if self.job and drawn["asked"] and drawn["asked"] != self.job.wanted(state):  # the sliders have moved on
            state = TAB.set(link.read(drawn["asked"]), TAB.of(state))
        export = from_document(bulk["document"], LAYOUTS, MOST_CELLS) if bulk["document"] else self._cached(drawn)
        export = replace(export, origin=replace(export.origin, link=link.write(state)))
        text = "\ufeff" + to_csv(export) if kind == "csv" else to_json(export)  # the mark tells Excel that it is UTF-8
        return dcc.send_string(text, f"{_file_name(export)}.{kind}"), no_update

    def _cached(self, drawn: dict[str, Any]) -> Export:
        assert self.job is not None
        found: Content | None = self.job.from_the_cache(self.output, drawn["asked"])
        if not (found and found.result) or (found["done"], found["points"]) < (drawn["done"], drawn["points"]):
            self.job.resume()
            raise ParameterError("The server no longer has these numbers, so it simulates them again. Then export.")
        return found.result.export()


def _file_name(export: Export) -> str:
    stem = f"figure-{export.summary['figure']}" if "figure" in export.summary else export.kind
    stem = "".join(letter if letter.isalnum() else "-" for letter in stem[:40])
    return f"mtsim-{stem}" + ("" if export.complete else "-draft")
