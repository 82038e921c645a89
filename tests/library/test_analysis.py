"""From a lab's tracks, lifetimes and speeds to the standard numbers. The reading of files is tested elsewhere."""

import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from films import GROWTH, SHRINKAGE, corners, filmed
from scipy import ndimage, stats

import mtsim
from mtsim import ParameterError
from mtsim.cli import main
from mtsim.measure.analysis import dynamics_of
from mtsim.reading.measurements import Conditions, Mean, Measurements, RawTrack, Sample
from mtsim.results.calibration import tubulin_at


def of_tracks(*tracks, **choices):
    return dynamics_of(Measurements(tracks=tracks), **choices)


def of_lifetimes(times, is_censored=None, **choices):
    is_censored = np.zeros(len(times), bool) if is_censored is None else is_censored
    return dynamics_of(Measurements(samples=(Sample(lifetimes=times, is_censored=is_censored),)), **choices)


@pytest.mark.parametrize(("noise", "seconds"), [(0, 1), (30, 1), (80, 0.2), (40, 2.5)])
def test_tracks_from_any_origin_and_either_way_give_their_speeds_and_events(noise, seconds):
    rng, tracks, rescues = np.random.default_rng(1), [], 0
    for k in range(6):
        times, lengths, own = corners(rng, 5)
        tracks.append(filmed(rng, times, lengths, str(k), noise, seconds / 60, rng.uniform(-4e4, 4e4), (-1) ** k))
        rescues += own
    found = of_tracks(*tracks)
    assert (found.catastrophes, found.rescues, found.tracks) == (30, rescues, 6) and rescues > 3
    assert found.growth == pytest.approx(GROWTH, rel=0.01) and found.shrinkage == pytest.approx(SHRINKAGE, rel=0.03)
    assert found.noise == pytest.approx(noise, abs=0.1 * noise + 1) and found.frame == pytest.approx(seconds / 60)
    assert f"drop of {found.drop:g} nm" in found.note and max(200, 7 * noise) <= found.drop <= max(200, 10 * noise)
    assert "'1', '3', '5'" in found.note


def test_drawn_corners_give_what_the_film_does():
    times, lengths, rescues = corners(np.random.default_rng(2), 8)
    found = of_tracks(RawTrack(name="k", time=times, position=9000 - lengths, is_drawn=True))
    assert (found.catastrophes, found.rescues, found.frame) == (8, rescues, None)
    assert (found.growth, found.shrinkage) == pytest.approx((GROWTH, SHRINKAGE), rel=1e-6)


def test_no_catastrophe_is_seen_across_a_gap_or_in_a_slip_of_the_tracker():
    time = np.concatenate([np.arange(0, 3, 0.02), np.arange(5, 8, 0.02)])
    position = GROWTH * (time % 5) + np.random.default_rng(1).normal(0, 20, len(time))
    position[60:62] -= 900
    found = of_tracks(RawTrack(name="slipping", time=time, position=position))
    assert (found.catastrophes, len(found.phases)) == (0, 2) and "straight back (2)" in found.note


def test_a_growth_that_was_under_way_has_no_lifetime_but_counts_for_the_rate():
    rng = np.random.default_rng(3)
    found = of_tracks(filmed(rng, *corners(rng, 7, rescue_share=0, starts_at=3000)[:2]))
    growths = [phase for phase in found.phases if phase.kind == "growth"]
    assert [phase.is_start_seen for phase in growths] == [False] + [True] * 7
    assert found.catastrophes == 7 and len(found.survival()) == 1 + 7


def test_a_track_that_only_shrinks_is_not_taken_for_a_fast_growth():
    rng = np.random.default_rng(4)
    falling = filmed(rng, np.array([0, 0.4, 3]), np.array([8000.0, 0, 0]), "falling")
    found = of_tracks(filmed(rng, *corners(rng, 3)[:2]), replace(falling, position=falling.position + 5e3))
    assert [phase.kind for phase in found.phases if phase.track == 2] == ["shrinkage"]
    assert of_tracks(falling).growth is None  # by itself too, since it ends at 0


