"""Tracks, in the layouts that labs and their programs save, short and long."""

from argparse import ArgumentParser

import numpy as np
import pandas as pd
import pytest

import mtsim
from library.tables import workbook
from mtsim import ParameterError
from mtsim.cli.reader_flags import add_reader_flags
from mtsim.reading import CHOICES, limits, measurements_of, read
from mtsim.reading.asking import choices_from

FRAMES = range(12)  # 2 s apart. Track i grows by 50·i nm in each


def stacked(row, tracks=(1, 2)):
    return "".join(row(i, k) + "\n" for i in tracks for k in FRAMES)


def beside(row):
    return "".join(row(k) + "\n" for k in FRAMES)


def reading_of(content, **choices):
    return read(content.encode() if isinstance(content, str) else content, choices_from(choices))


def tracks_of(content, **choices):
    reading = reading_of(content, **choices)
    assert (reading.problem, reading.kind, reading.points) == ("", "tracks", [])
    return reading.measurements.tracks


PLAIN = "track,time (s),length (nm)\n" + stacked(lambda i, k: f"MT{i},{2 * k},{50 * i * k}")
WIDE = "Time (s),MT 1 (nm),MT 2 (nm)\n" + beside(lambda k: f"{2 * k},{50 * k},{100 * k}")
SPOTS = stacked(lambda i, k: f"ID{i}{k},{i},{k / 7},{9 - 0.03 * i * k:.3f},{4 + 0.04 * i * k:.3f},0.0,{2 * k},{k}")
TRACKMATE = (
    "LABEL,TRACK_ID,QUALITY,POSITION_X,POSITION_Y,POSITION_Z,POSITION_T,FRAME\n"
    "Label,Track ID,Quality,X,Y,Z,T,Frame\nLabel,Track ID,Quality,X,Y,Z,T,Frame\n"
    ",,(quality),(micron),(micron),(micron),(sec),\n" + "".join(sorted(SPOTS.splitlines(True))) + "ID9,,1,1,1,0.0,4,2\n"
)
IN_PIXELS = " ,Track n°,Slice n°,X,Y,Distance,Velocity,Pixel Value\n" + stacked(
    lambda i, k: f"{12 * i + k - 11},{i},{k + 1},{3 * i * k},{4 * i * k},0.5,0.25,{9 * k}"
)
LAYOUTS = {
    "one under another": PLAIN,
    "side by side": WIDE,
    "TrackMate": TRACKMATE,
    "MTrackJ, whose Len only adds up steps": "TID\tPID\tx [µm]\ty [µm]\tt [sec]\tLen [µm]\tD2S [µm]\n"
    + stacked(lambda i, k: f"{i}\t{k + 1}\t{31.001 + 0.03 * i * k:.3f}\t{4.001 + 0.04 * i * k:.3f}\t{2 * k}\t{k}\t{k}"),
    "a time for each": "MT1,,MT2,\ntime (s),length (µm),time (s),length (µm)\n"
    + beside(lambda k: f"{2 * k},{k / 20},{2 * k + 7},{k / 10}"),
    "a row of units": "Time;B;C\nmin;µm;µm\n" + beside(lambda k: f"{k / 30};{k / 20};{k / 10}".replace(".", ",")),
    "with their mean": "t/s,Filament 1/nm,Filament 2/nm,Mean (nm),SD\n"
    + beside(lambda k: f"{2 * k},{50 * k},{100 * k},{75 * k},{35 * k}"),
    "under titles": "".join(
        f"Track {i}\ntime_s,length_nm\n" + beside(lambda k, i=i: f"{2 * k},{50 * i * k}") + "\n" for i in (1, 2)
    ),
    "a time that starts again": "time (s) length (nm)\n" + stacked(lambda i, k: f"{2 * k} {50 * i * k}"),
    "a name written once": "MT,t (ms),position (nm)\n"
    + stacked(lambda i, k: f"{'' if k else i},{2000 * k},{50 * i * k}"),
    "one name in two films": "movie,track,time (s),length (nm)\n"
    + stacked(lambda i, k: f"{i}.tif,1,{2 * k},{50 * i * k}"),
    "scaled beside pixels": "id,frame,x_px,time_s,position_nm\n"
    + stacked(lambda i, k: f"{i},{k},{k},{2 * k},{50 * i * k}"),
    "a clock, and units in cells": "track,time,length\n"
    + stacked(lambda i, k: f"{i},00:00:{2 * k:02},{50 * i * k} nm"),
    "a column that marks events": "track,event,time (s),length (nm)\n"
    + stacked(lambda i, k: f"{i},{int(k in (4, 8))},{2 * k},{50 * i * k}"),
    "sideways": "".join(
        ",".join([name, *(str(step * k) for k in FRAMES)]) + "\n"
        for name, step in (("time (s)", 2), ("MT1 (nm)", 50), ("MT2 (nm)", 100))
    ),
    "a workbook": workbook(data=[["Time (s)", "A (nm)", "B (nm)"], *([2 * k, 50 * k, 100 * k] for k in FRAMES)]),
}


