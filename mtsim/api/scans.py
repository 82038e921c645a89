"""One measurement over a grid."""

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from contextlib import closing
from os import PathLike
from typing import Any

from .. import progress, scanning
from ..model.bundle import Bundle
from ..results.scan import Scan


def scan(
    measure: Callable[..., Any],
    bundle: Bundle | str,
    grid: Mapping[str, Any],
    *,
    seed: int | None = None,
    executor: Executor | None = None,
    file: str | PathLike[str] | None = None,
    threads: int | None = None,
    **keywords: Any,
) -> Scan:
    """Call `measure(bundle, ...)` at every combination of the grid's values, with the other `keywords` fixed.

    The grid may name the bundle's parameters, `pitch`, a load's, or the measurement's own; and `concentration`, if
    `bundle` is a preset's name. As N changes, h keeps its value in nm, unless there is a pitch, or the preset has one.
    A point that fails is recorded. With a .json `file`, points are saved as they finish, and a later call does only
    those that are missing.

    >>> found = mtsim.scan(mtsim.stall_force, mtsim.Bundle(), dict(n=[3, 6], eps_l=[1, 2]), pitch=1.5, seed=1)
    >>> [round(row["stall_force"]) for row in found.rows]
    [5, 8, 10, 16]
    """
    plan = scanning.Plan.checked(measure, bundle, grid, keywords, seed)
    with closing(scanning.steps(plan, executor, threads, file, seed is not None)) as steps:
        return progress.last_of("scan", steps).result()
