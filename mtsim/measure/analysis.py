"""From what a lab measured to the standard numbers, by the same rule as for a simulation."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .. import text
from ..formats.export import Units
from ..model.parameters import ParameterError, check
from ..reading.measurements import Conditions, Measurements, RawTrack
from ..reading.records import listed
from ..results.condition import Condition
from ..results.dynamics import Dynamics
from ..results.phases import Kind, Phase, Sketch
from . import lab_tables
from .conditions import summarise
from .lab_loads import Trap, as_settings
from .lab_tracks import LabTrack, Stretch, prepared
from .noise import LEAST_DROP, default_drop
from .pauses import minutes_paused, minutes_standing_at_the_top
from .phases import cut

_SAME_FORCE, _SAME_FORCE_AT_LEAST, _SAME_STIFFNESS = 0.1, 0.1, 0.3  # as a share; in pN; and as a share
_MANY_PAUSES = 0.02  # of the time
_POINTS_IN_A_SKETCH, _POINTS_IN_ALL_SKETCHES, _FEWEST_IN_A_SKETCH = 800, 40_000, 60

Found = tuple[Condition, list[Phase]]


class _Setting(NamedTuple):
    conditions: Conditions
    stiffness: float | None = None


def dynamics_of(
    measurements: Measurements,
    source: str = "a table",
    notes: Sequence[str] = (),
    drop: object = None,
    detection_limit: object = None,
) -> Dynamics:
    """`notes` are the reader's. The `drop` is for tracks, and the `detection_limit`, in minutes, for lifetimes."""
    if measurements.tracks:
        if detection_limit is not None:
            raise ParameterError("detection_limit is for tables of lifetimes. For tracks, drop sets what can be seen.")
        own_drop = default_drop(measurements.tracks) if drop is None else float(check("drop", drop))
        tracks = prepared(measurements.tracks, own_drop)
        found, own_notes = list(_of_tracks(tracks, own_drop)), _notes_on(tracks, own_drop, drop is not None)
    else:
        if drop is not None:
            raise ParameterError("drop is for tracks. This table has none, but it may have a detection_limit.")
        given = None if detection_limit is None else float(lab_tables.DETECTION_LIMIT.check(detection_limit))
        limit, words = lab_tables.detection_limit_of(measurements.samples, given)
        tracks, found, own_notes = [], list(_of_tables(measurements, limit)), [words]
    found.sort(key=lambda each: (each[0].label, each[0].concentration or 0, each[0].force or 0, each[0].stiffness or 0))
    return Dynamics(
        points=tuple(point for point, _ in found),
        phases=tuple(replace(phase, point=k) for k, (_, phases) in enumerate(found) for phase in phases),
        sketches=tuple(_sketch(track, len(tracks)) for track in tracks),
        source=source,
        notes=tuple(note for note in (*notes, *own_notes) if note),
        lab_units=_units_of(measurements),
        parameters={},
        seed=None,
        complete=True,
    )


def _units_of(measurements: Measurements) -> Units:
    """Tracks have no unit of speed. Nobody who measures in µm gives a microtubule's in µm/s."""
    speed = "µm/min" if measurements.tracks and measurements.length_unit == "µm" else measurements.speed_unit
    return Units(time=measurements.time_unit, length=measurements.length_unit, speed=speed)


def lab_phases(track: RawTrack, drop: float) -> list[Phase]:
    """Of one track by itself."""
    (ready,) = prepared([track], drop)
    return [phase for stretch in ready.stretches for phase in cut(stretch.track, drop)]


def _of_tracks(tracks: Sequence[LabTrack], drop: float) -> Iterator[Found]:
    for (conditions, stiffness), group in _by_setting(tracks).items():
        own_tracks = list({stretch.track.number: track for track, stretch in group}.values())
        films = [stretch.track for _, stretch in group]
        phases_of_each = [cut(film, drop) for film in films]
        phases = [phase for own in phases_of_each for phase in own]
        paused = sum(minutes_paused(film, own, drop) for film, own in zip(films, phases_of_each, strict=True))
        standing = sum(minutes_standing_at_the_top(own, drop) for own in phases_of_each)
        spans = [float(np.ptp(film.time)) for film in films]
        force = None if stiffness else conditions.force
        point = summarise(phases, len(own_tracks), sum(spans), drop, conditions.concentration, force)
        frames = [np.median(np.diff(track.raw.time)) for track in own_tracks if _has_frames(track.raw)]
        gaps = [stretch.load.gap for _, stretch in group if isinstance(stretch.load, Trap)]
        yield (
            replace(
                point,
                note=text.sentences(point.note, _on_pauses(paused, phases), _on_standing(standing, phases)),
                label=conditions.label,
                stiffness=stiffness,
                gap=max(float(np.median(gaps)), 0.0) if gaps else None,
                drop=drop,
                frame=float(np.median(frames)) if frames else None,
                noise=float(np.median([track.noise for track in own_tracks])) if frames else None,
                film_minutes=float(np.median([np.ptp(track.raw.time) for track in own_tracks])),
            ),
            phases,
        )


