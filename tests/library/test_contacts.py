"""Bundles that are no ring, and copies: the model, the engines, and all that takes a bundle."""

import json
import math
import re
from dataclasses import replace

import numpy as np
import pytest

import mtsim
from benchmarks.stall_sweep import graph_at_any_h, random_graph
from mtsim import Bundle, Load, ParameterError, cli, theory
from mtsim.model.bundle import bond_count, contacts_of, resized
from mtsim.model.strands import strands_of
from mtsim.theory.closed_forms import leaves_strands_behind
from mtsim.theory.cycles import cycle
from support import reference, sigmas

GRAPHS = reference("graphs")
KITE = Bundle(offsets=[0, 5, 1, 7], contacts=[(0, 1), (0, 2, 0.4), (1, 2), (2, 3, 1.5)], eps_l=1.5, theta_l=0.5)
EACH_STRAND = 4.1 / 8 * math.log(4)


def test_each_arrangement_has_its_number_of_bonds():
    for n in range(1, 65):
        counts = [bond_count(Bundle(n=n, contacts=name)) for name in ("ring", "sheet", "hexagonal", "none")]
        assert counts == [n if n > 1 else 0, n - 1, math.floor(3 * n - math.sqrt(12 * n - 3)), 0]


def test_the_hexagonal_patches_are_those_of_the_reference():
    patches = [bundle for bundle, *_ in GRAPHS if bundle.n in (7, 19)]
    assert len(patches) == 4
    for bundle in patches:
        assert set(contacts_of(bundle)) == set(contacts_of(Bundle(n=bundle.n, contacts="hexagonal")))


@pytest.mark.parametrize(
    "given",
    [[(0, 1), (1, 2, 0.4)], "0-1,1-2:0.4", " 0 - 1; 1–2 : 0.4 ", np.array([[0, 1, 1], [1, 2, 0.4]]), ["0-1", "1-2:.4"]],
)
def test_a_list_of_contacts_has_one_spelling(given):
    bundle = Bundle(n=3, contacts=given)
    assert bundle.contacts == "0-1,1-2:0.4" and Bundle(**bundle.as_dict()) == bundle
    assert theory.stall_force(bundle) == pytest.approx(1.4 * 3 + 3 * EACH_STRAND)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"contacts": [(0, 3)]}, "missing: with N = 3, they are numbered 0 to 2"),
        ({"contacts": "-1-2"}, "missing"),
        ({"contacts": [(0, 1.5)]}, "missing"),
        ({"contacts": [(1, 1)]}, "to itself"),
        ({"contacts": "0-1:-0.5"}, "share .* from 0 to 100"),
        ({"contacts": [(0, 1, math.nan)]}, "share"),
        ({"contacts": "hex"}, "ring, sheet, hexagonal, none, or a list"),
        ({"contacts": ""}, "or a list"),
        ({"contacts": [0, 1]}, "or a list"),
        ({"contacts": None}, "or a list"),
        ({"contacts": {(0, 1): 0.4}}, "or a list"),
        ({"contacts": "0-1,1-0,1-2,2-1"}, "both orders"),
        ({"contacts": "0-1:100", "eps_l": 5}, "ε_l .* overflow"),
        ({"copies": 0}, "from 1 to 260"),
        ({"copies": 87}, "from 1 to 86 at N = 3"),
    ],
)
def test_bad_contacts_and_copies_are_refused_in_one_line(arguments, words):
    with pytest.raises(ParameterError, match=words) as refusal:
        Bundle(n=3, **arguments)
    assert "\n" not in str(refusal.value)


def test_copies_stand_a_little_apart_and_their_forces_add():
    strands = strands_of(Bundle(n=2, h=1, contacts="sheet", copies=2))
    assert strands.phases == (0, 1, 2, 3) and [contact[:2] for contact in strands.contacts] == [(0, 1), (2, 3)]
    assert theory.stall_force(Bundle(copies=3)) == pytest.approx(3 * 48.236186)


def test_a_new_n_keeps_an_arrangement_and_cuts_a_list():
    assert bond_count(resized(Bundle(n=7, contacts="hexagonal"), 19)) == 42
    assert resized(KITE, 3).contacts == "0-1,0-2:0.4,1-2" and resized(KITE, 1).contacts == "none"


