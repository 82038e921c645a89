"""The set-up again, with one setting varied: the concentration, the load, or the trap's stiffness."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from statistics import median
from typing import Any, NamedTuple

from mtsim import Load, text
from mtsim.figures import parts
from mtsim.figures.parts import Mark, Plot
from mtsim.figures.sweep import Strip, sweep_plot
from mtsim.measure.dynamics import Filming
from mtsim.measure.sweep import Pool
from mtsim.model import published
from mtsim.model.experiment import Experiment
from mtsim.model.published import Published
from mtsim.results.condition import FEWEST_CATASTROPHES, QUANTITY_NAMED
from mtsim.results.dynamics import Dynamics
from mtsim.results.phases import Kind
from mtsim.theory.closed_forms import force_scale

from ...state import State
from .setup import CONCENTRATION, SETUP, STIFFNESS, bundle_of, drop_of, experiment_of, filament_of, load_of

PRECISION, EVENTS = 0.08, 4_000_000  # at each setting
_CONCENTRATIONS = (25.0, 20.0, 14.0, 12.0, 10.0, 9.0, 7.0, 5.0)
_LOADS_ON_TUBULIN: tuple[float, ...] = (0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0)
_LOADS_ON_A_BUNDLE = tuple(k / 10 for k in range(9))  # as shares of its stall force without hydrolysis
_STIFFNESSES = (0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5)
_CREDITS_UNDER_LOAD = "Dogterom 1997; Gardner 2011"  # short, to fit. Each point names its source in full

BySetting = dict[float, Dynamics]


class Sweep(NamedTuple):
    varies: str  # the parameter that differs from point to point
    experiments: Callable[[State], dict[float, Experiment]]  # by setting, from where it grows best
    plot: Callable[[State, BySetting], Plot]

    def filmings(self, state: State) -> dict[float, Filming]:
        return {
            setting: Filming.checked(experiment, drop_of(state, experiment.load), precision=PRECISION)
            for setting, experiment in self.experiments(state).items()
        }

    def results(self, state: State, pool: Pool) -> Iterator[tuple[float, Dynamics]]:
        return self._until_it_hardly_grows(state, lambda filming: [*filming.rounds(pool)][-1].result)

    def drafts(self, state: State, pool: Pool, priority: int) -> Iterator[tuple[float, Dynamics]]:
        """From the first few tracks at each setting."""
        return self._until_it_hardly_grows(state, lambda filming: next(filming.rounds(pool, priority)).result)

    def recalled(self, state: State, pool: Pool) -> BySetting:
        return dict(self._until_it_hardly_grows(state, pool.recall))

    def is_whole(self, state: State, found: BySetting) -> bool:
        """Whether it has every setting that it will have."""
        return bool(found) and (_hardly_grows([*found.values()][-1]) or len(found) == len(self.experiments(state)))

    def _until_it_hardly_grows(
        self, state: State, measure: Callable[[Filming], Dynamics | None]
    ) -> Iterator[tuple[float, Dynamics]]:
        for setting, filming in self.filmings(state).items():
            if (result := measure(filming)) is None:
                return
            yield setting, result
            if _hardly_grows(result):
                return


def _hardly_grows(result: Dynamics) -> bool:
    """Most growths never get as long as the drop. The few that do are no fair sample."""
    growths = sum(phase.kind is Kind.GROWTH for phase in result.phases)
    are_too_brief = result.lifetime is None and result.catastrophes >= max(result.tracks, FEWEST_CATASTROPHES)
    return growths < result.tracks / 2 or are_too_brief


def _unwashed(state: State, load: Load | None = None) -> Experiment:
    own = experiment_of(state, EVENTS)
    return replace(own, wash_at=None, load=load or own.load)


def _at_concentrations(state: State) -> dict[float, Experiment]:
    return {micromolar: _unwashed(CONCENTRATION.set(state, micromolar)) for micromolar in _CONCENTRATIONS}


def _under_loads(state: State) -> dict[float, Experiment]:
    bundle, forces = bundle_of(state), _LOADS_ON_TUBULIN
    if not filament_of(state).preset:
        forces = tuple(
            float(f"{min(share * force_scale(bundle), bundle.max_force):.2g}") for share in _LOADS_ON_A_BUNDLE
        )
    return {force: _unwashed(state, Load(force=force)) for force in forces}


def _in_traps(state: State) -> dict[float, Experiment]:
    return {each: _unwashed(state, load_of(STIFFNESS.set(state, each), "trap")) for each in _STIFFNESSES}


def _strip(results: BySetting, x_unit: str, name: str, title: str, factor: float = 1.0, **more: Any) -> Strip:
    """`factor` turns the quantity into the unit of the title."""
    simulated, bounds = list[Mark](), list[Mark]()
    for setting, result in sorted(results.items()):
        (point,), place = result.points, f"At {text.number(setting)} {x_unit}:<br>"
        value, error = getattr(point, name), getattr(point, f"{name}_error")
        note = parts.note_lines(point.note)
        if _hardly_grows(result):
            continue
        if value is not None and error is not None:
            hover = f"{place}{point.in_words(QUANTITY_NAMED[name])}{note}"
            (bounds if point.is_only_a_bound(name) else simulated).append(
                Mark(setting, value * factor, error * factor, hover)
            )
    return Strip(title, simulated, bounds, **more)


def _published(x: float, value: Published, unit: str, conditions: str) -> Mark:
    hover = f"{text.with_error(value.value, value.error)} {unit}, {conditions}<br>{value.source}"
    return Mark(x, value.value, value.error, hover)


def _published_lifetime(x: float, micromolar: int) -> Mark:
    return _published(x, published.LIFETIMES[micromolar], "min", f"free, at {micromolar} µM")


def _why_missing(results: BySetting, quantity: str) -> dict[str, float]:
    """Words for the plot, each with its place along x."""
    last = list(results)[-1]
    words = {"hardly<br>grows": last} if _hardly_grows(results[last]) else {}
    stable = [x for x, result in results.items() if result.lifetime is None and not _hardly_grows(result)]
    return words | ({"too few<br>collapses": median(stable)} if stable and quantity == "lifetime" else {})


def _against_concentration(state: State, results: BySetting) -> Plot:
    quantity = "contact_time" if SETUP.of(state) == "barrier" else "lifetime"
    if quantity == "contact_time":
        stalled = published.TIME_AT_A_BARRIER
        strip = _strip(
            results, "µM", "contact_time", "Time at the barrier (s)", 60, level=(60 * stalled.value, stalled.source)
        )
    else:
        strip = _strip(results, "µM", "lifetime", "Lifetime (min)", may_be_logarithmic=True)
    if load_of(state, SETUP.of(state)) == Load():  # as theirs grew
        marks = [_published_lifetime(micromolar, micromolar) for micromolar in published.LIFETIMES]
        strip = strip._replace(published=marks, credit=published.LIFETIMES[7].source)
    x_axis = parts.axis("Tubulin (µM)", [0, 1.05 * max(*_CONCENTRATIONS, CONCENTRATION.of(state))])
    return sweep_plot(x_axis, [strip], CONCENTRATION.of(state), _why_missing(results, quantity))


def _against_load(state: State, results: BySetting) -> Plot:
    growth = _strip(results, "pN", "growth", "Growth<br>(nm/min)")
    lifetime = _strip(results, "pN", "lifetime", "Lifetime<br>(min)", may_be_logarithmic=True)
    if filament_of(state).preset:
        speeds = [_published(f, v, "nm/min", "with their own tubulin") for f, v in published.GROWTH_UNDER_LOAD.items()]
        speeds_by = published.GROWTH_UNDER_LOAD[0].source
        measured_at = [each for each in published.LIFETIMES if each == CONCENTRATION.of(state)]
        unloaded = [_published_lifetime(0.0, micromolar) for micromolar in measured_at]
        growth = growth._replace(published=speeds, credit=_CREDITS_UNDER_LOAD if unloaded else speeds_by)
        stalled = published.TIME_AT_A_BARRIER.value, f"stalled: {published.TIME_AT_A_BARRIER.source}"
        lifetime = lifetime._replace(published=unloaded, level=stalled)
    here = load_of(state, SETUP.of(state)).force
    x_axis = parts.axis(parts.FORCE_TITLE, parts.padded(0, max(*_under_loads(state), here), 0.06))
    return sweep_plot(x_axis, [growth, lifetime], here, _why_missing(results, "lifetime"))


def _against_stiffness(state: State, results: BySetting) -> Plot:
    measured = (published.PEAK_FORCE.value, "labs, as the paper sums up") if filament_of(state).preset else None
    strip = _strip(results, "pN/nm", "peak_force", "Peak force (pN)", level=measured)
    x_axis = parts.log_axis("Stiffness (pN/nm)", [*_STIFFNESSES, STIFFNESS.of(state)]) | {"tickformat": "~g"}
    return sweep_plot(x_axis, [strip], STIFFNESS.of(state), _why_missing(results, "peak_force"))


SWEEPS = {  # by the name of their card
    "concentrations": Sweep("k_on", _at_concentrations, _against_concentration),
    "loads": Sweep("force", _under_loads, _against_load),
    "traps": Sweep("stiffness", _in_traps, _against_stiffness),
}
