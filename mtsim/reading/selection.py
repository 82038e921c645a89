"""Which rows are measurements of one condition."""

import math
import re
from collections import defaultdict
from itertools import pairwise

from ..model.parameters import quote
from .cells import has_numbers, is_missing, is_starred, looks_numeric, roughly, text_of
from .columns import Column, options, title
from .records import Cell, Choices, QuestionError, Reading, numbered, quoted
from .roles import Roles
from .shape import BLOCK, Table
from .spelling import any_of, tidy, words

Skipped = dict[str, list[int]]  # the numbers of the rows that are left out, by reason

_SUMMARY = re.compile(
    r"(?:.* )?(?:totals?|sum|summary|statistics|summe|means?|averages?|avg|mittelwert|median)(?:\W.*)?|"
    r"(?:std?|standard)\W*(?:dev\w*|err\w*)?\W*|(?:s\.?[de]\.?m?|min|minimum|max|maximum|count|var|variance|cv)\W*"
)
# These count only beside the others, since they may as well be a "no" or a condition.
_WEAK_SUMMARY = re.compile(r"(?:n|all|overall|range|q[13]|.*(?:percentile|quartile|\bci\b).*)\W*")
_CONDITION = any_of(
    "cond conditions? group treatment series construct strain genotype dataset conc concentration tubulin "
    "temp temperature curve panel phase"
)
_CONDITION_UNIT = re.compile(r"(?<![a-zA-Z])[mμun]M(?![a-zA-Z])|°C")
_VERDICT = any_of(r"exclu\w+ inclu\w+ outliers? valid keep use used rejected accepted qc flag resolved")
_REMARK = any_of("notes? comments? remarks?")
_REPETITION = any_of("date day operator user replicate rep repeat trial units?")
_JOIN = " / "  # between the values of several columns of conditions


def measurements(table: Table, roles: Roles, skipped: Skipped) -> list[int]:
    """The places of the rows that have, or should have, a force and a velocity."""
    force, velocities = roles.taken["force"][0], roles.taken["velocity"]
    summaries = _summaries(roles.columns, force)
    _repeat_forces(table, force, velocities[0])
    kept = []
    for k, row in enumerate(table.rows):
        pair = [force.cells[k], *(column.cells[k] for column in velocities)]
        is_broken = any(not looks_numeric(c) and not is_missing(c) and re.match(r"[-\d]", str(c)) for c in pair)
        if k in summaries:
            skipped["a summary of other rows"].append(row.number)
        elif not is_broken and (
            is_missing(pair[0]) or all(map(is_missing, pair[1:])) or not any(map(looks_numeric, pair))
        ):
            skipped["no force or no velocity"].append(row.number)
        else:
            kept.append(k)
    return kept


def _repeat_forces(table: Table, force: Column, velocity: Column) -> None:
    """Where many rows have no force, it may have been written once for all its replicates."""
    gaps = [k for k, cell in enumerate(force.cells) if cell == "" and looks_numeric(velocity.cells[k])]
    if len(gaps) >= max(2, len(table.rows) / 3) and gaps[0] > 0:
        for k in gaps:
            force.cells[k] = force.cells[k - 1]
            table.rows[k] = table.rows[k]._replace(doubt="no force, unless it is the one above")


def _summaries(columns: list[Column], force: Column) -> set[int]:
    found: set[int] = set()
    for column in columns:
        is_remark = column.index > force.index or _REMARK.search(words(column.name))  # as "mean of 3 runs" is
        longest = 0 if column.name == BLOCK else 12 if is_remark else 40
        short = (c for c in set(column.cells) if isinstance(c, str) and 0 < len(c) <= longest)
        texts = {c: c.lower().strip("(<-= ") for c in short if not c[-1].isdigit() or c[0] in "Qq"}
        labels = {cell for cell, text in texts.items() if _SUMMARY.fullmatch(text)}
        if labels or column is force:
            labels |= {cell for cell, text in texts.items() if _WEAK_SUMMARY.fullmatch(text)}
        if not labels:
            continue
        # Where the other rows have one or two labels of their own, "mean" is just one more, and names a condition.
        others = {
            cell for cell, f in zip(column.cells, force.cells, strict=True) if cell not in labels and looks_numeric(f)
        }
        is_long = len(others) < 4 and "" not in others and not has_numbers(others, 1)
        marked = {k for k, cell in enumerate(column.cells) if cell in labels}
        if others and not (is_long and len(marked) >= 3 * len(labels)):
            found |= marked
    return found


