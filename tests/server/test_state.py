"""Links, edits and saved files, without a server."""

import json
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from callbacks import controls, downloads, link
from callbacks.experiments import EXPERIMENTS
from callbacks.presets import PRESETS
from callbacks.hosting.settings import read_settings
from callbacks.state import DEFAULT_STATE, MAX_PINS, checked_state
from mtsim import ParameterError


def after(*changes):
    return controls.apply({"link": "", "changes": [list(change) for change in changes]})


def test_a_named_helix_follows_n_and_any_other_h_stays():
    assert after(("n", 6))["state"]["h"] == 2
    assert after(("h", 1.1), ("n", 6))["state"]["h"] == 1.1
    assert after(("offsets", "0 5 1"), ("n", 4))["state"]["offsets"] == (0, 5, 1, 0)


def test_the_load_stays_when_the_stall_force_falls_below_it():
    answer = after(("force", 40), ("eps_l", 0))
    assert answer["state"]["force"] == answer["force_end"] == 40


def test_a_bad_change_is_refused_and_the_others_stand():
    answer = after(("eps_l", ""), ("n", 5), ("method", "exact"), ("n", 9))
    assert [problem["name"] for problem in answer["problems"]] == ["eps_l", "n"] and answer["state"]["n"] == 5


def test_pins_are_labelled_by_what_differs_and_are_limited():
    assert after(("pin", None), ("eps_l", 1), ("pin", None), ("h", 0))["pin_labels"] == [
        "three-start, ε_l = 3 pN",
        "three-start",
    ]
    crowded = after(*(change for n in range(1, MAX_PINS + 2) for change in (("n", n), ("pin", None))))
    assert len(crowded["state"]["pins"]) == MAX_PINS and "pins" in crowded["problems"][0]["message"]


@pytest.mark.parametrize("name", PRESETS)
def test_a_link_holds_the_whole_state(name):
    changes = [
        ("shuffle", 7),
        ("pin", None),
        ("preset", name),
        ("theta_l", 0.1 + 0.2),
        ("pin", None),
        ("seed", 2**53 - 1),
    ]
    answer = after(*changes, ("fluxes", True), ("tab", "cycles"), ("k_on", 1e22))
    assert not answer["problems"] and link.decode(answer["link"]) == (answer["state"], [])


@pytest.mark.parametrize("experiment", EXPERIMENTS)
def test_the_experiments_links_are_whole(experiment):
    state, dropped = link.decode(experiment.link)
    assert not dropped and state != checked_state({})


def test_a_damaged_link_loads_what_it_can():
    state, dropped = link.decode("#v=1&n=7&eps_l=oops&force=2&colour=red&pin=n:4;helix:1&pin=n:0")
    assert (state["n"], state["eps_l"], state["force"], [pin["n"] for pin in state["pins"]]) == (7, 3, 2, [4])
    assert ["eps_l" in dropped[0], "colour" in dropped[1], "Pin 2" in dropped[2]] == [True] * len(dropped)
    assert "version" in link.decode("v=2&n=7")[1][0]


@settings(max_examples=200)
@given(
    st.lists(st.tuples(st.sampled_from([*DEFAULT_STATE, "pin", "v"]), st.text("0159.,:;-en%", max_size=6)), max_size=6)
)
def test_no_link_crashes(fields):
    state, _ = link.decode("&".join(map("=".join, fields)))
    assert checked_state(state) == state


VALUES = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=3),
    lambda v: st.lists(v, max_size=3) | st.dictionaries(st.just("n"), v),
)


@settings(max_examples=400)
@given(st.sampled_from([*DEFAULT_STATE, "shuffle", "preset", "pin", "unpin", "at_stall"]) | VALUES, VALUES)
def test_no_change_crashes(name, value):
    json.dumps(after((name, value))["state"], allow_nan=False)


def test_a_version_1_link_and_export_still_open():
    text = (Path(__file__).parents[1] / "reference" / "export-v1.json").read_text()
    answer = downloads.reopen({"text": text})
    state, dropped = link.decode(answer["link"])
    assert (
        not dropped
        and (state["n"], state["eps_l"], state["seed"]) == (4, 2, 9)
        and len(answer["document"]["points"]) == 2
    )
    state, dropped = link.decode(
        "v=1&n=3&offsets=0,5,1&eps_l=2&theta_l=0.5&theta_f=1&k_on=200&k_off=50&d=8&kt=4.1&p_d=0.1&k_off_d=500&force=4"
        "&precision=0.02&seed=9&method=auto&scale=linear&fluxes=1&pin=n:4;helix:1.5;eps_l:3;force:5"
    )
    assert not dropped and (state["offsets"], state["p_d"], state["fluxes"], state["pins"][0]["h"]) == (
        (0, 5, 1),
        0.1,
        True,
        3,
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [("{", "not JSON"), ("[]", "not an mtsim"), ('{"format": "mtsim-results", "format_version": 2}', "newer"),
     ('{"format": "mtsim-results", "format_version": 1, "points": 3}', "damaged")],
)  # fmt: skip
def test_a_bad_export_is_refused(text, words):
    with pytest.raises(ParameterError, match=words):
        downloads.reopen({"text": text})


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("MTSIM_WORKERS", "0"),
        ("MTSIM_CACHE_MB", "lots"),
        ("MTSIM_PATH_PREFIX", '/a"b'),
        ("MTSIM_FRAME_ANCESTORS", "a; script-src *"),
    ],
)
def test_a_bad_setting_is_named(name, value):
    with pytest.raises(ParameterError, match=name):
        read_settings({name: value})


def test_every_setting_is_in_the_table():
    asked = []

    class Spy(dict):
        def get(self, name, default=None):
            asked.append(name)
            return default

    read_settings(Spy())
    table = (Path(__file__).parents[2] / "docs" / "hosting.md").read_text()
    assert len(asked) > 10 and all(f"| `{name}` |" in table for name in asked)
