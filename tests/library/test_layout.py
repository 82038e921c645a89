"""What keeps the library open to change."""

import ast
import doctest
import inspect
import subprocess
import sys
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

import mtsim
from mtsim import Bundle
from mtsim.measure.settings import Settings
from mtsim.model.parameters import PARAMETERS

# From the bottom up. Each part of the library may import only those before it.
LAYERS = [
    "_version", "text", "model", "theory", "engines", "reading", "formats", "figures", "results", "measure", "progress",
    "fitting", "calibrating", "jobs", "scanning", "snapshots", "api", "__init__", "_web", "cli", "__main__",
]  # fmt: skip
WEB = {"dash", "flask", "callbacks", "app"}
ROOT = Path(mtsim.__file__).parent
SETTINGS = Settings(7, 0.01, "auto", 1000)


def imports_of(source, package):
    """All that it imports, by full name: at the top or inside a function, relative or absolute, or by import_module."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith(("import_module", "__import__")):
            name = node.args[0].values[0] if isinstance(node.args[0], ast.JoinedStr) else node.args[0]
            assert isinstance(name, ast.Constant), f"what does {ast.unparse(node)} import?"
            yield resolve_name(name.value, package)


def import_graph(sources):
    """For each module, the library's own modules that it imports, and the first names of all others."""

    def module_of(name):
        while "." in name and name not in sources and f"{name}.__init__" not in sources:
            name = name.rpartition(".")[0]
        return f"{name}.__init__" if f"{name}.__init__" in sources else name

    graph = {}
    for module, source in sources.items():
        graph[module] = {module_of(name) for name in imports_of(source, module.rpartition(".")[0])} - {module}
    return graph


def upward_imports(graph):
    def height(module):
        return LAYERS.index(module.split(".")[1]) if module.startswith("mtsim.") else -1

    return [(module, other) for module, others in graph.items() for other in others if height(other) > height(module)]


SOURCES = {".".join(p.relative_to(ROOT.parent).with_suffix("").parts): p.read_text("utf-8") for p in ROOT.rglob("*.py")}
GRAPH = import_graph(SOURCES)


def test_each_part_stands_only_on_those_below_it():
    assert upward_imports(GRAPH) == []


def test_there_is_no_import_cycle():
    TopologicalSorter(GRAPH).prepare()  # raises CycleError, which names the modules


@pytest.mark.parametrize(
    "line",
    [
        "import mtsim",
        "import mtsim.measure.sweep",
        "from mtsim.measure import sweep",
        "from .. import velocity",
        "def later():\n    from ..measure.sweep import sweep",
        "import_module('..measure.sweep', __package__)",
        "importlib.import_module(f'mtsim.api.{name}')",
    ],
)
def test_those_two_tests_see_every_way_to_import(line):
    graph = import_graph(SOURCES | {"mtsim.model.bundle": line})
    assert upward_imports(graph)
    with pytest.raises(CycleError):
        TopologicalSorter(graph).prepare()


def test_no_engine_or_search_sees_the_formula():
    """Not even through another module. The two tasks do import results, which set the formula beside their value."""
    to_visit, seen = [m for m in GRAPH if m.startswith(("mtsim.engines.", "mtsim.measure.stall_"))], set()
    while to_visit:
        seen.add(module := to_visit.pop())
        to_visit += GRAPH.get(module, set()) - seen
    seen |= GRAPH["mtsim.measure.stall"] | GRAPH["mtsim.measure.velocity"]
    assert {"mtsim.model.rate_law", "mtsim.measure.runs"} <= seen and not [m for m in seen if "theory" in m]


def test_only_the_page_imports_dash():
    assert not [module for module in GRAPH if GRAPH[module] & WEB]


def public_functions():
    for module in (mtsim, mtsim.theory):
        yield from filter(inspect.isfunction, (getattr(module, name) for name in module.__all__))
    yield from (Bundle, mtsim.Load, mtsim.Velocity.to_frame, mtsim.Velocity.plot, mtsim.Velocity.save, mtsim.Scan.plot)


@pytest.mark.parametrize("function", list(public_functions()), ids=lambda function: function.__qualname__)
def test_every_public_function_has_an_example_that_runs(function, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = doctest.DocTestParser().get_doctest(function.__doc__, {"mtsim": mtsim}, function.__name__, None, 0)
    outcome = doctest.DocTestRunner().run(examples)
    assert outcome.attempted and not outcome.failed


def test_a_web_worker_loads_no_numba_and_no_scipy(tmp_path, monkeypatch):
    monkeypatch.setenv("MTSIM_CACHE_DIR", str(tmp_path / "cache"))
    code = "import sys, mtsim._web.app; print({'numba', 'scipy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_a_point_has_the_random_numbers_that_it_had_in_the_first_release():
    assert SETTINGS.stream(Bundle(), 5.0, "velocity gillespie").entropy == [7, 138773737341249001504840938957430713216]


def test_a_new_parameter_changes_the_random_numbers_only_away_from_its_default(monkeypatch):
    @dataclass(frozen=True, kw_only=True)
    class Extended(Bundle):
        bending: float = 0.0

        def as_dict(self):
            return super().as_dict() | {"bending": self.bending}

    monkeypatch.setitem(PARAMETERS, "bending", replace(PARAMETERS["p_d"], name="bending"))
    plain, neutral, bent = (SETTINGS.stream(b, 5.0, "").entropy for b in (Bundle(), Extended(), Extended(bending=1)))
    assert plain == neutral != bent
