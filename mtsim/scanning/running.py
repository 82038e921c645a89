"""A scan from start to end: take what its file has, measure the rest, and save as it goes."""

from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import replace
from typing import Any, NamedTuple

from ..formats import files
from ..formats.export import Row
from ..results.scan import Scan
from .executors import checked_runner, finished_points
from .grid import places_of, plain
from .identity import Identity
from .plan import Plan
from .resuming import resume
from .saving import ScanFile


class ScanProgress(NamedTuple):
    progress: float
    result: Callable[[], Scan]


def steps(
    plan: Plan, executor: Any, threads: object, file: object, has_seed: bool
) -> Generator[ScanProgress, None, None]:
    """Yield once at the start, and once for each point. Close the generator to stop early.

    `has_seed` is false if the seed was drawn: a file's own then takes its place.
    """
    scan_file = None if file is None else ScanFile(files.checked_target(file, "A scan's file", (".json",)))
    identity = Identity(plan)
    finished: dict[int, list[Row]] = {}  # by the index of the point's place
    if scan_file and scan_file.path.exists():
        plan, finished = resume(plan, identity, scan_file, has_seed)
    runner = checked_runner(executor, threads)

    places = places_of(plan.grid)
    grid = {name: tuple(plain(values)) for name, values in plan.grid.items()}
    labels = places_of(grid)
    missing = {index: place for index, place in enumerate(places) if index not in finished}

    def labelled(index: int, row: Row) -> Row:
        # The place comes first among the columns, and wins over a measured column of the same name.
        return labels[index] | row | labels[index] | {"point": index + 1}

    def result() -> Scan:
        points = finished.copy()  # the thread that saves calls this while more points finish
        return Scan(
            measurement=plan.name,
            grid=grid,
            rows=tuple(labelled(index, row) for index in sorted(points) for row in points[index]),
            parameters=identity.parameters(),
            seed=plan.seed,
            complete=len(points) == len(places),
        )

    measure_at = replace(plan, grid={}).rows_at  # workers are not sent the whole grid with each point
    if scan_file:
        scan_file.start(result)
    try:
        yield ScanProgress(len(finished) / len(places), result)
        with closing(finished_points(runner, measure_at, missing)) as points:
            for index, rows in points:
                finished[index] = rows
                if scan_file:
                    scan_file.add([labelled(index, row) for row in rows])
                yield ScanProgress(len(finished) / len(places), result)
    finally:
        if scan_file:
            scan_file.finish()
