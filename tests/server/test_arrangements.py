"""Arrangements and cut bonds in the page's state, and how they are drawn."""

import pytest

import callbacks.page  # noqa: F401 - the views add their options to the link
from callbacks import link
from callbacks.edits import edited
from callbacks.names import name_of
from callbacks.side_view import side_view
from mtsim import theory


def test_each_cut_costs_one_bond_and_stays_in_links_and_pins():
    whole = link.read("n=7&contacts=hexagonal")
    cut = edited(whole, "cut", [7, 0])
    assert theory.stall_force(whole.bundle) - theory.stall_force(cut.bundle) == pytest.approx(6)
    pinned = cut.with_pin(link.read("n=3&contacts=0-1,1-2:0.4&cut=0&copies=2").model).with_pin(cut.model)
    assert link.read(link.write(pinned)) == pinned and "contacts=hexagonal&" in link.write(cut)
    assert name_of(cut.model) == "Microtubule, hexagonal, 2 bonds cut, N = 7"
    assert edited(cut, "eps_l", 1).model.cut == (0, 7) and edited(cut, "cut", []) == whole


def test_a_new_n_or_arrangement_restores_the_cut_bonds():
    cut = link.read("n=7&contacts=hexagonal&cut=11")
    assert edited(cut, "n", 4).bundle.contacts == "hexagonal" and edited(cut, "contacts", "ring").model.cut == ()
    assert edited(cut, "offsets", "0 1 2 3 4 5 6").model.cut == (11,)


@pytest.mark.parametrize(
    ("address", "words"),
    [
        ("cut=13", "from 0 to 12"),
        ("contacts=none&cut=0", "no bonds"),
        ("contacts=0-13", "missing"),
        ("copies=21", "20"),
    ],
)
def test_a_bad_link_says_what_it_dropped(address, words):
    with pytest.raises(link.DamagedLinkError, match=words):
        link.read(address)


@pytest.mark.parametrize(
    ("address", "lefts", "has_seam"),
    [
        ("n=3", [0, 1, 2], True),
        ("n=3&cut=2", [0, 1, 2], False),
        ("n=3&cut=0", [0, 1.35, 2.35], True),
        ("n=2", [0, 1], True),
        ("n=2&cut=1", [0, 1], False),
        ("n=2&contacts=none", [0, 1.35], False),
        ("n=2&copies=2", [0, 1, 2.8, 3.8], False),
        ("n=7&contacts=hexagonal", [3.8, 4.8, 1, 0, 2.8, 6.6, 7.6], False),
    ],
)
def test_columns_stand_apart_where_their_strands_do_not_touch(address, lefts, has_seam):
    view = side_view(link.read(address).model)
    assert view["lefts"] == pytest.approx(lefts) and view["hasSeam"] == has_seam
