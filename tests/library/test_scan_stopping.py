"""A scan that is killed, or whose executor gives up, ends and keeps what had finished."""

import subprocess
import sys
import threading
import time
from concurrent.futures import Executor, Future, ThreadPoolExecutor

import pytest
from distributed import Client, LocalCluster
from distributed import Future as DaskFuture

import mtsim
from mtsim import Bundle, ParameterError

PATIENCE = 60  # seconds; reached only by a hang

# Its last point never ends while "slow" is given. With "rarely", the file is rewritten as seldom as a huge scan's.
SCRIPT = """
import sys, time, mtsim
if "rarely" in sys.argv:
    from mtsim.scanning import saving
    saving._LEAST_PAUSE = 1000

def measure(bundle, x):
    print(x, flush=True)
    if x == 9 and "slow" in sys.argv:
        time.sleep(1000)
    return x * x

mtsim.scan(measure, mtsim.Bundle(), {"x": range(10)}, file=sys.argv[1], threads=1, seed=1)
"""


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def saved_rows(path):
    return len(mtsim.read_result(path).rows) if path.exists() else 0


def kill_when(condition, path, *flags):
    with subprocess.Popen([sys.executable, "-c", SCRIPT, path, "slow", *flags], stdout=subprocess.DEVNULL) as process:
        try:
            wait_until(condition)
        finally:
            process.kill()


def measured_on_resuming(path):
    printed = subprocess.check_output([sys.executable, "-c", SCRIPT, path], text=True)
    assert [row["value"] for row in mtsim.read_result(path).rows] == [x * x for x in range(10)]
    assert list(path.parent.iterdir()) == [path]
    return [int(x) for x in printed.split()]


def test_quick_points_reach_the_file_while_a_slow_one_runs(tmp_path):
    path = tmp_path / "scan.json"
    kill_when(lambda: saved_rows(path) == 9, path)
    assert measured_on_resuming(path) == [9]


@pytest.mark.parametrize(("then", "measured"), [("", [9]), ("cut short", [8, 9]), ("file deleted", list(range(10)))])
def test_points_that_the_file_lacks_come_from_the_journal(then, measured, tmp_path):
    path, journal = tmp_path / "scan.json", tmp_path / "scan.json.journal"
    kill_when(lambda: journal.exists() and journal.read_text().count("\n") == 10, path, "rarely")
    assert saved_rows(path) == 1
    if then == "cut short":
        journal.write_bytes(journal.read_bytes()[:-9])
    if then == "file deleted":
        path.unlink()
    assert measured_on_resuming(path) == measured


def in_background(function, *arguments, **keywords):
    """On a daemon thread, so that a hang fails the test and no more."""
    future = Future()

    def run():
        try:
            future.set_result(function(*arguments, **keywords))
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future


def assert_ends_and_resumes(executor, give_up, folder):
    path, hold = folder / "scan.json", folder / "hold"

    def measure(bundle, x):
        while x >= 3 and hold.exists():
            time.sleep(0.02)
        return x

    hold.touch()
    try:
        running = in_background(mtsim.scan, measure, Bundle(), {"x": range(8)}, file=path, executor=executor)
        wait_until(lambda: saved_rows(path) == 3)
        give_up(hold)
        stopped = running.result(PATIENCE)
    finally:
        hold.unlink(missing_ok=True)
    assert {4, 5, 6, 7} <= {row["x"] for row in stopped.failures} <= {3, 4, 5, 6, 7}
    assert len(mtsim.read_result(path).failures) == len(stopped.failures)
    resumed = mtsim.scan(measure, Bundle(), {"x": range(8)}, file=path)
    assert [row["value"] for row in resumed.rows] == list(range(8))


def test_an_executor_that_is_shut_down(tmp_path):
    executor = ThreadPoolExecutor(1)

    def shut_down(hold):
        executor.shutdown(wait=False, cancel_futures=True)
        hold.unlink()

    assert_ends_and_resumes(executor, shut_down, tmp_path)


def test_an_executor_that_cancels_each_future():
    class Cancelling(Executor):
        def submit(self, *_):
            future = Future()
            future.cancel()
            return future

    running = in_background(mtsim.scan, mtsim.theory.stall_force, Bundle(), {"n": [1, 2]}, executor=Cancelling())
    assert [row["failure"] for row in running.result(PATIENCE).rows] == ["The executor cancelled this point."] * 2


@pytest.fixture(scope="module")
def cluster():
    # Threads enough for every point, since Dask starts them in no fixed order.
    with LocalCluster(n_workers=1, threads_per_worker=16, host="127.0.0.1", dashboard_address=None) as running:
        yield running


@pytest.mark.parametrize("how", ["cancel", "close", "close under an executor", "shut down", "restart"])
def test_a_dask_client_that_gives_up(how, cluster, tmp_path):
    with Client(cluster.scheduler_address) as client:
        executor = client.get_executor() if how in ("close under an executor", "shut down") else client

        def give_up(_):
            if how == "cancel":
                client.cancel([DaskFuture(key, client) for key in list(client.futures)])
            elif how == "restart":
                client.restart()
            elif how == "shut down":
                executor.shutdown(wait=False)
            else:
                client.close()

        assert_ends_and_resumes(executor, give_up, tmp_path)


def test_a_closed_dask_client_is_refused(cluster, tmp_path):
    with Client(cluster.scheduler_address) as client:
        executors = client, client.get_executor()
    for executor in executors:
        with pytest.raises(ParameterError, match="is closed"):
            mtsim.scan(mtsim.velocity, Bundle(), {"n": [1]}, executor=executor, file=tmp_path / "scan.json")
    assert not list(tmp_path.iterdir())
