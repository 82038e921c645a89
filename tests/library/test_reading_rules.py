"""Rules that hold in any language, and the user's last word."""

import json
from statistics import fmean, median, stdev

import pandas
import pytest

from library.tables import BARE, COUNTS, FV, SD, SDS, SE, TABLE, F, V, lines, matches, outcomes, reading_of, times
from mtsim import ParameterError
from mtsim.cli import main
from mtsim.formats.csv_format import to_csv
from mtsim.reading import Point, asking
from mtsim.reading.sources import content_of
from mtsim.results.lab_data import LabData

PLAIN = f"{FV},SE\n" + lines(F, V, SE)
NUMBERED = f",Label,{FV}\n" + lines(range(1, 6), "", F, V)
WITHOUT_FIRST = TABLE[1:]


def from_python(data, **choices):
    content, _, choices = content_of(data, choices)
    return asking.reading_of(content, choices, "{}={}".format)


@pytest.mark.parametrize("separator", [",", "\t", "  "])
@pytest.mark.parametrize("first", ["0 (no load),840", "0†,840 (n=3)", "0,840¹", "~0,840", "0 (force off),840a"])
def test_a_remark_in_the_first_row_is_a_question(first, separator):
    text = PLAIN.replace("0,840", first).replace(",", separator)
    skip, use = outcomes(text)
    assert matches(use, TABLE) and matches(skip, WITHOUT_FIRST) and skip.left_out[0].startswith("Left out: row 2 (")


@pytest.mark.parametrize("first", ["no load,840", "sans charge,840", "0-1,840", "0,#DIV/0!", "0,8½"])
def test_a_row_that_cannot_be_read_can_be_left_out(first):
    text = PLAIN.replace("0,840", first)
    assert reading_of(text).problem.startswith("Row 2: ") and matches(next(outcomes(text)), WITHOUT_FIRST)


def test_numbers_that_become_names_are_listed():
    reading = reading_of("F (pN),v (nm/min),,\n,1,2,3\n" + lines(F, V, V, V))
    assert reading.left_out == ["Left out: '1', '2', '3' in row 2 (read as a name in the header)."]


@pytest.mark.parametrize(
    ("label", "statistic"), [("Moyenne", fmean), ("Σ", sum), ("中央値", median), ("Écart", stdev), ("größter", max)]
)
def test_a_row_whose_numbers_sum_up_the_others_is_a_summary_in_any_language(label, statistic):
    f, v = f"{statistic(F):.2f}", f"{statistic(V):.0f}"
    for text in (
        NUMBERED + f"6,{label},{f},{v}\n",
        f"{FV}\n" + lines(F, V) + f"{label},{v}\n",
        f"{FV},Wer\n" + lines(F, V, "Ida") + f"{f},{v},{label}\n",
        (NUMBERED + f"6,{label},{f},{v}\n").replace(",", ";").replace(".", ","),
        f"Was,{FV}\n{label},{f},{v}\n" + lines("", F, V),
    ):
        reading = reading_of(text)
        assert matches(reading, BARE) and "a summary of other rows" in reading.left_out[-1], (text, reading.problem)


def test_a_named_row_that_equals_a_mean_is_a_question_where_every_row_has_a_name():
    text = "Wer,F (pN),v (nm/min)\nUte,0,1200\nUte,1,700\nUte,2,200\nJan,1,700\n"
    assert reading_of(text).needs == "doubtful" and len(reading_of(text, doubtful="use").points) == 4


@pytest.mark.parametrize("label", ["Mean", "Max", "Total", "Gesamt"])
def test_a_row_that_is_only_called_a_summary_is_a_question(label):
    text = f"Label,{FV}\n" + lines([*[""] * 4, label], F, V)
    assert reading_of(text).needs == "doubtful" and matches(reading_of(text, doubtful="use"), BARE)


def test_an_operator_called_max_loses_no_row():
    assert matches(reading_of(f"{FV},Wer\n" + lines(F, V, ["Max", "Max", *["Ida"] * 3]) + "Mittel,327.6,\n"), BARE)
    assert matches(reading_of(f"{FV},Operator\n" + lines(F, V, ["Max", "Max", "Ida", "Ida", "Ida"])), BARE)
    assert reading_of(f"{FV},Operator\n" + lines(F, V, ["Ida", "Ida", "Ida", "Ida", "Max"])).needs == "doubtful"


def test_the_means_of_replicates_do_not_count_as_more_of_them():
    rows = "".join(f"1,{f},{v - 6}\n2,{f},{v + 1}\n3,{f},{v + 5}\nmean,{f},{v}\n" for f, v in zip(F, V, strict=True))
    assert len(reading_of(f"Run,{FV}\n{rows}").points) == 15
    foreign = f"Run,{FV}\n{rows}".replace("mean", "keskiarvo")
    assert reading_of(foreign).needs == "doubtful" and len(reading_of(foreign, doubtful="skip").points) == 15