def without_doubtful(table: Table, roles: Roles, kept: list[int], choices: Choices, skipped: Skipped) -> list[int]:
    used = [*roles.taken["force"], *roles.taken["velocity"]]
    doubts = {k: table.rows[k].doubt for k in kept if table.rows[k].doubt}
    doubts |= {k: "marked with a star" for k in kept if any(is_starred(column.cells[k]) for column in used)}
    under = {
        k for k, block in enumerate(table.blocks) if block != table.blocks[0] and _SUMMARY.fullmatch(block.lower())
    }
    doubts |= {k: "under the title of a summary" for k in kept if k in under}
    first = [roughly(cell) for cell in table.rows[0].cells if cell != ""]
    if not table.header and 0 in kept and first == list(range(len(first))):
        doubts[0] = "perhaps the numbers of the columns"
    numbers = [[roughly(column.cells[k]) or 0.0 for k in kept] for column in used[:2]]
    for end in range(max(3, len(kept) - 5), len(kept)):
        if any(
            all(math.isclose(x[end], sum(x[:end]) / n, rel_tol=2e-3) and len(set(x[:end])) > 1 for x in numbers)
            for n in (1, end)
        ):
            doubts |= dict.fromkeys(kept[end:], "perhaps a summary, starting with a mean or a sum")
            break
    by_reason: Skipped = defaultdict(list)
    for k, reason in doubts.items():
        by_reason[reason].append(table.rows[k].number)
    said = "; ".join(f"{numbered(table.noun, rows)}: {reason}" for reason, rows in by_reason.items())
    if doubts and choices.doubtful is None:
        raise QuestionError("doubtful", f"{said}.", {"skip": "leave out", "use": "count as measurements"})
    if choices.doubtful == "use":
        roles.notes += [f"{said}, but used."] * bool(doubts)
        return kept
    skipped |= by_reason
    return [k for k in kept if k not in doubts]


def of_one_condition(
    table: Table, roles: Roles, kept: list[int], choices: Choices, reading: Reading, skipped: Skipped
) -> list[int]:
    forces = [roughly(roles.taken["force"][0].cells[k]) or 0.0 for k in kept]
    if "condition" not in roles.taken:
        candidates = [c for c in roles.free() if not (c.meaning.is_sure and c.is_numeric)]
        candidates = [c for c in candidates if c.meaning.holds != "error" or not c.is_numeric]
        few = [
            c for c in candidates if len(set(c.cells)) <= max(3, len(c.cells) * 2 / 3) or c.index == table.block_column
        ]
        found = [c for c in few if _splits(table, c, _labels(c, kept), forces)]
        if not found and choices.condition:  # the one that is asked for may be the only one
            found = [c for c in candidates if tidy(choices.condition).lower() in map(str.lower, _labels(c, kept))][:1]
        roles.taken["condition"] = _independent(found, kept)
    columns = roles.taken["condition"]
    if not columns:
        if choices.condition is not None and "condition" not in choices.columns:
            others = options([[column] for column in roles.free()]) | {"none": "all rows"}
            raise QuestionError("condition_column", "No column names conditions.", others)
        return kept
    parts = list(zip(*(_labels(column, kept) for column in columns), strict=True))
    labels = [_JOIN.join(part) for part in parts]
    reading.conditions = matching = list(dict.fromkeys(labels))
    if wanted := tidy(choices.condition or ""):
        partly = [label for label, part in zip(labels, parts, strict=True) if wanted.lower() in map(str.lower, part)]
        matching = [wanted] if wanted in labels else [c for c in matching if c.lower() == wanted.lower()]
        matching = matching or list(dict.fromkeys(partly))
    if len(matching) != 1:
        got = f", and none is {quote(choices.condition)}" * (not matching)
        answers = {label: quoted(label) for label in matching or reading.conditions}
        cause = f"The file stacks conditions, by {title(columns)}{got}."
        raise QuestionError("condition", cause, answers, ("condition_column", "all of them, pooled"))
    reading.condition = matching[0] if wanted else None
    for column in columns:
        if any(column.cells[k] == "" for k in kept) and "(empty)" not in _labels(column, kept):
            roles.notes.append(f"In {title([column])}, a label is taken to hold for the empty cells under it.")
    skipped["another condition"] += [
        table.rows[k].number for k, c in zip(kept, labels, strict=True) if c != matching[0]
    ]
    return [k for k, label in zip(kept, labels, strict=True) if label == matching[0]]


