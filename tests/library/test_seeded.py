"""A seed gives a ring the numbers that it gave in earlier releases."""

import pytest

import mtsim
from mtsim import Bundle


@pytest.mark.parametrize(
    ("bundle", "force", "value"),
    [
        (Bundle(), 5, 181.26757652634143),
        (Bundle(), 40, 0.00041928132427449167),
        (Bundle(n=4, h=3, eps_l=1, k_hyd=20), 2, 258.2188808885486),
        (Bundle(n=4, h=3, eps_l=1, theta_l=(0, 0.5, 1, 0.3), theta_f=(1, 0.5, 0.2, 1)), 2, 979.4169265172718),
    ],
)
def test_velocities(bundle, force, value):
    assert mtsim.velocity(bundle, force, precision=0.01, seed=1).value == pytest.approx(value, rel=1e-9)
