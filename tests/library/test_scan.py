import json
import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np
import pandas
import pytest
from distributed import Client, LocalCluster

import mtsim
from mtsim import Bundle, Load, ParameterError
from mtsim.cli import main

SMALL, GRID = Bundle(n=4, h=3), {"n": [3, 5], "eps_l": np.array([0.5, 1.5, 2.5])}


def test_each_row_is_what_a_call_of_its_own_gives():
    scan = mtsim.scan(mtsim.stall_force, SMALL, GRID, seed=1, precision=0.01)
    table = scan.to_frame()
    assert table[["n", "eps_l"]].to_numpy().tolist() == [[n, e] for n in GRID["n"] for e in GRID["eps_l"]]
    alone = mtsim.stall_force(replace(SMALL, n=5, eps_l=1.5), seed=1, precision=0.01)
    assert (table.stall_force[4], table.error[4]) == (alone.value, alone.error) and scan.complete
    [heat] = scan.plot().data
    assert heat.type == "heatmap" and heat.z[1][1] == alone.value and heat.x == ("3", "5")
    assert [line.name for line in scan.plot(x="eps_l").data[1:]] == ["N = 3", "N = 5"]


def test_loads_concentrations_curves_and_functions_of_ones_own():
    grid = {"concentration": [15, 20], "stiffness": [0.02]}
    lives = mtsim.scan(mtsim.catastrophes, "tubulin", grid, gap=800, runs=4, seed=1).to_frame()
    alone = mtsim.catastrophes(mtsim.preset("tubulin", 15), Load(stiffness=0.02, gap=800), 4, seed=1)
    assert (lives.minutes[0], lives.peak_force[0]) == (alone.value, alone.peak_force)
    curves = mtsim.scan(mtsim.force_curve, SMALL, {"n": [2, 3]}, pitch=1, forces=[0, 1], precision=0.1, seed=1)
    assert [(row["h"], row["force"]) for row in curves.rows] == [(4, 0), (4, 1), (8 / 3, 0), (8 / 3, 1)]
    assert len(curves.plot().data) == 3
    exact = mtsim.scan(mtsim.theory.stall_force, SMALL, {"eps_l": [0, 1]}).to_frame()
    assert exact.value.diff()[1] == pytest.approx(4)


def test_a_failed_point_is_recorded_and_loses_no_other():
    scan = mtsim.scan(mtsim.velocity, SMALL, {"n": [2, 9, 3]}, method="exact", force=5, seed=1)
    assert [row["n"] for row in scan.failures] == [9] and "N from 1 to 6" in scan.note
    assert scan.to_frame().velocity.isna().tolist() == [False, True, False]
    assert "Left out: 1 of 3" in scan.plot().layout.title.text


@pytest.mark.parametrize(
    ("grid", "keywords", "words"),
    [
        ({"epsilon": [1]}, {}, "can set n, h"),
        ({"n": 3}, {}, "list of values"),
        ({"n": [3, 3]}, {}, "only once"),
        ({"n": [3]}, {"n": 4}, "Give it once"),
        ({"h": [1]}, {"pitch": 1}, "either h or pitch"),
        ({"n": [3]}, {"precision": -1}, "from 0 to 1"),
        ({"n": [3]}, {"executor": 4}, "concurrent.futures"),
        ({"n": [3]}, {"file": "scan.csv"}, "end in .json"),
    ],
)
def test_a_bad_grid_is_refused_at_once(grid, keywords, words):
    with pytest.raises(ParameterError, match=words):
        mtsim.scan(mtsim.velocity, SMALL, grid, **keywords)


def test_an_interrupted_scan_resumes_from_its_file(tmp_path):
    calls, path = [], tmp_path / "scan.json"

    def speed(bundle, seed):
        calls.append(bundle.n)
        if len(calls) == 3:
            time.sleep(0.7)
            os.kill(os.getpid(), signal.SIGINT)
            time.sleep(0.7)
        return mtsim.velocity(bundle, seed=seed, precision=0.1)

    with pytest.raises(KeyboardInterrupt):
        mtsim.scan(speed, SMALL, {"n": [1, 2, 3, 4]}, file=path, threads=1)
    draft = mtsim.read_result(path)
    assert not draft.complete and [row["n"] for row in draft.rows] == [1, 2]
    resumed = mtsim.scan(speed, SMALL, {"n": [5, 1, 2, 3, 4]}, file=path, threads=1)
    assert calls == [1, 2, 3, 5, 3, 4] and mtsim.read_result(path).complete
    whole = mtsim.scan(speed, SMALL, {"n": [5, 1, 2, 3, 4]}, seed=draft.seed)
    pandas.testing.assert_frame_equal(resumed.to_frame(), whole.to_frame())

    saved = path.read_text()
    for bundle, values, words in ((replace(SMALL, k_on=9), [1, 2, 3, 4, 5], "k_on = 200"), (SMALL, [1], "be lost")):
        with pytest.raises(ParameterError, match=words):
            mtsim.scan(speed, bundle, {"n": values}, file=path)
    assert path.read_text() == saved