def assert_are_the_two(tracks):
    assert len({track.name for track in tracks}) == len(tracks) == 2
    for i, track in enumerate(tracks, start=1):
        assert track.time - track.time[0] == pytest.approx(np.arange(12) / 30)
        assert np.abs(track.position - track.position[0]) == pytest.approx(50 * i * np.arange(12), abs=1e-6)
        assert (track.is_drawn, track.line_starts, track.force) == (False, (0,), None)


@pytest.mark.parametrize("name", LAYOUTS)
def test_each_layout_gives_the_same_two_tracks(name):
    tracks = tracks_of(LAYOUTS[name])
    assert_are_the_two(tracks)
    assert {track.conditions for track in tracks} == {(None, None, "")}


def test_what_a_tracker_adds_is_listed():
    reading = reading_of(TRACKMATE)
    assert "Left out: row 29 (in no track)." in reading.left_out
    assert "'FRAME Frame'" in reading.left_out[0]
    assert (reading.roles["x"], reading.roles["time"], reading.units["length"]) == ([3], [6], "µm")


def test_frames_and_pixels_are_asked_about():
    assert reading_of(IN_PIXELS).needs == "time_unit"
    assert reading_of(IN_PIXELS, time_unit="2 s").needs == "length_unit"
    assert_are_the_two(tracks_of(IN_PIXELS, time_unit="0.5 fps", length_unit="0.01 um/px"))
    assert "a pixel's size" in reading_of(IN_PIXELS, time_unit="2 s", length_unit="px").problem


def test_a_given_frame_time_applies_to_the_frames_and_not_to_the_seconds_beside_them():
    assert tracks_of(LAYOUTS["scaled beside pixels"], time_unit="6 s")[0].time[1] == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("needs", "content"),
    [
        ("length_unit", WIDE.replace(" (nm)", "")),
        ("length_column", "t (s),x (nm),y (nm),Length (nm)\n" + beside(lambda k: f"{k},{3 * k},{4 * k},{9 * k}")),
        ("length_column", "MT,t (s),plus end (nm),minus end (nm)\n" + stacked(lambda i, k: f"{i},{k},{3 * k},{k}")),
        ("time_column", "line,X (px),Y (px)\n" + stacked(lambda i, k: f"{i},{k},{k * k}")),
        ("kind", stacked(lambda i, k: f"{i},{k},{3 * k}")),
        ("skip_rows", PLAIN + "MT2,4,77\n"),
        ("skip_rows", PLAIN.replace("MT1,4,100", "MT1,4,1.0.0")),
        ("doubtful", PLAIN.replace("MT1,4,100", "MT1,4,100*")),
        ("doubtful", PLAIN + "Mean,11,400\n"),
        ("last_zeros", "t (s),A (nm),B (nm)\n" + beside(lambda k: f"{k},{50 * k},{50 * k * (k < 8)}")),
        ("concentration_column", "t (s),L (nm),Abc (µM)\n" + beside(lambda k: f"{k},{50 * k},5")),
    ],
)
def test_two_readings_are_a_question_that_an_answer_settles(needs, content):
    reading = reading_of(content)
    assert (reading.needs, reading.measurements) == (needs, None)
    assert read(content.encode(), reading.answers[0].choices).problem != reading.problem


def test_lines_on_a_kymograph_keep_their_corners_in_order():
    corners = (
        "1,2,160,50\n1,2,201,900\n1,2,200,60\n1,1,0,40\n1,1,31,500\n1,1,100,800\n1,1,107,30\n1,3,90,0\n1,3,150,9\n"
    )
    first, overlapping = tracks_of("microtubule,event,time (min),position (nm)\n" + corners)
    assert (first.is_drawn, first.line_starts, overlapping.name) == (True, (0, 4), "1 (2)")
    assert first.time.tolist() == [0, 31, 100, 107, 160, 201, 201]
    assert first.position.tolist() == [40, 500, 800, 30, 50, 900, 60]


def test_conditions_and_forces_stay_with_their_tracks():
    header = "genotype,[tubulin] (µM),taxol (µM),MT,phase,t (s),L (nm),force (pN)\n"
    rows = stacked(lambda i, k: f"{'-ab'[i]},{5 * i},1,1,{'up' if k < 6 else 'down'},{k},{k},{i}")
    assert [t.conditions for t in tracks_of(header + rows)] == [(5, 1, "genotype = a"), (10, 2, "genotype = b")]
    assert [t.conditions.concentration for t in tracks_of(header + rows, condition="10")] == [10]
    [rising] = tracks_of("t (s),L (nm),F (nN)\n" + beside(lambda k: f"{11 - k},{k},{-k}"), flip_force=True)
    assert (rising.conditions.force, rising.force[0], rising.force[-1]) == (None, 11_000, 0)
    headed = WIDE.replace("MT 1", "MT 1 7 µM").replace("MT 2", "MT 2 EB1 50 nM")
    assert [t.conditions.concentration for t in tracks_of(headed, concentration="12")] == [7, 12]


