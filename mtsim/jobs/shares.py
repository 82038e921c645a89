"""How much each open page has computed lately. A page that has had more than its share goes after the others.

The count belongs to the page and not to a job, so starting one job after another gains nothing.
"""

import math
import threading
import time
from dataclasses import dataclass, field

_MEMORY_SECONDS = 10.0  # about the time between one user's moves
_SHARE_SECONDS = 1.2  # of computing within that time: what a slow curve takes, with a little to spare
_FIRST_POINTS_SHARE_SECONDS = 0.8  # counted apart, so that after a long job the next move is still answered at once
_FORGET_AFTER_SECONDS = 120.0


class RecentSeconds:
    """A sum in which each second fades, by a factor e in `_MEMORY_SECONDS`."""

    def __init__(self) -> None:
        self._sum, self.added_at = 0.0, time.monotonic()

    @property
    def value(self) -> float:
        return self._sum * math.exp((self.added_at - time.monotonic()) / _MEMORY_SECONDS)

    def add(self, seconds: float) -> None:
        self._sum, self.added_at = self.value + seconds, time.monotonic()


@dataclass(eq=False)
class PageUse:
    total: RecentSeconds = field(default_factory=RecentSeconds)
    urgent: RecentSeconds = field(default_factory=RecentSeconds)  # without slow jobs and the final precision
    on_first_points: RecentSeconds = field(default_factory=RecentSeconds)

    @property
    def has_had_many_first_points(self) -> bool:
        return self.on_first_points.value > _FIRST_POINTS_SHARE_SECONDS

    @property
    def is_over_its_share(self) -> bool:
        return self.urgent.value > _SHARE_SECONDS

    def add(self, seconds: float, is_urgent: bool = True) -> None:
        self.total.add(seconds)
        if is_urgent:
            self.urgent.add(seconds)


class Pages:
    """Each page's use of this process."""

    def __init__(self) -> None:
        self._uses: dict[str, PageUse] = {}
        self._lock = threading.Lock()

    def use_of(self, page: str) -> PageUse:
        with self._lock:
            if page not in self._uses:
                oldest = time.monotonic() - _FORGET_AFTER_SECONDS
                self._uses = {other: use for other, use in self._uses.items() if use.total.added_at > oldest}
            return self._uses.setdefault(page, PageUse())
