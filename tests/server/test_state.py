"""Links, edits and saved files, without a server."""

import json
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import callbacks.page  # noqa: F401 - the views add their options to the link
from callbacks import link, opening, page  # noqa: F401 - the page lists the tabs and their options
from callbacks.edits import edited, with_preset
from callbacks.hosting.settings import read_settings
from callbacks.names import name_of, preset_of
from callbacks.pins import pinned
from callbacks.state import MAX_PINS, MODEL_NAMES, OPTIONS, State
from mtsim import ParameterError
from mtsim.formats.json_format import from_json
from mtsim.model.presets import PRESETS
from mtsim.results.base import LAYOUTS, result_from

NAMES = [*MODEL_NAMES, "precision", "seed", "method", *OPTIONS]
RELEASED = Path(__file__).parents[1] / "reference" / "format-1"


def after(*changes):
    state = State()
    for name, value in changes:
        action = {"pin": lambda s, _: pinned(s), "preset": with_preset}.get(name)
        state = action(state, value) if action else edited(state, name, value)
    return state


def loaded(text):
    """The state, and what was dropped."""
    try:
        return link.read(text), ""
    except link.DamagedLinkError as error:
        return error.rest, str(error)


def test_a_named_helix_follows_n_and_any_other_h_stays():
    assert after(("n", 6)).bundle.h == 2
    assert after(("h", 1.1), ("n", 6)).bundle.h == 1.1
    assert after(("offsets", "0 5 1"), ("n", 4)).bundle.offsets == (0, 5, 1, 0)


def test_a_pin_is_named_by_itself_alone():
    names = ["Microtubule", "Microtubule, ε_l = 1 pN", "Actin bundle", "Actin bundle, N = 9"]
    state = after(("pin", 0), ("eps_l", 1), ("pin", 0), ("preset", "actin"), ("pin", 0), ("n", 9), ("pin", 0), ("h", 0))
    assert [name_of(pin) for pin in state.pins] == names


def test_a_pin_keeps_its_colour_when_another_goes_and_in_a_link():
    three = after(("pin", 0), ("n", 2), ("pin", 0), ("n", 3), ("pin", 0), ("n", 4))
    assert "colour" not in link.write(three) and link.read(link.write(three)).pin_colours == (1, 2, 3)
    assert link.read(link.write(three.without_pin(0))).pin_colours == (2, 3)
    assert link.read(link.write(pinned(three.without_pin(1)))).pin_colours == (1, 3, 2)
    state, dropped = loaded("pin=n:2;colour:4&pin=n:3;colour:4")
    assert state.pin_colours == (4,) and "Pin 2: colour" in dropped


def test_pins_are_limited():
    full = [change for n in range(1, MAX_PINS + 1) for change in (("n", n), ("pin", None))]
    assert len(after(*full).pins) == MAX_PINS
    with pytest.raises(ParameterError, match="pins"):
        after(*full, ("n", 20), ("pin", None))


@pytest.mark.parametrize("name", PRESETS)
def test_a_link_holds_the_whole_state(name):
    assert preset_of(link.read(link.write(after(("preset", name)))).model) == name
    state = after(
        ("offsets", "0.5 3"), ("pin", None), ("preset", name), ("theta_l", 0.1 + 0.2), ("pin", None),
        ("seed", 2**53 - 1), ("fluxes", True), ("tab", "cycles"), ("k_on", 1e22),
    )  # fmt: skip
    assert link.read(link.write(state)) == state


def test_a_damaged_link_loads_what_it_can():
    state, dropped = loaded("#v=1&n=7&eps_l=oops&force=2&colour=red&pin=n:4;helix:1&pin=n:0")
    assert (state.bundle.n, state.bundle.eps_l, state.model.force) == (7, 3, 2)
    assert [pin.bundle.n for pin in state.pins] == [4] and all(x in dropped for x in ("eps_l", "colour", "Pin 2"))
    assert "version" in loaded("v=2&n=7")[1]


@settings(max_examples=200)
@given(st.lists(st.tuples(st.sampled_from([*NAMES, "pin", "v"]), st.text("0159.,:;-en%", max_size=6)), max_size=6))
def test_no_link_crashes(fields):
    state, _ = loaded("&".join(map("=".join, fields)))
    assert link.read(link.write(state)) == state


