"""The rate law and the theory, without any simulation."""

import dataclasses
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mtsim
from mtsim import Bundle, ParameterError, theory
from mtsim.engines import exact
from mtsim.engines.tables import LAYER, rate_tables
from mtsim.model.bundle import phases
from mtsim.model.rate_law import ATTACH, DETACH, RateLaw
from mtsim.theory.cycles import cycle

shares = st.floats(0, 1)
forces = st.floats(0, 60)


@st.composite
def tips(draw):
    """A bundle, often with equal offsets, and a count of monomers for each protofilament."""
    n = draw(st.integers(1, 7))

    def each(values):
        return st.lists(values, min_size=n, max_size=n)

    bundle = Bundle(
        offsets=draw(each(st.sampled_from([0.0, 4.0, 8.0]) | st.floats(-20, 20))),
        eps_l=draw(st.floats(0, 5)),
        theta_l=draw(shares | each(shares)),
        theta_f=draw(shares | each(shares)),
    )
    return bundle, draw(each(st.integers(-2, 2)))


def test_rates_match_a_case_worked_by_hand():
    # Tips at 0, 3 and 14 nm.
    moves = RateLaw(Bundle(offsets=[0, 3, 6], eps_l=2, theta_l=0.25, theta_f=0.6), 1.5).moves([0, 0, 1])
    assert moves.contact.tolist() == [[11, 8, 0], [16, 13, 0]]
    assert moves.wall_step.tolist() == [[0, 0, 8], [0, 0, 8]]
    assert moves.rate[ATTACH, 0] == pytest.approx(200 * math.exp(0.75 * 2 * 11 / 4.1))
    assert moves.rate[ATTACH, 2] == pytest.approx(200 * math.exp(-0.6 * 1.5 * 8 / 4.1))
    assert moves.rate[DETACH, 1] == pytest.approx(50 * math.exp(-0.25 * 2 * 13 / 4.1))
    assert moves.rate[DETACH, 2] == pytest.approx(50 * math.exp(0.4 * 1.5 * 8 / 4.1))


@given(tips(), forces, st.data())
def test_a_move_and_its_reverse_obey_thermodynamics(tip, force, data):
    bundle, counts = tip
    law, i = RateLaw(bundle, force), data.draw(st.integers(0, bundle.n - 1))
    before, after = law.moves(counts), law.moves([count + (k == i) for k, count in enumerate(counts)])
    energy = bundle.eps_l * before.contact[ATTACH, i] - force * before.wall_step[ATTACH, i]
    assert before.rate[ATTACH, i] / after.rate[DETACH, i] == pytest.approx(4 * math.exp(energy / 4.1), rel=1e-9, abs=0)


@given(tips(), forces, st.integers(1, 3), st.randoms(use_true_random=False))
def test_every_cycle_has_the_same_product(tip, force, layers, rng):
    bundle, _ = tip
    order = list(range(bundle.n)) * layers
    rng.shuffle(order)
    log_product = sum(math.log(step.forward / step.backward) for step in cycle(bundle, force, order))
    bonds = bundle.eps_l * bundle.n * (bundle.n > 1)
    assert log_product == pytest.approx(layers * (bundle.n * math.log(4) + (bonds - force) * 8 / 4.1), abs=1e-8)


@given(tips(), forces)
def test_the_tables_hold_the_rate_law(tip, force):
    bundle, counts = tip
    tables = rate_tables(bundle, force)
    heights = (np.array([counts]) * LAYER + tables.rank).astype(np.int32)
    np.testing.assert_allclose(
        exact._all_rates(tables, heights)[0], RateLaw(bundle, force).moves(counts).rate, rtol=1e-9
    )


