"""Files and links that the release 1fb11a9 wrote keep opening whole, and its scans resume."""

import csv
import json
import math
import re
import sys
from pathlib import Path
from urllib.parse import parse_qsl

import pandas
import pytest

import callbacks.page  # noqa: F401 - the views add their options to the link
import mtsim
from callbacks import link
from callbacks.lessons import read_lesson
from mtsim import Bundle, Load, ParameterError
from support import losses

FOLDER = Path(__file__).parents[1] / "reference" / "release-1fb11a9"
SAMPLES = sorted(path.stem for path in FOLDER.glob("*.json"))
FILES = [f"{sample}.{suffix}" for sample in SAMPLES for suffix in ("json", "csv")]
PYTHON_OF_THE_SAMPLES = (3, 11)
SINGLE_ROW_KINDS = ("velocity", "stall", "diffusion")
WITHOUT_VARIANCES = ("library-diffusion.csv", "library-diffusion-unresolved.csv", "library-diffusion-unresolved.json")


def released_json(name):
    """Of a CSV, its twin."""
    return json.loads((FOLDER / name).with_suffix(".json").read_text("utf-8"))


def rows_in(document):
    if document["kind"] in SINGLE_ROW_KINDS:
        return [document]
    return document["data"] if "data" in document else document["points"]


def csv_rows(path):
    """Numbers as numbers, so that 2 and 2.0 are the same cell."""

    def parsed(cell):
        try:
            return cell if cell == "nan" else float(cell)
        except ValueError:
            return cell

    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = [{column: parsed(cell) for column, cell in row.items()} for row in csv.DictReader(file)]
    return [row | {"units": dict(re.findall(r"(\w+): ([^;]+)", row["units"]))} for row in rows]


def test_there_is_a_sample_of_every_kind():
    assert {released_json(sample)["kind"] for sample in SAMPLES} == {
        "velocity", "stall", "force_curve", "h_curve", "stall_curve", "figure", "layers", "trace", "catastrophes",
        "catastrophe_curve", "diffusion", "scan", "data", "fit",
    }  # fmt: skip


@pytest.mark.parametrize("name", FILES)
def test_it_opens_prints_and_plots(name):
    result = mtsim.read_result(FOLDER / name)
    assert result.seed == released_json(name)["seed"]
    assert repr(result) and " object at " not in repr(result)
    if name in WITHOUT_VARIANCES:
        with pytest.raises(ParameterError, match="nothing to plot"):
            result.plot()
    else:
        assert result.plot().data


@pytest.mark.parametrize("sample", SAMPLES)
def test_a_json_saved_again_holds_all_that_it_had(sample, tmp_path):
    mtsim.read_result(FOLDER / f"{sample}.json").save(tmp_path / "again.json")
    assert not losses(released_json(sample), json.loads((tmp_path / "again.json").read_text("utf-8")))


@pytest.mark.parametrize("name", FILES)
def test_saved_as_csv_it_holds_all_that_the_releases_csv_had(name, tmp_path):
    mtsim.read_result(FOLDER / name).save(tmp_path / "again.csv")
    assert not losses(csv_rows((FOLDER / name).with_suffix(".csv")), csv_rows(tmp_path / "again.csv"))
    before, now = (list(csv_rows(path)[0]) for path in ((FOLDER / name).with_suffix(".csv"), tmp_path / "again.csv"))
    assert name.endswith(".csv") or now[: len(before)] == before  # each column has kept its place


def as_in_json(value):
    """NaN is null there."""
    if isinstance(value, list | tuple):
        return [as_in_json(each) for each in value]
    return None if pandas.isna(value) else value


@pytest.mark.parametrize("name", FILES)
def test_its_frame_has_the_files_rows(name):
    document, frame = released_json(name), mtsim.read_result(FOLDER / name).to_frame()
    rows = rows_in(document)
    header = {"format", "format_version", "version", "kind", "parameters", "seed", "units", "complete", "variances"}
    assert len(frame) == len(rows)
    for row, found in zip(rows, frame.to_dict("records"), strict=True):
        # A CSV has no way to tell empty text from null, and it adds the notes on the whole to its first row's.
        expected = {
            key: value for key, value in row.items() if key not in {*header, "note"} and value not in ("", None)
        }
        expected = {key: math.inf if value == "inf" else value for key, value in expected.items()}
        found = frame.attrs["parameters"] | found  # what all rows of a CSV share may be among the parameters
        assert not losses(expected, {key: as_in_json(value) for key, value in found.items()})


