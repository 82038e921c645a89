"""Each kernel against its plain twin."""

from itertools import islice

import numpy as np
import pytest

from mtsim import Bundle
from mtsim.engines import plain
from mtsim.engines.gillespie import Block
from mtsim.engines.gth import until_absorbed
from mtsim.engines.lanes import BLOCK
from mtsim.engines.protocol import Workers
from mtsim.engines.tables import LAYER_BITS, rate_tables
from mtsim.engines.weighted import pilot
from mtsim.engines.weighted import sampler as sampler_module
from mtsim.engines.weighted.chain import DURATION, REACH
from mtsim.engines.weighted.coarse_model import NO_CORE
from mtsim.model.rate_law import RateLaw


@pytest.mark.parametrize(
    "bundle",
    [
        Bundle(),
        Bundle(n=1, theta_f=0.4),
        Bundle(n=2, h=0, eps_l=1, theta_l=0.5, theta_f=0.5),
        Bundle(n=64, h=4, eps_l=0.5, theta_l=0.2, theta_f=0),
        Bundle(offsets=[0, 5, 1, 5, 7], eps_l=1, theta_l=[0, 1, 0.5, 0.2, 0.9], theta_f=[1, 0, 0.3, 0.7, 0.5]),
        Bundle(n=19, contacts="hexagonal", eps_l=0.4, theta_l=0.5, theta_f=0.5),
        Bundle(
            n=5, contacts="0-1:0.4,2-0,0-3:1.5,0-3", copies=2, theta_l=[0, 1, 0.5, 0.2, 0.9], theta_f=[1, 0, 1, 0, 1]
        ),
        Bundle(n=3, contacts="0-1,1-2:0.3,2-0:2", eps_l=1, theta_l=0.3),
    ],
)
def test_the_gillespie_kernel_takes_the_same_steps(bundle):
    block, steps = Block(rate_tables(bundle, 1.5), np.random.default_rng(1)), 400
    heights, random = block.heights.copy(), block.random.copy()
    _, drift, time = block.run(steps)
    for lane in (0, 7, BLOCK - 1):
        generator = np.random.SFC64()
        generator.state = generator.state | {"state": {"state": random[:, lane].copy()}}
        uniforms = iter((generator.random_raw(steps) >> np.uint64(12)) / 2**52)
        counts = (heights[:, lane] >> LAYER_BITS).tolist()
        events = list(islice(plain.events(RateLaw(bundle, 1.5), counts, uniforms.__next__), steps))
        for event in events:
            counts[event.protofilament] += event.change
        assert counts == (block.heights[:, lane] >> LAYER_BITS).tolist()
        assert time[lane] == pytest.approx(sum(event.mean_wait for event in events), rel=1e-10)
        assert drift[lane] == pytest.approx(sum(event.drift for event in events), abs=1e-8)


@pytest.mark.parametrize(
    ("bundle", "force", "has_cores"),
    [
        pytest.param(Bundle(offsets=[0, 0, 3], eps_l=0.7, theta_l=0.5, theta_f=0.8), 4.0, False, id="plain"),
        pytest.param(Bundle(offsets=[0, 0.3, 4], eps_l=0.8, theta_l=0.2, theta_f=0), 4.0, False, id="flickering"),
        pytest.param(
            Bundle(offsets=[0, 0.3, 4], contacts="0-1,0-2,0-1:0.5", eps_l=0.8, theta_l=0.2, theta_f=0),
            4.0,
            False,
            id="no ring",
        ),
        pytest.param(Bundle(offsets=[0, 0, 3], eps_l=0.5, theta_f=0.5), 3.0, True, id="with cores and follow-ups"),
    ],
)
def test_walkers_keep_the_mean_of_an_excursion(bundle, force, has_cores, monkeypatch):
    if has_cores:
        monkeypatch.setattr(sampler_module, "LONG_EXCURSION", 1.01)
        monkeypatch.setattr(pilot, "LONG_EXCURSION", 1.01)
        monkeypatch.setattr(pilot, "_CORE_SHARE", 0.97)
    sampler, law = sampler_module.Sampler(bundle, force), RateLaw(bundle, force)
    rng, runs = np.random.default_rng(1), 20_000
    assert pilot.run_pilot(sampler, rng, 10**7, Workers())
    assert (sampler.scheme.model.core[sampler.anchor_count :] != NO_CORE).any() == has_cores
    sampler.scheme.followed_share[:] = 0.3
    tally, _ = sampler.run(sampler.allocate(3, 10**9), runs, rng)
    anchors = [state >> LAYER_BITS for state in sampler.scheme.strata.anchors]

    def layer_and_anchor(state):
        shifts = [set(state - anchor) for anchor in anchors]
        return next(((shift.pop(), k) for k, shift in enumerate(shifts) if len(shift) == 1), None)

    arrivals, duration = plain.excursion(law, tuple(anchors[0]), lambda state: bool(layer_and_anchor(state)), 1e-6)
    ends = {layer_and_anchor(state): chance for state, chance in arrivals.items() if chance > 1e-3}
    ends.pop((0, 0), None)
    assert len(ends) >= 3
    # Flickers on the anchor itself don't end an excursion, so compare rates: chances over the duration.
    times = tally.layers_and_time[:, 0, DURATION]
    for (layer, anchor), chance in ends.items():
        misses = tally.chances[:, 0, layer + REACH, anchor] - chance / duration * times
        assert abs(misses.mean()) < 4 * misses.std() / runs**0.5 + 1e-6 < 0.5 * chance / duration * times.mean()


def test_elimination_agrees_with_linear_algebra():
    rng = np.random.default_rng(1)
    table, rewards = rng.dirichlet(np.ones(13), size=12), rng.random((12, 2))
    inverse = np.linalg.inv(np.eye(12) - table[:, :12])
    visits, outlook = until_absorbed(table[:, :12].copy(), table[:, 12].copy(), rewards.copy(), 5)
    np.testing.assert_allclose(visits, inverse[5])
    np.testing.assert_allclose(outlook, inverse @ rewards)


def test_elimination_keeps_tiny_chances():
    visits, _ = until_absorbed(np.array([[0, 1.0], [1.0, 0]]), np.array([0, 1e-80]), np.zeros((2, 1)), 0)
    np.testing.assert_allclose(visits, 1e80)
