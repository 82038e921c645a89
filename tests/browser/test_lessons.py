"""The first lesson, as a student takes it; and what a teacher uses around it."""

import re
from dataclasses import replace

import pytest
from playwright.sync_api import expect

import callbacks.page  # noqa: F401 - the views add their tabs
from benchmarks.harness import ROOT, wait_until
from callbacks import lesson_strip
from callbacks.lessons import GUESS, LESSON, LESSONS, PARTS, PARTS_OF_TAB, Lesson
from callbacks.state import TAB, State
from pages import SMALL, assert_accessible, changed, click, export, finished, graph, traces, type_in

TELLING = {  # words that would give a step's answer away
    "strand": "stall|shrink",
    "supply": r"1\.07",
    "ring": r"9\.2",
    "bonds": "48",
    "speed": "days|slower",
    "shape": r"48\.\d",
    "trap": r"catastrophe|collaps|\s[56] pN",
    "cap": "catastrophe|collaps|gives way|runs out|wash",
}
POWERS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")


def simulated(page, readout):
    """A readout's value, error and unit."""
    value, error, power, unit = re.match(r"\(?(\S+) ± ([\d.]+)(?:\)×10(\S+))? (\S+)", page.inner_text(readout)).groups()
    scale = 10 ** int((power or "0").translate(POWERS))
    return float(value) * scale, float(error) * scale, unit


def test_each_answer_of_the_first_lesson_is_what_the_simulation_finds(visit):
    page = visit("", is_new=True)
    changed(page, page.get_by_role("button", name="Start the lesson").click)
    for number, step in enumerate(LESSONS["push"].steps.values(), start=1):
        expect(page.locator("#lesson-of")).to_have_text(f"Step {number} of 8")
        job = {"explore": "explore", "experiment": "runs"}[step.tab]
        expect(page.locator(f"#status-{job}")).to_have_attribute("data-status", "done", timeout=180_000)
        readout, waiting = f"#{step.numbers[0]}", page.locator(f"#card-{step.reveals[-1]} h2")
        assert f"step={step.name}" in page.url and page.locator("#lesson-answer").is_hidden()
        assert page.locator(readout).is_hidden() and waiting.is_hidden()
        sliders = page.locator(".slider:visible").evaluate_all("all => all.map(each => each.id)")
        assert {name.removeprefix("control-") for name in sliders} <= set(step.controls) and (sliders or number == 8)
        on_screen = page.inner_text("main").replace(page.inner_text("#lesson [role=group]"), "")
        assert not re.search(TELLING[step.name], on_screen, re.IGNORECASE), step.name
        if number == 1:
            wait_until(lambda: traces(page, "force", meta="simulated"))
            assert not traces(page, "force", meta="exact") and not traces(page, "force", meta="marker")

        guess = step.right if number % 2 else step.right % len(step.choices) + 1
        page.locator(f"#lesson-choice-{guess - 1}").click()
        expect(page.locator("#lesson-answer")).to_contain_text("Yes." if number % 2 else "Not quite.")
        expect(waiting).to_be_visible()
        stated, unit = page.inner_text("#lesson-answer b").split()
        value, error, own_unit = simulated(page, readout)
        rounding = 0.5 * 10.0 ** -len(stated.partition(".")[2])
        assert unit == own_unit and abs(float(stated) - value) < rounding + 3 * error and error < 0.05 * value, (
            step.name
        )
        if number == 1:
            wait_until(lambda: traces(page, "force", name="exact stall"))
            type_in(page, "force", "0.5")
            expect(page.locator("#formula-rates")).to_contain_text("(75.4 − 50) = 203 nm/min")
            assert_accessible(page)
        if step.name == "cap":
            assert page.locator("#lesson-changed").is_hidden()
            click(page, "Wash out")
            expect(page.locator("#lifetime")).to_have_text("none: it never reaches 200 nm")
            click(page, "Restore them")
            expect(page.locator("#lifetime")).to_have_text(re.compile(r"^0\.\d+ ±"))
            assert page.locator("#lesson-answer").is_visible() and page.locator("#lesson-changed").is_hidden()
        changed(page, page.locator("#lesson-next").click)
    expect(page.locator("#lesson")).to_be_hidden()
    page.goto(page.url.partition("#")[0])
    expect(page.locator("#slider-n")).to_be_visible()
    assert page.locator("#offer").is_hidden()


def names_in_the_manual(tab):
    rows = re.findall(r"^\| `(\w+)`[^|]*\|(.*)\|(.*)\|$", (ROOT / "docs" / "teaching.md").read_text("utf-8"), re.M)
    return {row[0]: re.findall(r"`(.+?)`", row[1 if tab == "explore" else 2]) for row in rows if row[0] in PARTS}