def _labels(column: Column, kept: list[int]) -> list[str]:
    """A label that is written once, at the top of its rows, holds for them all."""
    cells: list[Cell] = column.cells[: max(kept, default=-1) + 1]
    given = [cell for cell in cells if cell != ""]
    is_sparse = len(given) < len(cells) and any(cell != "" for cell in cells[: kept[0] + 1])
    is_sparse &= not _REMARK.search(words(column.name))
    if is_sparse and all(a != b for a, b in pairwise(given)) and not _VERDICT.search(words(column.name)):
        for k in range(1, len(cells)):
            cells[k] = cells[k - 1] if cells[k] == "" else cells[k]
    texts = {cell: tidy(text_of(cell)) or "(empty)" for cell in set(cells)}
    return [texts[cells[k]] for k in kept]


def _splits(table: Table, column: Column, labels: list[str], forces: list[float]) -> bool:
    """Whether a column has few values, and they cut the rows into curves."""
    groups: dict[str, list[float]] = defaultdict(list)
    for label, force in zip(labels, forces, strict=True):
        groups[label].append(force)
    name, is_block = words(column.name), column.index == table.block_column
    if len(groups) < 2:
        return False
    if (is_block and table.is_titled) or (_VERDICT.search(name) and len(groups) < 4):
        return True
    is_named, are_few = (
        bool(_CONDITION.search(name) or _CONDITION_UNIT.search(tidy(column.name))),
        len(groups) <= len(labels) / 2,
    )
    is_repetition = _REPETITION.search(name) or (column.meaning.is_replicate and column.is_numeric)
    if not is_named and (is_repetition or (_REMARK.search(name) and "(empty)" in groups)):
        return False
    spans = sorted((min(group), max(group)) for group in groups.values())
    overlap = any(a[1] >= b[0] for a, b in pairwise(spans)) and len(groups) <= len(labels) * 2 / 3
    if is_named:
        return are_few or overlap
    if not (is_block or column.is_numeric) and min(map(len, groups.values())) >= 3:
        return True
    runs = 1 + sum(a != b for a, b in pairwise(labels))
    is_orderly = (len(groups) <= 12 and column.meaning.holds != "count") or runs == len(groups)
    are_curves = runs == len(groups) <= 3 and all(len(set(group)) >= 3 for group in groups.values())
    if are_curves and not is_block and column.meaning.holds != "count":
        return True
    return (are_few or not column.is_numeric) and overlap and is_orderly and any(low < high for low, high in spans)


def _independent(columns: list[Column], kept: list[int]) -> list[Column]:
    """Without those that only repeat what the others say."""
    found: list[Column] = []
    groups: list[tuple[str, ...]] = [()] * len(kept)
    for column in sorted(columns, key=lambda column: not _CONDITION.search(words(column.name))):
        finer = [(*group, label) for group, label in zip(groups, _labels(column, kept), strict=True)]
        if len(set(finer)) > len(set(groups)) or not found:
            found, groups = [*found, column], finer
    return found[:6]