def _on_pauses(minutes: float, phases: Sequence[Phase]) -> str:
    share = minutes / (sum(phase.fitted_time for phase in phases if phase.kind is Kind.GROWTH) or 1.0)
    if share < _MANY_PAUSES:
        return ""
    return f"Pauses take at least {share:.0%} of the time in growths. They count as growth, and so lower its speed."


def _on_standing(minutes: float, phases: Sequence[Phase]) -> str:
    share = minutes / (sum(phase.end - phase.start for phase in phases if phase.kind is Kind.GROWTH) or 1.0)
    if share < _MANY_PAUSES:
        return ""
    return (
        "Some stand still before they collapse, and a growth ends at its greatest length. "
        f"Counted until the collapse, growths would last {share:.0%} longer."
    )


def _has_frames(track: RawTrack) -> bool:
    return not track.is_drawn and len(track.time) > 1


def _by_setting(tracks: Sequence[LabTrack]) -> dict[_Setting, list[tuple[LabTrack, Stretch]]]:
    loads = [stretch.load for track in tracks for stretch in track.stretches]
    forces = as_settings([load for load in loads if isinstance(load, float)], _SAME_FORCE, _SAME_FORCE_AT_LEAST)
    stiffnesses = as_settings([load.stiffness for load in loads if isinstance(load, Trap)], _SAME_STIFFNESS)
    groups = defaultdict(list)
    for track in tracks:
        for stretch in track.stretches:
            setting = _Setting(track.raw.conditions)
            if isinstance(stretch.load, Trap):
                setting = _Setting(track.raw.conditions._replace(force=None), stiffnesses[stretch.load.stiffness])
            elif stretch.load is not None:
                force = forces[stretch.load] if abs(forces[stretch.load]) > _SAME_FORCE_AT_LEAST / 2 else 0.0
                setting = _Setting(track.raw.conditions._replace(force=force))
            groups[setting].append((track, stretch))
    return groups


def _of_tables(measurements: Measurements, limit: float) -> Iterator[Found]:
    every = [each.conditions for each in measurements.samples] + [each.conditions for each in measurements.means]
    for conditions in dict.fromkeys(every):
        samples = [sample for sample in measurements.samples if sample.conditions == conditions]
        growths = [growth for sample in samples for growth in lab_tables.growths_of(sample, limit)]
        point = lab_tables.summarise_table(
            growths, samples, [m for m in measurements.means if m.conditions == conditions]
        )
        yield replace(point, detection_limit=limit if growths else None, **conditions._asdict()), growths


def _notes_on(tracks: Sequence[LabTrack], drop: float, was_given: bool) -> list[str]:
    usual = default_drop([track.raw for track in tracks]) if was_given else drop
    notes = [f"Growths and shrinkages count from a drop of {text.number(drop)} nm."]
    if drop == usual > LEAST_DROP:
        notes[0] = f"{notes[0][:-1]}, which allows for the noise."
    elif drop < 0.75 * usual and usual > LEAST_DROP:
        notes.append(f"Noise may pass for catastrophes: for these tracks, {text.number(usual)} nm would be safe.")
    if turned := [track.raw.name for track in tracks if track.is_turned_round]:
        notes.append(f"Turned over, since their position falls slowly and rises fast: {listed(turned)}.")
    if guessed := [track.raw.name for track in tracks if track.is_seed_a_guess]:
        notes.append(
            f"The seed is not plain to see in {listed(guessed)}. The lowest turn of each may be a rescue or a return "
            "to the seed, so the count of rescues is uncertain."
        )
    if slipped := [track.raw.name for track in tracks if track.slips]:
        count = sum(track.slips for track in tracks)
        notes.append(f"Left out: frames that jump away and straight back ({count}), in {listed(slipped)}.")
    return notes


def _sketch(track: LabTrack, of_tracks: int) -> Sketch:
    """Few enough points to draw. Each run of frames gives its lowest and its highest, so no turning point is lost."""
    wanted = int(np.clip(_POINTS_IN_ALL_SKETCHES // of_tracks, _FEWEST_IN_A_SKETCH, _POINTS_IN_A_SKETCH))
    films = [stretch.track for stretch in track.stretches]
    run = max(1, round(2 * sum(len(film.time) for film in films) / wanted))
    times: list[float | None] = []
    lengths: list[float | None] = []
    for film in films:
        runs = np.pad(film.length, (0, -len(film.length) % run), "edge").reshape(-1, run)
        extremes = run * np.arange(len(runs)) + np.array([runs.argmin(axis=1), runs.argmax(axis=1)])
        frames = np.unique([0, *extremes.flat, len(film.time) - 1])
        times += [*film.time[frames].round(5).tolist(), None]
        lengths += [*film.length[frames].round().tolist(), None]
    return Sketch(name=track.raw.name, time=tuple(times[:-1]), length=tuple(lengths[:-1]))
