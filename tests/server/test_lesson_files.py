"""Lessons as data."""

import os
import re
import subprocess
import sys
from dataclasses import replace

import pytest

import callbacks.page  # noqa: F401 - the views add their options to the link
import mtsim
from benchmarks.harness import ROOT, free_port
from callbacks import lesson_strip, link
from callbacks.lessons import LESSONS, STEP, read_lesson

MANUAL = (ROOT / "docs" / "teaching.md").read_text("utf-8")
EXAMPLE = re.search(r"```toml\n(.*?)```", MANUAL, re.DOTALL)[1]


def with_lessons(folder, code):
    variables = os.environ | {"MTSIM_LESSONS": str(folder), "MTSIM_CACHE_DIR": str(folder / "cache")}
    return subprocess.run([sys.executable, *code], env=variables, capture_output=True, text=True, cwd=ROOT, timeout=60)


def test_a_teachers_own_lesson_is_served(tmp_path):
    (tmp_path / "mine.toml").write_text(EXAMPLE, "utf-8")
    code = "import app; from callbacks.link import read; "
    code += "print(read('lesson=mine').bundle.n, 'start-mine' in app.app.layout)"
    assert with_lessons(tmp_path, ["-c", code]).stdout == "8 True\n"


def test_a_lesson_with_a_bad_link_stops_the_server_with_one_line(tmp_path):
    (tmp_path / "mine.toml").write_text(EXAMPLE.replace("n=8", "n=800"), "utf-8")
    done = with_lessons(tmp_path, ["-m", "mtsim", "serve", "--port", str(free_port())])
    assert done.returncode == 2 and re.fullmatch(r"mtsim: The lesson mine.toml, step 1: .*1 to 64.*\n", done.stderr)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("right = 2", "right = 7", "step 1: It needs 2 to 4 choices"),
        ('"tip"', '"top"', "must be one of rates"),
        ("question =", "qestion =", "got 'qestion'"),
        ("[[step]]", "[[step]", "line 4"),
    ],
)
def test_a_slip_in_a_lesson_is_named(old, new, words, tmp_path):
    (path := tmp_path / "mine.toml").write_text(EXAMPLE.replace(old, new), "utf-8")
    with pytest.raises(mtsim.ParameterError, match=f"mine.toml.*{words}"):
        read_lesson(path)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"n", "force"', '"n", "gap", "force"', "its controls: gap. .* Explore tab, which has only n, h"),
        ('"tip"', '"tip", "watch"', "its panels: watch"),
        ('"sum"', '"tubulin", "sum"', "its reveals: tubulin"),
        ('"exact-stall"', '"exact-stall", "lifetime"', "its numbers: lifetime"),
        ("force=5", "force=5&guess=2", "its link: guess"),
    ],
)
def test_a_slip_that_a_release_let_pass_is_named_and_left_out(old, new, words, tmp_path, caplog):
    (path := tmp_path / "mine.toml").write_text(EXAMPLE, "utf-8")
    sound = read_lesson(path)
    path.write_text(EXAMPLE.replace(old, new), "utf-8")
    assert read_lesson(path) == sound
    [message] = caplog.messages
    assert re.match(f"The lesson mine.toml, step 1: Left out of {words}", message)


@pytest.mark.parametrize(
    ("step", "change", "is_marked"),
    [
        ("cap", "wash_at=0.1", True), ("cap", "setup=free", True), ("trap", "stiffness=0.1", True),
        ("ring", "n=5", True), ("cap", "seed=7", False), ("ring", "scale=linear&theme=dark", False),
    ],
)  # fmt: skip
def test_an_answer_is_marked_once_the_settings_are_not_its_own(step, change, is_marked):
    address = link.write(link.read(f"lesson=push&step={step}&guess=1"))
    assert not lesson_strip.has_left_the_answer(link.read(address))
    assert lesson_strip.has_left_the_answer(link.read(f"{address}&{change}")) == is_marked


def test_a_steps_link_keeps_what_the_student_changed_and_survives_a_missing_step():
    opened = link.read("v=1&lesson=push&step=ring")
    assert (opened.bundle.n, opened.bundle.eps_l) == (13, 0) and link.read(link.write(opened)) == opened
    assert link.read(link.write(opened).replace("n=13", "n=5")).bundle.n == 5
    with pytest.raises(link.DamagedLinkError, match="no step 'gone'") as damage:
        link.read("v=1&lesson=push&step=gone")
    assert STEP.of(damage.value.rest) == "strand"


def test_the_plan_has_each_steps_answer():
    for step in (*LESSONS["push"].steps.values(), *LESSONS["bundles"].steps.values()):
        assert re.search(rf"`{step.name}`.*{re.escape(step.answer.split('**')[1])}", MANUAL)


def test_the_numbers_that_steps_mention_in_passing():
    assert mtsim.velocity(mtsim.Bundle(), 10, seed=1).value == pytest.approx(36, abs=1)
    flat = mtsim.velocity(mtsim.Bundle(h=0), 10, seed=1).value
    assert 8 / flat / 60 / 24 == pytest.approx(80, abs=4)
    tubulin = mtsim.preset("ageing-tubulin")
    assert mtsim.theory.stall_force(replace(tubulin, k_hyd=0, k_age=0)) == pytest.approx(24.5, abs=0.05)
    cases = (tubulin, 0), (tubulin, 5), (mtsim.preset("ageing-tubulin", 12), 0)
    free, loaded, dilute = (mtsim.dynamics(b, mtsim.Load(force=f), precision=1, seed=1).growth for b, f in cases)
    assert (round(free / loaded), round(free / dilute)) == (9, 2)
    *_, curve = mtsim.h_curve(link.read("lesson=speed").bundle, seed=1, precision=0.005)
    speeds = [point.value for point in curve.points]
    peaks = [p.bundle.h for k, p in enumerate(curve.points[1:-1], 1) if speeds[k - 1] < p.value > speeds[k + 1]]
    assert peaks == pytest.approx([2, 4, 6])


@pytest.mark.parametrize("name", ["solid", "cut", "which", "copies"])
def test_each_answer_on_bundles_is_what_the_simulation_finds(name):
    stated = float(LESSONS["bundles"].steps[name].answer.split("**")[1].removesuffix(" pN"))
    found = mtsim.stall_force(link.read(f"lesson=bundles&step={name}").bundle, precision=0.003, seed=1)
    assert abs(found.value - stated) < 0.05 + 3 * found.error and found.error < 0.003 * stated
