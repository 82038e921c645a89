"""In Your data, the user can overrule the reader."""

from playwright.sync_api import expect

from pages import assert_accessible, choose


def upload(page, text):
    page.set_input_files("#data-file input", {"name": "a.csv", "mimeType": "text/csv", "buffer": text.encode()})


def expect_points(page, *rows):
    """Each as the text of its row, force, velocity and error."""
    expect(page.locator("#data-rows tbody tr")).to_have_text([row.replace(" ", "") for row in rows])


def test_every_part_of_a_reading_can_be_overruled(visit):
    page = visit("v=1&tab=data")
    upload(page, "F (pN);v (nm/min);w;k\n0 (no load);900;40;4\n1;600;80;4\n2;310;60;4\n3;1.100;20;4\n")
    expect(page.locator("#cells [data-state=asked]")).to_contain_text("no load")
    assert_accessible(page)
    page.get_by_label("Use row 2").click()
    expect(page.locator("#reading-problem")).to_contain_text("'1.100'")
    choose(page, "decimal", "point: 1,234.5")
    expect_points(page, "2 0 900", "3 1 600", "4 2 310", "5 3 1.1")

    page.get_by_label("What w holds").select_option("Error")
    choose(page, "error_kind", "standard deviations")
    page.get_by_label("What k holds").select_option("count n")
    expect_points(page, "2 0 900 20", "3 1 600 40", "4 2 310 30", "5 3 1.1 10")
    page.get_by_label("n of every row").fill("16")
    page.get_by_label("n of every row").press("Enter")
    expect(page.get_by_label("What k holds")).to_have_value("unused")

    page.evaluate("for (const row of [3, 4]) document.getElementById(`row-${row}`).click()")  # faster than any reply
    expect_points(page, "2 0 900 10", "5 3 1.1 5")
    expect(page.locator("#reading-notes")).to_contain_text("Left out: rows 3–4 (as you chose).")
    page.get_by_label("Use row 4").press("Space")
    expect_points(page, "2 0 900 10", "4 2 310 15", "5 3 1.1 5")
    expect(page.get_by_label("Use row 4")).to_be_focused()

    page.locator("#tab-how").click()
    page.locator("#tab-data").click()
    expect(page.get_by_label("Use row 3")).not_to_be_checked()
    page.get_by_role("button", name="Undo my choices").click()
    expect(page.get_by_label("Use row 3")).to_be_checked()

    upload(page, "37,25\n" + "".join(f"{k},{5000 - k}\n" for k in range(3000)))
    expect(page.locator("#cells tbody tr")).to_have_count(100)
    choose(page, "header_rows", "up to row 1")
    expect(page.locator("#cells [data-state=header]")).to_contain_text("37")
    page.locator("#answers").get_by_role("button", name="velocities against force").click()
    choose(page, "force_unit", "pN")
    expect(page.locator("#reading-problem")).to_contain_text("velocity column")
    choose(page, "velocity_unit", "nm/min")
    expect(page.locator("#data-rows tbody tr").first).to_have_text("205000")
    page.locator("#cells").get_by_role("button", name="Next").click()
    page.get_by_label("Use row 150").uncheck()
    expect(page.locator("#reading-notes")).to_contain_text("row 150 (as you chose)")
    page.get_by_label("Only the rows that are not used").check()
    expect(page.locator("#cells tbody th")).to_have_text(["1", "150"])
