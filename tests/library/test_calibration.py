"""Calibrations. Most tests put a made-up law in the simulator's place, so that they take a moment."""

import json
import math
from dataclasses import replace

import msgspec
import numpy as np
import pytest
from toy_tubulin import calibrated, data, measured, point, steps, truth, tubulin

import mtsim
from mtsim import Load, ParameterError
from mtsim.calibrating.asking import problem_of
from mtsim.calibrating.films import Setup, SimulationTask
from mtsim.calibrating.problem import Problem
from mtsim.cli import main
from mtsim.engines.protocol import Workers
from mtsim.reading.asking import as_keyword
from mtsim.results.calibration_parts import Basis

GROWTH, LIFETIME = {"growth": 900.0, "growth_error": 20.0}, {"lifetime": 4.0, "lifetime_error": 0.2}


def problem(*points, free=None, **choices):
    return Problem.checked(data(*points), free, **choices)


def holds(interval, value):
    return interval[0] <= value <= interval[1]


def width(estimate):
    return math.log(estimate.high / estimate.low)


@pytest.mark.parametrize(
    ("points", "free"),
    [
        ([point(**LIFETIME), point(20, **LIFETIME)], "k_age"),
        ([point(**LIFETIME, shape=3.0, shape_error=1.0)], "k_age"),
        ([point(**LIFETIME, shape=3.0, shape_error=0.3)], "k_age age_steps"),
        ([point(**GROWTH), point(13, **GROWTH)], "k_on"),
        ([point(**GROWTH), point(20, **GROWTH)], "k_on k_off"),
        ([point(**GROWTH), point(force=2.0, **GROWTH)], "k_on theta_f"),
        ([point(shrinkage=2e4, rescue_rate=0.0, rescue_rate_error=0.2)], "k_off_d"),
        ([point(rescue_rate=1.0, catastrophe_rate=0.2)], "k_age k_rescue"),
        ([point(force=None, stiffness=0.02, **GROWTH, peak_force=5.0, rescue_rate=2.0)], "k_on k_hyd"),
    ],
)
def test_it_frees_only_what_the_data_can_tell(points, free):
    assert problem(*points).free == tuple(free.split())


def test_the_same_catastrophes_do_not_count_twice():
    both = point(**LIFETIME, catastrophe_rate=0.25, catastrophe_rate_error=0.01)
    assert [each.quantity for each in problem(both).observations] == ["lifetime"]
    in_trap = replace(both, force=None, stiffness=0.02, contact_time=0.5, peak_force=5.0, contacts_cut_off=2)
    assert [each.quantity for each in problem(in_trap).observations] == ["lifetime"]  # its contacts are only bounds
    filmed = replace(in_trap, frame=0.01, noise=10.0, film_minutes=10.0)
    assert [each.quantity for each in problem(filmed).observations] == ["peak_force"]


@pytest.mark.parametrize(
    ("points", "choices", "words"),
    [
        ([point(None, **GROWTH)], {}, "Use concentration="),
        ([point(**GROWTH, label="a"), point(**GROWTH, label="b")], {}, "Are 'a' and 'b' one tubulin?"),
        ([point(**GROWTH, label="a")], {"label": "c"}, "one of the data's, 'a'"),
        ([point()], {}, "nothing to calibrate to"),
        ([point(force=-2.0, **GROWTH)], {}, "Loads must oppose growth"),
        ([point(**GROWTH)], {"free": ["kon"]}, "free must list some of k_on"),
        ([point(**GROWTH)], {"free": ["k_on"], "k_on": 20}, "both free and given"),
        ([point(**GROWTH)], {"k_age": -1}, "k_age must be"),
        ([point(**GROWTH)], {"stiffness": math.inf}, "finite number above 0"),
        ([point(5 + k, **GROWTH) for k in range(61)], {}, "at most 60 conditions"),
    ],
)
def test_a_question_or_a_slip_is_one_line(points, choices, words):
    with pytest.raises(ParameterError, match=words) as caught:
        problem(*points, **choices)
    assert "\n" not in str(caught.value)


def test_answers_fill_in_a_concentration_and_choose_among_labels():
    points = point(None, **GROWTH, label="dye = yes"), point(None, **LIFETIME, label="dye = no")
    one = problem(*points, concentration=9, label="no")
    assert one.points == (replace(points[1], concentration=9),)
    assert problem(*points, concentration=9, label="all").free == ("k_on", "k_age")


