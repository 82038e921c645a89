"""A known table in a random layout is read as that table, or is a question. It is never another table."""

from random import Random
from statistics import fmean

from hypothesis import event, given, settings
from hypothesis import strategies as st

from library.tables import as_csv, matches, outcomes, reading_of, unaccounted, workbook

FORCE_UNITS = {"pN": 1, "nN": 1e3, "fN": 1e-3, "10^-3 nN": 1}
SPEED_UNITS = {"nm/min": 1, "nm/s": 60, "µm min⁻¹": 1e3, "um/h": 1e3 / 60, "×10³ nm/min": 1e3, "1e-3 µm/s": 60}
N = 16
ERRORS = {  # each column's name, and its cell for a value and its standard error
    "none": {},
    "se": {"SEM": lambda v, se: se},
    "bare": {"error": lambda v, se: se},
    "sd": {"SD": lambda v, se: 4 * se, "n": lambda v, se: N},
    "all": {"N": lambda v, se: N, "Std. Dev.": lambda v, se: 4 * se, "Std. Error": lambda v, se: se},
    "variance": {"variance": lambda v, se: N * se**2, "count": lambda v, se: N},
    "cv": {"CV %": lambda v, se: 400 * se / v, "n": lambda v, se: N},
    "ci": {"95% CI": lambda v, se: 1.96 * se},
    "ends": {"lower 95% CI": lambda v, se: v - 1.96 * se, "upper 95% CI": lambda v, se: v + 1.96 * se},
    "some ci": {"CI": lambda v, se: 1.96 * se},
}


def some_table(random):
    forces = sorted(random.sample(range(60), random.randint(3, 7)))
    speeds = sorted(random.sample(range(20, 2000), len(forces)), reverse=True)
    return [(f / 4, float(v), v * random.randint(2, 20) / 100) for f, v in zip(forces, speeds, strict=True)]


def series_columns(random, rows, label, kind, levels):
    """Columns as (the cells of the header, the cells below)."""
    unit, size = random.choice(list(SPEED_UNITS.items()))
    name = f"{label} {random.choice(['Velocity', 'speed', 'v', 'Growth rate'])}".strip()
    head = {"one": [f"{name} ({unit})"], "units": [name, unit]}.get(levels, [f"{name} [{unit}]", "mean"])
    columns, prefix = [(head, [v / size for _, v, _ in rows])], random.choice(["", f"{label} "])
    for error, cell in ERRORS[kind].items():
        own = (prefix + error).strip()
        heads = {"one": [own], "units": [own, ""], "spans": ["", error], "repeats": [head[0], error]}
        columns.append((heads[levels], [cell(v / size, se / size) for _, v, se in rows]))
    return columns


def some_layout(random):
    """The file, its table, and whether it has only one reading."""
    table, kind = some_table(random), random.choice(list(ERRORS))
    levels = random.choice(["one", "one", "units", "spans", "repeats"])
    twist = random.choice(["", "", "", "series", "beside", "condition"])
    decoy = [(f + (twist == "beside"), v * 0.45, se * 0.7) for f, v, se in table]
    rows = table + decoy * (twist == "condition")

    def column(name, cells, unit=""):
        return (
            [name, unit] if levels == "units" else [f"{name} ({unit})" if unit else name, ""][: 1 + (levels != "one")]
        ), cells

    def force_column(rows):
        unit, size = random.choice(list(FORCE_UNITS.items()))
        return [column(random.choice(["Force", "load", "Applied force", "F"]), [f / size for f, *_ in rows], unit)]

    groups = [
        force_column(rows),
        series_columns(random, rows, "control" * (twist in ("series", "beside")), kind, levels),
    ]
    if twist == "beside":
        groups = [groups[0] + groups[1], force_column(decoy) + series_columns(random, decoy, "drug", kind, levels)]
    extras = [
        [column("file", [f"m{k}.tif" for k in range(len(rows))])],
        [column("Length", [random.randint(1000, 9999) / 8 for _ in rows], "µm")],
        [column("Temperature", [37] * len(rows))],
    ]
    groups += random.sample(extras, random.randint(0, 2))
    if twist == "series":
        groups.append(series_columns(random, decoy, "drug", random.choice(list(ERRORS)), levels))
    if twist == "condition":
        values = random.choice([("wt", "mutant"), (10, 20)])
        groups.append([column(random.choice(["group", "salt"]), [value for value in values for _ in table])])
    random.shuffle(groups)
    columns = [column for group in groups for column in group]
    if random.random() < 0.25:
        columns.insert(0, column("", list(range(len(rows)))))
    grid = [list(row) for row in zip(*(head + cells for head, cells in columns), strict=True)]
    if random.random() < 0.2 and columns[0][0][0] == "":
        means = ["" if isinstance(cells[0], str) else fmean(cells) for _, cells in columns[1:]]
        grid.append([random.choice(["Mean", "Moyenne", "平均"]), *means])
    elif random.random() < 0.2 and columns[0][0][0]:
        grid = [list(row) for row in zip(*grid, strict=True)]
    grid = random.choice([[], [], [["Force and velocity"]], [["# made by hand"], []], [["Operator", "Kim"]]]) + grid
    return (
        saved(random, grid),
        [(f, v, None if kind == "none" else se) for f, v, se in table],
        not twist and kind != "some ci",
    )


