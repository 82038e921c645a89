"""Results saved as SVG, PDF and PNG."""

import re
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

import mtsim
from benchmarks.harness import find_chromium
from mtsim import ParameterError
from mtsim.cli import main
from support import require

RELEASED = Path(__file__).parents[1] / "reference" / "release-1fb11a9"
ENDLESS = ["stall", "--n", "20", "--eps-l", "0", "--h", "0", "--precision", "0"]


@pytest.fixture
def chrome(monkeypatch):
    monkeypatch.setenv("BROWSER_PATH", require(find_chromium(), "No Chromium was found: 'apt-get install chromium'"))


def test_an_svg_has_real_text_with_its_unit_its_parameters_and_its_warning(chrome, tmp_path):
    mtsim.read_result(RELEASED / "library-force-curve-draft.json").save(tmp_path / "a.svg", unit="nm/s")
    svg = (tmp_path / "a.svg").read_text("utf-8")
    words = "".join(ElementTree.fromstring(svg).itertext())
    assert all(part in words for part in ("(nm/s)", "Draft", "N\xa0=\xa03", "seed 1"))
    assert not re.search(r"(href=.|url\(.?|@import.*)https?:", svg)


@pytest.mark.slow
def test_a_pdf_has_fonts_and_no_bitmap_and_a_png_is_fine_enough_to_print(chrome, tmp_path):
    result = mtsim.read_result(RELEASED / "library-trace-trap.json")
    result.save(tmp_path / "a.pdf")
    result.save(tmp_path / "a.PNG")
    pdf, png = (tmp_path / "a.pdf").read_bytes(), (tmp_path / "a.PNG").read_bytes()
    assert pdf.startswith(b"%PDF") and b"/FontFile" in pdf and b"/Subtype /Image" not in pdf
    assert png.startswith(b"\x89PNG") and int.from_bytes(png[16:20]) > 18 / 2.54 * 300


def test_without_the_extra_a_command_says_so_before_its_run(monkeypatch, capsys, tmp_path):
    monkeypatch.setitem(sys.modules, "kaleido", None)
    for command in (ENDLESS, ["figure", "4"]):
        assert main([*command, "--out", str(tmp_path / "a.pdf")]) == 2
        assert capsys.readouterr().err.endswith("the extra figures: pip install 'mtsim[figures]'.\n")
    assert not list(tmp_path.iterdir())


def test_without_chrome_one_line_says_what_to_install(monkeypatch, tmp_path):
    monkeypatch.setenv("BROWSER_PATH", str(tmp_path / "none"))
    with pytest.raises(ParameterError, match=r"^Saving a picture needs Chrome: install [^\n]*$"):
        mtsim.read_result(RELEASED / "library-stall.json").save(tmp_path / "a.svg")


@pytest.mark.parametrize(
    ("flags", "words"),
    [("--unit s", "with --out"), ("--unit s --out a.csv", "only for a figure"), ("--unit m2 --out a.pdf", "a speed")],
)
def test_a_unit_that_cannot_be_used_is_refused_before_the_run(flags, words, capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    assert main([*ENDLESS, *flags.split()]) == 2 and words in capsys.readouterr().err
