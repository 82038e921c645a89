"""A table's rows as the lifetimes and speeds of single growths, or as their means."""

from collections import defaultdict
from typing import Any, cast

import numpy as np

from ...model.parameters import ParameterError
from ...model.rate_law import Floats
from ..columns import Column, chosen, title
from ..measurements import Conditions, Measurements, Sample
from ..records import GROWTHS, QuestionError, listed
from ..shape import UNTITLED
from ..spelling import any_of, words
from . import censoring, conditions, growth_roles
from .body import Mask, groups_of, members_of
from .growth_roles import QUANTITIES, Series, Values
from .kinds import ROLES_OF
from .means import are_means, averaged, has_errors, means_of
from .names import GROWTH, RATES, SHRINKAGE
from .work import Work

_PAUSE = any_of(r"paus\w* stall\w* static stationary")


def read_growths(work: Work) -> Measurements:
    taken, choices = work.roles.taken, work.choices
    work.take_chosen(list(ROLES_OF[GROWTHS]))
    if choices.count:
        taken["count"] = [] if choices.stated_count else chosen(work.roles.columns, "count", choices.count)
    conditions.find_concentration(work)
    all_series = growth_roles.assign(work)
    work.settle_units(*QUANTITIES, "force")
    all_series = censoring.with_marks(work, all_series)
    growth_roles.assign_errors(work, all_series)
    describer = conditions.Describer(work)
    phases = [column for column in work.roles.free() if _names_phases(column)][:1]
    possible = [column for column in conditions.candidates(work) if column not in phases]
    blocks = [column for column in work.roles.free() if column.index == work.table.block_column]
    given = [column for role in ("concentration", "condition", "censored") for column in taken.get(role, ())]
    work.read_body([*given, *phases, *possible, *blocks])
    columns = list(dict.fromkeys(series.column for series in all_series))
    doubts = work.find_summaries(columns, needs_label=False)
    for column in columns:
        doubts = work.find_bare_means(column) | doubts
    if len(taken["lifetime"]) > 1:
        _drop_padding(work)
    work.settle_rows(
        [[column, *taken["force"]] for column in columns], doubts, "no value" + " or no force" * len(taken["force"])
    )
    quantities = _quantities_by_row(work, all_series, phases)
    if not work.is_kept.any():
        raise ParameterError("No row is left that has a lifetime, a speed or a rate.")
    if "condition" not in taken:
        taken["condition"] = _splitting(
            work, possible, blocks, any(has_errors(series) or series.quantity in RATES for series in all_series)
        )
    if phases:
        taken["phase"] = phases
    found = _grouped(work, quantities, describer)
    means, samples = [], []
    for series in all_series:
        own = [values for values in found if values.series is series]
        if own and are_means(work, series, own):
            means += means_of(work, series, own)
        else:
            samples += own
            taken["error"] = [error for error in taken["error"] if error not in series.errors]
    for values in found:
        for column in (values.series.column, *taken["force"]):
            work.use(column, values.places)
    speed_unit = work.plain_unit("velocity")
    time_unit = work.plain_unit("time") or (work.plain_unit("rate") or "").removeprefix("1/") or None
    return Measurements(
        samples=_samples(work, samples), means=averaged(means), time_unit=time_unit, speed_unit=speed_unit
    )


def _drop_padding(work: Work) -> None:
    for column in work.roles.taken["lifetime"]:
        places = np.flatnonzero(work.body.values[column].is_given & work.is_kept)
        zeros = places[len(np.trim_zeros(work.body.values[column].values[places], "b")) :]
        if len(zeros):
            work.drop_cells(column, zeros, "zeros that pad the column")


def _names_phases(column: Column) -> bool:
    texts = {words(str(cell)) for cell in column.cells} - {""}
    is_known = all(GROWTH.search(text) or SHRINKAGE.search(text) or _PAUSE.search(text) for text in texts)
    return bool(texts) and len(texts) < 6 and is_known


def _quantities_by_row(work: Work, all_series: list[Series], phases: list[Column]) -> list[tuple[Series, str, Mask]]:
    """Where each row is a phase, its label or its sign tells a growth from a shrinkage."""
    values, size = work.body.values, len(work.is_kept)
    is_growing, is_shrinking = np.ones(size, bool), np.zeros(size, bool)
    for column in phases:
        labels = work.body.labels[column].filled_down()
        is_shrinking = np.array([bool(SHRINKAGE.search(words(text))) for text in labels.texts])[labels.codes]
        is_growing = np.array([bool(GROWTH.search(words(text))) for text in labels.texts])[labels.codes] & ~is_shrinking
        work.leave_out(~is_growing & ~is_shrinking, "neither growth nor shrinkage")
        work.note(f"{title([column])} tells growths from shrinkages. Only a growth has a lifetime.")
    found, speeds = [], [series for series in all_series if series.quantity == "growth"]
    for series in speeds:
        speed, falls = values[series.column].values, is_shrinking
        is_negative = (speed < 0) & work.is_kept & is_growing
        sense = work.choices.negative_speeds or ("keep" if series.errors or work.roles.taken["force"] else None)
        if is_negative.any() and sense is None:
            answers = {"shrinkage": "shrinkage", "reversed": "growth the other way", "keep": "growth below zero"}
            raise QuestionError(
                "negative_speeds", f"What are the negative speeds in {title([series.column])}?", answers
            )
        if sense == "reversed":
            np.abs(speed, out=speed)
        elif sense == "shrinkage":
            falls = falls | is_negative
        found += [(series, "growth", is_growing & ~falls), (series, "shrinkage", falls)]
        if len(speeds) == 1:
            is_growing = is_growing & ~falls
    for series in all_series:
        if series.quantity == "lifetime":
            is_wrong = (values[series.column].values <= 0) & is_growing
            work.rulings.settle_unreadable(
                work.by_number(dict.fromkeys(np.flatnonzero(is_wrong).tolist(), "a lifetime must be above 0"))
            )
            work.update_kept()
            is_its_own = work.body.labels[series.marks].codes > 0 if series.marks and series.shares_rows else True
            found.append((series, "lifetime", is_growing & is_its_own))
        elif series.quantity != "growth":
            if series.quantity in RATES and np.any(values[series.column].values[work.is_kept] < 0):
                raise ParameterError(f"The rates in {title([series.column])} must be 0 or more.")
            found.append((series, series.quantity, np.ones(size, bool)))
    return found


