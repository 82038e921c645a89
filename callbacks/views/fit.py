"""A lab's own measurements. The file stays in the browser: the server reads it for one answer, and keeps nothing."""

import base64
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from importlib.resources import files
from typing import TYPE_CHECKING, Any

from mtsim import ParameterError
from mtsim.measure import text
from mtsim.reading import limits
from mtsim.fitting import report
from mtsim.fitting.problem import DEFAULT_BOUNDS, FITTED, Problem
from mtsim.reading import ROLES, Choices, Point, read
from mtsim.figures.fit import allowed_plot, data_plot
from mtsim.model.parameters import Parameter, check

from ..snippets import bundle_arguments, flags
from ..state import bundle_of, checked_model
from ..wiring import Message, Wiring, plot_message

if TYPE_CHECKING:
    from mtsim.fitting.search import Step
    from mtsim.measure.sweep import Pool

_ROWS_SHOWN = 200
_NUMBER = Parameter(name="a point", symbol="a point", label="", help="", default=None, low=-1e110, high=1e110)
_ROW = replace(_NUMBER, low=0, high=1e9, whole=True)


def connect(wiring: Wiring) -> None:
    wiring.question("read", read_table)
    wiring.question("example", lambda _: {"text": (files("mtsim.data") / "synthetic_example.csv").read_text("utf-8")})
    wiring.job("fit", fit)


def _named(request: Message, key: str, names: Any) -> dict[str, Any]:
    given = request.get(key) or {}
    if not isinstance(given, dict) or not given.keys() <= set(names):
        raise ParameterError(f"{key} may only name {', '.join(names)}.")
    return given


def read_table(request: Message) -> Message:
    try:
        content = base64.b64decode(request.get("content", ""), validate=True)
    except (ValueError, TypeError):
        raise ParameterError("The file did not arrive whole. Try again.") from None
    words = {name: str(request[name]) for name in ("condition", "sheet", "decimal") if request.get(name)}
    columns, units = ({k: str(v) for k, v in _named(request, key, ROLES).items() if v} for key in ("columns", "units"))
    reading = read(content, Choices(columns=columns, units=units, flip_force=request.get("flip") is True, **words))
    answer = vars(reading) | {"conditions": reading.conditions[:_ROWS_SHOWN]}
    if reading.points:
        document = report.data_document(reading.points, str(request.get("source", ""))[:200], reading.notes)
        answer["plot"] = plot_message("data", True, data_plot(reading.points), document, None)
        shown = reading.points[:_ROWS_SHOWN]
        answer["table"] = [[str(p.row), *(text.number(x, 4) if x is not None else "" for x in p[:3])] for p in shown]
    return answer


def _points(rows: object) -> list[Point]:
    if not (
        isinstance(rows, list) and len(rows) <= limits.ROWS and all(isinstance(r, list) and len(r) == 5 for r in rows)
    ):
        raise ParameterError(f"points must be a list of up to {limits.ROWS:,} rows of five values.")

    def error(value: object) -> float | None:
        return abs(_NUMBER.check(value)) if value else None

    return [Point(_NUMBER.check(f), _NUMBER.check(v), error(dv), error(df), _ROW.check(k)) for f, v, dv, df, k in rows]


def fit(request: Message, pool: "Pool") -> Iterator[Callable[[], Message]]:
    from mtsim.fitting.search import fit_steps

    bundle, seed = bundle_of(checked_model(request.get("model"))), check("seed", request.get("seed"))
    held, bounds = _named(request, "held", FITTED), _named(request, "bounds", DEFAULT_BOUNDS)
    problem = Problem.checked(bundle, _points(request.get("points")), held, bounds)
    source, code = str(request.get("source", ""))[:200], _code(problem, seed)
    drawn: dict[int, tuple[object, Message]] = {}

    def message(step: "Step") -> Message:
        result, done = step.fit, step.progress == 1
        if result and id(result) not in drawn:
            document = report.fit_document(result, source, seed, []) | {"complete": done}
            plots = {"fit": data_plot(problem.points, result), "allowed": allowed_plot(result)}
            drawn[id(result)] = result, {
                "plots": {name: plot_message("fit", done, plot, document, code) for name, plot in plots.items()},
                "stall": report.headline(result),
                "quality": report.quality(result),
                "estimates": report.estimate_rows(result),
                "notes": result.notes if done else [],
            }  # fmt: skip
        return {"progress": step.progress} | (drawn[id(result)][1] if result else {})

    return (partial(message, step) for step in fit_steps(problem, seed, pool))


def _code(problem: Problem, seed: int) -> Message:
    options = {k: v for k, v in bundle_arguments(problem.bundle).items() if k not in (*FITTED, "k_off_d")}
    for name, pair in problem.bounds.items():
        if name in FITTED and problem.is_held(name):
            options[name] = pair[0]
        elif pair != DEFAULT_BOUNDS[name]:
            options[f"{name}_bounds"] = pair
    command = f"mtsim fit mtsim-fit.csv {flags(options | {'seed': seed})}"
    python = (
        "import json, subprocess\n\n"
        f"command = {command!r}\n"
        'fit = json.loads(subprocess.check_output([*command.split(), "--json"]))\n'
        'print(fit["stall_force"], fit["stall_interval"])'
    )
    return {
        "python": "# First export the data as CSV.\n" + python,
        "command": "# First export the data as CSV.\n" + command,
    }
