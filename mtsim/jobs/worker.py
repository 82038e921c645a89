"""Runs jobs inside an engine process, be it the server's own or a Celery worker."""

import ctypes
import gc
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from ..engines.warm_up import warm_up
from ..model.parameters import ParameterError
from .logs import log
from .points import Points
from .pool import SharedPool, Workshop
from .registry import JobRegistry
from .scheduler import Account
from .stores import StoreError

Work = Callable[[SharedPool], Iterator[Any]]  # yields ever better snapshots
Report = Callable[[Any, bool], bool]  # given a snapshot and whether the job waits for a core: was it sent?

_FIRST_REPORT = 0.03  # seconds, for the first few points to come
_REPORT_EVERY = 0.4  # a browser draws no faster
_REPORT_SHARE = 0.08  # for each running job
_LONGEST_SILENCE = 3.0
_WAITING_AFTER = 0.7


class ComputeWorker:
    def __init__(self, registry: JobRegistry, points: Points, cores: int, job_seconds: float) -> None:
        self.registry, self.job_seconds = registry, job_seconds
        self.workshop = Workshop(points, cores)
        self.running: dict[str, Account] = {}
        self.closing = False
        self._look_now = threading.Event()

    def open(self) -> None:
        started = time.monotonic()
        log.info("Loading the kernels. The first start compiles them, which takes about a minute.")
        warm_up()
        gc.freeze()
        sys.setswitchinterval(0.0003)  # a kernel that has finished shouldn't wait long for the GIL
        threading.Thread(target=self._watch, daemon=True).start()
        log.info("The engine is ready after %.1f s.", time.monotonic() - started)

    def close(self) -> None:
        self.closing = True
        self._look_now.set()

    @contextmanager
    def keeping(self, job: str) -> Iterator[Account]:
        """Show the registry that this job is alive, and cancel its account once nobody wants it."""
        account = self.running[job] = Account(job)
        self._look_now.set()  # the job that this one replaces can end at once
        try:
            yield account
        finally:
            del self.running[job]
            with suppress(StoreError):
                self.registry.mark_served(job)

    def run(self, name: str, account: Account, work: Work, report: Report) -> Any:
        """Returns the last snapshot. Raises CancelledError if the job was ended first."""
        reporter, started, outcome = _Reporter(self, account, report), time.monotonic(), "failed"
        pool = SharedPool(self.workshop, account, reporter.tick)
        try:
            for reporter.latest in work(pool):
                reporter.tick()
            outcome = "done"
            return reporter.latest
        except (CancelledError, ParameterError) as error:
            outcome = "refused" if isinstance(error, ParameterError) else "ended early"
            raise
        finally:
            pool.close()
            log.info(
                "job %s: %s after %.2f s, %d points computed in %.2f s",
                name, outcome, time.monotonic() - started, pool.computed, account.seconds,
            )  # fmt: skip

    def _watch(self) -> None:
        """End the jobs that nobody wants, and show that the others are alive."""
        last_beat, tidy = 0.0, True
        while True:
            with suppress(StoreError):
                for job, account in list(self.running.items()):
                    account.cancelled = account.cancelled or self.closing or not self.registry.is_wanted(job)
                if time.monotonic() - last_beat > 2 and not self.closing:
                    self.registry.beat(list(self.running))
                    for key in list(self.workshop.under_way):
                        if self.workshop.under_way.get(key, (0, Account()))[1].computing:
                            self.workshop.points.renew_claim(key)
                    last_beat = time.monotonic()
                    if not (self.running or tidy):
                        _return_memory()
                    tidy = not self.running
            self._look_now.wait(0.25)
            self._look_now.clear()


class _Reporter:
    """Sends a job's latest snapshot now and then: less often when the server is full."""

    def __init__(self, host: ComputeWorker, account: Account, send: Report) -> None:
        self._host, self._account, self._send = host, account, send
        self.latest: Any = None
        self._stage = 0
        self._sent: tuple[object, bool] = (self.latest, False)
        self._started = time.monotonic()
        self._due = self._started + _FIRST_REPORT

    def tick(self) -> None:
        account, now, limit = self._account, time.monotonic(), self._host.job_seconds
        if account.stage > self._stage:  # what it has just finished is worth sending at once
            self._stage, self._due = account.stage, min(self._due, now)
            with suppress(StoreError):
                self._host.registry.mark_served(account.job)
        if account.cancelled:
            raise CancelledError
        if account.seconds > limit:
            raise ParameterError(
                f"This has used the server's limit of {limit} s of computing. What has arrived is shown and saved: "
                "Resume goes on from there."
            )
        waiting = not account.computing and now - account.last_turn > _WAITING_AFTER
        if self.latest is None or now < self._due or (self.latest is self._sent[0] and waiting == self._sent[1]):
            return
        with suppress(StoreError):
            if self._send(self.latest, waiting):
                self._sent = (self.latest, waiting)
                # The first few come sooner: they hold the first points.
                when_full = min(max(_REPORT_EVERY, _REPORT_SHARE * len(self._host.running)), _LONGEST_SILENCE)
                self._due = now + min(when_full, max(when_full / 2, 0.2 + (now - self._started) / 2))


def _return_memory() -> None:
    gc.collect()
    with suppress(OSError, AttributeError, TypeError):  # only glibc has it
        ctypes.CDLL(None).malloc_trim(0)