def test_intervals_hold_the_truth_as_often_as_they_say_even_when_the_simulations_are_noisier_than_the_data():
    misses = []
    for seed in range(30):
        rng, true = np.random.default_rng(seed), tubulin(12, k_age=0.7)
        lab = measured(true, 12, 0, 3000, rng)
        only_lifetime = point(lifetime=lab.lifetime, lifetime_error=lab.lifetime_error)
        found = calibrated(only_lifetime, seed=seed, share=0.05).estimates["k_age"]
        misses.append(math.log(found.value / true.k_age) / (width(found) / 2 / 1.96))
    assert np.std(misses) == pytest.approx(1, abs=3 / math.sqrt(2 * len(misses)))


def test_it_finds_a_tubulin_far_from_the_preset_with_drafts_on_the_way():
    rates = {"k_on": 40.0, "k_off_d": 1e7, "k_age": 2.8, "age_steps": 5, "k_rescue": 2.0, "theta_f": 0.5}
    rng = np.random.default_rng(1)
    all_steps = steps([measured(tubulin(12, **rates), 12, force, 300, rng) for force in (0.0, 2.0)])
    *drafts, found = (step.calibration for step in all_steps if step.calibration)
    for name, value in rates.items():
        estimate = found.estimates[name]
        assert abs(math.log(estimate.value / value)) <= width(estimate) < 0.8
    assert holds(found.peak_force_interval, truth(tubulin(12, **rates))["peak_force"])
    assert found.complete and not found.bad_fit
    assert drafts and not any(draft.complete for draft in drafts) and drafts[0].figures()
    assert [step.progress for step in all_steps] == sorted(step.progress for step in all_steps)
    assert found.bundle_at(7).k_on == pytest.approx(7 * found.estimates["k_on"].value)
    assert found.changes_to_preset().keys() == rates.keys()


def test_a_precise_misfit_is_named_and_widens_its_own_intervals_but_not_the_others():
    def at(concentration, factor):
        growth = truth(tubulin(concentration))["growth"] * factor
        return point(concentration, growth=growth, growth_error=growth / 1000, **LIFETIME)

    good, bad = (calibrated(at(10, 1), at(12, 1), at(14, 1), at(13, last), k_off=6000) for last in (1, 1.15))
    assert not good.bad_fit and bad.bad_fit and bad.p_value < 1e-6
    assert bad.notes[0].startswith("The model does not fit: the growth at 13 µM")
    assert bad.headline().endswith("from a model that does not fit") and good.headline().endswith("pN/nm")
    assert {each.quantity for each in bad.misfits} == {"growth"}
    assert width(bad.estimates["k_on"]) > 5 * width(good.estimates["k_on"])
    assert holds(bad.estimates["k_on"].interval, 20)
    assert width(bad.estimates["k_age"]) == pytest.approx(width(good.estimates["k_age"]), rel=0.3)


def test_what_the_data_cannot_tell_has_no_interval_and_the_prediction_says_what_it_rests_on():
    found = calibrated(point(**LIFETIME), free=["k_on", "k_age"], k_hyd=5)
    k_on = found.estimates["k_on"]
    assert (k_on.value, k_on.interval, k_on.basis) == (20, (None, None), Basis.UNTOLD)
    assert found.bundle_at(12).k_hyd == 5
    for words in ("cannot tell k_on", "rest on k_on = 20 /µM/min", "k_hyd = 5 /min, held at the value that you gave"):
        assert words in found.note
    assert found.headline().endswith("it owes little to these data")


def test_one_catastrophe_in_a_long_film_leaves_an_end_open():
    k_age = calibrated(point(catastrophe_rate=0.1, catastrophe_rate_error=0.1)).estimates["k_age"]
    assert k_age.low is None and k_age.high > k_age.value


def test_a_model_that_does_not_grow_says_so():
    found = calibrated(point(2, **LIFETIME))
    assert found.bad_fit and found.peak_force is None and found.estimates["k_age"].interval == (None, None)
    assert "the lifetime at 2 µM has no match" in found.note
    assert found.figures()