def saved(random, grid):
    separator, mark = random.choice(
        [(",", "."), (",", "."), (";", ","), ("\t", "."), ("\t", ","), ("  ", "."), ("", "")]
    )
    if not separator:
        return workbook(data=grid)
    cells = [
        [c if isinstance(c, str) else f"{c:.9e}".replace(".", mark) if c % 1 else f"{c:.0f}" for c in row]
        for row in grid
    ]
    if separator == "  " and all(all(row) for row in cells):
        return "\n".join("  ".join(row) for row in cells).encode()
    return as_csv(cells, separator.strip(" ") or "\t").encode(random.choice(["utf-8", "utf-8-sig", "utf-16"]))


@settings(max_examples=200)
@given(st.integers(0, 2**32))
def test_a_table_comes_back_or_is_a_question_that_leads_to_it(seed):
    content, table, is_clear = some_layout(Random(seed))
    reading = reading_of(content)
    event("a question" if reading.problem else "read")
    if reading.problem:
        assert any(matches(outcome, table) for outcome in outcomes(content)), reading.problem
    else:
        assert is_clear and matches(reading, table)


REMARKS = [
    "{} (no load)", "{} (ohne Last)", "{} [2]", "{}†", "{}*", "{}²", "{}a", "{}?", "~{}", "<{}", "ca. {}", "{} estimé",
    "{} (n=3)", "{} (bead 2, force drifted)", "{} 無負荷",
]  # fmt: skip


def some_remarked_table(random):
    """The cells, the file, and its table."""
    table = some_table(random)
    columns = {"Force (pN)": [f for f, *_ in table], "Speed (nm/min)": [v for _, v, _ in table]}
    kind = random.choice(["none", "se", "sd"])
    columns |= {name: [cell(v, se) for _, v, se in table] for name, cell in ERRORS[kind].items()}
    if random.random() < 0.3:
        columns["Length (µm)"] = [random.randint(1000, 9999) / 8 for _ in table]
    separator, mark = random.choice([(",", "."), (";", ","), ("\t", "."), ("|", ".")])
    grid = [
        [f"{x:.4f}".replace(".", mark) if x % 1 else f"{x:.0f}" for x in row]
        for row in zip(*columns.values(), strict=True)
    ]
    places = [(row, k) for row in grid for k in range(len(columns))]
    chosen = [random.choice(places[: len(columns)]), random.choice(places[-len(columns) :]), *random.sample(places, 2)]
    for row, k in random.sample(chosen, random.randint(1, 3)):
        if row[k].strip("0123456789.,") == "":
            row[k] = random.choice(REMARKS).format(row[k])
    grid = [*random.choice([[], [["Run of 3 May"]], [["37", "degrees"], []]]), list(columns), *grid]
    return grid, as_csv(grid, separator), [(f, v, None if kind == "none" else se) for f, v, se in table]


@settings(max_examples=200)
@given(st.integers(0, 2**32))
def test_with_remarks_in_its_cells_every_number_is_used_or_listed(seed):
    grid, content, table = some_remarked_table(Random(seed))
    readings = [reading for reading in outcomes(content) if reading.points]
    assert any(matches(reading, table) for reading in readings), (content, reading_of(content).problem)
    for reading in readings:
        assert unaccounted(grid, reading) == [], content
        rows = [table[point.row - 1 - len(grid) + len(table)] for point in reading.points]
        assert matches(reading, rows), content


def test_a_clear_table_is_hardly_ever_a_question():
    layouts = (some_layout(Random(seed)) for seed in range(200))
    asked = [bool(reading_of(content).problem) for content, _, is_clear in layouts if is_clear]
    assert len(asked) > 60 and sum(asked) < 0.05 * len(asked)
