import json

import numpy as np
import pytest

import mtsim
from mtsim import Bundle
from mtsim.cli import main
from support import sigmas


@pytest.mark.parametrize(
    ("bundle", "force"),
    [(Bundle(n=1), 0), (Bundle(n=1, theta_f=0.3), 0.7), (Bundle(n=1, p_d=0.2), 0), (Bundle(n=7, eps_l=0), 0)],
)
def test_independent_strands_are_random_walks(bundle, force):
    work = force * bundle.d / bundle.kt
    on, off = bundle.k_on * np.exp(-bundle.theta_f * work), bundle.effective_k_off * np.exp((1 - bundle.theta_f) * work)
    found = mtsim.diffusion(bundle, force, seed=1)
    assert abs(sigmas(found, bundle.d**2 * (on + off) / 2 / bundle.n)) < 4 and found.error <= 0.02 * found.value
    assert abs(found.velocity - bundle.d * (on - off)) < 4 * found.velocity_error


def test_at_stall_it_obeys_einsteins_relation():
    """There D = kT·|dv/dF|, whatever the bonds. So this tests a tip whose steps are far from independent."""
    bundle = Bundle(n=3, h=2, eps_l=1)
    stall = mtsim.theory.stall_force(bundle)
    below, above = (
        mtsim.velocity(bundle, stall + step, precision=1e-4, method="exact").value for step in (-0.01, 0.01)
    )
    found = mtsim.diffusion(bundle, stall, seed=1)
    assert abs(sigmas(found, bundle.kt * (below - above) / 0.02)) < 4 and found.error <= 0.02 * found.value


def test_the_scatter_between_seeds_matches_the_bar():
    found = [mtsim.diffusion(Bundle(n=3, h=2, eps_l=1), 1, precision=0.15, seed=seed, threads=1) for seed in range(48)]
    assert 0.7 < np.std([f.value for f in found], ddof=1) / np.mean([f.error for f in found]) < 1.3


def test_a_bundle_that_is_not_seen_to_move_is_unresolved():
    found = mtsim.diffusion(Bundle(h=0), 45, seed=1, max_events=5_000_000)
    assert not found.resolved and np.isnan(found.value) and "not seen" in found.note and found.events <= 5_100_000


def test_threads_and_the_command_give_the_same(capsys):
    assert main(["diffusion", "--n", "2", "--k-hyd", "5", "--precision", "0.1", "--seed", "4", "--json"]) == 0
    alone = mtsim.diffusion(Bundle(n=2, k_hyd=5), precision=0.1, seed=4, threads=1)
    assert json.loads(capsys.readouterr().out)["diffusion"] == alone.value
