"""A known table, and ways to read files and to answer the reader's questions."""

import csv
import io
import re
from statistics import fmean

import openpyxl
import pytest

from mtsim.reading import Choices, read

F, V, SE = (0.0, 1.5, 3.25, 5.0, 8.0), (840.0, 480.0, 210.0, 96.0, 12.0), (42.0, 30.0, 21.0, 12.0, 3.0)
TABLE = list(zip(F, V, SE, strict=True))
BARE = [(force, velocity, None) for force, velocity, _ in TABLE]


def times(values, factor):
    return [value * factor for value in values]


FV = "Load (pN),Speed (nm/min)"
SD, COUNTS = times(SE, 4), (4, 9, 16, 25, 36)
SDS = [se * n**0.5 for se, n in zip(SE, COUNTS, strict=True)]
OTHER = times(V, 0.4)
LOW, HIGH = ([v + sign * 1.96 * se for v, se in zip(V, SE, strict=True)] for sign in (-1, 1))
SHARE = [se / v for v, se in zip(V, SE, strict=True)]


def spaced(*columns):
    return lines(*columns, separator=" ")


def lines(*columns, separator=","):
    cells = [[c] * len(F) if isinstance(c, str | int | float) else c for c in columns]
    rows = ([c if isinstance(c, str) else f"{c:.10g}" for c in row] for row in zip(*cells, strict=True))
    return "".join(separator.join(row) + "\n" for row in rows)


def as_csv(rows, separator=","):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    return text.getvalue()


def workbook(change=None, **sheets):
    """`change` is given the last sheet before the book is saved."""
    book, file = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if change:
        change(sheet)
    book.save(file)
    return file.getvalue()


def reading_of(content, choices=None, **given):
    return read(
        content.encode() if isinstance(content, str) else content, choices or Choices(kind="force-velocity", **given)
    )


def matches(reading, table):
    found, wanted = ([x or 0.0 for point in points for x in point[:3]] for points in (reading.points, table))
    return found == pytest.approx(wanted, rel=1e-6)


def outcomes(content, choices=None, depth=5):
    """Every reading that clicking on answers can end in."""
    reading = reading_of(content, choices)
    assert len(reading.answers) <= 12 and bool(reading.answers) == bool(reading.needs) and "\n" not in reading.problem
    if not reading.answers:
        yield reading
    for answer in reading.answers:
        assert depth and answer.choices != choices, f"{reading.problem} is asked for ever"
        yield from outcomes(content, answer.choices, depth - 1)


def unaccounted(grid, reading):
    """The cells of `grid`, as (row, column), that hold a number which is neither in a point nor listed as left out."""
    said = " ".join(reading.left_out)
    listed = set()
    for ranges in re.findall(r"Left out: rows? ([\d–, ]+) \(", said):
        for ends in (part.split("–") for part in ranges.split(",")):
            listed.update(range(int(ends[0]), int(ends[-1]) + 1))
    columns = next((line for line in reading.left_out if line.startswith("Left out: the column")), "")
    has_role = {index for indices in reading.roles.values() for index in indices}
    points = {point.row: point for point in reading.points}

    def is_accounted(number, k, cell):
        if number in listed or re.search(rf"{re.escape(repr(cell))}[^(]* in rows? [^(]*\b{number}\b", said):
            return True
        if number not in points:
            return False
        if k in reading.roles["error"] + reading.roles["count"]:
            return points[number].error is not None
        return k in has_role or repr(reading.names[k]) in columns

    return [
        (number, k)
        for number, row in enumerate(grid, start=1)
        for k, cell in enumerate(row)
        if re.match(r"[-~<]?\d|ca\. \d", cell) and not is_accounted(number, k, cell)
    ]


def replicated(*factors):
    assert fmean(factors) == pytest.approx(1)
    return [(force, velocity * factor, None) for force, velocity, _ in TABLE for factor in factors]