@pytest.mark.parametrize(("content", "name"), [(PLAIN, "MT1"), (WIDE, "MT 1")])
def test_a_skipped_track_is_listed_and_can_be_chosen_again(content, name):
    reading = reading_of(content, skip_tracks=name)
    assert [track.name for track in reading.measurements.tracks] == reading.tracks[1:]
    assert f"Left out: the track '{name}' (as you chose)." in reading.left_out
    assert "There is no track 'x'" in reading_of(content, skip_tracks="x").problem


def test_a_frame_has_our_units_and_a_question_names_its_keyword():
    table = {"track": np.repeat([1, 2], 12), "time": np.tile(np.arange(12) / 30, 2)}
    table["length"] = 1500 * table["track"] * table["time"]
    for data in (table, pd.DataFrame(table)):
        assert_are_the_two(measurements_of(data, {})[0].tracks)
    assert measurements_of(table, {"time_unit": "h", "skip_tracks": [1]})[0].tracks[0].time[1] == pytest.approx(2)
    with pytest.raises(ParameterError, match=r"counts frames.*Use time_unit=\.$"):
        measurements_of(IN_PIXELS.encode(), {})


def test_every_choice_is_a_flag():
    parser = ArgumentParser()
    add_reader_flags(parser)
    assert set(vars(parser.parse_args([]))) == set(CHOICES)


def test_a_fit_sends_tracks_to_analyse(tmp_path):
    (tmp_path / "tracks.csv").write_text(PLAIN)
    with pytest.raises(ParameterError, match=r"seems to hold tracks: for those, use mtsim\.analyse"):
        mtsim.fit(tmp_path / "tracks.csv")


def long_file(**changes):
    """Two tracks of 3,000 rows. A change such as row_4000="…" replaces that row."""
    rows = ["track,time (s),length (nm)", *(f"MT{k // 3000},{k % 3000},{k}.5" for k in range(6000))]
    return "\n".join(changes.get(f"row_{number}", row) for number, row in enumerate(rows, start=1))


def test_a_long_file_is_read_whole_though_only_a_sample_is_shown():
    reading = reading_of(long_file())
    assert len(reading.rows) + reading.unshown == 6001 > 3 * len(reading.rows)
    assert np.concatenate([t.position for t in reading.measurements.tracks]).tolist() == [k + 0.5 for k in range(6000)]


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("MT1,1001,", "row 4003 (no time or no position)"),
        ("MT1,1001,oops", "Row 4003: the length 'oops' is not a finite number"),
        ("MT1,1001,1e999", "Row 4003: the length '1e999' is not a finite number"),
        ("MT1,1001,40*", "Row 4003: a remark on the number 40"),
        ("MT1,1001,40,5", "Row 4003: more cells than the header"),
        ("MT1,1001,40,blurred", "'blurred' in row 4003 (beyond the last column)"),
        ('MT1,1001,"40', "Row 4003 has a quotation mark"),
        ("MT1,1000,40", "same time in the track 'MT1': rows 4002–4003"),
        (",1001,40", "row 4003 (in no track)"),
        ("# refocused,3,4", "row 4003 (text"),
        ("time (min),speed (nm/s),n", "more than one table"),
    ],
)
def test_nothing_odd_in_the_bulk_of_a_long_file_passes_in_silence(row, said):
    reading = reading_of(long_file(row_4003=row))
    assert said in " ".join([reading.problem, *reading.left_out])


def test_rows_and_titles_count_in_the_bulk_of_a_long_file():
    assert [len(track.time) for track in tracks_of(long_file(), skip_rows="4003-4005")] == [3000, 2997]
    blocks = "".join(f"{c} µM\ntime (s);length (nm)\n" + "".join(f"{k};{k},5\n" for k in range(3000)) for c in (7, 9))
    found = [(t.conditions.concentration, len(t.time), t.position[2222]) for t in tracks_of(blocks)]
    assert found == [(7, 3000, 2222.5), (9, 3000, 2222.5)]


def test_hundreds_of_tracks_side_by_side_may_each_begin_anywhere():
    header = ",".join(["t (s)", *(f"MT{i} (nm)" for i in range(300))])
    rows = (",".join([str(k), *(str(k) if 2 * i <= k < 2 * i + 3 else "" for i in range(300))]) for k in range(602))
    assert [t.position.tolist() for t in tracks_of("\n".join([header, *rows]))] == [
        [2 * i, 2 * i + 1, 2 * i + 2] for i in range(300)
    ]


def test_past_a_limit_there_is_a_refusal(monkeypatch):
    with pytest.raises(ParameterError, match="2,000,000"):
        reading_of("1\n" * 2_000_200)
    with pytest.raises(ParameterError, match="2,000 columns"):
        reading_of(("1," * 2100 + "\n") * 3)
    monkeypatch.setattr(limits, "CELLS", 10_000)
    assert "10,000 cells" in reading_of(long_file()).problem
