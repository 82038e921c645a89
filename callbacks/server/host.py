"""Runs jobs inside an engine process, be it the server's own or a Celery worker."""

import ctypes
import gc
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any

from mtsim.engines.warm_up import warm_up
from mtsim.parameters import ParameterError

from .gate import Account
from .logs import log
from .managers import FolderManager, Manager
from .points import Points
from .pool import SharedPool, Workshop
from .stores import DiskStore, StoreError

Message = dict[str, Any]
Work = Callable[[Message, SharedPool], Iterator[Callable[[], Message]]]  # yields makers of whole snapshots

_FIRST_REPORT = 0.03
_REPORT_EVERY = 0.15
_WAITING_AFTER = 0.7


class Host:
    def __init__(self, manager: Manager) -> None:
        self.settings, self.board = manager.settings, manager.board
        size = self.settings.cache_bytes
        store = DiskStore(manager.folder / "points", size) if isinstance(manager, FolderManager) else manager.store
        self.workshop = Workshop(Points(store, size), self.settings.cores)
        self.running: dict[str, Account] = {}
        self.closing = False
        self._look_now = threading.Event()

    def open(self) -> None:
        started = time.monotonic()
        log.info("Loading the kernels. The first start compiles them, which takes about half a minute.")
        warm_up("exact")
        gc.freeze()
        sys.setswitchinterval(0.001)  # a kernel that has finished shouldn't wait long for the GIL
        threading.Thread(target=self._watch, daemon=True).start()
        log.info("The engine is ready after %.1f s, with %d cores.", time.monotonic() - started, self.settings.cores)

    def close(self) -> None:
        self.closing = True
        self._look_now.set()

    def run(self, name: str, work: Work, request: Message, set_progress: Callable[[Message], None]) -> Message:
        job, started = request["job"], time.monotonic()
        account = self.running[job] = Account()
        self._look_now.set()  # the job that this one replaces can end at once
        reporter = _Reporter(self, account, lambda message: set_progress(message | {"ticket": request["ticket"]}))
        pool = SharedPool(self.workshop, account, reporter.tick)
        try:
            for reporter.latest in work(request, pool):
                reporter.tick()
            outcome = reporter.latest() | {"status": "done"}
        except CancelledError:
            outcome = {"status": "lost"}
        except ParameterError as error:
            outcome = {"status": "refused", "message": str(error)}
        except Exception:
            log.exception("The job %s failed.", name)
            outcome = {"status": "failed"}
        finally:
            pool.close()
            del self.running[job]
        log.info(
            "job %s %s: %s after %.2f s, %d points computed in %.2f s",
            name, job[:8], outcome["status"].replace("lost", "ended early"), time.monotonic() - started,
            pool.computed, account.seconds,
        )  # fmt: skip
        return outcome | {"ticket": request["ticket"]}

    def _watch(self) -> None:
        """End the jobs that nobody wants, and show that the others are alive."""
        last_beat, tidy = 0.0, True
        while True:
            with suppress(StoreError):
                for job, account in list(self.running.items()):
                    account.cancelled = account.cancelled or self.closing or not self.board.is_wanted(job)
                if time.monotonic() - last_beat > 2 and not self.closing:
                    self.board.beat(list(self.running))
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

    def __init__(self, host: Host, account: Account, send: Callable[[Message], None]) -> None:
        self._host, self._account, self._send = host, account, send
        self.latest: Callable[[], Message] = dict
        self._sent: tuple[object, bool] = (self.latest, False)
        self._due: float | None = None
        self._started = time.monotonic()

    def tick(self) -> None:
        account, now, limit = self._account, time.monotonic(), self._host.settings.job_seconds
        if account.cancelled:
            raise CancelledError
        if account.seconds > limit:
            raise ParameterError(
                f"This has used the server's limit of {limit} s of computing. What has arrived is shown and saved: "
                "Resume goes on from there."
            )
        waiting = not account.computing and now - account.last_turn > _WAITING_AFTER
        self._due = self._due or now + _FIRST_REPORT  # time for the first few points to come
        if now >= self._due and (self.latest, waiting) != self._sent:
            self._sent = (self.latest, waiting)
            # The first few come quickly, however full it is: they hold the first points.
            when_full = min(_REPORT_EVERY * max(1, len(self._host.running) / 3), 2.0)
            self._due = now + min(when_full, 0.1 + (now - self._started) / 4)
            with suppress(StoreError):
                self._send(self.latest() | {"status": "waiting" if waiting else "running"})


def _return_memory() -> None:
    gc.collect()
    with suppress(OSError, AttributeError, TypeError):  # only glibc has it
        ctypes.CDLL(None).malloc_trim(0)
