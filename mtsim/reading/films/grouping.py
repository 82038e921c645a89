"""Which rows make up each track, what it is called, and under which conditions it grew."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from ...model.parameters import ParameterError
from ..columns import Column, title
from ..measurements import Conditions
from ..records import QuestionError, listed, numbered
from ..shape import UNTITLED
from ..spelling import tidy
from . import conditions
from .body import Integers, Labels, groups_of, members_of
from .names import without_concentration
from .track_roles import Series
from .work import Work

_NO_TRACK = ("", "-1", "none")


@dataclass
class TrackRows:
    name: str
    series: Series
    conditions: Conditions
    lines: list[Integers]  # the places of its rows in the body

    @property
    def places(self) -> Integers:
        return np.concatenate(self.lines)


class Grouping:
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
            if column in self._naming and conditions.names_samples(column, work.body.labels[column].texts):
                continue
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
            elif conditions.states_tubulin(labels.texts):
                self._conditions[column] = labels
            self._groups = finer
        for column in blocks:
            self._add_blocks(column)
        if not self._naming and "track" not in work.choices.columns:
            self._split_at_restarts()
        taken["track"] = [column for column in self._naming if column not in self._conditions]
        taken["condition"] = [column for column in self._conditions if column not in taken["concentration"]]
        if taken["condition"] and "condition" not in work.choices.columns:
            work.note(f"Conditions are told apart by {listed(column.name for column in taken['condition'])}.")

    def _add_blocks(self, column: Column) -> None:
        work, labels = self._work, self._work.body.labels[column]
        finer = self._split_by(labels)
        states_tubulin = conditions.states_tubulin(labels.texts[2:])
        is_titled = states_tubulin or not all(text.startswith(UNTITLED) for text in labels.texts[2:])
        if self._repeats(finer) < self._repeats(self._groups) or states_tubulin:
            if self._naming and is_titled and "condition" not in work.choices.columns:
                self._conditions[column] = conditions.labels_of(work, column)
            self._naming, self._groups = {column: labels} | self._naming, finer
        elif is_titled and finer.max() == self._groups.max() > labels.codes.max() - 1:  # each block has several tracks
            if "condition" not in work.choices.columns:
                self._conditions[column] = conditions.labels_of(work, column)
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

    def tracks(self, all_series: list[Series], describer: conditions.Describer) -> list[TrackRows]:
        found, values = [], self._work.body.values
        groups = [self._rows[members] for members in members_of(self._groups)]
        for series in all_series:
            is_given = np.all([values[column].is_given for column in (series.time, *series.place)], axis=0)
            heading = series.time if series.place[0].meaning.concentration is None else series.place[0]
            for k, rows in enumerate(groups):
                if not is_given[rows].any():
                    continue
                parts = [labels.texts[labels.codes[rows[0]]] for labels in self._naming.values()]
                if not parts and (len(groups) > 1 or not series.name):
                    parts = [str(k + 1)]
                name = " / ".join(filter(None, [*parts, series.name])).replace(",", ";")  # commas part names in a list
                labels = [(column, each.texts[each.codes[rows[0]]]) for column, each in self._conditions.items()]
                in_name = without_concentration(tidy(name))[1]
                described = describer.of(labels, None, heading, "" if in_name is None else f"{in_name:g} µM")
                found.append(TrackRows(name, series, described, [rows[is_given[rows]]]))
        _make_names_unique(found)
        return found


def _codes_of_no_track(labels: Labels) -> list[int]:
    return [code for code, text in enumerate(labels.texts) if text.lower() in _NO_TRACK]


def _make_names_unique(found: list[TrackRows]) -> None:
    for _ in range(2):  # by their conditions, and if that doesn't do, by a number
        repeated = Counter(track.name for track in found)
        alike = Counter((track.name, track.conditions) for track in found)
        for k, track in enumerate(found):
            if repeated[track.name] > 1:
                told = conditions.name_of(track.conditions).replace(",", ";")
                track.name += f" ({told if alike[track.name, track.conditions] == 1 else k + 1})"