@pytest.mark.parametrize("name", ["Anzahl", "Effectif", "個数", "beads", "k [-]", ""])
def test_whole_numbers_beside_an_sd_are_a_question(name):
    for text in (f"{FV},SD,{name}\n" + lines(F, V, SDS, COUNTS), f"{name},{FV},SD\n" + lines(16, F, V, SD)):
        assert reading_of(text).needs and matches(next(outcomes(text)), TABLE)


@pytest.mark.parametrize(
    "text",
    [
        f"{FV},SD,Tubulin (µM)\n" + lines(F, V, SE, 14),
        f"Nr,{FV},SD\n" + lines(range(1, 6), F, V, SE),
        f"{FV},SD,n,Bead\n" + lines(F, V, SD, 16, (4, 9, 2, 7, 5)),
        f"{FV},SE,Anzahl\n" + lines(F, V, SE, COUNTS),
        f"{FV},SE,Bemerkung\n" + lines(F, V, SE, [*[""] * 4, "fast Stillstand"]),
        "load_pN,vel_nm_min,vel_sdev,n\n" + lines(F, V, SD, 16),
        "load_pN,vel_nm_min,vel_serr\n" + lines(F, V, SE),
    ],
)
def test_what_is_explained_is_no_question(text):
    reading = reading_of(text)
    assert matches(reading, TABLE), reading.problem


@pytest.mark.parametrize("names", ["vel_nm_min,vel_ecart", "v (nm/min),Hajonta (nm/min)", "v (nm/min),Écart-type"])
def test_an_error_of_an_unknown_name_is_asked_about_as_an_error(names):
    text = f"load_pN,{names},Effectif\n" + lines(F, V, times(SE, 2), 4)
    assert reading_of(text).needs.startswith("velocity" if "Hajonta" in names else "error")  # that may be a mutant
    assert any(matches(outcome, TABLE) for outcome in outcomes(text))


@pytest.mark.parametrize("mark", ".,")
@pytest.mark.parametrize(
    "text",
    [
        "F (pN);v (nm/min)\n0;1_200\n2;600\n",
        "F (fN);v (nm/min)\n500;90\n1_500;60\n",
        "F (pN);v (nm/min);SE\n0;9000;1_100\n2;600;50\n",
        "F (pN);v (nm/min);SD;n\n0;900;100;1_000\n2;600;50;80\n",
        "F (pN);v (nm/min);Tag\n0;1_200;3.11.2024\n2;600;4.11.2024\n",
        "F (pN);v (nm/min)\n0_5;1_200\n2;600\n",
    ],
)
def test_a_mark_before_three_digits_that_nothing_explains_is_a_question(text, mark):
    assert reading_of(text.replace("_", mark)).needs == "decimal"


@pytest.mark.parametrize(("rows", "decimal"), [("0.5;2,250\n2;1,410\n", "comma"), ("0,5;2.250\n2;1.410\n", "point")])
def test_one_mark_in_another_column_does_not_explain_the_other_mark(rows, decimal):
    text = "F (pN);v (um/min)\n" + rows
    assert reading_of(text).needs == "decimal"
    points = reading_of(text, decimal=decimal).points
    assert [(point.force, point.velocity) for point in points] == [(0.5, 2250), (2, 1410)]


@pytest.mark.parametrize("mark", ".,")
@pytest.mark.parametrize("rows", ["0;1_200\n2;0_600\n", "0_5;1_200\n2;1_100\n"])
def test_another_cell_can_explain_it(rows, mark):
    assert reading_of("F (pN);v (um/min)\n" + rows.replace("_", mark)).points[0].velocity == 1200


@pytest.mark.parametrize("bad", ["#DIV/0!", "#WERT!", "einzeln"])
def test_one_bad_error_costs_only_itself(bad):
    reading = reading_of(f"{FV},SD,n\n" + lines(F, V, [bad, *SD[1:]], [1, 16, 16, 16, 16]))
    assert matches(reading, BARE[:1] + TABLE[1:]) and "Row 2: used without an error." in reading.notes
    assert [line.partition(" in row 2 ")[0] for line in reading.left_out] == [f"Left out: '{bad}'", "Left out: '1'"]


@pytest.mark.parametrize(
    "names", ["tubulin (uM),Speed (nm/min)", "Zeit [s],Länge [µm]", "conc_uM,v_nm_min", "KCl,v (nm/s)"]
)
def test_a_table_without_a_force_is_told_so(names):
    assert "no force" in reading_of(f"{names}\n" + lines(F, V)).problem