def test_a_force_beside_the_tracks_is_a_clamp_a_trap_or_a_question():
    rng = np.random.default_rng(5)
    times, lengths, _ = corners(rng, 6, rescue_share=0)
    track = filmed(rng, times, lengths)
    true_length, jitter = np.interp(track.time, times, lengths), rng.normal(0, 0.05, len(track.time))

    clamped = of_tracks(*(replace(track, force=force + jitter) for force in (1.0, 1.04, 3.0)))
    assert [(point.force, point.tracks) for point in clamped.points] == [(pytest.approx(1.02, abs=0.02), 2), (3.0, 1)]
    stepped = of_tracks(replace(track, force=np.where(track.time < times[-1] / 2, 1.0, 1.5) + jitter))
    assert [point.force for point in stepped.points] == pytest.approx([1.0, 1.5], abs=0.02)

    trapped = of_tracks(replace(track, force=0.002 * np.maximum(true_length - 1000, 0) + jitter))
    assert (trapped.stiffness, trapped.gap) == pytest.approx((0.002, 1000), rel=0.03) and trapped.force is None
    peaks = [0.002 * (top - 1000) for top in lengths if top > 1000]
    assert trapped.peak_force == pytest.approx(np.mean(peaks), rel=0.03)
    with pytest.raises(ParameterError, match="'MT', the force is not constant"):
        of_tracks(replace(track, force=3 + 2 * np.sin(track.time) + jitter))


def test_lifetimes_without_a_limit_are_scipys_censored_gamma():
    times = np.random.default_rng(6).gamma(3, 2, 300)
    found = of_lifetimes(np.minimum(times, 9), times > 9, detection_limit=0)
    shape, _, scale = stats.gamma.fit(stats.CensoredData.right_censored(np.minimum(times, 9), times > 9), floc=0)
    assert (found.lifetime, found.shape) == pytest.approx((shape * scale, shape), rel=1e-3)
    assert found.catastrophes == (times <= 9).sum() and found.growth is None and found.rescue_rate is None
    assert found.points[0].ageing_in_words() == "yes (p < 0.001)"


def test_exponential_lifetimes_past_a_detection_limit_are_not_taken_for_ageing():
    rng = np.random.default_rng(7)
    samples = [times[times > 0.5] for times in rng.exponential(4, (40, 300))]
    chances = [of_lifetimes(times).p_exponential for times in samples]
    assert stats.kstest(chances, "uniform").pvalue > 0.01
    assert np.median([of_lifetimes(times, detection_limit=0).p_exponential for times in samples[:9]]) < 0.001
    with pytest.raises(ParameterError, match="at most the shortest lifetime"):
        of_lifetimes(samples[0], detection_limit=25)


def test_speeds_and_means_are_kept_apart_by_their_conditions():
    low, high = Conditions(7.0), Conditions(14.0)
    samples = (Sample(conditions=high, growths=np.array([900.0, 1100.0, 1000.0])),)
    means = Mean(low, "growth", 400.0, 20.0), Mean(high, "shrinkage", 3e4, None)
    first, second = dynamics_of(Measurements(samples=samples, means=means)).points
    assert (first.concentration, first.growth, first.growth_error, first.shrinkage) == (7, 400, 20, None)
    assert (second.growth, second.shrinkage, second.shrinkage_error, second.lifetime) == (1000, 3e4, None, None)
    assert second.growth_error > 100 / 3**0.5


def test_it_is_saved_and_drawn_with_its_names_as_text(tmp_path):
    rng = np.random.default_rng(8)
    tracks = [filmed(rng, *corners(rng, 6)[:2], "<b>1", conditions=Conditions(c, label="=<i>x")) for c in (9.0, 12.0)]
    found = of_tracks(*tracks, source="films.csv")
    for suffix in ("json", "csv", "html"):
        found.save(tmp_path / f"d.{suffix}")
    assert mtsim.read_result(tmp_path / "d.json") == found
    assert [p.lifetime for p in mtsim.read_result(tmp_path / "d.csv").points] == [p.lifetime for p in found.points]
    drawn = str(found.figures())
    assert "&lt;b&gt;1" in drawn and "<b>1" not in drawn and "<i>x" not in drawn and "<i>x" not in found._repr_html_()


@pytest.mark.parametrize("kind", ["tracks", "lifetimes", "speeds"])
def test_the_command_is_the_library_on_each_synthetic_example(kind, capsys):
    path = Path(mtsim.__file__).with_name("data") / f"synthetic_{kind}.csv"
    assert main(["analyse", str(path), "--json"]) == 0
    points, found = json.loads(capsys.readouterr().out)["points"], mtsim.analyse(path)
    assert points == found.export_rows() and len(points) > 1 and "Synthetic" in path.read_text("utf-8")[:20]
    for point in found.points:  # which were made with 3 defects, at 0.6 /min
        assert point.lifetime is None or abs(point.lifetime - 5.1) < 3.5 * point.lifetime_error


