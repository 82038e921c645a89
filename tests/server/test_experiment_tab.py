"""What the Experiment tab simulates and says for each set-up, without a browser."""

import re
from dataclasses import replace

import pytest

import callbacks.page  # noqa: F401 - the views add their options
import mtsim
from callbacks import link, opening
from callbacks.lessons import LESSONS
from callbacks.state import TAB, State
from callbacks.views.experiment import code, numbers, setup, together
from callbacks.views.experiment.shown import shown
from callbacks.views.experiment.study import findings
from callbacks.views.experiment.sweeps import SWEEPS
from mtsim.formats.csv_format import to_csv
from mtsim.measure.sweep import Threads
from mtsim.results.catastrophe_curve import CopiesCurve
from mtsim.results.dynamics import Dynamics

OF_A_TRAP = {"peak-force", "peak", "traps"}


def own_result(state):
    return next(known.chosen for known in findings(state, Threads()) if known.chosen.complete)


@pytest.mark.parametrize(
    ("address", "filament", "is_from_start", "drop"),
    [
        ("tab=experiment", "ageing-tubulin", False, 200),
        ("v=1&tab=experiment&filament=ageing-tubulin", "ageing-tubulin", False, 200),
        ("v=1&lesson=push&step=trap", "ageing-tubulin", False, 200),
        ("v=1&tab=experiment&setup=barrier", "tubulin", True, 500),
        ("v=1&tab=experiment&filament=explore&drop=80", "explore", True, 80),
        ("v=1&tab=experiment&filament=tubulin&timing=growth", "tubulin", False, 500),
    ],
)
def test_a_link_keeps_the_tubulin_and_the_timing_of_its_day(address, filament, is_from_start, drop):
    state = link.read(address)
    assert setup.FILAMENT.of(state) == filament and setup.DROP.of(state) == drop
    assert setup.is_timed_from_start(state) == is_from_start and link.read(link.write(state)) == state


def test_the_tab_opens_on_ageing_tubulin_from_an_old_link_to_another_tab():
    state = link.read(link.write(TAB.set(link.read("v=1&n=4"), "experiment")))
    assert setup.bundle_of(state) == mtsim.preset("ageing-tubulin")


@pytest.mark.parametrize("name", ["free", "clamp", "barrier"])
def test_only_a_trap_shows_a_traps_force(name):
    assert not shown(setup.SETUP.set(State(), name)) & OF_A_TRAP and shown(State()) >= OF_A_TRAP


@pytest.mark.parametrize("timing", ["growth", "start"])
@pytest.mark.parametrize("gap", [0, 50, 450])
def test_a_near_barrier_lowers_the_drop(gap, timing):
    found = own_result(link.read(f"tab=experiment&setup=barrier&gap={gap}&drop=500&timing={timing}&runs=4"))
    lifetime = numbers.in_words(found, "nm/s")["lifetime"]
    assert found.export_parameters()["drop"] == max(gap / 2, 8)
    assert "±" in lifetime if gap else re.match("does not grow|none", lifetime)


def test_a_lesson_may_still_show_the_trap_beside_another_set_up(monkeypatch):
    step = replace(LESSONS["push"].steps["trap"], link="tab=experiment&setup=barrier&runs=4")
    monkeypatch.setitem(LESSONS["push"].steps, "trap", step)
    *_, known = findings(link.read("lesson=push&step=trap&seed=1"), Threads())
    assert known.chosen.experiment.load.is_rigid and not known.sweeps and not known.table
    assert known.trapped == mtsim.catastrophes(
        mtsim.preset("tubulin"), mtsim.Load(stiffness=0.02, gap=1000), 4, max_minutes=60, seed=1, max_events=500_000
    )


@pytest.mark.parametrize("name", LESSONS["collapse"].steps)
def test_each_answer_on_collapse_is_what_the_simulation_finds(name):
    step = LESSONS["collapse"].steps[name]
    stated, unit = step.answer.split("**")[1].split()
    words = numbers.in_words(own_result(link.read(f"lesson=collapse&step={name}")), "nm/s")[step.numbers[0]]
    value, _, error, own_unit = words.split()
    rounding = 0.5 * 10.0 ** -len(stated.partition(".")[2])
    assert unit == own_unit and abs(float(stated) - float(value)) < rounding + 3 * float(error)
    assert float(error) < 0.05 * float(value)