@pytest.mark.parametrize(
    ("text", "choices"),
    [
        (f"{FV},SEM,n\n" + lines(F, V, SE, 3), {}),
        (f"{FV},SEM (n = 3)\n" + lines(F, V, SE), {}),
        (f"{FV},error,N\n" + lines(F, V, SE, 3), {}),
        (PLAIN, {"count": "n=3"}),
        (f"{FV},SE,Anzahl\n" + lines(F, V, SE, 3), {"count": "Anzahl"}),
        (f"{FV},95% CI,n\n" + lines(F, V, times(SE, 1.96), 3), {"error_kind": "ci95"}),
        (f"{FV},SE,n,Load SE\n" + lines(F, V, SE, 3, 0.1), {}),
        (f"{FV}\n" + lines(F, [f"{v} ± {se} (n=3)" for v, se in zip(V, SE, strict=True)]), {"doubtful": "use"}),
    ],
)
def test_n_reaches_the_points_whatever_the_kind_of_error(text, choices):
    reading = reading_of(text, **choices)
    assert matches(reading, TABLE) and {point.replicates for point in reading.points} == {3}
    assert "comes from n measurements" in " ".join(reading.notes) and not reading.left_out


def test_our_own_files_and_frames_keep_their_n():
    data = LabData(
        points=(Point(0.0, 1.234, 0.5, None, 2, 3), Point(1.0, 1.125, 0.25, None, 3), Point(2.0, 1.0, row=4))
    )
    assert tuple(reading_of(to_csv(data.export())).points) == data.points
    assert tuple(from_python(data.to_frame().assign(model_velocity=2.0)).points) == data.points


@pytest.mark.parametrize("statistics", [["mean", "sem", "count"], ["size", "mean", "std"]])
@pytest.mark.parametrize("as_index", [True, False])
def test_a_grouped_frame_is_read(statistics, as_index):
    rows = [(f, v + k * se * 3**0.5) for f, v, se in TABLE for k in (-1, 0, 1)]
    frame = pandas.DataFrame(rows, columns=["force", "velocity"])
    reading = from_python(frame.groupby("force", as_index=as_index).agg({"velocity": statistics}))
    assert matches(reading, TABLE) and {point.replicates for point in reading.points} == {3}


def test_pandas_missing_values_are_missing():
    frame = pandas.DataFrame({"force": [*F, 9], "velocity": [*V, None], "error": [None, *SE[1:], 1]}).convert_dtypes()
    for data in (frame, dict(frame), [dict(row) for _, row in frame.iterrows()]):
        assert matches(from_python(data), BARE[:1] + TABLE[1:])


def test_the_user_can_switch_any_row_on_or_off():
    text = NUMBERED.replace("\n3,", "\n# 3,") + "6,Mean,3.55,327.6\n"
    assert matches(reading_of(NUMBERED + "6,Mean,3.55,327.6\n", use_rows="7"), [*BARE, (3.55, 327.6, None)])
    reading = reading_of(text, use_rows="4", skip_rows="2-3")
    assert matches(reading, BARE[2:]) and "Left out: rows 2–3 (as you chose)." in reading.left_out
    assert [row.state for row in reading.rows] == ["header", *["left out"] * 2, *["used"] * 3, "left out"]
    assert "not in the file" in reading_of(text, skip_rows="70").problem
    with pytest.raises(ParameterError, match="2,5-7"):
        reading_of(text, skip_rows="last")


def test_the_user_can_say_where_the_header_ends():
    units = {"force": "pN", "velocity": "nm/min"}
    assert matches(reading_of("Title\n1,2\n" + lines(F, V), header_rows="2", units=units), BARE)
    assert matches(reading_of(f"{FV}\n1,2\n" + lines(F, V), header_rows="2"), BARE)
    assert matches(reading_of(PLAIN, header_rows="0", skip_rows="1", units=units), TABLE)
    spanned = "F (pN),v (nm/min),,\n,9,8,7\n" + lines(F, V, V, V)
    assert "Left out: row 2 (no force or no velocity)." in reading_of(spanned, header_rows="1").left_out


def test_the_command_and_python_have_the_same_powers(tmp_path, capsys):
    (file := tmp_path / "a.csv").write_text(PLAIN.replace("SE\n", "SE\n1 (ctrl),,\n").replace(",12,", ",12?,"))
    assert (
        main(["fit", str(file), "--check", "--json", "--header-rows", "2", "--skip-rows", "3", "--use-rows", "7"]) == 0
    )
    assert [row["velocity"] for row in json.loads(capsys.readouterr().out)["data"]] == list(V[1:])
    assert matches(from_python(file, header_rows=2, skip_rows=[3], use_rows=range(4, 8)), WITHOUT_FIRST)
