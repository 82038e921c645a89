"""What a result's methods do: its words, its figure and its export."""

from typing import Any

from .figures import experiment as figures
from .figures.parts import Figure
from .formats import experiments, files
from .formats.exports import Document
from .measure import text
from .measure.lifetimes import Catastrophes
from .measure.trace import Trace


def summary(result: Trace | Catastrophes) -> str:
    if isinstance(result, Trace):
        words = f"{text.number(result.length[-1], 4)} nm after {text.number(result.time[-1], 4)} min"
    else:
        words = f"{text.lifetime(result)} to a catastrophe"
    return f"{words}. {result.note}" if result.note else words


def document(result: Trace | Catastrophes) -> Document:
    if isinstance(result, Trace):
        return experiments.trace_document(result)
    return experiments.catastrophes_document(result)


def _figures(result: Trace | Catastrophes) -> dict[str, Figure]:
    """By title; the main one first."""
    if isinstance(result, Trace):
        return {"One run": figures.trace_plot(result)["linear"]}
    found = {"Survival": figures.survival_plot(result)["linear"]}
    load = result.experiment.load
    return found | ({"Greatest force": figures.peak_plot(result)["linear"]} if load.is_spring else {})


def plot(result: Any) -> Any:
    from .figures.standalone import plotly_figure

    return plotly_figure(next(iter(_figures(result).values())), document(result)["complete"])


def save(result: Any, path: object) -> None:
    from .figures.standalone import standalone_html

    saved = document(result)
    used = ", ".join(f"{name} = {value}" for name, value in saved["parameters"].items() if value is not None)
    paragraphs = summary(result), f"{used}, seed = {saved['seed']}"
    title = str(saved["kind"]).replace("_", " ").capitalize()
    files.write(
        files.checked_target(path, "The file"),
        saved,
        lambda: standalone_html(title, list(_figures(result).items()), paragraphs, saved["complete"]),
    )
