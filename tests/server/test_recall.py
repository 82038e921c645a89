"""What the Experiment tab keeps in the cache comes back whole, and what is put there ahead is of use."""

import base64
import json
import zlib
from dataclasses import replace

import numpy as np
import pytest

import callbacks.page  # noqa: F401 - the views add their jobs
import mtsim
from callbacks import link
from callbacks.edits import edited
from callbacks.hosting.ahead import likely_states
from callbacks.hosting.settings import Ahead
from callbacks.job import JOBS
from callbacks.state import State
from mtsim.engines.protocol import Workers
from mtsim.jobs.points import Points
from mtsim.jobs.pool import CachedPool, JobPool, NotInCacheError, TaskRunner
from mtsim.jobs.scheduler import RunningJob
from mtsim.jobs.stores import DiskStore
from mtsim.measure.dynamics import Filming
from mtsim.measure.reel import ReelTask
from mtsim.model.experiment import Experiment

TUBULIN, TRAP = mtsim.preset("ageing-tubulin"), mtsim.Load(stiffness=0.02, gap=300)


@pytest.fixture
def points(tmp_path):
    return Points(DiskStore(tmp_path / "points", 2**24), 0)


def test_dynamics_from_the_cache_are_those_of_the_library(points):
    filming = Filming.checked(Experiment.checked(TUBULIN, TRAP, None, 5, 10**8), 200, precision=0.1)
    with pytest.raises(NotInCacheError):
        next(filming.rounds(CachedPool(points)))
    pool = JobPool(TaskRunner(points, 2), RunningJob(), lambda: None)
    list(filming.rounds(pool))
    pool.close()
    [(_, recalled)] = filming.rounds(CachedPool(points))
    direct = mtsim.dynamics(TUBULIN, TRAP, drop=200, precision=0.1, seed=5, max_events=10**8)
    assert recalled.points == direct.points and recalled.phases == direct.phases and recalled.complete


@pytest.mark.parametrize("copies", [1, 3])
def test_a_reel_holds_the_run_that_the_library_traces(points, copies):
    bundle = replace(TUBULIN, copies=copies)
    task = ReelTask(Experiment.checked(bundle, TRAP, None, 5, 10**7), 2.0, 101)
    points.save(task, task.run(Workers()))
    reel, direct = points.load(task), mtsim.trace(bundle, TRAP, 2.0, points=101, seed=5)
    assert reel.trace.length == direct.length and reel.trace.force == direct.force

    def unpacked(name):
        return np.cumsum(json.loads(zlib.decompress(base64.b64decode(reel.series[name]))), axis=1)

    assert unpacked("lengths").shape == (copies, 101) and unpacked("counts").shape == (13, 101)
    assert unpacked("lengths").max(axis=0) == pytest.approx(direct.length, abs=0.5)
    assert unpacked("force")[0] / 1000 == pytest.approx(direct.force, abs=5e-4)
    assert unpacked("cap")[0].tolist() == list(direct.cap)


def test_what_is_computed_ahead_is_what_a_student_will_ask_for():
    def requests(states):
        return {(job.name, asked) for state in states for job in JOBS if (asked := job.wanted(state))}

    answered = link.read("v=1&lesson=collapse&step=load&guess=3")
    steps, sliders = (requests(likely_states(ahead)) for ahead in (Ahead.STEPS, Ahead.SLIDERS))
    assert requests([State(), link.read("tab=experiment"), answered]) < steps < sliders
    assert requests([edited(answered, "clamp", 0.3)]) < sliders - steps and not requests(likely_states(Ahead.NOTHING))
