"""Takes over the points that a scan's file has. The grid may have grown, and failed points are tried again."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NoReturn

from ..formats.export import Row
from ..model.parameters import ParameterError
from . import older_files
from .grid import Grid, spelling
from .identity import Identity
from .matching import match_axis, with_saved_bits
from .plan import Plan
from .saving import ScanFile

Points = dict[tuple[str, ...], list[Row]]  # the rows at each place, by the spelling of its values


def resume(plan: Plan, identity: Identity, file: ScanFile, has_seed: bool) -> tuple[Plan, dict[int, list[Row]]]:
    """The plan with the file's seed and values, and the rows that are there already, by the index of their place."""
    saved = file.read()
    if saved is None:
        _refuse(file, f"holds no scan of {plan.name} over {', '.join(plan.grid)}")
    difference = identity.difference_from(saved)
    if difference:
        _refuse(file, f"holds {difference}")
    if has_seed and saved.seed != plan.seed:
        _refuse(file, f"holds a scan with seed = {saved.seed}")
    identity.continue_from(saved)
    points = _points(older_files.trusted_rows(saved) if older_files.is_older(saved) else saved.rows, plan.grid)

    journal = file.read_journal()
    if journal and journal.seed == saved.seed and not identity.difference_from(journal):
        identity.continue_from(journal)
        points |= _points(journal.rows, plan.grid)

    grid = {}
    indices = dict.fromkeys(points, 0)
    for column, (name, asked) in enumerate(plan.grid.items()):
        saved_values = {place[column]: rows[0][name] for place, rows in points.items()}
        on_axis = match_axis(saved_values.values(), asked)
        if len(on_axis) < len(saved_values):
            lost = next(spelt for spelt in saved_values if spelt not in on_axis)
            _refuse(file, f"has points that this grid lacks, as at {name} = {lost}, and they would be lost")
        axis = list(asked)
        for spelt, index in on_axis.items():
            axis[index] = with_saved_bits(asked[index], saved_values[spelt])
        grid[name] = tuple(axis)
        for place in points:  # the last axis changes fastest, like the last digit of a number
            indices[place] = indices[place] * len(axis) + on_axis[place[column]]
    return replace(plan, grid=grid, seed=saved.seed), {indices[place]: rows for place, rows in points.items()}


def _points(rows: Iterable[Row], grid: Grid) -> Points:
    points: Points = {}
    for row in rows:
        if not row["failure"]:
            points.setdefault(tuple(spelling(row[name]) for name in grid), []).append(row)
    return points


def _refuse(file: ScanFile, reason: str) -> NoReturn:
    raise ParameterError(f"{file.name!r} {reason}. Name another file, or delete this one.")
