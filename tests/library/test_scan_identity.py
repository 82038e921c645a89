"""A file's rows come back only for the function that gave them."""

import functools
import json
import os
import subprocess
import sys
import threading
from functools import partial

import numpy as np
import pandas
import pytest

import mtsim
from mtsim import Bundle, Load, ParameterError

SMALL = Bundle(n=2, h=3)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "scan.json"


def scan(measure, path, values=(1,), **keywords):
    return mtsim.scan(measure, SMALL, {"eps_l": values}, file=path, **keywords)


def assert_refused(measure, path, words, **keywords):
    before = path.read_bytes()
    with pytest.raises(ParameterError, match=words):
        scan(measure, path, (1, 2), **keywords)
    assert path.read_bytes() == before


def stall_force(bundle):
    return 1.0


@functools.wraps(mtsim.theory.stall_force)
def doubled(bundle):
    return 2 * mtsim.theory.stall_force(bundle)


NAMESAKES = [mtsim.stall_force, mtsim.theory.stall_force, stall_force, doubled]


@pytest.mark.parametrize("first", NAMESAKES, ids=["simulation", "formula", "own", "wrapper"])
def test_functions_of_one_name_are_told_apart(first, path):
    rows = scan(first, path, seed=1).rows
    for second in NAMESAKES:
        if second is not first:
            assert_refused(second, path, "not of|another version")
    assert scan(first, path).rows == rows


@pytest.mark.parametrize("order", [1, -1])
def test_an_older_file_is_known_as_formula_or_simulation_by_its_rows(order, path):
    first, second = [mtsim.stall_force, mtsim.theory.stall_force][::order]
    scan(first, path, seed=1)
    document = json.loads(path.read_text())
    del document["parameters"]["measured_by"]
    document["points"][0]["marker"] = "kept"
    path.write_text(json.dumps(document))
    for other in (second, stall_force, doubled):
        assert_refused(other, path, "not of")
    assert scan(first, path, (1, 2)).rows[0]["marker"] == "kept"


@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="The hash is of Python 3.11's bytecode.")
def test_an_older_file_is_resumed_by_the_users_unchanged_function(path):
    def scaled(factor):
        return lambda bundle, power=2: factor * bundle.eps_l**power

    scan(scaled(3), path)
    document = json.loads(path.read_text())
    del document["parameters"]["measured_by"]
    document["parameters"]["code"] = "#830606bebdc1"  # as 1fb11a9 wrote it
    document["points"][0]["marker"] = "kept"
    path.write_text(json.dumps(document))
    assert_refused(scaled(4), path, "another version")
    assert scan(scaled(3), path, (1, 2)).rows[0]["marker"] == "kept"


class Scaled:
    def __init__(self, held):
        self.held = held

    def __call__(self, bundle):
        return len(str(self.held))

    def method(self, bundle):
        return len(str(self.held))


class Slotted:
    __slots__ = ("held",)

    def __init__(self, held):
        self.held = held


def class_body(value):
    return {"__module__": __name__, "held": value, "__call__": Scaled.__call__}


HOLDERS = {
    "default": lambda value: lambda bundle, held=value: len(str(held)),
    "keyword-only default": lambda value: lambda bundle, *, held=value: len(str(held)),
    "closure": lambda value: lambda bundle: len(str(value)),
    "partial": lambda value: partial(lambda held, bundle: len(str(held)), value),
    "partial's keyword": lambda value: partial(lambda _, bundle, held: len(str(held)), 0, held=value),
    "object": Scaled,
    "method": lambda value: Scaled(value).method,
    "class": lambda value: type("Own", (), class_body(value))(),
    "class from exec": lambda value: type("Own", (), class_body(value) | {"__module__": "builtins"})(),
    "cached": lambda value: functools.cache(lambda bundle: len(str(value))),
}
VALUES = [
    lambda x: x,
    lambda x: (1, x),
    lambda x: [1, [x]],
    lambda x: {"a": {3: x}},
    lambda x: {"a", x},
    lambda x: np.where(np.arange(5000) == 2500, x, 0.0),
    lambda x: pandas.DataFrame({"a": [x]}),
    lambda x: Bundle(n=x),
    lambda x: Slotted(x),
    lambda x: lambda: x,
    lambda x: [None, True, 1][x],
]


@pytest.mark.parametrize("holder", HOLDERS)
def test_an_edited_value_is_noticed_wherever_it_is_held(holder, tmp_path):
    for index, value in enumerate(VALUES):
        path = tmp_path / f"{index}.json"
        assert not scan(HOLDERS[holder](value(1)), path).failures
        assert_refused(HOLDERS[holder](value(2)), path, "another version")
        assert scan(HOLDERS[holder](value(1)), path, (1, 2)).complete


@pytest.mark.parametrize(
    ("first", "second"),
    [({"code": 1}, {"code": 2}), ({"a": Load()}, {"a": Load(force=1)}), ({}, {"a": None}), ({"a": 1}, {"a": True})],
)
def test_every_keyword_counts(first, second, path):
    def measure(bundle, a=5, code=0):
        return len(str((a, code)))

    scan(measure, path, **first)
    assert_refused(measure, path, "holds a scan", **second)


def test_a_functions_own_notes_do_not_keep_it_from_resuming_nor_hide_its_settings(path):
    calls, state, lock = [], {"count": 0, "scale": 1}, threading.Lock()

    def measure(bundle):
        with lock:
            calls.append(bundle.eps_l)
            state["count"] += 1
        return state["scale"] * bundle.eps_l

    scan(measure, path)
    measure(Bundle(eps_l=7))
    resumed = scan(measure, path, (1, 2))
    assert calls == [1, 7, 2]
    assert resumed.parameters["code_leaves_out"] == "function.calls function.state.count"
    state["scale"] = 2
    assert_refused(measure, path, "another version")


SCRIPT = """
import dataclasses, enum, functools, logging, sys, threading
import numba, numpy, pandas, scipy.stats, mtsim

class Side(enum.Enum):
    LEFT = 1

@dataclasses.dataclass
class Own:
    held: list = dataclasses.field(default_factory=list)

    def __call__(self, bundle, *, names=frozenset("abcdef"), nothing=object()):
        print("measured", bundle.n)
        return float("x" in {"p", "q", "r"})

own = Own([
    set("abcdef"), {name: 1 for name in set("abcdef")}, threading.Lock(), logging.getLogger(), sys.stdout, Side.LEFT,
    numpy.sin, numpy, numpy.random.default_rng(1), scipy.stats.norm(1), pandas.DataFrame({"a": ["b"]}), lambda: 1,
    numba.njit(lambda x: x), functools.cache(lambda: 1), mtsim.velocity, mtsim.Bundle(),
])
own.held.append(own)
mtsim.scan(own, mtsim.Bundle(), {"n": range(1, int(sys.argv[2]))}, file=sys.argv[1])
"""


def test_a_function_is_the_same_in_another_process_file_and_line(path, tmp_path):
    for run in (1, 2):
        script = tmp_path / f"script{run}.py"
        script.write_text("\n" * run + SCRIPT)
        environment = os.environ | {"PYTHONHASHSEED": str(run)}
        printed = subprocess.check_output([sys.executable, script, path, str(run + 1)], env=environment, text=True)
        assert printed == f"measured {run}\n"