VALUES = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=3),
    lambda v: st.lists(v, max_size=3) | st.dictionaries(st.just("n"), v),
)


@settings(max_examples=400)
@given(st.sampled_from([*NAMES, "preset", "nothing"]), VALUES)
def test_no_change_crashes(name, value):
    try:
        state = after((name, value))
    except ParameterError as refusal:
        assert "\n" not in str(refusal)
    else:
        assert link.read(link.write(state)) == state


@pytest.mark.parametrize("line", (RELEASED / "links.jsonl").read_text().splitlines(), ids=range(6))
def test_the_first_releases_links_open_whole(line):
    """Each line has a link that release 1.0.0 wrote, and the state that it stood for."""
    saved = json.loads(line)
    state = link.read(saved["link"])
    now = state.model.values() | {name: option.of(state) for name, option in OPTIONS.items()}
    now |= {"precision": state.precision, "seed": state.seed, "method": state.method}
    now = json.loads(json.dumps(now | {"pins": [pin.values() for pin in state.pins]}))
    pins = saved["state"].pop("pins")
    assert saved["state"].items() <= now.items()
    assert all(old.items() <= new.items() for old, new in zip(pins, now["pins"], strict=True))


@pytest.mark.parametrize("path", sorted(RELEASED.glob("*.json")), ids=lambda path: path.stem)
def test_the_first_releases_exports_open_whole(path):
    document, export = json.loads(path.read_text("utf-8")), from_json(path.read_text("utf-8"), LAYOUTS)
    address = opening.link_of(export)
    state, saved = link.read(address), opening.saved_points(result_from(export), address)
    if "data" in document:
        assert OPTIONS["tab"].of(state) == "data"
        return
    assert state.seed == document["seed"] or document["kind"] == "layers"  # which draws no random numbers
    given = json.loads(json.dumps(state.model.values()))
    assert all(given[name] == value for name, value in document["parameters"].items() if name in given)
    resolved = [row for row in document.get("points", [document]) if row["resolved"]]
    assert resolved and all(len(each["points"]) == len(resolved) and each["asked"] for each in saved.values()) and saved


@pytest.mark.parametrize(
    ("name", "tab", "saved", "is_to_fit"),
    [
        ("page-force-pinned", "explore", {"force": 23}, True),  # without its pin
        ("page-h-pinned", "explore", {"h": 27}, False),
        ("page-stall-n", "explore", {"stall": 8}, False),
        ("page-layers", "cycles", {"layers": 80}, True),
        ("page-loads", "experiment", {"loads": 9}, False),
        ("library-trace-barrier", "experiment", {"trace": 5}, False),
        ("page-fit", "data", {}, True),
    ],
)
def test_a_csv_opens_on_its_own_tab(name, tab, saved, is_to_fit):
    text = (RELEASED.with_name("release-1fb11a9") / f"{name}.csv").read_text("utf-8-sig")
    go_to, points, _ = opening.opened(opening.export_in(text))
    assert OPTIONS["tab"].of(link.read(go_to["link"])) == tab and opening.is_table_to_fit(text) == is_to_fit
    assert {plot: len(each["points"]) for plot, each in points.items() if each["asked"]} == saved


@pytest.mark.parametrize(
    ("name", "words"),
    [("library-scan-stall.json", "holds a scan"), ("page-figure-3a.csv", "which of the"), ("links.txt", "Your data")],
)
def test_what_the_page_cannot_show_is_refused_with_its_true_cause(name, words):
    with pytest.raises(ParameterError, match=words):
        opening.opened(opening.export_in((RELEASED.with_name("release-1fb11a9") / name).read_text("utf-8-sig")))


@pytest.mark.parametrize(
    ("text", "words"),
    [("{", "not JSON"), ("[]", "not an mtsim"), ('{"format": "mtsim-results", "format_version": 2}', "newer"),
     ('{"format": "mtsim-results", "format_version": 1, "points": 3}', "damaged")],
)  # fmt: skip
def test_a_bad_export_is_refused(text, words):
    with pytest.raises(ParameterError, match=words):
        from_json(text, LAYOUTS)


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
