"""Computes, while the server is idle, what a class will ask for first: the opening pages and the lessons' steps."""

from collections.abc import Iterator
from functools import partial

from mtsim.jobs.logs import log
from mtsim.jobs.worker import ComputeWorker

from .. import link
from ..edits import edited
from ..job import JOBS
from ..lesson_strip import opened
from ..lessons import LESSONS, PARTS_OF_TAB, Step
from ..state import TAB, State
from ..views.experiment.setup import SLIDERS
from .settings import Ahead

AHEAD_IS_DONE = "Nothing more is to be computed ahead."


def _steps() -> Iterator[tuple[Step, State]]:
    for name, lesson in LESSONS.items():
        yield from ((step, opened(State(), name, step.name)) for step in lesson.steps.values())


def likely_states(ahead: Ahead) -> Iterator[State]:
    """Only Experiment's sliders are gone through: there one position can take seconds, and there are few of them."""
    if ahead is Ahead.NOTHING:
        return
    yield from (TAB.set(State(), tab) for tab in PARTS_OF_TAB)
    yield from (state for _, state in _steps())
    for step, state in _steps() if ahead is Ahead.SLIDERS else ():
        for name, (start, end, stride) in ((name, own) for name in step.controls if (own := SLIDERS.get(name))):
            positions = (f"{start + k * stride:.6g}" for k in range(round((end - start) / stride) + 1))
            yield from (edited(state, name, position) for position in positions)


def compute_ahead(worker: ComputeWorker, ahead: Ahead) -> None:
    """What the cache has already takes little time, so only a server's first start has much to do."""
    for state in likely_states(ahead):
        for job in JOBS:
            if asked := job.wanted(state):
                try:
                    worker.run_when_idle(partial(job.work, link.read(asked)))
                except Exception as error:  # a teacher's lesson may ask for what is refused
                    log.warning("The job %s could not be computed ahead for #%s. %s", job.name, asked, error)
    log.info(AHEAD_IS_DONE)
