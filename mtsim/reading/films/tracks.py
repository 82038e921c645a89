"""A table's rows as tracks, each in the order of time."""

from dataclasses import replace

import numpy as np

from ...model.parameters import ParameterError
from ...model.rate_law import Floats
from ..columns import options, title
from ..measurements import Measurements, RawTrack
from ..records import TRACKS, QuestionError, listed, naming_rows, numbered
from . import conditions, geometry, track_roles
from .body import Integers, members_of
from .grouping import Grouping, TrackRows
from .kinds import ROLES_OF
from .track_roles import Series
from .work import Work

_MOST_REPEATS = 2000  # rows that an answer names
_FEWEST_ZEROS = 3  # that can be padding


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
    if len(all_series) > 1:
        _drop_padding(work, all_series)
    work.settle_rows([[series.time, *series.place] for series in all_series], doubts, "no time or no position")
    grouping = Grouping(work, all_series[0].time)
    grouping.add_columns(films, possible, blocks)
    found, is_drawn = _in_lines(work, grouping.tracks(all_series, describer))
    tracks = _built(work, _selected(work, found), is_drawn)
    return Measurements(tracks=tuple(tracks), time_unit=work.plain_unit("time"), length_unit=work.plain_unit("length"))


def _drop_padding(work: Work, all_series: list[Series]) -> None:
    """Some programs fill a short column with zeros, which would look like a catastrophe faster than any other."""
    padded, sudden = [], []
    for column in (series.place[0] for series in all_series):
        places = np.flatnonzero(work.body.values[column].is_given & work.is_kept)
        values = work.body.values[column].values[places]
        lengths = np.trim_zeros(values, "b")
        if len(lengths) > 1 and len(lengths) < len(values):
            padded.append((column, places[len(lengths) :]))
            if len(values) - len(lengths) >= _FEWEST_ZEROS and abs(lengths[-1]) > 2 * np.abs(np.diff(lengths)).max():
                sudden.append(column.name)
    if sudden and not work.choices.last_zeros:
        cause = f"The lengths in {listed(sudden)} jump to 0, and stay there to the end. What are those zeros?"
        raise QuestionError("last_zeros", cause, {"padding": "padding", "lengths": "lengths"})
    if work.choices.last_zeros == "padding":
        for column, places in padded:
            work.drop_cells(column, places, "zeros that pad the column")


def _in_lines(work: Work, found: list[TrackRows]) -> tuple[list[TrackRows], bool]:
    """The tracks with their lines and their rows in the order of time, and whether they were drawn."""
    values = work.body.values
    for column in work.roles.taken.get("line", ())[:1]:
        codes = work.body.labels[column].filled_down().codes
        for track in found:
            places = track.places
            track.lines = [places[members] for members in members_of(codes[places])]
    if work.choices.points:
        is_drawn = work.choices.points == "corners"
    else:
        is_drawn = geometry.look_drawn([values[t.series.time].values[line] for t in found for line in t.lines])
    if is_drawn:
        work.note("The points are taken as the corners of lines drawn on a kymograph, and not as frames.")
    ordered, parted = [], []
    for track in found:
        time = values[track.series.time].values
        first, *others = geometry.chained([geometry.in_order(time, line, is_drawn) for line in track.lines], time)
        ordered.append(replace(track, lines=first))
        ordered += [replace(track, name=f"{track.name} ({k})", lines=chain) for k, chain in enumerate(others, start=2)]
        if others:
            parted.append(track.name)
    if parted:
        work.note(f"Lines that overlap in time are read as further tracks: in {listed(parted)}.")
    return ordered, is_drawn


def _selected(work: Work, found: list[TrackRows]) -> list[TrackRows]:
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
    share_rows = len({track.series.place[0] for track in found}) > 1
    for why, tracks in reasons.items():
        work.drop_tracks({track.name: track.places for track in tracks if track.name not in gone}, why, share_rows)
        gone |= {track.name for track in tracks}
    if len(gone) == len(found):
        raise ParameterError("No track is left that has two points or more.")
    return [track for track in found if track.name not in gone]


def _built(work: Work, found: list[TrackRows], is_drawn: bool) -> list[RawTrack]:
    values = work.body.values
    forces = [_forces(work, track) for track in found]
    are_constant = all(force is None or np.ptp(force) == 0 for force in forces)
    tracks, clashing, bent = [], {}, []
    for track, force in zip(found, forces, strict=True):
        places, series, described = track.places, track.series, track.conditions
        time, starts = values[series.time].values[places], np.cumsum([0, *map(len, track.lines[:-1])])
        position, is_straight = geometry.along_axis(np.column_stack([values[c].values[places] for c in series.place]))
        steps = np.delete(np.diff(time), starts[1:] - 1)  # one line may begin where another ends
        if not is_drawn and np.any(steps == 0):
            same = np.flatnonzero(np.diff(time) == 0)
            clashing[track.name] = places[np.union1d(same, same + 1)]
        if np.any(steps < 0):
            work.note("Where a drawn line runs back in time a little, its corner is given the time of the one before.")
        if not is_straight:
            bent.append(track.name)
        if force is not None and are_constant:
            described = described._replace(force=float(force[0]))
        tracks.append(
            RawTrack(
                name=track.name, conditions=described, time=np.maximum.accumulate(time), position=position,
                force=None if are_constant else force, is_drawn=is_drawn, line_starts=tuple(starts.tolist()),
            )
        )  # fmt: skip
        for column in filter(None, (series.time, *series.place, series.force)):
            work.use(column, places)
    if clashing:
        raise _ask_about_repeats(work, clashing, len(found))
    if work.roles.taken.get("x"):
        work.note("x and y are projected onto each track's own axis.")
    if bent:
        work.note(f"Not on a straight line, so that the lengths along it are in doubt: {listed(bent)}.")
    return tracks


def _forces(work: Work, track: TrackRows) -> Floats | None:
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


def _ask_about_repeats(work: Work, clashing: dict[str, Integers], total: int) -> ParameterError:
    """`clashing` has the rows that share a time with another, by the name of their track."""
    cause = f"More than one point has the same time in the track{'s' * (len(clashing) > 1)} {listed(clashing)}"
    numbers = work.body.numbers[np.concatenate(list(clashing.values()))].tolist()
    skipped = ",".join(filter(None, [work.choices.skip_tracks, *clashing]))
    if len(numbers) <= min(max(work.is_kept.sum() / 20, 4), _MOST_REPEATS):
        cause = f"{cause}: {numbered(work.table.noun.lower(), numbers)}."
        rows = ",".join(filter(None, [work.choices.skip_rows, naming_rows(numbers)]))
        question = QuestionError("skip_rows", cause, {rows: "leave out"})
        if len(clashing) < total:
            question.answers.append(("leave out those tracks", {"skip_tracks": skipped}))
        return question
    if len(clashing) < total:
        return QuestionError("skip_tracks", f"{cause}.", {skipped: "leave out"})
    if others := [[*work.roles.taken["track"], column] for column in work.roles.free() if any(column.cells)]:
        return QuestionError("track_column", f"{cause}. Which columns tell the tracks apart?", options(others))
    return ParameterError(f"{cause}. Add a column that tells the tracks apart, or give the times with more digits.")