@pytest.mark.parametrize(("bundle", "force", "velocity", "error"), GRAPHS, ids=range(len(GRAPHS)))
def test_the_reference_velocities(bundle, force, velocity, error):
    found = mtsim.velocity(bundle, force, precision=0.004, seed=1)
    assert abs(sigmas(found, velocity, error)) < 4 and found.error < 0.0045 * velocity


@pytest.mark.parametrize("row", [7, 10, 13])
@pytest.mark.parametrize("method", ["weighted", "lattice"])
def test_other_engines_agree_with_the_reference(row, method):
    bundle, force, velocity, error = GRAPHS[row]
    assert abs(sigmas(mtsim.velocity(bundle, force, precision=0.03, method=method, seed=1), velocity, error)) < 4


@pytest.mark.parametrize(
    "bundle", [KITE, Bundle(n=2, h=3, contacts="sheet", copies=2, eps_l=2), Bundle(n=3, contacts="none", k_on=2000)]
)
def test_the_exact_engine_agrees_with_the_others_and_stalls_at_the_formula(bundle):
    stall = theory.stall_force(bundle)
    for method, share in (("gillespie", 0.6), ("weighted", 0.95), ("weighted", 1.1)):
        exact = mtsim.velocity(bundle, share * stall, method="exact")
        found = mtsim.velocity(bundle, share * stall, method=method, precision=0.01, seed=1)
        assert abs(sigmas(found, exact.value, exact.error)) < 4 and found.error <= 0.01 * abs(found.value)
    assert mtsim.stall_force(bundle, method="exact", seed=1).value == pytest.approx(stall, rel=1e-6)


def test_stall_forces_of_random_graphs_scatter_as_their_error_bars_say():
    bundles = [random_graph(np.random.default_rng([2, k])) for k in range(60)]
    found = [mtsim.stall_force(b, precision=0.003, seed=1, threads=1) for b in bundles if b.eps_l > 1.5][:30]
    misses = np.array([sigmas(stall, stall.theory) for stall in found])
    assert len(misses) == 30 and np.abs(misses).max() < 4 and 0.55 < misses.std() < 1.45


@pytest.mark.parametrize(
    "bundle",
    [
        Bundle(n=19, h=0, contacts="hexagonal"),
        Bundle(n=19, h=4, contacts="hexagonal"),
        graph_at_any_h(np.random.default_rng([1, 6])),
        random_graph(np.random.default_rng([9501, 148])),  # θ_F near 0, so the leader is often far ahead
        Bundle(copies=2),
    ],
)
def test_the_marker_is_simulated_on_flat_tips_and_for_copies(bundle):
    found = mtsim.stall_force(bundle, seed=1)
    assert found.method == "weighted" and abs(sigmas(found, theory.stall_force(bundle))) < 4


def test_too_many_strands_to_weigh_are_unresolved_and_say_why():
    bundle = Bundle(n=5, copies=13, eps_l=1, h=1)
    found = mtsim.stall_force(bundle, seed=1, max_events=1_000_000)
    assert not found.resolved and "at most 64 strands" in found.note
    with pytest.raises(ParameterError, match="N times copies from 1 to 64; got 65"):
        mtsim.velocity(bundle, method="weighted")


@pytest.mark.parametrize("method", ["gillespie", "lattice"])
def test_strands_that_part_company_are_owned_up_to(method):
    ring_and_lone = Bundle(n=4, contacts="0-1,1-2,2-0", theta_l=0, eps_l=1)
    ring = mtsim.velocity(Bundle(offsets=[0, 3, 6], theta_l=0, eps_l=1), precision=0.003, seed=1)
    found = mtsim.velocity(ring_and_lone, precision=0.003, method=method, seed=1)
    slowest = re.search(r"don't keep together: the slowest moves at about (\d+) nm/min", found.note)[1]
    assert float(slowest) == pytest.approx(1200, rel=0.1)
    assert abs(sigmas(found, (3 * ring.value + 1200) / 4, ring.error)) < 4
    assert not mtsim.velocity(Bundle(n=4, copies=3, theta_l=0), precision=0.003, method=method, seed=1).note


@pytest.mark.parametrize(
    ("bundle", "force"), [(Bundle(n=3, contacts="0-1"), 0), (Bundle(n=3, contacts="0-1", k_on=30), 1.5)]
)
def test_the_exact_engine_refuses_strands_that_part_company(bundle, force):
    with pytest.raises(ParameterError, match="does not converge"):
        mtsim.velocity(bundle, force, method="exact")


