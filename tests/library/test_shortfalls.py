"""A result that is less than was asked for says so, wherever it goes."""

import csv
import io
import json
import os
import re
import select
import signal
import subprocess
import sys
import time

import pytest

import mtsim
from benchmarks.harness import MTSIM
from mtsim import Bundle, text
from mtsim.cli import main
from mtsim.fitting import search
from mtsim.measure import sweep, velocity
from mtsim.reading import Choices, read
from support import EXAMPLE

STARVED = ["--n", "4", "--seed", "1", "--precision", "1e-6", "--max-events", "300000"]
ROUGH = ["--seed", "1", "--precision", "0.1", "--threads", "1"]


def rows_of(path):
    return list(csv.DictReader(io.StringIO(path.read_text("utf-8"))))


@pytest.mark.parametrize("measure", [mtsim.velocity, mtsim.stall_force])
def test_a_missed_precision_is_noted_with_the_error_reached(measure):
    short = measure(Bundle(n=4), seed=1, precision=1e-9, max_events=300_000)
    assert short.resolved and "precision of 1.00×10⁻⁷%" in short.note
    assert short.note.endswith(f"the error is {text.number(100 * short.error / short.value, 2)}%.")
    assert measure(Bundle(n=4), seed=1).note == measure(Bundle(n=4), seed=1, precision=0, max_events=300_000).note == ""


def test_an_unresolved_velocity_says_why():
    blind = mtsim.velocity(Bundle(), 47, seed=1, method="gillespie", max_events=100_000)
    stall = mtsim.theory.stall_force(Bundle(n=2))
    balanced = mtsim.velocity(Bundle(n=2), stall, seed=1, method="weighted", max_events=10**7)
    assert "could not be told from zero" in blind.note and "stall force" in balanced.note


def test_a_retry_that_only_resolves_says_so():
    task = sweep.VelocityTask(Bundle(), 47.0, velocity.Settings(1, 1e-6, "auto", 1000, may_retry=True))
    result = sweep.run_alone(task, 1)
    assert result.resolved and result.events > 1000 and "missed the precision" in result.note


def test_the_points_of_an_unfinished_curve_are_drafts():
    first, *_, last = mtsim.force_curve(Bundle(n=4), [1, 2], precision=2e-4, seed=1)
    assert all("draft" in p.note for p in first.points) and not any(p.note for p in last.points)


@pytest.mark.parametrize("kind", ["force", "h", "stall"])
def test_a_missed_precision_shows_in_the_table_the_plot_and_the_exports(kind, tmp_path, capsys):
    for suffix in ("csv", "json", "html"):
        assert main(["curve", kind, "--at", "1", *STARVED, "--out", str(tmp_path / f"curve.{suffix}")]) == 0
        assert "missed the precision of 1.00×10⁻⁴%" in capsys.readouterr().out
    assert "missed the precision" in rows_of(tmp_path / "curve.csv")[0]["note"]
    assert "missed the precision" in json.loads((tmp_path / "curve.json").read_text())["points"][0]["note"]
    assert '"name":"missed its precision"' in (tmp_path / "curve.html").read_text("utf-8")


@pytest.fixture
def ctrl_c_after_three_points(monkeypatch):
    run = sweep.Threads.run

    def interrupted(*arguments):
        yield from (result for _, result in zip(range(3), run(*arguments), strict=False))
        raise KeyboardInterrupt

    monkeypatch.setattr(sweep.Threads, "run", interrupted)


def test_ctrl_c_keeps_a_curve_as_a_draft_in_every_format(ctrl_c_after_three_points, tmp_path, capsys):
    for suffix in ("csv", "json", "html"):
        assert main(["curve", "force", *ROUGH, "--out", str(tmp_path / f"curve.{suffix}")]) == 130
        printed = capsys.readouterr()
        assert "Draft" in printed.out and "draft" in printed.err
    rows, document = rows_of(tmp_path / "curve.csv"), json.loads((tmp_path / "curve.json").read_text())
    assert [(row["complete"], row["precision"]) for row in rows] == [("False", "")] * 3 and "Draft" in rows[0]["note"]
    assert document["complete"] is False and len(document["points"]) == 3
    page = (tmp_path / "curve.html").read_text("utf-8")
    assert "(draft)</h1>" in page and re.search(r'"text":"[^"]*Draft: the run had not finished', page)
    assert "draft" in read((tmp_path / "curve.csv").read_bytes(), Choices()).notes[0]


@pytest.mark.parametrize("name", ["2c", "3a", "4"])
def test_ctrl_c_keeps_a_figure(name, ctrl_c_after_three_points, tmp_path):
    assert main(["figure", name, *ROUGH, "--out", str(tmp_path)]) == 130
    assert {row["complete"] for row in rows_of(tmp_path / f"{name}.csv")} == {"False"}
    assert "(draft)</h1>" in (tmp_path / f"{name}.html").read_text("utf-8")


def test_ctrl_c_keeps_a_fit(monkeypatch, tmp_path, capsys):
    steps = search.fit_steps

    def interrupted(*arguments):
        yield next(step for step in steps(*arguments) if step.fit)
        raise KeyboardInterrupt

    monkeypatch.setattr(search, "fit_steps", interrupted)
    for suffix in ("csv", "html"):
        assert (
            main(["fit", str(EXAMPLE), "--eps-l", "1", "--seed", "1", "--out", str(tmp_path / f"fit.{suffix}")]) == 130
        )
        assert "Draft" in capsys.readouterr().out
    first = rows_of(tmp_path / "fit.csv")[0]
    assert first["complete"] == "False" and float(first["stall_force"]) > 0
    assert "(draft)</h1>" in (tmp_path / "fit.html").read_text("utf-8")


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_the_bar_runs_while_a_point_does_and_a_real_ctrl_c_keeps_the_rest(tmp_path):
    import pty
    import termios

    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    # The second load is the stall force, which plain Gillespie never resolves.
    flags = f"curve force --at 0,48.236 --method gillespie --max-events 1e12 --seed 1 --out {tmp_path / 'a.json'}"
    with subprocess.Popen([*MTSIM, *flags.split()], stderr=terminal, stdout=subprocess.DEVNULL) as command:
        try:
            shown, deadline = b"", time.monotonic() + 90
            while shown.count(b" 50%") < 3 and time.monotonic() < deadline:
                shown += os.read(screen, 1000) if select.select([screen], [], [], 1)[0] else b""
            command.send_signal(signal.SIGINT)
            assert command.wait(30) == 130 and b" 0%" in shown and shown.count(b" 50%") >= 3
        finally:
            command.kill()
    assert [row["force"] for row in json.loads((tmp_path / "a.json").read_text())["points"]] == [0]


def test_the_commands_own_csv_files_read_back(tmp_path, capsys):
    curve, data = tmp_path / "curve.csv", tmp_path / "data.csv"
    main(["curve", "force", "--n", "3", "--at", "0,2,5,20", *ROUGH, "--out", str(curve)])
    main(["fit", str(curve), "--check", "--out", str(data)])
    wanted = [tuple(float(row[name]) for name in ("force", "velocity", "error")) for row in rows_of(curve)]
    assert len(wanted) == 4
    for path in (curve, data):
        assert [point[:3] for point in read(path.read_bytes(), Choices()).points] == wanted