def test_the_formula():
    assert theory.stall_force(Bundle(eps_l=0)) == pytest.approx(9.236, abs=5e-4)
    assert theory.stall_force(Bundle(eps_l=3)) == pytest.approx(48.236, abs=5e-4)
    assert theory.stall_force(Bundle(n=1, eps_l=3)) == pytest.approx(9.236 / 13, abs=1e-4)
    assert theory.stall_force(Bundle(p_d=0.1, k_off_d=550)) == pytest.approx(theory.stall_force(Bundle(k_off=100)))


@pytest.mark.parametrize("approximation", [theory.one_cycle_velocity, theory.equal_sharing_velocity])
@pytest.mark.parametrize("bundle", [Bundle(), Bundle(h=0, theta_l=0), Bundle(n=1), Bundle(n=2, theta_f=0.3)])
def test_both_approximations_stall_at_the_exact_force(approximation, bundle):
    stall = theory.stall_force(bundle)
    assert approximation(bundle, stall * (1 - 1e-6)) > 0 > approximation(bundle, stall * (1 + 1e-6))


def test_equal_sharing_is_one_ratchet_with_a_full_contact():
    expected = 8 * (200 * math.exp((-0.5 * 8 + 0.7 * 3 * 8) / 4.1) - 50 * math.exp((0.5 * 8 - 0.3 * 3 * 8) / 4.1))
    assert theory.equal_sharing_velocity(Bundle(theta_l=0.3, theta_f=0.5), 13) == pytest.approx(expected)


@pytest.mark.parametrize("force", [0, 6, 20])
def test_one_cycle_is_the_master_equation_within_one_layer(force):
    staggered, flat = Bundle(offsets=[0, 5, 1, 7], theta_l=0.6, theta_f=0.8), Bundle(n=4, h=0)
    assert theory.one_cycle_velocity(staggered, force) == pytest.approx(
        exact.truncated_velocity(staggered, force, 1)[0]
    )
    assert abs(theory.one_cycle_velocity(flat, force)) < abs(exact.truncated_velocity(flat, force, 1)[0])  # it runs low


def test_offsets_that_differ_by_rounding_are_equal():
    assert len(set(phases(Bundle(n=27, h=8 / 13)))) == 13


def test_a_bundle_is_frozen_and_keyword_only():
    with pytest.raises(dataclasses.FrozenInstanceError):
        Bundle().n = 3
    with pytest.raises(TypeError):
        Bundle(13)
    assert Bundle(n=8).h == 1.5 and Bundle(offsets=np.arange(3)).n == 3 and Bundle(k_on=1).k_on == 1


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"n": 0}, "from 1 to 64"), ({"n": 65}, "from 1 to 64"), ({"n": 2.5}, "whole"), ({"n": True}, "whole"),
        ({"h": math.inf}, "finite"), ({"eps_l": math.nan}, "0 pN or more"), ({"eps_l": ""}, "got nothing"),
        ({"eps_l": 1e4}, "overflow"), ({"k_on": 0}, "above 0"), ({"k_off": 1e300}, "overflow"),
        ({"theta_l": 1.1}, "from 0 to 1"), ({"theta_f": [1, 0]}, "each of the 13"), ({"offsets": 3}, "list"),
        ({"n": 3, "offsets": [0, 1]}, "each of the 3"), ({"h": 1, "offsets": [0]}, "not both"), ({"kt": 10**400}, "kT"),
    ],
)  # fmt: skip
def test_bad_input_names_the_cause_and_the_range(arguments, words):
    with pytest.raises(ParameterError, match=words):
        Bundle(**arguments)


@pytest.mark.parametrize("name", mtsim.theory.__all__)
def test_the_theory_says_that_it_leaves_out_hydrolysis(name, recwarn):
    function, force = getattr(mtsim.theory, name), () if name == "stall_force" else (1.0,)
    without = function(Bundle(), *force)
    assert not recwarn
    with pytest.warns(UserWarning, match="no hydrolysis") as warned:
        assert function(Bundle(k_hyd=20), *force) == without
    assert warned[0].filename == __file__