# With these classes: the parts that are seen, and the cards whose veil lies on just that card and hides all in it.
SEEN_AND_VEILED = """([classes, parts]) => {
  document.getElementById("main").className = classes;
  // The server shows the parts that a step lists, whatever the set-up. Here only the classes change.
  for (const each of document.querySelectorAll("#view-experiment :is(.card, .readout > div)")) each.hidden = false;
  const isSeen = each => each.checkVisibility({visibilityProperty: true, opacityProperty: true});
  const seen = Object.keys(parts).filter(name => [...document.querySelectorAll(parts[name])].some(isSeen));
  const veiled = [...document.querySelectorAll(".card")].filter(isSeen).flatMap(card => {
    const veil = getComputedStyle(card, "::after");
    if (veil.display === "none") return [];
    const misses = [parseFloat(veil.width) - card.clientWidth, parseFloat(veil.height) - card.clientHeight];
    const fits = misses.every(miss => Math.abs(miss) < 2) && ![...card.querySelectorAll("*")].some(isSeen);
    return [fits ? card.id : `${card.id}, badly`];
  });
  return [seen, veiled];
}"""


@pytest.mark.parametrize("tab", ["explore", "experiment"])
def test_each_name_in_the_manual_shows_or_veils_just_its_part(visit, monkeypatch, tab):
    page = visit(f"{SMALL}&tab={tab}&runs=4")
    expect(page.locator(f"#view-{tab}")).to_be_visible()
    own_classes = page.get_attribute("#main", "class")
    parts = {f"{kind} {name}": selector for kind in PARTS for name, selector in PARTS[kind].items()}
    bare = replace(LESSONS["push"].steps["strand"], link=f"tab={tab}", controls=[], panels=[], reveals=[], numbers=[])

    def with_only(key, name, guess):
        monkeypatch.setitem(LESSONS, "push", Lesson("", "", {"only": replace(bare, **{key: [name]})}))
        state = GUESS.set(LESSON.set(TAB.set(State(), tab), "push"), guess)
        return page.evaluate(SEEN_AND_VEILED, [" ".join([own_classes, *lesson_strip.classes(state)]), parts])

    names = names_in_the_manual(tab)
    for name in names["panels"]:
        assert with_only("panels", name, 0) == with_only("reveals", name, 1) == [[f"panels {name}"], []]
        assert with_only("reveals", name, 0) == [[f"panels {name}"], [f"card-{name}"]]
    for name in names["numbers"]:
        assert with_only("numbers", name, 0) == [[], []] and with_only("numbers", name, 1) == [[f"numbers {name}"], []]
    for name in names["controls"]:
        if tab == "experiment":  # a slider shows only with a set-up that uses it
            setup = "clamp" if name == "clamp" else "trap"
            page.locator("#setup").evaluate(
                f"card => card.className = 'card controls is-{setup} uses-concentration uses-rescue'"
            )
        assert with_only("controls", name, 1) == [[f"controls {name}"], []]
    assert {kind: set(own) for kind, own in names.items()} == {
        kind: set(own) for kind, own in PARTS_OF_TAB[tab].items()
    }


def test_a_step_has_a_link_and_back_and_reset(visit):
    page = visit("v=1&lesson=push&step=ring&theme=dark", size={"width": 390, "height": 700})
    expect(page.locator("#lesson-title")).to_have_text("Thirteen strands in a ring")
    changed(page, lambda: type_in(page, "n", "4"))
    click(page, "Reset")
    expect(page.locator("#box-n")).to_have_value("13")
    assert "step=ring" in page.url and "theme=dark" in page.url
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert_accessible(page)
    click(page, "Back")
    expect(page.locator("#lesson-title")).to_have_text("More monomers")
    click(page, "Leave")
    expect(page.locator("#control-theta_l")).to_be_visible()


def test_a_panel_is_enlarged_explained_and_exported_with_its_parameters(visit):
    page = visit(SMALL + "&eps_l=2.5&pin=n:3;helix:1.5;force:5")
    finished(page)
    width = page.evaluate(f"{graph('stall')}._fullLayout.width")
    page.get_by_role("button", name="Enlarge Stall force").click()
    wait_until(lambda: page.evaluate(f"{graph('stall')}._fullLayout.width") > 1.9 * width)
    assert page.locator("#slider-n").is_visible() and page.locator("#card-tip").is_hidden()
    page.keyboard.press("Escape")
    wait_until(lambda: page.evaluate(f"{graph('stall')}._fullLayout.width") == pytest.approx(width, abs=2))

    for place, words in (("#card-stall", "in error bars"), ("#control-h", "three half-monomers")):
        page.locator(f"{place} .term summary").click()
        expect(page.locator(f"{place} .words")).to_be_in_viewport(ratio=1)
        assert words in page.inner_text(f"{place} .words")
    picture = re.sub(r"<.*?>|\u200b", "", export(page, "force", "svg").read_text("utf-8")).replace("\xa0", " ")
    assert all(words in picture for words in ("Velocity against load", "N = 4", "εl = 2.5 pN", "seed 1", "N = 3"))

    click(page, "Reset")
    expect(page.locator("#box-n")).to_have_value("13")
    page.go_back()
    expect(page.locator("#box-n")).to_have_value("4")