def test_a_file_is_not_resumed_by_another_function_of_the_same_name(tmp_path):
    pairs = (lambda b: b.n, lambda b: 100 * b.n), (partial(mtsim.velocity, force=0), partial(mtsim.velocity, force=1))
    for k, (first, second) in enumerate(pairs):
        mtsim.scan(first, SMALL, {"n": [1]}, file=tmp_path / f"{k}.json")
        with pytest.raises(ParameterError, match=r"another version|force = 0"):
            mtsim.scan(second, SMALL, {"n": [1, 2]}, file=tmp_path / f"{k}.json")


def test_no_row_is_labelled_with_a_value_that_was_not_used():
    for measure, start, grid, keywords in (
        (mtsim.velocity, "actin", {"concentration": [1, 2]}, {"k_on": 100}),
        (mtsim.stall_curve, SMALL, {"eps_l": [0, 3]}, {}),
        (mtsim.h_curve, SMALL, {"h": [0, 3]}, {}),
        (lambda bundle, d=1: d, SMALL, {"d": [4, 5]}, {}),
    ):
        with pytest.raises(ParameterError):
            mtsim.scan(measure, start, grid, **keywords)
    own = mtsim.scan(
        lambda bundle, load, **more: {"y": 1 / load, "s": more["seed"], "t": "a"}, SMALL, {"load": [2, np.inf]}, seed=7
    )
    assert [(row["y"], row["s"]) for row in own.rows] == [(0.5, 7), (0, 7)] and own.plot().data
    traced = mtsim.scan(mtsim.trace, SMALL, {"n": [2]}, force=0.3, load=Load(), minutes=0.1, points=2)
    assert traced.parameters["force"] == traced.rows[0]["force"] == 0.3


@pytest.mark.parametrize("flags", ["", "--preset actin", "--preset flat", "--h 1"])
def test_a_row_of_the_command_is_what_the_single_command_gives(flags, capsys):
    printed = []
    for command in ("scan velocity --over n=2,3", "velocity --n 3"):
        assert main(f"{command} {flags} --force 2 --precision 0.05 --seed 1 --json".split()) == 0
        printed.append(json.loads(capsys.readouterr().out))
    assert printed[0]["points"][1]["velocity"] == printed[1]["velocity"]


def test_dask_gives_the_same_table_though_a_worker_is_killed(tmp_path, capsys):
    fuse = tmp_path / "fuse"

    def stall_force(bundle, seed, threads):
        if (bundle.n, bundle.eps_l) == (5, 0.5) and fuse.exists():
            fuse.unlink()
            os.kill(os.getpid(), signal.SIGKILL)
        return mtsim.stall_force(bundle, seed=seed, threads=threads, precision=0.01)

    with ThreadPoolExecutor(3) as threads:
        alone, threaded = (mtsim.scan(stall_force, SMALL, GRID, seed=1, executor=e) for e in (None, threads))
    fuse.touch()
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        on_dask = mtsim.scan(stall_force, SMALL, GRID, seed=1, executor=client.get_executor())
        flags = "scan stall --n 4 --h 3 --over eps-l=0.5:2.5:3 --precision 0.01 --seed 1 --json --dask"
        assert main([*flags.split(), cluster.scheduler_address]) == 0
    assert not fuse.exists() and not on_dask.failures and on_dask.rows == alone.rows == threaded.rows
    printed = json.loads(capsys.readouterr().out)["points"]
    assert printed[1]["stall_force"] == mtsim.stall_force(replace(SMALL, eps_l=1.5), seed=1, precision=0.01).value


def test_the_command_prints_a_table_and_writes_a_map(tmp_path, capsys):
    flags = f"scan velocity --over n=2,3 --over force=1,9999 --pitch 1.5 --seed 1 --out {tmp_path}/map.html"
    assert main(flags.split()) == 0
    assert capsys.readouterr().out.count("failed ") == 2 and "heatmap" in (tmp_path / "map.html").read_text("utf-8")
    assert main(["scan", "stall", "--over", "n=1:2"]) == 2 and "FROM:TO:COUNT" in capsys.readouterr().err
