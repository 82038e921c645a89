"""An ordinary slip, or an ordinary console, gets a result or one clear line."""

import os
import subprocess
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import mtsim
from benchmarks.harness import MTSIM
from mtsim import Bundle, ParameterError, theory


@pytest.mark.parametrize("method", ["auto", "gillespie", "weighted", "exact"])
@pytest.mark.parametrize("precision", [1e-200, 5e-324])
def test_a_precision_beyond_reach_spends_the_budget(method, precision):
    options = {"precision": precision, "method": method, "seed": 1, "max_events": 500_000}
    results = mtsim.velocity(Bundle(n=3), 10, **options), mtsim.stall_force(Bundle(n=3), **options)
    assert all(result.note for result in results)


@pytest.mark.parametrize("kind", [np.array, np.float32, np.int8, Decimal, Fraction])
def test_any_kind_of_number_is_a_number(kind):
    assert Bundle(n=kind(2), eps_l=kind(2), theta_l=kind(1)) == Bundle(n=2, eps_l=2, theta_l=1)
    assert mtsim.velocity(Bundle(n=2), kind(2), seed=kind(1)) == mtsim.velocity(Bundle(n=2), 2, seed=1)


@pytest.mark.parametrize("value", [np.array(True), np.array([2.0, 3.0]), np.eye(2), np.array(2j), Decimal("sNaN")])
def test_what_is_no_number_is_refused_in_one_line(value):
    with pytest.raises(ParameterError, match=r"^ε_l \(eps_l\) must be a finite number[^\n]*$"):
        Bundle(eps_l=value)


@pytest.mark.parametrize("first", [13, None, {"n": 13}, Bundle, "microtubule"])
def test_a_first_argument_that_is_no_bundle_is_named(first):
    alone = mtsim.velocity, mtsim.stall_force, mtsim.force_curve, mtsim.h_curve, mtsim.stall_curve, theory.stall_force
    loaded = theory.one_cycle_velocity, theory.equal_sharing_velocity
    for function in alone + loaded:
        with pytest.raises(ParameterError, match="first argument must be a Bundle"):
            function(first, *[1.0] * (function in loaded))


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii"])
def test_a_legacy_console_gets_words_that_it_has(encoding):
    def run(*arguments):
        done = subprocess.run(
            [*MTSIM, *arguments], capture_output=True, env=os.environ | {"PYTHONIOENCODING": encoding}
        )
        return (done.stdout + done.stderr).decode(encoding)

    slow, refused, helped = (
        run("velocity", "--force", "49", "--seed", "1"),
        run("stall", "--eps-l", "-1"),
        run("fit", "-h"),
    )
    assert "v = (-" in slow and "10^-7 nm/min" in slow and "eps_l (eps_l) must" in refused.replace("ε", "eps")
    assert "\\" not in slow + refused + helped
