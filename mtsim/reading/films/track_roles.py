"""Which columns hold the times and the positions of tracks, and which tell one track from another."""

import re
from collections import Counter
from itertools import groupby, pairwise
from typing import NamedTuple

from ...model.parameters import ParameterError
from ..columns import Column, key, options, title
from ..records import QuestionError, listed
from ..series import without_copies
from ..spelling import any_of, words
from ..units import measure_of
from .names import ID, IDS, LENGTH, POSITION, own_words
from .work import Work

_STATISTIC = any_of("mean average avg median")
_OF_A_POINT = any_of("spots? points? pid")


class Series(NamedTuple):
    """The columns of one track, or of all tracks if they stand one under another."""

    name: str
    time: Column
    place: list[Column]  # the length, or x and y
    force: Column | None


def assign(work: Work) -> list[Series]:
    taken = work.roles.taken
    if not work.table.header:
        _by_order(work)
    if "time" not in taken:
        taken["time"] = _times(work)
    if not taken["time"]:
        numeric = [[column] for column in work.roles.free() if column.is_numeric]
        if not numeric:
            raise ParameterError("No column of numbers is left for the time.")
        raise QuestionError("time_column", "No column is named as the time.", options(numeric))
    _find_ids(work)
    _find_positions(work)
    if "force" not in taken:
        taken["force"] = without_copies(work.named("force"))
    return _series(work)


def best_scaled(work: Work, role: str, columns: list[Column]) -> list[Column]:
    """Scaled columns win over the pixels or frames beside them, unless the user has given the size of one."""
    counted = [c for c in columns if c.meaning.unit and not c.meaning.unit.size > 0]
    if counted and re.match(r"\s*[\d.]", work.choices.units.get(measure_of(role), "")):
        return counted
    scaled = [c for c in columns if c.meaning.unit and c not in counted]
    if scaled or (counted and len(counted) < len(columns)):
        columns = [c for c in columns if c not in counted]
    return without_copies(columns) if len(columns) < 10 else columns


def _by_order(work: Work) -> None:
    """Without a header: perhaps a column of names, then the time, then lengths."""
    taken = work.roles.taken
    free = [column for column in work.roles.free() if column.index != work.table.block_column and any(column.cells)]
    if "track" not in taken and len(free) > 2 and len(set(free[0].cells)) <= len(free[0].cells) / 3:
        taken["track"] = [free.pop(0)]
    if "time" not in taken and free:
        taken["time"] = [free[0]]
    work.note("There is no header that fits the columns, so they were taken in order: check them.")


def _times(work: Work) -> list[Column]:
    """Without those that never change, as ImageJ's "Slice" beside its "Frame"; and with one of two counts of frames."""
    named = work.named("time")
    found = best_scaled(work, "time", [column for column in named if len(set(column.cells)) > 1] or named)
    if len(found) == 2 and found[0].numbers == found[1].numbers and found[0].meaning.unit == found[1].meaning.unit:
        is_one_track = len(work.named("x")) == 1 or len(work.named("length")) == 1
        return found[:1] if is_one_track else found
    return found


def _find_ids(work: Work) -> None:
    taken = work.roles.taken
    if len(taken["time"]) > 1:  # side by side
        return
    free = [c for c in work.roles.free() if c.meaning.holds == "value" and c.index != work.table.block_column]
    free = [column for column in free if any(column.cells) and _may_name_tracks(work, column)]
    tracks, lines, films, others = ([c for c in free if c.meaning.quantity == each] for each in (*IDS, None))
    if "track" not in taken:
        vague = [c for c in others if ID.search(words(c.name)) and not _OF_A_POINT.search(words(c.name))]
        taken["track"] = tracks or vague[:1] or films or lines[:1]
    if "line" not in taken and taken["track"]:
        taken["line"] = [c for c in lines if c not in taken["track"] and _numbers_lines(c, taken["track"])][:1]


def _may_name_tracks(work: Work, column: Column) -> bool:
    """A track's name comes back, and a point's number doesn't. The sample of a long file may not show that."""
    distinct = len(set(column.cells))
    if column.meaning.quantity == "track":
        return distinct < len(column.cells) or work.sheet.bulk is not None
    return distinct <= len(column.cells) * 0.6


def _numbers_lines(column: Column, tracks: list[Column]) -> bool:
    """The rows of one line stand together. A column that marks events along a track returns to its former value."""
    keys = [key for key in zip(column.cells, *(track.cells for track in tracks), strict=True) if key[0] != ""]
    runs = Counter(key for key, _ in groupby(keys))
    has_digits = all(re.search(r"\d", str(key[0])) for key in runs)
    is_a_mark = set(column.numbers) <= {0, 1, None} and column.is_numeric
    return has_digits and not is_a_mark and (max(runs.values()) == 1 or len(runs) > 4 * len({key[1:] for key in runs}))


