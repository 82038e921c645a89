"""A result says how it was made: in a paragraph for a paper, and with its preset in its exports."""

import csv
import json
import re
from dataclasses import replace
from html import unescape
from pathlib import Path

import pytest
from sample_results import MAKERS, SMALL, made

import mtsim
from mtsim import Bundle, Load
from mtsim.cli import main
from mtsim.formats.export import Origin
from mtsim.model.bundle import BUNDLE_NAMES
from mtsim.model.presets import PRESETS, concentration_of

ROOT = Path(__file__).parents[2]
RELEASED = ROOT / "tests" / "reference" / "release-1fb11a9"
AGEING = replace(mtsim.preset("ageing-tubulin", 12), k_rescue=2.5)


def of_bundle(bundle):
    velocity = mtsim.read_result(RELEASED / "library-velocity-gillespie.json")
    return replace(velocity, bundle=bundle)


def test_the_paragraph_has_all_that_is_needed_to_repeat_a_run():
    run = mtsim.trace(AGEING, Load(stiffness=0.025, gap=150), 0.1, wash_at=0.05, points=3, seed=77)
    words = replace(run, origin=Origin("0.9.1")).methods()
    for part in (
        "k_on = 240 /min", "k_off,D = 20400000 /min", "ε_l = 3.27 pN", "1.5·d/N", "hyd_steps = 4", "age_steps = 3",
        "k_rescue = 2.5 /min", "“ageing-tubulin” at a concentration of 12 µM, except for k_rescue", "Piedra",
        "0.025 pN/nm, 150 nm from the seed", "(wash_at) = 0.05 min", "(minutes) = 0.1 min", "“lattice”",
        "no error bars", "seed was 77", "mtsim 0.9.1",
    ):  # fmt: skip
        assert part in words
    assert mtsim.__version__ not in words and "\n" not in words


def test_it_cites_what_the_citation_file_does():
    cited = re.findall(r'(?:title|doi|family-names|start): "?([^"\n]+)', (ROOT / "CITATION.cff").read_text("utf-8"))
    assert len(cited) == 6 and all(part in made("stall").methods() for part in cited)


@pytest.mark.parametrize("suffix", ["json", "csv"])
@pytest.mark.parametrize("name", MAKERS)
def test_a_result_from_a_file_has_the_same_paragraph(name, suffix, tmp_path):
    made(name).save(path := tmp_path / f"saved.{suffix}")
    assert mtsim.read_result(path).methods() == made(name).methods()


def test_every_released_file_has_a_paragraph_that_owns_up_to_what_it_lacks():
    for path in (*RELEASED.glob("*.json"), *RELEASED.glob("*.csv")):
        result = mtsim.read_result(path)
        words = result.methods()
        assert ("draft" in words) == (not result.complete) and result.note in words, path
        assert not re.search(r"\b(None|nan)\b", words), path
    assert "only as an upper bound" in mtsim.read_result(RELEASED / "library-velocity-unresolved.csv").methods()
    fit, from_csv = (mtsim.read_result(RELEASED / f"command-fit-pull.{end}").methods() for end in ("json", "csv"))
    assert all(part in fit for part in ("“messy.csv”", "ε_l was held at 1 pN", "Left out: row 5", "95%"))
    assert "does not say which of them were held" in from_csv


def test_a_command_prints_it_beside_its_json_and_puts_it_in_the_report(capsys, tmp_path):
    line = f"velocity --preset actin --concentration 2 --precision 0.1 --json --methods --out {tmp_path}/a.html"
    assert main([*line.split(), "--unit", "nm/s"]) == 0
    printed, report = capsys.readouterr(), (tmp_path / "a.html").read_text("utf-8")
    assert json.loads(printed.out)["parameters"]["concentration"] == 2 and "“actin” at" in printed.err
    assert printed.err.strip() in unescape(report) and re.search(r"\(nm(/|\\u002f)s\)", report)


@pytest.mark.parametrize("name", PRESETS)
def test_each_preset_is_known_by_its_values(name):
    found = of_bundle(mtsim.preset(name)).to_frame().attrs["parameters"]
    assert (found["preset"], found.get("concentration")) == (name, PRESETS[name].concentration)
    assert "preset_changes" not in found


@pytest.mark.parametrize("name", [name for name in BUNDLE_NAMES if isinstance(getattr(AGEING, name), float)])
def test_a_concentration_is_claimed_only_where_the_bundle_has_one(name):
    bundle = replace(AGEING, **{name: 0.75 * getattr(AGEING, name)})
    found = of_bundle(bundle).export().inferred
    assert found.get("concentration") == concentration_of(bundle) and ("preset" in found) == ("concentration" in found)


def test_other_bundles_have_no_preset():
    assert not of_bundle(SMALL).export().inferred and not of_bundle(Bundle(k_on=100)).export().inferred
    fit = mtsim.read_result(RELEASED / "library-fit-free.json")
    assert not replace(fit, bundle=mtsim.preset("actin", 3)).export().inferred
    own, pin = of_bundle(mtsim.preset("actin", 2)), of_bundle(mtsim.preset("actin", 3))
    labels = mtsim.read_result(RELEASED / "page-force-pinned.json").labels
    assert not mtsim.Curve((own, pin), 1.0, 1, kind="force", labels=(labels[0], labels[-1])).export().inferred


def k_on_of(bundle):
    return bundle.k_on


@pytest.mark.parametrize(
    ("start", "grid", "expected"),
    [
        (AGEING, {"k_age": [0.1, 1]}, ("ageing-tubulin", 12, "k_age k_rescue")),
        ("tubulin", {"eps_l": [1, 2]}, ("tubulin", 20, "eps_l")),
        ("tubulin", {"concentration": [5, 10]}, ("tubulin", None, None)),
        (mtsim.preset("actin"), {"k_on": [5, 10]}, ("actin", None, "k_on")),
        (Bundle(), {"h": [1, 2]}, (None, None, None)),
    ],
)
def test_a_scan_records_its_preset_and_still_resumes(start, grid, expected, tmp_path):
    scan = mtsim.scan(k_on_of, start, grid, seed=1, file=tmp_path / "scan.json")
    parameters = json.loads((tmp_path / "scan.json").read_text())["parameters"]
    assert tuple(map(parameters.get, ("preset", "concentration", "preset_changes"))) == expected
    assert mtsim.scan(k_on_of, start, grid, file=tmp_path / "scan.json") == scan
    scan.save(tmp_path / "scan.csv")
    (row, _) = csv.DictReader((tmp_path / "scan.csv").read_text("utf-8").splitlines())
    assert row.get("preset") == expected[0] and mtsim.read_result(tmp_path / "scan.csv").parameters == scan.parameters


@pytest.mark.parametrize("suffix", ["json", "csv"])
def test_dynamics_keep_their_concentration_and_their_paragraph_in_a_file(suffix, tmp_path):
    found = mtsim.dynamics(AGEING, precision=0.5, max_minutes=0.2, seed=1)
    found.save(path := tmp_path / f"saved.{suffix}")
    again = mtsim.read_result(path)
    assert (again.parameters, again.points, again.methods()) == (found.parameters, found.points, found.methods())
    assert "“ageing-tubulin” at a concentration of 12 µM" in found.methods()
    assert "ageing-tubulin" in path.read_text("utf-8")
