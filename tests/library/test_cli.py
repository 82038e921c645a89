import csv
import json
import subprocess
import sys

import pytest

import mtsim
from mtsim.cli import main
from mtsim.measure.cores import available_cores

POINT = {"velocity", "error", "resolved", "method", "events", "seconds"}


def run(capsys, line):
    assert main([*line.split(), "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert {"parameters", "seed", "version", "format_version", "units"} <= result.keys()
    return result


def test_velocity_is_the_librarys(capsys):
    result = run(capsys, "velocity --force 10 --offsets -1,5,2.5 --eps-l 4 --theta-l 0.5 --k-on 300 --seed 3")
    expected = mtsim.velocity(mtsim.Bundle(offsets=[-1, 5, 2.5], eps_l=4, theta_l=0.5, k_on=300), 10, seed=3)
    assert result.keys() >= POINT and (result["velocity"], result["error"]) == (expected.value, expected.error)


def test_stall(capsys):
    result = run(capsys, "stall --n 5 --seed 1")
    assert result["resolved"] and abs(result["stall_force"] - result["theory"]) < 4 * result["error"]
    assert run(capsys, "stall --k-on 1 --eps-l 0")["stall_force"] is None


@pytest.mark.parametrize("kind", ["force", "h --force 2"])
def test_curves(capsys, tmp_path, kind):
    result = run(capsys, f"curve {kind} --n 4 --precision 0.05 --out {tmp_path}/c.csv")
    assert len(result["points"]) > 20 and all(point.keys() >= POINT | {"force", "h"} for point in result["points"])
    rows = list(csv.DictReader((tmp_path / "c.csv").read_text().splitlines()))
    assert [float(row["velocity"]) for row in rows] == [point["velocity"] for point in result["points"]]
    assert rows[0]["seed"] == str(result["seed"]) and "velocity: nm/min" in rows[0]["units"]


def test_an_unresolved_point_prints_as_a_bound(capsys):
    assert main(["velocity", "--h", "0", "--force", "30", "--method", "gillespie", "--max-events", "1e5"]) == 0
    assert capsys.readouterr().out.startswith("unresolved: |v| < ")


@pytest.mark.parametrize(("name", "curves"), [("2a", 4), ("2b", 4), ("2c", 4), ("3a", 4), ("3b", 8), ("4", 9)])
def test_figures(capsys, tmp_path, name, curves):
    run(capsys, f"figure {name} --out {tmp_path}/new --seed 1 --precision 0.2 --max-events 3e6")
    rows = list(csv.DictReader((tmp_path / "new" / f"{name}.csv").read_text().splitlines()))
    assert len({row["curve"] for row in rows}) == curves and sum(row["resolved"] == "True" for row in rows) > 0.7 * len(
        rows
    )
    page = (tmp_path / "new" / f"{name}.html").read_text()
    assert "Plotly.newPlot" in page and "<script src=" not in page and '"@series' not in page


@pytest.mark.parametrize(
    "line",
    [
        "velocity --force -1", "velocity --force nan", "velocity --k-on 0", "velocity --eps-l 1e5", "velocity --n=",
        "velocity --method best", "velocity --threads 0", "stall --method exact", "curve", "curve force --at 1,x",
        "curve force --out /no/such/folder.csv", "figure 9", "fit /no/such/file", "serve --port 0", "worker", "",
    ],
)  # fmt: skip
def test_bad_input_exits_2_with_one_line(capsys, monkeypatch, line):
    monkeypatch.delenv("MTSIM_REDIS_URL", raising=False)
    assert main(line.split()) == 2
    printed = capsys.readouterr()
    assert printed.out == "" and printed.err.startswith("mtsim: ") and printed.err.count("\n") == 1


def test_the_command_and_the_library_give_the_same_message(capsys):
    main(["velocity", "--k-on", "-2"])
    with pytest.raises(mtsim.ParameterError) as refusal:
        mtsim.Bundle(k_on="-2")
    assert capsys.readouterr().err == f"mtsim: {refusal.value}\n"


def test_help_loads_no_numba():
    imports = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "mtsim", "--help"], capture_output=True, text=True
    )
    assert "velocity" in imports.stdout and "mtsim.cli" in imports.stderr and "numba" not in imports.stderr


def test_nothing_compiles_after_the_first_start():
    mtsim.velocity(mtsim.Bundle(n=2), 1, method="exact")  # the first start
    code = """if True:
        import mtsim
        from numba.core import event
        with event.install_recorder("numba:compile") as compiled:
            mtsim.stall_force(mtsim.Bundle(n=9, h=4, eps_l=4.8, theta_l=0, theta_f=0), precision=0.01)
            mtsim.velocity(mtsim.Bundle(n=3, theta_f=[0, 1, 1]), 2, method="exact")
            mtsim.stall_force(mtsim.Bundle(n=1), method="weighted")
        print(len(compiled.buffer))"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "0\n"


def test_a_containers_cpu_limit_counts(tmp_path):
    unlimited = available_cores(tmp_path)
    (tmp_path / "cpu.max").write_text("max 100000\n")
    assert available_cores(tmp_path) == unlimited
    (tmp_path / "cpu.max").write_text("150000 100000\n")
    assert available_cores(tmp_path) == 1
    (tmp_path / "cpu.max").unlink()
    (tmp_path / "cpu").mkdir()
    (tmp_path / "cpu" / "cpu.cfs_quota_us").write_text("50000\n")
    (tmp_path / "cpu" / "cpu.cfs_period_us").write_text("100000\n")
    assert available_cores(tmp_path) == 1
