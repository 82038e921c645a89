"""What mtsim writes, it reads; and what the command and the page are told."""

import csv
import io
import json
import subprocess
import sys
from dataclasses import asdict

import pytest

from library.tables import SE, TABLE, F, V, as_csv, lines, matches, outcomes, reading_of
from mtsim import Bundle, ParameterError
from mtsim.cli import main
from mtsim.formats.csv_format import to_csv
from mtsim.formats.export import Export, column_names, units_of
from mtsim.reading import Choices, Point
from mtsim.results.base import LAYOUTS
from mtsim.results.lab_data import LabData

PARAMETERS = Bundle(n=3, offsets=(0, 2.5, 5)).as_dict() | {"precision": 0.01, "method_asked": "auto"}
POINTS = [Point(f, v, se, 0.1, k) for k, (f, v, se) in enumerate(TABLE)]


def curve(factor=1.0, **names):
    fluxes = {"upper_bound": None, "j_plus": 3.0, "j_plus_error": 0.1, "method": "plain", "events": 1000}
    rows = [{"force": f, "h": 0.9, "velocity": v * factor, "error": se, "resolved": True} for f, v, se in TABLE]
    rows.append({"force": 30.0, "h": 0.9, "velocity": 0.0, "error": 0.0, "resolved": False})
    return [names | row | fluxes for row in rows]


def exported(rows, kind="force_curve", **summary):
    units = units_of(LAYOUTS["force_curve" if kind == "figure" else kind], column_names(rows))
    return to_csv(Export(layout=LAYOUTS[kind], parameters=PARAMETERS, seed=7, rows=rows, summary=summary, units=units))


def as_from_the_page(text):
    header, *rows = csv.reader(io.StringIO(text))
    if "complete" not in header:
        header, rows = [*header, "complete", "note"], [[*row, "", ""] for row in rows]
    more = {"complete": "False", "note": "draft: 3 of 9; mean SD 2, 4"}
    return "\ufeff" + as_csv([header, *((dict(zip(header, row, strict=True)) | more).values() for row in rows)])


def test_data_and_fits_come_back():
    data = LabData(points=tuple(POINTS), source="run 1; 2, 3.csv").export()
    rows = [row | {"model_velocity": 2 * row["velocity"], "residual": 0.3} for row in data.rows]
    for text in (to_csv(data), exported(rows, "fit", source="a", stall_force=9.0, stall_interval=(8.0, None))):
        assert [point[:4] for point in reading_of(text).points] == [point[:4] for point in POINTS]
        assert "draft" in (page := reading_of(as_from_the_page(text))).notes[0] and matches(page, TABLE)


def test_data_without_errors_come_back():
    points = [Point(-1.0, 2.0, row=2), Point(1.0, 1e-7, row=3)]
    assert reading_of(to_csv(LabData(points=tuple(points)).export())).points == points


def test_a_force_curve_comes_back_without_its_unresolved_rows():
    for text in (exported(curve()), as_from_the_page(exported(curve()))):
        reading = reading_of(text)
        assert matches(reading, TABLE) and "Left out: row 7 (unresolved, so no measurement)." in reading.left_out


def test_several_curves_are_a_question():
    rows = [row for p in "ab" for c in ("h = 0", "h = d/2") for row in curve(1 + (p + c != "bh = 0"), panel=p, curve=c)]
    text = exported(rows, "figure")
    assert reading_of(text).conditions == ["a / h = 0", "a / h = d/2", "b / h = 0", "b / h = d/2"]
    assert [matches(outcome, TABLE) for outcome in outcomes(text)] == [False, False, True, False, False]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([row | {"force": 5.0, "h": row["force"]} for row in curve()], "against h"),
        ([{"n": n, "h": 1.0, "stall_force": 2.0 * n, "error": 0.1, "resolved": True} for n in (2, 3)], "stall forces"),
        (curve()[-1:], "resolved"),
        ([], "no points"),
    ],
)
def test_other_exports_are_refused_by_name(rows, words):
    reading = reading_of(exported(rows))
    assert words in reading.problem and not reading.points


def test_the_command_asks_in_one_line_and_reports_what_it_left_out(tmp_path, capsys):
    (file := tmp_path / "a.csv").write_text("F (pN),a (nm/min),a error,b (nm/min)\n" + lines(F, V, SE, 7))
    assert main(["fit", str(file), "--check"]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert all(part in line for part in ("'a (nm/min)' [2]", "'b (nm/min)' [4]", "--velocity-column"))
    command = ["fit", str(file), "--check", "--velocity-column", "2"]
    assert main([*command, "--json"]) == 0
    assumed, left_out = json.loads(capsys.readouterr().out)["notes"]
    assert "assumed" in assumed and "'b (nm/min)'" in left_out
    assert main(command) == 0 and capsys.readouterr().out.endswith(f"{assumed}\n{left_out}\n")
    assert main([*command, "--json", "--error-kind", "sd", "--count", "n=4", "--doubtful", "use", "--table", "1"]) == 0
    assert json.loads(capsys.readouterr().out)["data"][0]["error"] == SE[0] / 2


def test_choices_survive_the_browser():
    choices = Choices(columns={"velocity": "2,3"}, units={"force": "pN"}, flip_force=True, doubtful="skip")
    assert Choices.checked(json.loads(json.dumps(asdict(choices)))) == choices


@pytest.mark.parametrize(
    "given",
    [
        None, [], {"other": "a"}, {"columns": ["force"]}, {"columns": {"mass": "1"}}, {"units": {"force": 1}},
        {"flip_force": "yes"}, {"sheet": {"a": 1}}, {"decimal": "dot"}, {"condition": "a" * 20_000},
    ],
)  # fmt: skip
def test_bad_choices_are_refused(given):
    with pytest.raises(ParameterError):
        Choices.checked(given)


def test_the_reader_is_light():
    code = "import sys, mtsim.reading; print({'numba', 'scipy', 'pandas', 'openpyxl'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