def _find_positions(work: Work) -> None:
    taken = work.roles.taken
    if taken.get("length"):
        return
    xs, ys = (taken[axis] if axis in taken else best_scaled(work, axis, work.named(axis)) for axis in "xy")
    lengths = [] if "length" in taken or taken.get("x") or taken.get("y") else _lengths(work, bool(xs or ys))
    has_axes = bool(xs) and len(xs) == len(ys)
    if lengths and (xs or ys):
        best = best_scaled(work, "length", [*lengths, *xs, *ys])
        if not set(lengths) & set(best) or (has_axes and _is_path_length(work, lengths)):
            lengths = []
        elif has_axes and set(xs) & set(best):
            cause = f"Both {title(lengths)} and the tip's x and y could give the length."
            raise QuestionError("length_column", cause, options([lengths]) | {"none": "x and y"})
    if lengths:
        taken["length"] = lengths
    elif has_axes:
        taken["x"], taken["y"] = xs, ys
    elif bool(xs) != bool(ys):
        taken["x"], taken["y"], taken["length"] = [], [], xs or ys
    else:
        numeric = [[column] for column in [*work.roles.free(), *xs, *ys] if column.is_numeric]
        if not numeric:
            raise ParameterError("No column of numbers is left for the length.")
        raise QuestionError("length_column", "It is not clear which column holds the length.", options(numeric))


def _is_path_length(work: Work, lengths: list[Column]) -> bool:
    """MTrackJ's "Len" adds up the steps, and Manual Tracking's "Distance" is the last step."""
    names = " ".join(words(column.name) for column in work.roles.columns)
    is_step = all("distance" in words(column.name) for column in lengths) and "pixel value" in names
    return "d2s" in names or is_step


def _lengths(work: Work, has_axes: bool) -> list[Column]:
    named = work.named("length")
    if has_axes:  # a unit alone doesn't make a rival to x and y
        named = [c for c in named if LENGTH.search(words(c.name)) or POSITION.search(words(c.name))]
    named = best_scaled(work, "length", named)
    unnamed = [c for c in work.named(None) if (c.is_numeric or work.may_start_later(c)) and not has_axes]
    unnamed = [c for c in unnamed if not (c.is_nameless and c.counts_rows) and not ID.search(words(c.name))]
    stems = {_stem(column) for column in named}
    found = sorted(named + [c for c in unnamed if not named or _stem(c) in stems], key=lambda column: column.index)
    if len(found) > 2:
        found = [column for column in found if not _STATISTIC.search(words(column.name))] or found
    if len(found) < 2:
        if found and not named and work.table.header:
            work.note(f"No column is named as the length, so {title(found)} was taken: check it.")
        return found
    # Tracks side by side are one quantity under several names, and not several quantities.
    is_one_quantity = len({(bool(LENGTH.search(words(c.name))), own_words(c.name) == "") for c in found}) == 1
    are_told_apart = (
        len({own_words(c.name) for c in found}) > 1 or len({re.sub(r"[\d. ]", "", c.name) for c in found}) == 1
    )
    is_stacked = bool(work.roles.taken.get("track"))
    is_plain = is_one_quantity and are_told_apart and not is_stacked and (work.table.header or len(found) > 2)
    if is_plain or len(found) == len(work.roles.taken["time"]):
        return found
    answers = options([[column] for column in found[:8]]) | {key(found): "all, each as a track"}
    if has_axes:
        answers["none"] = "x and y"
    raise QuestionError("length_column", "More than one column could be the length.", answers)


def _stem(column: Column) -> str:
    return re.sub(r"[\d\W_]", "", own_words(column.name))


def _series(work: Work) -> list[Series]:
    taken = work.roles.taken
    if taken.get("length"):
        places = [[column] for column in taken["length"]]
    else:
        places = [[x, y] for x, y in zip(taken["x"], taken["y"], strict=True)]
    firsts = [place[0] for place in places]
    times = _one_for_each(firsts, taken["time"], "time")
    forces = _one_for_each(firsts, taken["force"], "force") if taken["force"] else [None] * len(places)
    names = [own_words(place[0].name) or own_words(time.name) for place, time in zip(places, times, strict=True)]
    if len(names) == 1 or not work.table.header:
        names = [""] if len(names) == 1 else [str(k + 1) for k in range(len(names))]
    concentrations = [place[0].meaning.concentration for place in places]
    repeated, seen = Counter(zip(names, concentrations, strict=True)), Counter[str]()
    for k, name in enumerate(names):
        if repeated[name, concentrations[k]] > 1 or (not name and len(names) > 1):
            seen[name] += 1
            names[k] = f"{name} {seen[name]}".strip()
    return [Series(*parts) for parts in zip(names, times, places, forces, strict=True)]


def _one_for_each(places: list[Column], others: list[Column], role: str) -> list[Column]:
    """Tracks share one column of times, or each has its own, or each group of them has one before it."""
    if len(others) == 1:
        return others * len(places)
    if len(others) == len(places):
        return others
    ends = [column.index for column in others] + [places[-1].index + 1]
    groups = [[place for place in places if start < place.index < end] for start, end in pairwise(ends)]
    if all(groups) and sum(map(len, groups)) == len(places):
        return [other for other, group in zip(others, groups, strict=True) for _ in group]
    cause = f"More than one column could be the {role}: {listed(column.name for column in others)}."
    raise QuestionError(f"{role}_column", cause, options([[column] for column in others]))