def assert_attributes(result, values, same_names, **other_names):
    """`other_names` gives the file's key for each attribute that is named differently there."""
    keys = {name: name for name in same_names.split()} | other_names
    expected = {attribute: values[key] for attribute, key in keys.items()}
    assert not losses(expected, {attribute: as_in_json(getattr(result, attribute)) for attribute in keys})


def assert_bundle(bundle, values):
    values = {"offsets": None} | values  # a figure names them only where it has some
    assert_attributes(bundle, values, "n h offsets eps_l theta_l theta_f k_on k_off d kt p_d k_off_d k_hyd gdp_rule")


def assert_point(point, row, parameters):
    assert_bundle(point.bundle, parameters | row)
    assert_attributes(point, row, "error resolved method events seconds error_is_bound gdp_share")
    if "stall_force" in row:
        assert as_in_json(point.value) == row["stall_force"] and point.interval == (row["low"], row["high"])
        return
    assert_attributes(point, row, "force" if row["resolved"] else "force upper_bound", value="velocity")
    for flux in ("j_plus", "j_minus"):
        if row[flux] is None:
            assert getattr(point, flux) is None
        else:
            assert_attributes(getattr(point, flux), row, "", value=flux, error=f"{flux}_error")


# The other two kinds promise no attributes: their numbers are in their frames.
WITH_ATTRIBUTES = [name for name in FILES if released_json(name)["kind"] not in ("data", "catastrophe_curve")]


@pytest.mark.parametrize("name", WITH_ATTRIBUTES)
def test_its_attributes_are_the_files_numbers(name):
    document, result = released_json(name), mtsim.read_result(FOLDER / name)
    rows, is_json = rows_in(document), name.endswith(".json")
    match document["kind"]:
        case "velocity" | "stall":
            assert_point(result, document, document["parameters"])
            assert result.note == document["note"]
        case "diffusion":
            assert_attributes(result, document, "error resolved velocity velocity_error note", value="diffusion")
        case "trace":
            for column in ("time", "length", "force", "cap"):
                assert as_in_json(getattr(result, column)) == [row[column] for row in rows]
            assert document["note"] in result.note
        case "catastrophes":
            names = "error deviation censored growth growth_error peak_force peak_force_error note"
            assert_attributes(result, document, names, value="minutes")
            assert list(result.times) == [row["time"] for row in rows if not row["is_censored"]]
        case "scan":
            assert [row["failure"] for row in result.failures] == [row["failure"] for row in rows if row["failure"]]
        case "fit":
            assert_attributes(result, document, "stall_force stall_interval chi2 p_value bad_fit")
            assert_bundle(result.bundle, document["parameters"])
            assert " ".join(result.notes) == " ".join(document["notes"])
            if is_json:
                assert not losses(document["estimates"], result.estimates)
        case _:
            assert result.done == document["complete"]
            for point, row in zip(result.points, rows, strict=True):
                assert_point(point, row, document["parameters"])


# A sample holds a hash of this function's bytecode, so any edit to it, even a docstring, makes it another function.
def own_speeds(bundle, force):
    speed = bundle.d * (bundle.k_on - bundle.k_off) / (1 + force)
    return {
        "speed (nm/s)": speed / 60,
        "speed (nm/min)": speed,
        "regime": "fast, free" if force < 1 else "=slow",
        "is_loaded": force > 0,
    }


