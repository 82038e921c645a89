"""What keeps the library open to change."""

import ast
import subprocess
import sys
from dataclasses import dataclass, replace
from pathlib import Path

import pytest

import mtsim
from mtsim import Bundle
from mtsim.measure.settings import Settings
from mtsim.model.parameters import PARAMETERS

FOLDERS = ["model", "theory", "engines", "measure", "reading", "fitting", "formats", "figures", "jobs", "cli"]
ROOT = Path(mtsim.__file__).parent
SETTINGS = Settings(7, 0.01, "auto", 1000)


@pytest.mark.parametrize("folder", FOLDERS)
def test_a_folder_stands_only_on_those_below_it(folder):
    forbidden = {*FOLDERS[FOLDERS.index(folder) + 1 :], "dash", "flask"}
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level in (0, len(path.relative_to(ROOT).parts)):
                named = [node.module] if node.module else [alias.name for alias in node.names]
                assert not {name.split(".")[0] for name in named} & forbidden, path
            elif isinstance(node, ast.Import):
                assert not {alias.name.split(".")[0] for alias in node.names} & forbidden, path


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
