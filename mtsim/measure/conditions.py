"""From the phases of many tracks to the numbers that a lab reports."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .. import text
from ..engines.protocol import Flux
from ..results.condition import FEWEST_CATASTROPHES, Condition
from ..results.phases import Ending, Kind, Phase
from ..results.scatter import mean_of, ratio_of_sums, widening_for_skew
from ..results.status import Regime
from .lifetimes import fit_gamma

_MUCH_WAITING = 0.25  # of the time filmed


def summarise(
    phases: Sequence[Phase], tracks: int, minutes: float, drop: float, concentration: float | None, force: float | None
) -> Condition:
    """`minutes` is all the time that the tracks were filmed."""
    growths, shrinkages = ([phase for phase in phases if phase.kind is kind] for kind in Kind)
    contacts = [phase for phase in growths if phase.contact_time is not None]
    catastrophes, rescues = _count(growths, Ending.CATASTROPHE), _count(shrinkages, Ending.RESCUE)
    lifetimes, on_lifetimes = lifetimes_of(growths)
    found = {
        "growth": _speed(growths),
        "shrinkage": _speed(shrinkages),
        "catastrophe_rate": rate_of(growths, Ending.CATASTROPHE),
        "rescue_rate": rate_of(shrinkages, Ending.RESCUE),
        "contact_time": _mean_time([phase.contact_time for phase in contacts]),
        "peak_force": _mean([phase.peak_force for phase in contacts if phase.peak_force is not None]),
    }
    notes, cut_off = [on_lifetimes], _count(contacts, Ending.CUT_OFF)
    if not growths:
        notes.append(f"In {text.number(minutes)} min of film, nothing grew by the drop of {text.number(drop)} nm.")
    if growths and (waiting := 1 - sum(phase.duration for phase in phases) / minutes) > _MUCH_WAITING:
        notes.append(
            f"{waiting:.0%} of the time went on waiting, or on growths shorter than the drop. "
            "If there were many of those, the ones that got further are the faster ones, so the growth speed runs high."
        )
    if growths and not found["growth"]:
        notes.append("There is no speed of free growth: it touched too soon, or the frames are too far apart.")
    if shrinkages and not found["shrinkage"]:
        notes.append("The frames are too far apart to time a shrinkage.")
    if cut_off:
        notes.append(f"The film ended during {cut_off} of {len(contacts)} contacts, so their means are lower bounds.")
    regime = Regime.COLLAPSES if catastrophes else Regime.TOO_STABLE if growths else Regime.DOES_NOT_GROW
    return Condition(
        concentration=concentration,
        force=force,
        tracks=tracks,
        catastrophes=catastrophes,
        rescues=rescues,
        contacts_cut_off=cut_off,
        regime=regime,
        note=text.sentences(*notes),
        **as_fields(found) | lifetimes,
    )


def as_fields(found: Mapping[str, Flux | None]) -> dict[str, Any]:
    """Of a Condition: each quantity that is known, with its error if that is."""
    fields: dict[str, Any] = {}
    for name, flux in found.items():
        if flux:
            fields |= {name: flux.value, f"{name}_error": flux.error if math.isfinite(flux.error) else None}
    return fields


def lifetimes_of(growths: Sequence[Phase]) -> tuple[dict[str, Any], str]:
    """A Condition's fields; or else why there are none. A growth that was under way at the start has no known age."""
    timed = [phase for phase in growths if phase.is_start_seen and phase.duration > 0]
    has_ended = np.array([phase.ending is Ending.CATASTROPHE for phase in timed], bool)
    gamma = fit_gamma(np.array([p.duration for p in timed]), has_ended, np.array([p.unseen_time for p in timed]))
    if gamma:
        return as_fields({"lifetime": gamma.mean, "shape": gamma.shape}) | {"p_exponential": gamma.p_exponential}, ""
    if not growths:
        return {}, ""
    why = f"A lifetime takes {FEWEST_CATASTROPHES} growths that were seen from start to end."
    if has_ended.sum() >= FEWEST_CATASTROPHES:
        why = "They don't settle a lifetime: most growths may be cut off, or too short to be seen."
    growing = text.number(sum(phase.duration for phase in growths))
    return {}, f"It saw {_count(growths, Ending.CATASTROPHE)} catastrophes in {growing} min of growth. {why}"


def _count(phases: Sequence[Phase], ending: Ending) -> int:
    return sum(phase.ending is ending for phase in phases)


def _speed(phases: Sequence[Phase]) -> Flux | None:
    """All length over all time."""
    timed = [(phase.speed * phase.fitted_time, phase.fitted_time) for phase in phases if phase.speed is not None]
    return ratio_of_sums(*np.array(timed).T) if timed else None


def rate_of(phases: Sequence[Phase], ending: Ending) -> Flux | None:
    """Such endings over all the time in these phases. Its error is at least that of one event."""
    durations = np.array([phase.duration for phase in phases])
    if not durations.sum():
        return None
    rate = ratio_of_sums(np.array([phase.ending is ending for phase in phases], float), durations)
    return Flux(rate.value, float(np.fmax(rate.error, 1 / durations.sum())))


def _mean(values: Sequence[Any]) -> Flux | None:
    return mean_of(np.array(values)) if values else None


def _mean_time(times: Sequence[Any]) -> Flux | None:
    mean = _mean(times)
    return Flux(mean.value, mean.error * widening_for_skew(np.array(times))) if mean and len(times) > 1 else mean