def test_a_connected_bundle_that_drifts_apart_has_a_mean_velocity_and_no_formula():
    bundle = Bundle(n=4, contacts="0-1,1-2,0-2,2-3:0.1", k_on=20)
    found = mtsim.velocity(bundle, 4, precision=0.05, seed=1, max_events=10**7)
    assert found.resolved and found.value < 0 and "don't keep together" in found.note
    with pytest.warns(UserWarning, match="formula does not hold"):
        theory.stall_force(bundle)
    assert not leaves_strands_behind(replace(bundle, contacts="sheet"))


def test_any_order_of_one_layer_balances_at_the_stall_force():
    bundle = replace(KITE, copies=2)
    steps = cycle(bundle, theory.stall_force(bundle), np.random.default_rng(1).permutation(8).tolist())
    assert sum(math.log(step.forward / step.backward) for step in steps) == pytest.approx(0, abs=1e-9)
    for approximation in (theory.one_cycle_velocity, theory.equal_sharing_velocity):
        assert approximation(bundle, 0.99 * 17.384) > 0 > approximation(bundle, 1.01 * 17.384)


def test_only_a_bundle_that_is_its_own_mirror_image_shares_its_points_against_h():
    def halves_are_equal(contacts):
        *_, curve = mtsim.h_curve(Bundle(n=4, contacts=contacts, eps_l=1), 1, precision=0.2, seed=1)
        return curve.points[3].value == curve.points[-4].value

    assert halves_are_equal("sheet") and not halves_are_equal("0-1,0-2,0-3")


def test_a_stall_curve_against_n_follows_the_arrangement():
    *_, curve = mtsim.stall_curve(Bundle(contacts="hexagonal"), "n", [4, 7], precision=0.01, seed=1)
    for point, bonds in zip(curve.points, (5, 12), strict=True):
        assert abs(sigmas(point, 3 * bonds + point.bundle.n * EACH_STRAND)) < 4


@pytest.mark.parametrize("ending", ["json", "csv"])
def test_exports_keep_contacts_and_copies(ending, tmp_path):
    bundle, path = replace(KITE, copies=2), tmp_path / f"result.{ending}"
    velocity = mtsim.velocity(bundle, 1, precision=0.1, seed=1)
    velocity.save(path)
    assert mtsim.read_result(path).bundle == bundle and "0-1,0-2:0.4,1-2,2-3:1.5" in velocity.methods()
    mtsim.trace(bundle, Load(force=1), 0.1, points=3, seed=1).save(path)
    assert mtsim.read_result(path).experiment.bundle == bundle


def test_the_command_line_takes_both(capsys):
    cli.main(["stall", "--n", "3", "--contacts", "0-1,1-2:0.4", "--copies", "2", "--seed", "1", "--json"])
    point = json.loads(capsys.readouterr().out)
    assert abs(point["stall_force"] - 2 * (1.4 * 3 + 3 * EACH_STRAND)) < 4 * point["error"]
    cli.main(["scan", "stall", "--over", "contacts=ring,sheet", "--n", "3", "--seed", "1", "--json"])
    ring, sheet = json.loads(capsys.readouterr().out)["points"]
    assert abs(ring["stall_force"] - sheet["stall_force"] - 3) < 4 * math.hypot(ring["error"], sheet["error"])


def test_a_scan_takes_lists_of_contacts_and_resumes(tmp_path):
    grid = {"contacts": ["none", [(0, 1)], [(0, 1), (1, 2, 0.4)]], "copies": [1, 2]}
    first, again = (mtsim.scan(theory.stall_force, Bundle(n=3), grid, seed=1, file=tmp_path / "s.json") for _ in "12")
    expected = [copies * (3 * bonds + 3 * EACH_STRAND) for bonds in (0, 1, 1.4) for copies in (1, 2)]
    assert [row["value"] for row in first.rows] == [row["value"] for row in again.rows] == pytest.approx(expected)


def test_several_microtubules_are_still_their_preset_and_say_whose_length_counts():
    bundle = replace(mtsim.preset("ageing-tubulin", 12), copies=2)
    found = mtsim.dynamics(bundle, Load(stiffness=0.02, gap=500), precision=0.5, seed=1)
    assert found.concentration == 12 and "longest of 2 copies" in found.note and "except for copies" in found.methods()