def test_a_table_in_pixels_is_asked_about_and_then_plotted_in_its_own_units():
    rng = np.random.default_rng(9)
    track = filmed(rng, *corners(rng, 3)[:2])
    table = {"time (s)": 60 * track.time, "length (px)": track.position / 160}
    with pytest.raises(ParameterError, match=r"pixel.*length_unit="):
        mtsim.analyse(table)
    with pytest.raises(ParameterError, match="no choice 'colour'"):
        mtsim.analyse(table, colour=1)
    found = mtsim.analyse(table, length_unit="160 nm", drop=400, concentration=12)
    assert (found.catastrophes, found.drop, found.concentration) == (3, 400, 12) and "400 nm" in found.methods()
    assert found.plot().layout.xaxis.title.text == "Time (s)"
    assert found.plot(unit="µm/min").layout.yaxis.title.text == "Length (µm)"


def test_a_simulated_trap_is_found_although_strands_peel_back_in_a_collapse():
    run = mtsim.trace(mtsim.preset("ageing-tubulin"), mtsim.Load(stiffness=0.02, gap=1000), 40, points=4001, seed=1)
    found = mtsim.analyse({"time": run.time, "length": run.length, "force": run.force})
    assert (found.stiffness, found.gap) == pytest.approx((0.02, 1000), rel=0.1)
    assert abs(found.peak_force - 6.5) < 4 * found.peak_force_error < 2


def test_a_calibrated_tubulin_does_not_pass_for_the_preset_at_another_concentration(tmp_path):
    bundle = tubulin_at(12, {"k_on": 24})
    assert (
        bundle == mtsim.preset("ageing-tubulin", 14.4)
        and mtsim.dynamics(bundle, precision=1, seed=1).concentration == 12
    )
    mtsim.trace(bundle, minutes=0.1, points=2, seed=1).save(tmp_path / "trace.json")
    words = mtsim.read_result(tmp_path / "trace.json").methods()
    assert "12 µM" in words and "14.4" not in words + (tmp_path / "trace.json").read_text()


def test_a_wait_a_little_above_the_seed_is_no_part_of_the_fall():
    times, lengths = np.array([0, 4, 4.24, 6, 9]), np.array([0, 4850, 50, 0, 3600])
    found = of_tracks(RawTrack(name="k", time=times, position=lengths, is_drawn=True))
    assert found.shrinkage == pytest.approx(SHRINKAGE) and found.phases[1].end < 4.25


def test_pauses_are_owned_up_to():
    rng = np.random.default_rng(10)
    times, lengths = np.array([0, 3, 4, 7]), np.array([0, 3600, 3600, 7200])
    assert re.search(r"Pauses take at least 1[0-4]%", of_tracks(filmed(rng, times, lengths)).note)
    assert "Pauses" not in of_tracks(filmed(rng, *corners(rng, 8)[:2])).note


def test_standing_still_before_a_collapse_is_owned_up_to():
    rng = np.random.default_rng(10)
    times, lengths = np.array([0, 2, 5, 5.12, 6]), np.array([0, 2400, 2390, 0, 0])
    assert re.search(r"growths would last 1(49|5[0-3])% longer", of_tracks(filmed(rng, times, lengths, noise=0)).note)
    assert "stand still" not in of_tracks(filmed(rng, *corners(rng, 8)[:2])).note


def test_a_single_sharp_turn_at_the_lowest_level_is_a_rescue_if_the_others_wait_at_their_seeds():
    rng = np.random.default_rng(11)
    turning = filmed(rng, np.array([0, 2, 2.2, 4]), np.array([5000, 7400, 3400, 5560]), "short", noise=10, origin=9e3)
    waiting = filmed(rng, np.array([0, 2, 2.2, 3, 4]), np.array([1600, 4000, 0, 0, 1200]), origin=7e3)
    regrowing = filmed(rng, np.array([0, 2, 2.12, 4]), np.array([0, 2400, 0, 2256]), noise=10, origin=7e3)
    found = of_tracks(turning, waiting)
    assert (found.rescues, of_tracks(turning, regrowing).rescues) == (
        1,
        0,
    ) and "not plain to see in 'short'" in found.note


def test_still_growing_in_a_column_of_notes_is_censored():
    times = [310, 95, 480, 260, 600, 180, 390, 600]
    found = mtsim.analyse({"lifetime (s)": times, "Notes": ["still growing" * (time == 600) for time in times]})
    assert (found.catastrophes, len(found.phases)) == (6, 8)


def test_the_noise_of_a_smoothed_track_is_found_and_that_of_a_coarse_one_is_not_overrated():
    rng = np.random.default_rng(12)
    times, lengths, _ = corners(rng, 8)
    noisy = filmed(rng, times, lengths, noise=120)
    smoothed = of_tracks(replace(noisy, position=ndimage.uniform_filter1d(noisy.position, 5)))
    assert smoothed.noise == pytest.approx(120 / 5**0.5, rel=0.25) and smoothed.catastrophes == 8
    coarse = of_tracks(filmed(rng, *corners(rng, 40)[:2], frame=10 / 60))
    assert coarse.noise < 50 and coarse.catastrophes == 40
