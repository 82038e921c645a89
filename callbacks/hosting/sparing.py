"""Holds back long work in a web worker, such as reading a large upload, while others need the cores."""

import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial, wraps
from typing import Any

import flask

from mtsim.jobs.preemption import run_with_pauses
from mtsim.jobs.shares import Pages
from mtsim.jobs.stores import StoreError

from .managers import current_manager

_WAIT_SECONDS = 0.05
_SECONDS_BETWEEN_LOOKS = 1.0  # at how many jobs there are
_pages = Pages()


def _is_crowded() -> bool:
    manager = current_manager()
    with suppress(StoreError):
        return len(manager.registry.jobs()) > 2 * manager.settings.cores
    return False


def within_its_share(function: Callable[..., Any]) -> Callable[..., Any]:
    """For a callback whose time depends on what the user gives it. In a crowd, it waits if its page has had enough."""

    @wraps(function)
    def spare_others(*arguments: Any) -> Any:
        if not _is_crowded():
            return function(*arguments)
        page = _pages.use_of(flask.request.args.get("endId", ""))
        counted_until, is_crowded, looked_at = time.thread_time(), True, time.monotonic()

        def pause() -> None:
            nonlocal counted_until, is_crowded, looked_at
            page.add(time.thread_time() - counted_until, is_urgent=is_crowded)
            while True:
                if time.monotonic() > looked_at + _SECONDS_BETWEEN_LOOKS:
                    is_crowded, looked_at = _is_crowded(), time.monotonic()
                if not (is_crowded and page.is_over_its_share):
                    break
                time.sleep(_WAIT_SECONDS)
            counted_until = time.thread_time()

        return run_with_pauses(partial(function, *arguments), pause)

    return spare_others
