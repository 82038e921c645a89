"""A clock that runs as slowly as this machine computes, so that a class is as hard on any machine."""

import threading
import time
from collections import deque
from statistics import median
from typing import Self

from .textbook import slowness_now

_SECONDS_BETWEEN_SAMPLES = 0.5  # they then take a fiftieth of a core


class ReferenceClock:
    """It counts the reference core's seconds. A shared machine's speed wanders, so it is measured all the while."""

    def __init__(self) -> None:
        self._samples = deque((slowness_now() for _ in range(7)), maxlen=5)
        self._started = time.monotonic()
        self._last = self._started, 0.0, median(self._samples)  # the real time, this clock's, and the slowness
        self._is_over = threading.Event()

    def __enter__(self) -> Self:
        threading.Thread(target=self._keep_measuring, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._is_over.set()

    def now(self) -> float:
        real, own, slowness = self._last
        return own + (time.monotonic() - real) / slowness

    def sleep_until(self, moment: float) -> None:
        while (left := moment - self.now()) > 0:
            time.sleep(min(left * self._last[2], 2.0))

    @property
    def mean_slowness(self) -> float:
        return (time.monotonic() - self._started) / self.now()

    def _keep_measuring(self) -> None:
        while not self._is_over.wait(_SECONDS_BETWEEN_SAMPLES):
            self._samples.append(slowness_now())
            self._last = time.monotonic(), self.now(), median(self._samples)