def _splitting(work: Work, possible: list[Column], blocks: list[Column], are_averaged: bool) -> list[Column]:
    """The columns that tell conditions apart, without those that only repeat what others say."""
    rows, taken = np.flatnonzero(work.is_kept), work.roles.taken
    keys = [work.body.labels[column].filled_down().codes[rows] for column in taken["concentration"]]
    groups = groups_of(np.zeros(len(rows)), *keys, *(work.body.values[c].values[rows] for c in taken["force"]))
    found: list[Column] = []
    for column in possible + blocks:
        labels = conditions.labels_of(work, column, is_quiet=True)
        finer = groups_of(groups, labels.codes[rows])
        states_tubulin = conditions.states_tubulin(labels.texts)
        splits = finer.max() > groups.max()
        names_rows = finer.max() + 1 > len(rows) / 2 and not (are_averaged or conditions.is_named(column))
        if column in blocks and splits and not (states_tubulin or work.table.is_titled):
            cause = f"The rows stand in blocks, under {listed(labels.texts[1:])}. Are these conditions?"
            raise QuestionError("condition_column", cause, {str(column.index + 1): "conditions", "none": "all pooled"})
        if (splits and not names_rows) or (states_tubulin and not taken["concentration"]):
            found, groups = [*found, column], finer
        elif column in blocks and any(text.startswith(UNTITLED) for text in labels.texts):
            work.note("Blocks of rows that only empty rows set apart are pooled.")
    if found:
        work.note(f"Conditions are told apart by {listed(column.name for column in found)}.")
    return found


def _grouped(work: Work, quantities: list[tuple[Series, str, Mask]], describer: conditions.Describer) -> list[Values]:
    taken, rows = work.roles.taken, np.flatnonzero(work.is_kept)
    labels = {column: conditions.labels_of(work, column) for column in taken["concentration"] + taken["condition"]}
    forces = [work.body.values[column].values for column in taken["force"]]
    keys = [each.codes[rows] for each in labels.values()] + [force[rows] for force in forces]
    counted = [
        (series, quantity, mask & work.body.values[series.column].is_given) for series, quantity, mask in quantities
    ]
    found = []
    for members in members_of(groups_of(np.zeros(len(rows)), *keys)):
        places = rows[members]
        texts = [(column, each.texts[each.codes[places[0]]]) for column, each in labels.items()]
        force = float(forces[0][places[0]]) * (-1 if work.choices.flip_force else 1) + 0.0 if forces else None
        if force is not None and force < 0:
            work.note("Some forces are pulls. If this lab counts an opposing load as negative, flip the sign.")
        for series, quantity, counts in counted:
            if counts[places].any():
                described = describer.of(texts, force, series.column, series.name)
                found.append(Values(series, quantity, described, places[counts[places]]))
    wanted = conditions.chosen_among(work, [values.conditions for values in found])
    is_wanted = np.zeros(len(work.is_kept), bool)
    for values in found:
        is_wanted[values.places] |= values.conditions in wanted
    if len(wanted) < len({values.conditions for values in found}):
        work.leave_out(~is_wanted, "another condition")
    if not found:
        raise ParameterError("No row is left that has a lifetime, a speed or a rate.")
    return [values for values in found if values.conditions in wanted]


def _samples(work: Work, found: list[Values]) -> tuple[Sample, ...]:
    marks: dict[Series, Mask] = {}
    parts: dict[Conditions, dict[str, list[Floats | Mask]]] = defaultdict(lambda: defaultdict(list))
    for values in found:
        column, own = values.series.column, parts[values.conditions]
        numbers = work.body.values[column].values[values.places]
        own[f"{values.quantity}s"].append(np.abs(numbers) if values.quantity == "shrinkage" else numbers)
        if values.quantity == "lifetime":
            if values.series not in marks:
                is_counted = np.zeros(len(work.is_kept), bool)
                is_counted[np.concatenate([v.places for v in found if v.series is values.series])] = True
                marks[values.series] = censoring.is_censored(work, values.series, is_counted)
            own["is_censored"].append(marks[values.series][values.places])
    arrays = {key: {name: cast(Any, np.concatenate(each)) for name, each in own.items()} for key, own in parts.items()}
    return tuple(Sample(conditions=key, **own) for key, own in arrays.items())