SMALL, TUBULIN, TRAP = Bundle(n=3, eps_l=1), mtsim.preset("tubulin"), Load(stiffness=0.02, gap=1000)
COARSE, SHORT_TRACE = {"precision": 0.1}, {"minutes": 0.2, "points": 3}
# The call that wrote each scan, and one more value for the first name in its grid.
SCANS = {
    "command-scan-pitch": (mtsim.velocity, Bundle(), COARSE | {"force": 1, "pitch": 1.5}, 4),
    "library-scan-catastrophes": (mtsim.catastrophes, "tubulin", {"load": TRAP, "runs": 3}, 18),
    "library-scan-diffusion": (mtsim.diffusion, SMALL, {"precision": 0.2}, 0.5),
    "library-scan-failed-point": (mtsim.velocity, SMALL, COARSE | {"force": 1}, 3),
    "library-scan-force-curve": (mtsim.force_curve, SMALL, COARSE | {"forces": [0, 1]}, 2),
    "library-scan-formula": (mtsim.theory.stall_force, SMALL, {}, 2),
    "library-scan-interrupted": (mtsim.velocity, SMALL, COARSE, 3),
    "library-scan-offsets": (mtsim.velocity, SMALL, COARSE, [0, 1, 2]),
    "library-scan-own-function": (own_speeds, SMALL, {}, 1),
    "library-scan-stall": (mtsim.stall_force, SMALL, {"precision": 0.02}, 0.5),
    "library-scan-trace-force": (mtsim.trace, TUBULIN, SHORT_TRACE, 1),
    "library-scan-trace-stiffness": (mtsim.trace, TUBULIN, SHORT_TRACE | {"gap": 100}, 0.1),
    "library-scan-trace-trap": (mtsim.trace, "tubulin", SHORT_TRACE | {"load": Load(stiffness=0.02, gap=100)}, 18),
    "library-scan-velocity": (mtsim.velocity, SMALL, COARSE, 4),
}


@pytest.mark.parametrize("sample", [sample for sample in SAMPLES if released_json(sample)["kind"] == "scan"])
def test_a_scan_resumes_on_a_larger_grid_without_computing_its_rows_again(sample, tmp_path):
    measure, start, keywords, new_value = SCANS[sample]
    document, path = released_json(sample), tmp_path / "scan.json"
    grid = {name: [math.inf if v == "inf" else v for v in values] for name, values in document["grid"].items()}
    grid[next(iter(grid))].append(new_value)
    # The same seed would give the same row again. So each gets a number that no measurement gives.
    finished = [row for row in document["points"] if not row["failure"]]
    measured = next(key for key in ("error", "length", "value", "speed (nm/s)") if key in finished[0])
    for row in finished:
        row[measured] += 12345
    path.write_text(before := json.dumps(document), "utf-8")

    try:
        mtsim.scan(measure, start, grid, file=path, **keywords)
    except ParameterError as error:
        # Bytecode differs between versions of Python, so another may take the function for an edited one.
        if measure is not own_speeds or sys.version_info[:2] == PYTHON_OF_THE_SAMPLES:
            raise
        assert "another version of own_speeds" in str(error) and path.read_text("utf-8") == before
        return

    resumed = json.loads(path.read_text("utf-8"))
    old_points = {row["point"] for row in finished}
    assert not losses(finished, [row for row in resumed["points"] if row["point"] in old_points])
    assert {row["point"] for row in resumed["points"]} == set(range(1, math.prod(map(len, grid.values())) + 1))
    assert resumed["complete"] and resumed["seed"] == document["seed"]
    assert sum(bool(row["failure"]) for row in resumed["points"]) == len(document["points"]) - len(finished)


def test_every_link_opens_with_nothing_dropped():
    links = (FOLDER / "links.txt").read_text("utf-8").split()
    links += [document["link"] for document in map(released_json, SAMPLES) if "link" in document]
    tabs = {dict(parse_qsl(address)).get("tab", "explore") for address in links}
    assert tabs == {"explore", "experiment", "paper", "cycles", "data", "how"}
    for address in links:
        written_again = link.write(link.read(address))  # reading raises if it drops anything
        assert set(parse_qsl(address)) <= set(parse_qsl(written_again))


def test_a_lesson_opens_with_its_steps():
    steps = read_lesson(FOLDER / "lesson.toml").steps
    assert [(name, step.tab, step.right) for name, step in steps.items()] == [
        ("eight", "explore", 2),
        ("wall", "experiment", 1),
    ]
    assert link.read(steps["eight"].link).bundle.n == 8
    assert link.read(steps["wall"].link).options["setup"] == "barrier"
