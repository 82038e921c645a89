"""The Python and the commands that give the same numbers as the tab's plots."""

from collections.abc import Sequence
from typing import Any

from mtsim import Bundle
from mtsim.model.experiment import Experiment
from mtsim.model.presets import concentration_of
from mtsim.results.catastrophes import Catastrophes
from mtsim.results.dynamics import Dynamics

from ...snippets import bundle_arguments, flags, keywords
from ...state import State
from .setup import filament_of, is_calibrated

_ON_SLIDERS = ("k_rescue", "copies")
_ARGUMENTS = {"catastrophes": ("runs", "drop", "max_minutes"), "dynamics": ("drop", "precision")}


def _bundle_in_code(state: State, experiment: Experiment) -> tuple[list[str], str]:
    """The lines of Python that make `bundle`, and the flags that do the same."""
    bundle, name = experiment.bundle, filament_of(state).preset
    if not name or is_calibrated(state):
        arguments = bundle_arguments(bundle)
        return [f"bundle = mtsim.Bundle({keywords(arguments)})"], flags(arguments)
    amount = {"concentration": concentration_of(bundle)}
    changes = {own: getattr(bundle, own) for own in _ON_SLIDERS if getattr(bundle, own) != getattr(Bundle, own)}
    lines = [f'bundle = mtsim.preset("{name}", {keywords(amount)})']
    if changes:
        lines.append(f"bundle = dataclasses.replace(bundle, {keywords(changes)})")
    return lines, f"--preset {name} {flags(amount | changes)}"


def code(state: State, function: str, calls: Sequence[tuple[Experiment, dict[str, Any]]], shown: str) -> dict[str, str]:
    """Each call is an experiment, with the function's other arguments. `shown` is what to print of each result."""
    python, commands = ["import mtsim"], []
    for experiment, own in calls:
        bundle_lines, bundle_flags = _bundle_in_code(state, experiment)
        load = {name: value for name, value in vars(experiment.load).items() if value}
        run = own | ({} if experiment.wash_at is None else {"wash_at": experiment.wash_at})
        run |= {"seed": experiment.seed, "max_events": experiment.max_events}
        spelled = keywords(load).replace("=inf", '=float("inf")')
        call = f"result = mtsim.{function}(bundle, mtsim.Load({spelled}), {keywords(run)})"
        python += ["", *bundle_lines, call, f"print({shown})"]
        commands.append(" ".join(filter(None, ["mtsim", function, bundle_flags, flags(load | run)])))
    if any("dataclasses" in line for line in python):
        python.insert(0, "import dataclasses")
    return {"python": "\n".join(python), "command": "\n".join(commands)}


def code_of_runs(state: State, results: Sequence[Dynamics | Catastrophes]) -> dict[str, str]:
    function, calls = results[0].export_layout().kind, []
    for result in results:
        parameters = result.export_parameters()
        experiment = Experiment.from_parameters({"wash_at": None} | parameters, result.seed)
        calls.append((experiment, {name: parameters[name] for name in _ARGUMENTS[function]}))
    return code(state, function, calls, "result")
