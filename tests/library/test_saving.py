"""Results are saved as JSON or CSV, and read back whole."""

import json
import math
from dataclasses import fields, replace

import pandas
import pytest
from sample_results import MAKERS, RELEASED, SMALL, made

import mtsim
from mtsim import ParameterError
from mtsim.formats.export import plain
from support import losses


def fields_of(result, suffix):
    """As text, so that NaN equals NaN. It leaves out what a CSV is documented to lack."""
    lacking = {"variances", "seconds"} if suffix == "csv" else set()
    lacking.add("saved")  # only a result from a file has it
    values = {field.name: getattr(result, field.name) for field in fields(result) if field.name not in lacking}
    if isinstance(result, mtsim.Catastrophes):
        values["errors"] = result.error, result.growth_error, result.peak_force_error
    if isinstance(result, mtsim.Curve):
        values["points"] = [fields_of(point, suffix) for point in result.points]
    if isinstance(result, mtsim.Scan):  # in a CSV, a row has every column
        values["rows"] = [{name: cell for name, cell in row.items() if cell not in (None, "")} for row in result.rows]
    return json.dumps(plain(values), default=repr, sort_keys=True)


@pytest.mark.parametrize("suffix", ["json", "csv"])
@pytest.mark.parametrize("name", MAKERS)
def test_what_is_saved_is_read_back(name, suffix, tmp_path):
    result = made(name)
    result.save(path := tmp_path / f"saved.{suffix}")
    again = mtsim.read_result(path)
    assert type(again) is type(result) and repr(again) == repr(result) and len(repr(result)) < 400
    assert fields_of(again, suffix) == fields_of(result, suffix)
    assert again.to_frame().attrs["units"] == result.to_frame().attrs["units"]


@pytest.mark.parametrize("name", MAKERS)
def test_a_csv_is_read_back_after_a_spreadsheet_has_saved_it(name, tmp_path):
    made(name).save(path := tmp_path / "saved.csv")
    as_saved = mtsim.read_result(path)
    path.write_text(path.read_text("utf-8").replace("True", "TRUE").replace("False", "FALSE") + ",,,\n", "utf-8")
    assert fields_of(mtsim.read_result(path), "csv") == fields_of(as_saved, "csv")


@pytest.mark.parametrize("word", ["WAHR", "yes", "2"])
def test_a_truth_that_is_not_understood_is_refused(word, tmp_path):
    made("catastrophes").save(path := tmp_path / "saved.csv")
    header, *lines = path.read_text("utf-8").splitlines()
    path.write_text("\n".join([header, *(line.replace("False", word, 1) for line in lines)]), "utf-8")
    with pytest.raises(ParameterError, match="damaged"):
        mtsim.read_result(path)


AWKWARD = {
    "speed (nm/s)": 1.5, "speed (nm/min)": 90.0, "kind": "slow", "seed": 7, "units": "=A1", "eps_l": -1.0, "row:a": 1,
    "parameter:n": 2, "label": "007", "answer": "TRUE", "quoted": "'=1", "pairs": [[1, "a b"], []], "ends": [1.5, None],
    "limit": math.inf, "is_slow": True, "-dash": "[1 2]", "fixed": "n", "two\nlines": "a\nb",
}  # fmt: skip


@pytest.mark.parametrize("suffix", ["json", "csv"])
def test_a_users_own_columns_come_back_whatever_their_names_and_values(suffix, tmp_path):
    scan = mtsim.scan(lambda bundle, **_: AWKWARD, SMALL, {"my x": [1, 2.5]}, seed=1, version="b", note="x")
    scan.save(path := tmp_path / f"scan.{suffix}")
    again = mtsim.read_result(path)
    assert (again.grid, again.parameters, again.seed) == (scan.grid, scan.parameters, 1)
    assert [{name: row[name] for name in scan.rows[0]} for row in again.rows] == list(scan.rows)
    assert again.to_frame()["limit"].tolist() == [math.inf] * 2


def test_error_bars_from_a_file_hold_only_for_its_runs(tmp_path):
    whole = made("catastrophes")
    whole.save(path := tmp_path / "saved.json")
    part = replace(whole, lives=whole.lives[:3])
    assert replace(mtsim.read_result(path), lives=part.lives).error == part.error != whole.error


def test_a_csv_may_be_sorted_but_not_joined_to_another_or_cut(tmp_path):
    def read_back(frame):
        frame.to_csv(tmp_path / "edited.csv", index=False)
        return mtsim.read_result(tmp_path / "edited.csv")

    fit = RELEASED[0].parents[1] / "release-1fb11a9" / "page-fit.csv"
    assert read_back(pandas.read_csv(fit)[::-1]).notes == mtsim.read_result(fit).notes != ()
    made("scan").save(tmp_path / "scan.csv")
    table = pandas.read_csv(tmp_path / "scan.csv")
    for edited, words in ((pandas.concat([table, table.assign(seed=2)]), "joins"), (table.drop(columns="n"), "grid")):
        with pytest.raises(ParameterError, match=words):
            read_back(edited)


@pytest.mark.parametrize(("name", "change"), [("velocity", {"value": 7.0}), ("force curve", {"seed": 7})])
def test_what_is_saved_is_the_fields_even_of_a_result_from_a_file(name, change, tmp_path):
    made(name).save(path := tmp_path / "saved.json")
    replace(mtsim.read_result(path), **change).save(path)
    assert all(getattr(mtsim.read_result(path), field) == value for field, value in change.items())


@pytest.mark.parametrize("path", RELEASED, ids=lambda path: path.stem)
def test_every_export_of_the_first_release_opens_whole(path, tmp_path):
    saved, result = json.loads(path.read_text()), mtsim.read_result(path)
    rows, frame = saved.get("points") or saved.get("data") or [saved], result.to_frame()
    assert len(frame) == len(rows) and frame["error"].tolist() == [row["error"] for row in rows]
    assert result.seed == saved["seed"] and result.plot().data and result._repr_html_()
    result.save(tmp_path / "again.json")
    assert not losses(saved, json.loads((tmp_path / "again.json").read_text()))

    result.save(tmp_path / "again.csv")
    as_released = pandas.read_csv(tmp_path / "again.csv", dtype=str)
    later = ["kind", "complete", "note", "status", "figure", *as_released.filter(like="parameter:")]
    as_released = as_released.drop(columns=later, errors="ignore")
    as_released.to_csv(tmp_path / "old.csv", index=False)
    from_csv = mtsim.read_result(tmp_path / "old.csv")
    assert from_csv.to_frame()["error"].tolist() == frame["error"].tolist() and from_csv.plot().data
    if isinstance(result, mtsim.Curve):
        assert from_csv.points == result.points and [p.error for p in result.points] == frame["error"].tolist()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("force,velocity\n1,2\n", "use mtsim.fit"),
        ('{"format": "mtsim-results", "format_version": 2}', "newer mtsim"),
        (RELEASED[1].read_text().replace('"resolved"', '"r"'), "damaged"),
    ],
)
def test_what_is_no_export_is_refused(content, words, tmp_path):
    (tmp_path / "file").write_text(content)
    with pytest.raises(ParameterError, match=words):
        mtsim.read_result(tmp_path / "file")
