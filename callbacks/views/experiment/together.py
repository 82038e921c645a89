"""The peak force in the trap against the number of microtubules that push the bead."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from mtsim.figures import parts
from mtsim.figures.parts import Mark, Plot
from mtsim.figures.sweep import Strip, sweep_plot
from mtsim.measure.catastrophes import Study, conduct
from mtsim.measure.dynamics import MAX_MINUTES
from mtsim.measure.sweep import Pool
from mtsim.model import published
from mtsim.model.parameters import MAX_STRANDS
from mtsim.results.catastrophes import Catastrophes

from ...state import State
from .setup import RUN_EVENTS, bundle_of, drop_of, experiment_of, filament_of, load_of, with_copies

_NUMBERS, _RUNS = (1, 2, 3, 5, 7, 10), 16

ByNumber = Mapping[int, Catastrophes]


def numbers(state: State) -> list[int]:
    return [number for number in _NUMBERS if number * bundle_of(state).n <= MAX_STRANDS]


def results(state: State, pool: Pool, priority: int) -> Iterator[tuple[int, Catastrophes]]:
    """Each run goes from the seeds until all have given way, so that its peak is seen whole."""
    trap = load_of(state, "trap")
    for number in numbers(state):
        experiment = replace(experiment_of(with_copies(state, number), RUN_EVENTS), wash_at=None, load=trap)
        *_, last = conduct(Study.checked(experiment, _RUNS, drop_of(state, trap), MAX_MINUTES), pool, priority)
        yield number, last.result


def plot(state: State, found: ByNumber) -> Plot:
    simulated, bounds = list[Mark](), list[Mark]()
    for number, result in found.items():
        hover = f"{number} side by side:<br>{result.peak_force_in_words()}{parts.note_lines(result.shortfall)}"
        marks, error = (simulated, result.peak_force_error) if result.resolved else (bounds, 0.0)
        marks.append(Mark(number, result.peak_force, error, hover))
    here, is_tubulin = bundle_of(state).copies, bool(filament_of(state).preset)
    most = max(*numbers(state), here)
    x_axis = parts.axis("Microtubules" if is_tubulin else "Copies", [0, most + 0.5], dtick=1 if most <= 10 else None)
    figure = sweep_plot(x_axis, [Strip("Peak force (pN)", simulated, bounds)], here, {})["linear"]
    if found[1].resolved:
        name = f"in proportion: {published.FORCES_ADD}" if is_tubulin else "in proportion"
        line = parts.line(name, [0, most], [0, most * found[1].peak_force], "@series1", meta="published")
        figure["data"].insert(0, line | {"line": line["line"] | {"dash": "dash"}, "showlegend": True})
    return {"linear": figure}
