"""A table's rows as tracks: which rows make up each, in what order, and under which conditions."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from ...model.parameters import ParameterError
from ...model.rate_law import Floats
from ..columns import Column, options, title
from ..measurements import Conditions, Measurements, RawTrack
from ..records import TRACKS, QuestionError, listed, numbered
from ..shape import UNTITLED
from ..spelling import tidy
from . import conditions, geometry, track_roles
from .body import Integers, Labels, groups_of, members_of
from .kinds import ROLES_OF
from .names import without_concentration
from .track_roles import Series
from .work import Work

_NO_TRACK = ("", "-1", "none")


@dataclass
class _Found:
    name: str
    series: Series
    places: Integers  # its rows in the body, as the file has them
    conditions: Conditions


def read_tracks(work: Work) -> Measurements:
    taken = work.roles.taken
    work.take_chosen(list(ROLES_OF[TRACKS]))
    conditions.find_concentration(work)
    all_series = track_roles.assign(work)
    work.settle_units("time", "length", "x", "y", "force")
    describer = conditions.Describer(work)
    possible = conditions.candidates(work)
    films = [column for column in work.roles.free() if column.meaning.quantity == "film" and taken.get("track")]
    blocks = [column for column in work.roles.free() if column.index == work.table.block_column]
    given = [column for role in ("track", "line", "concentration", "condition") for column in taken.get(role, ())]
    work.read_body([*given, *films, *possible, *blocks])
    doubts = work.find_summaries([all_series[0].time, *(series.place[0] for series in all_series)], needs_label=True)
    work.settle_rows([[series.time, *series.place] for series in all_series], doubts, "no time or no position")
    grouping = _Grouping(work, all_series[0].time)
    grouping.add_columns(films, possible, blocks)
    found = _selected(work, grouping.tracks(all_series, describer))
    lines = work.body.labels[taken["line"][0]].filled_down().codes if taken.get("line") else None
    tracks = _built(work, found, lines)
    return Measurements(tracks=tuple(tracks), time_unit=work.plain_unit("time"), length_unit=work.plain_unit("length"))


class _Grouping:
    """The columns that tell tracks apart: their names, and whatever else a name comes back under."""

    def __init__(self, work: Work, time: Column) -> None:
        self._work, self._time, taken = work, work.body.values[time].values, work.roles.taken
        self._is_side_by_side = len(taken.get("length") or taken["x"]) > 1
        self._naming = {column: self._names(column) for column in taken.get("track", ())}
        if self._naming:
            has_name = [~np.isin(labels.codes, _codes_of_no_track(labels)) for labels in self._naming.values()]
            work.leave_out(~np.any(has_name, axis=0), "in no track")
        if not work.is_kept.any():
            raise ParameterError("No row is left that has a time and a position.")
        self._rows = np.flatnonzero(work.is_kept)
        self._conditions = {
            c: conditions.labels_of(work, c) for c in taken["concentration"] + taken.get("condition", [])
        }
        self._groups = np.zeros(len(self._rows), np.intp)
        for labels in [*self._naming.values(), *self._conditions.values()]:
            self._groups = self._split_by(labels)

    def _names(self, column: Column) -> Labels:
        labels = self._work.body.labels[column]
        is_sparse = np.count_nonzero(labels.codes) <= len(labels.codes) / 2
        return conditions.labels_of(self._work, column) if is_sparse else labels

    def _split_by(self, labels: Labels) -> Integers:
        return groups_of(self._groups, labels.codes[self._rows])

    def _repeats(self, groups: Integers) -> int:
        """How many rows have the time of another in their group."""
        time = self._time[self._rows]
        order = np.lexsort((time, groups))
        return int(np.count_nonzero((np.diff(groups[order]) == 0) & (np.diff(time[order]) == 0)))

    def add_columns(self, films: list[Column], possible: list[Column], blocks: list[Column]) -> None:
        work, taken = self._work, self._work.roles.taken
        for column in films:
            labels = work.body.labels[column].filled_down()
            finer = self._split_by(labels)
            if self._groups.max() < finer.max() < len(finer) / 2:
                self._naming, self._groups = {column: labels} | self._naming, finer
        for column in possible:
            labels = work.body.labels[column].filled_down()
            finer, distinct = self._split_by(labels), len(np.unique(labels.codes[self._rows]))
            splits = finer.max() > self._groups.max()
            if splits and not conditions.is_named(column) and self._repeats(finer) >= self._repeats(self._groups):
                continue  # it changes along a track, as its phase does
            if not self._naming and splits and not conditions.is_named(column) and "track" not in work.choices.columns:
                self._naming[column] = conditions.labels_of(work, column)
                work.note(f"No column is named as the track's, so {title([column])} was taken: check it.")
            elif distinct > 1 and (conditions.is_named(column) or splits or distinct <= finer.max()):
                self._conditions[column] = conditions.labels_of(work, column)
            elif distinct == 1 and without_concentration(labels.texts[labels.codes[self._rows[0]]])[1]:
                self._conditions[column] = labels
            self._groups = finer
        for column in blocks:
            self._add_blocks(column)
        if not self._naming and "track" not in work.choices.columns:
            self._split_at_restarts()
        taken["track"] = list(self._naming)
        taken["condition"] = [column for column in self._conditions if column not in taken["concentration"]]
        if taken["condition"] and "condition" not in work.choices.columns:
            work.note(f"Conditions are told apart by {listed(column.name for column in taken['condition'])}.")

    def _add_blocks(self, column: Column) -> None:
        work, labels = self._work, self._work.body.labels[column]
        finer = self._split_by(labels)
        states_tubulin = any(without_concentration(tidy(text))[1] for text in labels.texts[2:])
        is_titled = states_tubulin or not all(text.startswith(UNTITLED) for text in labels.texts[2:])
        if self._repeats(finer) < self._repeats(self._groups) or states_tubulin:
            if self._naming and is_titled and "condition" not in work.choices.columns:
                self._conditions[column] = conditions.labels_of(work, column)
            self._naming, self._groups = {column: labels} | self._naming, finer
        elif not self._naming and "track" not in work.choices.columns and not self._is_side_by_side:
            cause = "The rows stand in blocks, but the time runs on. Is each block a track?"
            raise QuestionError("track_column", cause, {str(column.index + 1): "one each", "none": "all are one"})

    def _split_at_restarts(self) -> None:
        """Without names, tracks one under another show by a time that starts again."""
        time = self._time[self._rows]
        restarts = np.flatnonzero((np.diff(time) < 0) & (np.diff(self._groups) == 0)) + 1
        runs = np.diff([0, *restarts, len(time)])
        if len(restarts) and np.median(runs) >= 5 and len(self._work.roles.taken["time"]) == 1:
            self._groups = groups_of(self._groups, np.repeat(np.arange(len(runs)), runs))
            rows = numbered(self._work.table.noun.lower(), self._work.body.numbers[self._rows[restarts]].tolist())
            self._work.note(f"The time starts again in {rows}, so a new track is taken to begin there.")

    def tracks(self, all_series: list[Series], describer: conditions.Describer) -> list[_Found]:
        found, values = [], self._work.body.values
        groups = [self._rows[members] for members in members_of(self._groups)]
        for series in all_series:
            is_given = np.all([values[column].is_given for column in (series.time, *series.place)], axis=0)
            for k, rows in enumerate(groups):
                parts = [labels.texts[labels.codes[rows[0]]] for labels in self._naming.values()]
                parts = parts or [str(k + 1)] * (len(groups) > 1 or not series.name)
                labels = [(column, each.texts[each.codes[rows[0]]]) for column, each in self._conditions.items()]
                is_titled = [
                    c.index == self._work.table.block_column and c not in self._conditions for c in self._naming
                ]
                stated = without_concentration(tidy(parts[0]))[1] if any(is_titled) else None
                heading = series.time if series.place[0].meaning.concentration is None else series.place[0]
                described = describer.of(labels, None, heading, "" if stated is None else f"{stated:g} µM")
                name = " / ".join(filter(None, [*parts, series.name])).replace(",", ";")
                if is_given[rows].any():
                    found.append(_Found(name, series, rows[is_given[rows]], described))
        _make_names_unique(found)
        return found


def _codes_of_no_track(labels: Labels) -> list[int]:
    return [code for code, text in enumerate(labels.texts) if text.lower() in _NO_TRACK]


def _make_names_unique(found: list[_Found]) -> None:
    for _ in range(2):  # by their conditions, and if that doesn't do, by a number
        repeated = Counter(track.name for track in found)
        alike = Counter((track.name, track.conditions) for track in found)
        for k, track in enumerate(found):
            if repeated[track.name] > 1:
                told = conditions.name_of(track.conditions).replace(",", ";")
                track.name += f" ({told if alike[track.name, track.conditions] == 1 else k + 1})"


def _selected(work: Work, found: list[_Found]) -> list[_Found]:
    """Without the tracks that the user skips, those of other conditions, and single points."""
    work.reading.tracks = [track.name for track in found]
    skipped = {name.strip() for name in (work.choices.skip_tracks or "").split(",")} - {""}
    if unknown := sorted(skipped - set(work.reading.tracks)):
        raise ParameterError(f"There is no track {listed(unknown)}. The tracks are {listed(work.reading.tracks)}.")
    wanted = conditions.chosen_among(work, [track.conditions for track in found])
    reasons = {
        "as you chose": [track for track in found if track.name in skipped],
        "another condition": [track for track in found if track.conditions not in wanted],
        "a single point": [track for track in found if len(track.places) < 2],
    }
    gone: set[str] = set()
    share_rows = len({track.series.name for track in found}) > 1
    for why, tracks in reasons.items():
        work.drop_tracks({track.name: track.places for track in tracks if track.name not in gone}, why, share_rows)
        gone |= {track.name for track in tracks}
    if len(gone) == len(found):
        raise ParameterError("No track is left that has two points or more.")
    return [track for track in found if track.name not in gone]


def _built(work: Work, found: list[_Found], lines: Integers | None) -> list[RawTrack]:
    values = work.body.values
    pieces = [
        [track.places] if lines is None else [track.places[part] for part in members_of(lines[track.places])]
        for track in found
    ]
    times = [values[track.series.time].values[line] for track, own in zip(found, pieces, strict=True) for line in own]
    is_drawn = work.choices.points == "corners" if work.choices.points else geometry.look_drawn(times)
    if is_drawn:
        work.note("The points are taken as the corners of lines drawn on a kymograph, and not as frames.")
    forces = [_forces(work, track) for track in found]
    are_constant = all(force is None or np.ptp(force) == 0 for force in forces)
    tracks, clashing, bent = [], [], []
    for track, own, force in zip(found, pieces, forces, strict=True):
        time = values[track.series.time].values
        coordinates = np.column_stack([values[column].values[track.places] for column in track.series.place])
        position, is_straight = geometry.along_axis(coordinates)
        bent += [track.name] * (not is_straight)
        chains = geometry.chained([geometry.in_order(time, line, is_drawn) for line in own], time)
        described = (
            track.conditions._replace(force=float(force[0])) if force is not None and are_constant else track.conditions
        )
        for k, chain in enumerate(chains):
            rows = np.concatenate(chain)
            within = np.searchsorted(track.places, rows)
            starts = np.cumsum([0, *map(len, chain[:-1])])
            steps = np.diff(time[rows])
            steps[starts[1:] - 1] = 1  # one line may begin where another ends
            if not is_drawn and np.any(steps == 0):
                clashing.append(track.name)
            if np.any(steps < 0):
                work.note(
                    "Where a drawn line runs back in time a little, its corner is given the time of the one before."
                )
            tracks.append(
                RawTrack(
                    name=track.name + f" ({k + 1})" * (k > 0),
                    conditions=described,
                    time=np.maximum.accumulate(time[rows]),
                    position=position[within],
                    force=None if force is None or are_constant else force[within],
                    is_drawn=is_drawn,
                    line_starts=tuple(starts.tolist()),
                )
            )
        if len(chains) > 1:
            work.note(f"Lines of {listed([track.name])} overlap in time, so they are read as {len(chains)} tracks.")
        for column in filter(None, (track.series.time, *track.series.place, track.series.force)):
            work.use(column, track.places)
    if clashing:
        raise _ask_about_repeats(work, list(dict.fromkeys(clashing)), len(found))
    if work.roles.taken.get("x"):
        work.note("x and y are projected onto each track's own axis.")
    if bent:
        work.note(f"Not on a straight line, so that the lengths along it are in doubt: {listed(bent)}.")
    return tracks


def _forces(work: Work, track: _Found) -> Floats | None:
    if track.series.force is None:
        return None
    force = work.body.values[track.series.force].values[track.places]
    is_given = ~np.isnan(force)
    if not is_given.any():
        return None
    if not is_given.all():
        time = work.body.values[track.series.time].values[track.places]
        order = np.argsort(time[is_given])
        force = np.where(is_given, force, np.interp(time, time[is_given][order], force[is_given][order]))
        work.note(f"Where {title([track.series.force])} has no number, the force is interpolated along the track.")
    force = 0.0 - force if work.choices.flip_force else force
    if np.mean(force) < -np.std(force):
        work.note("Some forces are pulls. If this lab counts an opposing load as negative, flip the sign.")
    return force


def _ask_about_repeats(work: Work, names: list[str], total: int) -> ParameterError:
    cause = f"More than one point has the same time in the track{'s' * (len(names) > 1)} {listed(names)}."
    if len(names) < total:
        skipped = ",".join(filter(None, [work.choices.skip_tracks, *names]))
        return QuestionError("skip_tracks", cause, {skipped: "leave out"})
    others = [[*work.roles.taken["track"], column] for column in work.roles.free() if any(column.cells)]
    if others:
        return QuestionError("track_column", f"{cause} Which columns tell the tracks apart?", options(others))
    return QuestionError(
        "points", f"{cause} Leave those rows out, unless the lines were drawn.", {"corners": "drawn lines"}
    )
