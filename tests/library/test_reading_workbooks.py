"""What a spreadsheet shows, but its cells' values don't hold."""

import time

import pytest
from openpyxl.styles import Font

from library.tables import BARE, TABLE, matches, outcomes, reading_of, replicated, workbook

HEADER = ["Load (pN)", "Speed (nm/min)", "SE"]
ROWS = [HEADER, *TABLE]


def hide(sheet):
    sheet.row_dimensions[3].hidden = True


def strike(sheet):
    sheet["B3"].font = Font(strike=True)


@pytest.mark.parametrize(("change", "why"), [(hide, "hidden"), (strike, "struck out")])
def test_a_row_that_is_hidden_or_struck_out_is_a_question(change, why):
    content = workbook(change, data=[*ROWS[:2], [1, 7000, 5], *ROWS[2:]])
    skip, use = (reading_of(content, answer.choices) for answer in reading_of(content).answers)
    assert matches(skip, TABLE) and f"Left out: row 3 ({why})." in skip.left_out
    assert len(use.points) == 6 and why in use.notes[0]


def test_a_hidden_column_is_never_used_in_silence():
    def change(sheet):
        sheet.column_dimensions["C"].hidden = True

    assert reading_of(workbook(change, data=ROWS)).notes == ["Hidden in the sheet, but used: 'SE'."]
    sideways = workbook(change, data=zip(*ROWS[:2], [1, 7000, 5], *ROWS[2:], strict=True))
    assert reading_of(sideways).needs == "doubtful" and matches(reading_of(sideways, doubtful="skip"), TABLE)


def test_a_merged_cell_holds_for_all_its_rows_and_columns():
    def change(sheet):
        for cells in ("A1:A2", "B1:B2", "C1:E1", "A3:A7", "A8:A12"):
            sheet.merge_cells(cells)

    header = [["Buffer", "Load (pN)", "Speed (nm/min)"], [None, None, "N", "Mean", "SD"]]
    body = [[name, f, 9, v * factor, 3 * se] for name, factor in (("old", 2), ("new", 1)) for f, v, se in TABLE]
    content = workbook(change, data=header + body)
    assert reading_of(content).conditions == ["old", "new"]
    assert matches(reading_of(content, condition="new"), TABLE)


def test_replicates_under_a_merged_force_all_count():
    def change(sheet):
        for top in range(2, 12, 2):
            sheet.merge_cells(f"A{top}:A{top + 1}")

    table = replicated(0.9, 1.1)
    assert matches(reading_of(workbook(change, data=[HEADER[:2], *table])), table)


@pytest.mark.parametrize(("style", "scale"), [("0.0%", 1), ('0.0" %"', 100), (r"0\%", 100)])
def test_a_percent_sign_scales_a_cell_only_if_it_does_so_on_screen(style, scale):
    def change(sheet):
        for cell in sheet["C"][1:]:
            cell.number_format = style

    assert matches(reading_of(workbook(change, data=[HEADER, *([f, v, se / v * scale] for f, v, se in TABLE)])), TABLE)


def test_formulas_without_values_are_named():
    content = workbook(data=[HEADER, *([f, v, "=1+1"] for f, v, _ in TABLE)])
    assert "no saved values" in reading_of(content).problem and matches(next(outcomes(content)), BARE)
    assert "no saved values" in reading_of(workbook(data=[*ROWS, [9, "=B2/2", 1]])).problem


def test_several_sheets_with_tables_are_a_question():
    content = workbook(first=[HEADER, [0, 1, 1]], notes=[["by me"]], second=ROWS)
    assert [answer.label for answer in reading_of(content).answers] == ["'first'", "'second'"]
    reading = reading_of(content, sheet="second")
    assert matches(reading, TABLE) and reading.left_out == ["Left out: the sheets 'Sheet', 'first', 'notes'."]


def test_a_huge_merged_range_is_no_work():
    start = time.process_time()
    content = workbook(lambda sheet: sheet.merged_cells.add("E1:XFD1048576"), data=ROWS)
    assert matches(reading_of(content), TABLE) and time.process_time() - start < 5
