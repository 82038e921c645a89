"""The manual's links lead somewhere, and its examples print what it shows.

On a page, `python` blocks run in order and share their variables; a `text` block right after one is its output. A
`console` block holds commands after `$ `, each with its output. A block that opens with `csv NAME` is a file for them.
A `sh` or `py` block is not run.
"""

import re
import shlex
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

import pytest

from mtsim.cli import main

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
WITH_EXAMPLES = [
    "README.md",
    "docs/usage.md",
    "docs/model.md",
    "docs/hydrolysis.md",
    "docs/teaching.md",
    "docs/films.md",
    "docs/fitting.md",
    "docs/calibrating.md",
    "docs/reading.md",
    "docs/benchmarks.md",
    "docs/notebook.md",
    "docs/formats.md",
    "docs/methods.md",
    "docs/engines/gillespie.md",
    "docs/engines/weighted.md",
    "docs/engines/exact.md",
    "docs/engines/lattice.md",
    "docs/engines/stall-search.md",
]
FENCED_BLOCK = re.compile(r"^```(\w*) ?(\S*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
NUMBER = r"\d+(?:\.\d+)?(?:e[-+]\d+)?"
NUMBER_AND_ERROR = re.compile(rf"({NUMBER})(?: ± ({NUMBER}))?")


class Block(NamedTuple):
    language: str
    file_name: str
    text: str


def prose(page):
    return FENCED_BLOCK.sub("", page.read_text("utf-8"))


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def broken_links(page):
    without_code = re.sub(r"`[^`\n]*`", "", prose(page))
    broken = []
    for link in re.findall(r"\]\(([^)\s]+)", without_code):
        address = urlsplit(link)
        if address.scheme:
            continue
        target = page.parent / unquote(address.path) if address.path else page
        if not target.exists() or (address.fragment and unquote(address.fragment) not in anchors(target)):
            broken.append(link)
    return broken


def last_digit(number):
    """What one unit in the last digit is worth: 0.01 for "1.35"."""
    digits, _, exponent = number.partition("e")
    decimals = len(digits.partition(".")[2])
    return 10.0 ** (int(exponent or 0) - decimals)


def assert_simulated_as_shown(printed, shown):
    """Another CPU may give other numbers for a random seed, so each may be off by its rounding and four error bars."""
    assert NUMBER_AND_ERROR.sub("#", printed) == NUMBER_AND_ERROR.sub("#", shown)
    pairs = zip(NUMBER_AND_ERROR.findall(printed), NUMBER_AND_ERROR.findall(shown), strict=True)
    for (value, error), (shown_value, shown_error) in pairs:
        tolerance = 1.5 * last_digit(shown_value) + 4 * float(shown_error or 0)
        assert float(value) == pytest.approx(float(shown_value), abs=tolerance), printed
        assert bool(error) == bool(shown_error)
        if shown_error:
            assert float(error) == pytest.approx(float(shown_error), rel=0.5, abs=1.5 * last_digit(shown_error))


def check_command(command, shown, capsys):
    """A line of `...` in the output stands for any lines."""
    program, *arguments = shlex.split(command)
    assert program == "mtsim"
    status = main(arguments)
    printed = "".join(capsys.readouterr())
    assert status == (2 if shown.startswith("mtsim: ") else 0), printed
    if "--seed" in arguments:
        first_lines = shown.removesuffix("...\n")
        assert_simulated_as_shown("".join(printed.splitlines(keepends=True)[: first_lines.count("\n")]), first_lines)
    else:
        pattern = ".*".join(re.escape(part) for part in shown.split("...\n"))
        assert re.fullmatch(pattern, printed, re.DOTALL), printed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_every_link_leads_to_a_file_and_a_heading(page):
    assert broken_links(page) == []


def test_a_missing_file_or_heading_is_found(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("# The `n` key\n[a](#the-n-key) [b](page.md#gone) [c](gone.md)\n```sh\n# gone\n```\n", "utf-8")
    assert broken_links(page) == ["page.md#gone", "gone.md"]


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_the_examples_print_what_the_page_shows(name, tmp_path, monkeypatch, capsys):
    (tmp_path / "mtsim").symlink_to(ROOT / "mtsim")  # the examples name files from the top of the source
    monkeypatch.chdir(tmp_path)
    blocks = [Block(*parts) for parts in FENCED_BLOCK.findall((ROOT / name).read_text("utf-8"))]
    assert {"python", "console"} & {block.language for block in blocks}

    variables = {}
    for block, following in zip(blocks, [*blocks[1:], Block("", "", "")], strict=True):
        if block.file_name:
            Path(block.file_name).write_text(block.text, "utf-8")
        elif block.language == "python":
            exec(block.text, variables)
            assert_simulated_as_shown(capsys.readouterr().out, following.text if following.language == "text" else "")
        elif block.language == "console":
            for command_and_output in re.split(r"^\$ ", block.text, flags=re.MULTILINE)[1:]:
                command, _, shown = command_and_output.partition("\n")
                check_command(command, shown, capsys)