@pytest.mark.parametrize("suffix", ["json", "csv"])
def test_a_file_holds_all_of_it_and_can_be_calibrated_again(suffix, tmp_path):
    points = point(**GROWTH, label="=1", note="A note."), point(force=None, stiffness=math.inf, gap=500.0, **GROWTH)
    found = calibrated(*points, k_rescue=2, stiffness=0.1, concentration=15)
    found.save(tmp_path / f"found.{suffix}")
    again = mtsim.read_result(tmp_path / f"found.{suffix}")
    assert again == found and again.methods() == found.methods()
    assert Problem.checked([again]).points == points
    k_on = found.estimates["k_on"].value
    assert again.link() == f"#v=1&tab=experiment&filament=ageing-tubulin&concentration=15&rescue=2&rates=k_on:{k_on}"


def simulated(lab, catastrophes, **changes):
    setup = Setup.like(lab)
    bundle = tubulin(setup.concentration, k_age=3.0, **changes)
    return SimulationTask(
        bundle=bundle, setup=setup, seed=1, number=0, catastrophes=catastrophes, max_events=10**7
    ).run(Workers())


def test_simulations_are_filmed_as_the_lab_filmed():
    filmed = point(shrinkage=2e4, drop=300.0, frame=0.01, noise=30.0, film_minutes=5.0)
    assert simulated(filmed, 10).shrinkage == pytest.approx(29_000, rel=0.15)
    assert simulated(replace(filmed, frame=0.2), 10).shrinkage is None
    assert simulated(replace(filmed, noise=150.0), 10).catastrophe_rate > 2 * simulated(filmed, 10).catastrophe_rate
    assert simulated(point(detection_limit=1.0), 40).catastrophes < simulated(point(), 40).catastrophes


def test_the_simulator_itself_gives_back_a_known_rate_and_its_force_on_any_number_of_threads():
    true, trap = tubulin(7, k_on=30, k_age=3.0), Load(stiffness=0.2, gap=300)
    film = mtsim.dynamics(true, precision=0.1, seed=1)
    lab = data(point(7, growth=film.growth, growth_error=film.growth_error))
    found, again = (mtsim.calibrate(lab, k_age=3, stiffness=0.2, gap=300, seed=1, threads=n) for n in (1, 2))
    assert found == again
    assert holds(found.estimates["k_on"].interval, 30) and width(found.estimates["k_on"]) < 0.05
    direct = mtsim.dynamics(true, trap, precision=0.03, seed=1)
    low, high = found.peak_force_interval
    assert found.peak_force == pytest.approx(direct.peak_force, abs=math.hypot(3 * direct.peak_force_error, high - low))


def test_it_takes_files_tables_rows_and_saved_results_together(tmp_path):
    (tmp_path / "lives.csv").write_text("lifetime (s)\n310\n95\n480\n260\n700\n180\n390\n")
    data(point(20, shrinkage=2e4))[0].save(tmp_path / "saved.csv")
    rows = [{"growth (nm/s)": speed} for speed in (14, 15, 16)]
    asked = problem_of([tmp_path / "lives.csv", str(tmp_path / "saved.csv"), rows], {"concentration": 9}, as_keyword)
    assert asked.free == ("k_on", "k_off_d", "k_age")
    assert [each.concentration for each in asked.points] == [9, 20, 9]
    assert problem_of(rows, {"concentration": 9}, as_keyword).points[0].growth == 900
    with pytest.raises(ParameterError, match="drop bears on none"):
        problem_of(rows, {"concentration": 9, "drop": 300}, as_keyword)


def test_the_command_asks_for_a_concentration_and_then_prints_and_saves(tmp_path, capsys):
    (tmp_path / "speeds.csv").write_text("growth (nm/s)\n8.1\n7.9\n8.0\n")
    command = ["calibrate", str(tmp_path / "speeds.csv"), "--k-age", "3", "--gap", "300", "--seed", "1"]
    assert main(command) == 2 and "Use --concentration, in µM." in capsys.readouterr().err
    assert main([*command, "--concentration", "8", "--out", str(tmp_path / "found.json")]) == 0
    found, printed = mtsim.read_result(tmp_path / "found.json"), capsys.readouterr().out
    assert found.estimates["k_on"].value == pytest.approx(20, rel=0.05) and found.bundle_at(8).k_age == 3
    assert found.headline() in printed and "nm/s" in printed


@pytest.mark.parametrize(
    "lab", [point(), point(force=None, stiffness=0.1, gap=300.0, frame=0.01, noise=9.0, film_minutes=3.0)]
)
def test_a_simulation_survives_the_servers_cache(lab):
    found = simulated(lab, 8)
    assert msgspec.convert(json.loads(json.dumps(msgspec.to_builtins(found))), SimulationTask.result_type) == found
