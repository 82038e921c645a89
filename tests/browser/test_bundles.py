"""Arrangements, and the cross-section."""

from playwright.sync_api import expect

from pages import SMALL, assert_accessible, changed, click, finished, traces


def test_a_cut_bond_moves_the_exact_line_and_the_marker_follows(visit):
    page = visit(SMALL)
    click(page, "Hexagonal")
    bonds = page.locator("#section").get_by_role("checkbox")
    expect(bonds).to_have_count(5)
    expect(page.locator("#exact-stall")).to_have_text("17.842 pN")

    changed(page, bonds.nth(1).click)
    expect(page.locator("#exact-stall")).to_have_text("14.842 pN")
    for key in ("ArrowRight", "Space", "ArrowRight", "Enter", "Space"):  # faster than the server answers
        page.keyboard.press(key)
    expect(page.locator("#bond-sum")).to_contain_text("3 bonds × 3 pN")
    page.wait_for_url("**cut=1,2&**")
    finished(page)
    assert [bond.is_checked() for bond in bonds.all()] == [True, False, False, True, True]
    value, _, error, _ = page.inner_text("#simulated-stall").split()
    assert abs(float(value) - 11.842) < 4 * float(error) < 0.5
    assert round(traces(page, "force", name="exact stall")[0]["x"][0], 3) == 11.842
    assert_accessible(page)
