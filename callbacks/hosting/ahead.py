"""Computes, while the server is idle, what a class will ask for first: the opening pages and the lessons' steps."""

from collections.abc import Iterator
from functools import partial

from mtsim.jobs.logs import log
from mtsim.jobs.worker import ComputeWorker

from .. import link
from ..job import JOBS
from ..lesson_strip import opened
from ..lessons import LESSONS, PARTS_OF_TAB
from ..state import TAB, State


def likely_states() -> Iterator[State]:
    for tab in PARTS_OF_TAB:
        yield TAB.set(State(), tab)
    for name, lesson in LESSONS.items():
        for step in lesson.steps:
            yield opened(State(), name, step)


def compute_ahead(worker: ComputeWorker) -> None:
    """What the cache has already takes no time, so only a server's first start has much to do."""
    for state in likely_states():
        for job in JOBS:
            if asked := job.wanted(state):
                try:
                    worker.run_when_idle(partial(job.work, link.read(asked)))
                except Exception as error:  # a teacher's lesson may ask for what is refused
                    log.warning("The job %s could not be computed ahead for #%s. %s", job.name, asked, error)
    log.info("The opening pages and the lessons' steps are computed.")
