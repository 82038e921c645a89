"""The paper's claims, in the form in which they hold, and so the captions under its figures."""

from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

import mtsim
from mtsim import Bundle, theory
from mtsim.engines.exact import truncated_velocity
from mtsim.engines.protocol import Workers
from mtsim.measure.layers import LayersTask
from mtsim.measure.paper import figure_panels
from mtsim.measure.settings import Settings
from mtsim.measure.sweep import Threads, sweep
from support import sigmas

RELEASED = Path(__file__).parents[1] / "reference" / "release-1fb11a9"


def by_h(bundle, force, h_values, precision):
    *_, curve = mtsim.h_curve(bundle, force, h_values, precision=precision, seed=1)  # a given grid isn't mirrored
    return curve.points


@pytest.mark.parametrize("n", [4, 5])
def test_n_minus_one_maxima(n):
    v = [point.value for point in by_h(Bundle(n=n, theta_l=0), 0, np.arange(4 * n + 1) * 2 / n, 0.002)]
    assert [k / 4 for k in range(1, 4 * n) if v[k - 1] < v[k] > v[k + 1]] == list(range(1, n))


def test_at_thirteen_the_first_maximum_stands_barely_above_the_slope():
    before, peak, *after = by_h(Bundle(theta_l=0), 0, np.array([0.9, 1, 1.03, 1.06, 1.1, 1.15]) * 8 / 13, 0.0004)
    dip = min(after, key=lambda point: point.value)
    assert sigmas(peak, before.value, before.error) > 4 and sigmas(peak, dip.value, dip.error) > 4
    assert peak.value / dip.value < 1.02


@pytest.mark.parametrize(("panel", "n"), [(2, 4), (3, 13)])
def test_figure_4_shows_every_maximum_that_its_caption_names(panel, n):
    settings = Settings.checked(1, None, "auto", None)
    unloaded = figure_panels("4", settings, settings)[panel].first
    *_, snapshot = sweep([unloaded.tasks], Threads(None), drafts=False)
    points = unloaded.points(snapshot)
    maxima = [
        point.bundle.h
        for before, point, after in zip(points, points[1:], points[2:], strict=False)
        if min(sigmas(point, other.value, other.error) for other in (before, after)) > 2
    ]
    assert maxima == pytest.approx([8 * i / n for i in range(1, n)])


@pytest.mark.parametrize("name", ["2c-draft", "3a", "4-draft"])
def test_a_saved_figure_says_which_it_is(name, tmp_path):
    result, number = mtsim.read_result(RELEASED / f"command-figure-{name}.json"), name.removesuffix("-draft")
    title = result.plot().layout.title.text
    assert f"Figure {number}: " in title and ("Draft" in title) == (number != name)
    result.save(tmp_path / "figure.html")
    assert f"<h1>Figure {number}: " in (tmp_path / "figure.html").read_text("utf-8")


def test_each_panel_of_a_saved_figure_4_has_its_own_axes_and_name():
    points = mtsim.read_result(RELEASED / "command-figure-4-draft.json")
    labels = [label._replace(panel=f"N = {4 + k % 2}") for k, label in enumerate(points.labels)]
    figure = replace(points, labels=tuple(labels)).plot()
    assert "N = 4" in figure.layout.legend.title.text and "N = 5" in figure.layout.legend2.title.text
    assert {trace.yaxis for trace in figure.data if trace.name} == {"y", "y2"}
    assert "(N = 4)" in replace(points, labels=tuple(labels[:1]), points=points.points[:1]).plot().layout.title.text


def test_a_saved_figure_3a_raises_its_curves_as_their_names_say():
    drawn = mtsim.read_result(RELEASED / "command-figure-3a.json").plot().data
    starts = [trace.y[0] for trace in drawn if trace.name == "exact"]
    assert np.diff(starts) == pytest.approx([20, 20, 20], abs=1e-3)


def test_unloaded_v_of_h_is_flat_when_bonds_only_slow_loss():
    v = [point.value for point in by_h(Bundle(), 0, [0, 0.3, 8 / 13, 12 / 13, 2.5, 4], 0.001)]
    assert max(v) / min(v) < 1.01


def test_v_of_h_is_symmetric():
    points = by_h(Bundle(theta_l=0), 12, [0.5, 1.7, 3.1, 4.9, 6.3, 7.5], 0.003)
    assert all(0 < abs(sigmas(a, b.value, b.error)) < 4 for a, b in zip(points[:3], points[:2:-1], strict=True))


def test_v_of_h_flattens_near_stall_only_on_the_unloaded_scale():
    v = [p.value for p in by_h(Bundle(), 0.99 * theory.stall_force(Bundle()), [0, 8 / 13, 12 / 13, 4], 0.05)]
    assert max(v) < 1e-4 * mtsim.velocity(Bundle(), 0, seed=1).value and max(v) / min(v) > 1e30


def test_the_two_start_helix_is_the_faster_only_under_load():
    (two, three), (two_loaded, three_loaded) = (by_h(Bundle(theta_l=0), f, [8 / 13, 12 / 13], 0.01) for f in (0, 24))
    assert two.value < three.value and two_loaded.value > three_loaded.value


def test_more_layers_converge_on_the_exact_engine_with_the_stall_force_unmoved():
    bundle = Bundle(n=3, eps_l=1)
    exact = mtsim.velocity(bundle, 0.5, method="exact").value
    misses = [abs(truncated_velocity(bundle, 0.5, depth)[0] / exact - 1) for depth in (1, 2, 3, 6, 12)]
    assert all(a > b for a, b in pairwise(misses)) and misses[0] > 0.3 and misses[-1] < 1e-3
    for depth in (1, 2, 6):
        assert LayersTask(bundle, depth).run(Workers()).value == pytest.approx(theory.stall_force(bundle), rel=1e-8)