def test_a_stiffer_trap_gives_more_and_its_code_and_its_csv_give_the_same_again(capsys):
    state = link.read("tab=experiment&concentration=14&gap=300&rescue=2")
    found = dict(SWEEPS["traps"].results(state, Threads()))
    soft, stiff = found[0.002], found[0.5]
    assert stiff.peak_force - soft.peak_force > 4 * (stiff.peak_force_error + soft.peak_force_error)
    exec(code.code_of_runs(state, [stiff])["python"], {})
    assert capsys.readouterr().out.strip() == repr(stiff)

    text = to_csv(Dynamics.joined(list(found.values()), "stiffness", True).export())
    go_to, saved, _ = opening.opened(opening.export_in(text))
    again = link.read(go_to["link"])
    assert setup.bundle_of(again) == setup.bundle_of(state) and setup.SETUP.of(again) == "trap"
    assert saved["traps"]["points"] == [(stiffness, result.peak_force) for stiffness, result in found.items()]


def test_the_plot_against_load_ends_where_it_hardly_grows_and_credits_its_points():
    state = link.read("tab=experiment&setup=clamp&clamp=1&concentration=7")
    found = dict(SWEEPS["loads"].results(state, Threads()))
    figure = SWEEPS["loads"].plot(state, found)["linear"]
    (note,), growth = figure["layout"]["annotations"], next(t for t in figure["data"] if t.get("meta") == "simulated")
    assert note["x"] == max(found) < 4 and growth["x"] == sorted(found)[:-1]
    assert growth["y"] == sorted(growth["y"], reverse=True)
    hovers = [words for trace in figure["data"] if trace.get("meta") == "published" for words in trace["hovertext"]]
    assert [words.rpartition(", ")[2] for words in hovers] == ["1997", "1997", "2011"]


def test_calibrated_rates_follow_the_concentration_and_bad_ones_are_dropped():
    state = link.read("v=1&tab=experiment&filament=ageing-tubulin&concentration=12&rescue=2&rates=k_on:30;age_steps:2")
    expected = replace(mtsim.preset("ageing-tubulin"), k_on=360, age_steps=2, k_rescue=2)
    assert setup.bundle_of(link.read(link.write(setup.relevant(state)))) == expected and "tubulin" not in shown(state)
    assert setup.bundle_of(setup.CONCENTRATION.set(state, 7)).k_on == 210
    for bad, words in (("k_on:-1", "k_on must be"), ("colour:1", "Each of the rates"), ("k_age", "k_age")):
        with pytest.raises(link.DamagedLinkError, match=words):
            link.read(f"tab=experiment&rates={bad}")


def test_a_near_and_stiff_trap_counts_its_short_pushes():
    near = own_result(link.read("tab=experiment&gap=0&stiffness=0.05"))
    assert near.drop == 40 and not near.points[0].is_only_a_bound("peak_force") and near.peak_force < 9


def test_a_tubulin_that_hardly_collapses_gets_words_and_no_number():
    state = link.read("tab=experiment&filament=tubulin&setup=free")
    found = dict([next(SWEEPS["concentrations"].results(state, Threads()))])
    figure = SWEEPS["concentrations"].plot(state, found)["linear"]
    assert [note["text"] for note in figure["layout"]["annotations"]] == ["too few<br>collapses"]
    assert [trace.get("meta") for trace in figure["data"] if any(trace["y"])] == ["published"]


def test_several_microtubules_push_harder_but_not_in_proportion(capsys):
    state = link.read("lesson=bundles&step=together")
    *_, known = findings(state, Threads())
    assert abs(known.chosen.peak_force - 12) < 0.5 + 3 * known.chosen.peak_force_error and known.chosen.resolved
    forces = [result.peak_force for result in known.by_number.values()]
    assert list(known.by_number) == [1, 2, 3, 5, 7, 10] and forces == sorted(forces) and forces[-1] < 5 * forces[0]
    line, points = (t for t in together.plot(state, known.by_number)["linear"]["data"] if t.get("meta"))
    assert "Laan" in line["name"] and line["y"][-1] == pytest.approx(10 * forces[0]) and points["y"] == forces

    exec(code.code_of_runs(state, [known.by_number[2]])["python"], {})
    assert capsys.readouterr().out.strip() == repr(known.by_number[2])
    curve = CopiesCurve.joined([*known.by_number.values()], True)
    go_to, saved, _ = opening.opened(opening.export_in(to_csv(curve.export())))
    assert "together" in shown(link.read(go_to["link"])) and [y for _, y in saved["together"]["points"]] == forces
    assert curve.figures() and "longest copy" in curve.methods()
