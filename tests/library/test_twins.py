"""Each kernel against its plain twin."""

from itertools import islice

import numpy as np
import pytest

from mtsim import Bundle
from mtsim.engines import plain
from mtsim.engines.gillespie import Block
from mtsim.engines.gillespie.lanes import BLOCK
from mtsim.engines.gth import until_absorbed
from mtsim.engines.protocol import Crew
from mtsim.engines.tables import LAYER_BITS, rate_tables
from mtsim.engines.weighted.plan import Plan, effort_for
from mtsim.engines.weighted.records import REACH, TIME
from mtsim.model.rate_law import RateLaw


@pytest.mark.parametrize(
    "bundle",
    [
        Bundle(),
        Bundle(n=1, theta_f=0.4),
        Bundle(n=2, h=0, eps_l=1, theta_l=0.5, theta_f=0.5),
        Bundle(n=64, h=4, eps_l=0.5, theta_l=0.2, theta_f=0),
        Bundle(offsets=[0, 5, 1, 5, 7], eps_l=1, theta_l=[0, 1, 0.5, 0.2, 0.9], theta_f=[1, 0, 0.3, 0.7, 0.5]),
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


def test_thinning_keeps_the_mean_of_an_excursion():
    bundle, force, runs = Bundle(offsets=[0, 0, 3], eps_l=0.7, theta_l=0.5, theta_f=0.8), 4.0, 1500
    plan, rng, law = Plan(bundle, force), np.random.default_rng(1), RateLaw(bundle, force)
    assert plan.prepare(rng, 10**7, Crew())
    anchors = {tuple(plan.anchors.states[a] >> LAYER_BITS): a for a in np.flatnonzero(plan.anchors.in_use)}

    def anchor_and_layer(state):
        return anchors.get(tuple(count - max(state) for count in state)), max(state)

    start, source = next(iter(anchors.items()))
    arrivals, duration = plain.excursion(law, start, lambda state: anchor_and_layer(state)[0] is not None, 1e-6)
    tallies = [plan.run(effort_for(2, 10**7), rng)[0] for _ in range(runs)]
    expected = [(duration, [tally.extras[source, TIME] for tally in tallies])]
    for state, chance in arrivals.items():
        anchor, layer = anchor_and_layer(state)
        if chance > 1e-4:
            expected.append((chance, [tally.chances[source, anchor, layer + REACH] for tally in tallies]))
    assert len(expected) >= 4
    for truth, samples in expected:
        assert abs(np.mean(samples) - truth) < 4 * np.std(samples) / runs**0.5 + 1e-6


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
