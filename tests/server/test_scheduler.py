"""Who gets a core, and that no work and no page can keep one."""

import threading
import time
from concurrent.futures import CancelledError, ThreadPoolExecutor
from functools import partial

import numba
import numpy as np
import pytest

from benchmarks.harness import wait_until
from mtsim import Bundle
from mtsim.jobs import preemption, shares
from mtsim.jobs.points import Points
from mtsim.jobs.registry import JobRegistry
from mtsim.jobs.scheduler import RunningJob, Scheduler
from mtsim.jobs.shares import Pages
from mtsim.jobs.stores import DiskStore
from mtsim.jobs.worker import ComputeWorker
from mtsim.measure.settings import Settings
from mtsim.measure.velocity import VelocityTask


def order_of(queue):
    """In which order these get the one core, if all wait for it at once. Each is a name, a priority and a job."""
    scheduler, order, all_wait = Scheduler(1), [], threading.Event()
    with ThreadPoolExecutor(len(queue) + 1) as executor:
        holder = RunningJob()
        executor.submit(scheduler.run, lambda _: all_wait.wait(), holder, 0)
        wait_until(lambda: holder.cores_held)
        for name, priority, job in queue:
            executor.submit(scheduler.run, lambda _, name=name: order.append(name), job, priority)
        wait_until(lambda: len(scheduler._waiting) == len(queue))
        all_wait.set()
    return order


def never_pausing(is_over):
    """Work as its author might write it who has not heard of `pause`."""

    def add_one(count):
        return count + 1

    count = 0
    while not is_over():
        count = add_one(count)


def test_no_more_compute_at_once_than_there_are_cores():
    scheduler, inside, counts = Scheduler(2), set(), []

    def work(k, workers):
        inside.add(k)
        time.sleep(0.02)
        counts.append(len(inside))
        inside.remove(k)

    with ThreadPoolExecutor(12) as executor:
        list(executor.map(lambda k: scheduler.run(partial(work, k), RunningJob(), 0), range(24)))
    assert max(counts) == 2


def test_rough_answers_for_all_come_before_fine_ones():
    queue = [
        ("final", 2, RunningJob()),
        ("slow", 0, RunningJob(cpu_seconds=1)),
        ("fair", 1, RunningJob()),
        ("rough", 0, RunningJob(has_first_points=True)),
        ("first points", 0, RunningJob(cpu_seconds=0.1)),
        ("new", 0, RunningJob()),
    ]
    assert order_of(queue) == [name for name, *_ in reversed(queue)]


def test_work_that_never_pauses_still_gives_way_and_can_be_stopped():
    scheduler, endless, is_over = Scheduler(1), RunningJob(), threading.Event()
    with ThreadPoolExecutor(2) as executor:
        try:
            running = executor.submit(scheduler.run, lambda _: never_pausing(lambda: is_over._flag), endless, 2)
            wait_until(lambda: endless.cores_held)
            assert executor.submit(scheduler.run, lambda _: "rough", RunningJob(), 0).result(20) == "rough"
            assert not running.done()
            scheduler.cancel(endless)
            assert isinstance(running.exception(20), CancelledError)
        finally:
            is_over.set()
    assert scheduler.run(lambda _: "free again", RunningJob(), 2) == "free again"


def test_a_job_that_is_cancelled_while_it_waits_never_runs():
    scheduler, holder, gone, is_over = Scheduler(1), RunningJob(), RunningJob(), threading.Event()
    with ThreadPoolExecutor(2) as executor:
        executor.submit(scheduler.run, lambda _: is_over.wait(30), holder, 0)
        wait_until(lambda: holder.cores_held)
        waiting = executor.submit(scheduler.run, lambda _: pytest.fail("it ran"), gone, 0)
        wait_until(lambda: scheduler._waiting)
        scheduler.cancel(gone)
        assert isinstance(waiting.exception(20), CancelledError)
        is_over.set()


def test_a_page_gains_nothing_by_starting_job_after_job_and_is_soon_forgiven(monkeypatch):
    pages, scheduler = Pages(), Scheduler(1)

    def compute_briefly(workers):
        until = time.thread_time() + 0.05
        never_pausing(lambda: time.thread_time() > until)

    def newcomer_and_classmate():
        classmate = RunningJob(page=pages.use_of("patient"), has_first_points=True)
        return order_of([("classmate", 1, classmate), ("dragger", 0, RunningJob(page=pages.use_of("dragging")))])

    assert newcomer_and_classmate() == ["dragger", "classmate"]
    with monkeypatch.context() as patch:
        patch.setattr(shares, "_MEMORY_SECONDS", 1e6)  # however slow this machine is
        for _ in range(24):
            scheduler.run(compute_briefly, RunningJob(page=pages.use_of("dragging")), 0)
        assert newcomer_and_classmate() == ["classmate", "dragger"]
    monkeypatch.setattr(shares, "_MEMORY_SECONDS", 1e-3)
    assert newcomer_and_classmate() == ["dragger", "classmate"]


def test_work_ahead_waits_until_there_is_no_job_and_fills_the_cache(tmp_path):
    store = DiskStore(tmp_path / "store", 2**20)
    points, task = Points(store, 0), VelocityTask(Bundle(n=2), 1.0, Settings(1, 0.05, "auto", 10**6))
    worker, may_finish, starts = ComputeWorker(JobRegistry(store), points, 1, 900), threading.Event(), []

    def work(pool):
        starts.append(set(worker.jobs))
        pool.call(lambda: never_pausing(lambda: may_finish._flag), 2)
        yield from pool.run([task], 2)

    with ThreadPoolExecutor(1) as executor:
        try:
            ahead = executor.submit(worker.run_when_idle, work)
            wait_until(lambda: worker._job_ahead.cores_held)
            with worker.monitoring("a job", "a page"):
                wait_until(lambda: not worker._job_ahead.cores_held)
                may_finish.set()
                time.sleep(0.6)
                assert points.load(task) is None
        finally:
            may_finish.set()
        ahead.result(60)
    assert starts == [set(), set()] and points.load(task).resolved


def test_work_is_not_ended_while_numba_hands_a_kernel_its_arguments(monkeypatch):
    """numba would go on with a random generator that it has not unpacked, and the process would crash."""
    monkeypatch.setattr(preemption, "_SLICE_SECONDS", 0)
    monkeypatch.setattr(preemption, "_RETRY_SECONDS", 0)
    draw, pauses = numba.njit(lambda rng: rng.random()), []
    draw(np.random.default_rng(0))
    preemption.run_with_pauses(partial(draw, np.random.default_rng(1)), lambda: pauses.append("in the kernel's call"))
    preemption.run_with_pauses(lambda: None, lambda: pauses.append("in plain Python"))
    assert pauses == ["in plain Python"]
