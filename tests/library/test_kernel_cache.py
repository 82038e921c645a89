"""A tiny kernel in a process of its own, with a cache that is unwritable or damaged; and numba's versions."""

import ast
import os
import random
import shutil
import struct
import subprocess
import sys
import tomllib
from importlib import import_module
from importlib.util import resolve_name
from pathlib import Path

import pytest
from numba.core import config
from packaging.requirements import Requirement

from mtsim.engines import jit, lanes

ROOT = Path(__file__).parents[2]
FACTOR = 1234.5678
SCRIPT = """
import pathlib, shutil, sys
from mtsim.engines.jit import kernel

@kernel
def scaled(x):
    return {factor} * x

exec(sys.argv[1])
print(scaled(1.0), "loaded" if scaled.stats.cache_hits else "compiled")
"""
COMPILED, LOADED = f"{FACTOR} compiled", f"{FACTOR} loaded"
WARNING = "cannot be saved"


def limit_files(size):
    """Writes beyond this size fail, as on a full disk."""
    pytest.importorskip("resource")
    return f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({size}, {size}))"


def start(folder, before_the_call="", factor=FACTOR):
    """What a start prints, and what it warns of. Every place that numba tries for its cache is in the folder."""
    script = folder / "tiny.py"
    if not script.exists() or factor != FACTOR:
        script.write_text(SCRIPT.format(factor=factor))
    places = dict.fromkeys(("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "HOME"), str(folder / "cache"))
    done = subprocess.run(
        [sys.executable, "-B", script, before_the_call],
        env=os.environ | places | {"PYTHONPATH": str(ROOT)}, cwd=folder, capture_output=True, text=True, timeout=120,
    )  # fmt: skip
    assert done.returncode == 0, done.stderr
    return done.stdout.strip(), done.stderr


@pytest.fixture(scope="module")
def first_start(tmp_path_factory):
    folder = tmp_path_factory.mktemp("kernel")
    assert start(folder) == (COMPILED, "")
    shutil.copytree(folder / "cache", folder / "sound")
    return folder


@pytest.fixture
def warm(first_start):
    """A folder with a sound cache. It is always the same one, since numba names the cache after it."""
    shutil.rmtree(first_start / "cache")
    shutil.copytree(first_start / "sound", first_start / "cache")
    return first_start


@pytest.mark.lowest
def test_a_sound_cache_is_used(warm):
    assert start(warm) == (LOADED, "")


@pytest.mark.parametrize(
    ("module", "name"),
    [
        ("model.rate_law", "DETACH"),
        ("model.parameters", "MAX_PROTOFILAMENTS"),
        ("engines.lattice.state", "MOST_LEAD"),
        ("engines.growth", "NEAR_THE_SEED"),
    ],
)
def test_a_changed_constant_in_another_file_is_compiled_in(tmp_path, module, name):
    shutil.copytree(ROOT / "mtsim", tmp_path / "mtsim", ignore=shutil.ignore_patterns("__pycache__"))
    # The copy lies beside the script, so it is the one that gets imported.
    (tmp_path / "tiny.py").write_text(f"from mtsim.{module} import {name}" + SCRIPT.format(factor=name))
    value = float(getattr(import_module(f"mtsim.{module}"), name))
    assert start(tmp_path) == (f"{value} compiled", "")
    source = (tmp_path / "mtsim").joinpath(*module.split(".")).with_suffix(".py")
    source.write_text(source.read_text("utf-8") + f"{name} += 1\n", "utf-8")
    assert start(tmp_path) == (f"{value + 1} compiled", "")


def test_the_engines_import_only_from_folders_that_are_hashed():
    folders = set()
    for path in (ROOT / "mtsim" / "engines").rglob("*.py"):
        package = ".".join(path.parent.relative_to(ROOT).parts)
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import | ast.ImportFrom) else []
            if isinstance(node, ast.ImportFrom):
                module = resolve_name("." * node.level + (node.module or ""), package)
                names = [f"{module}.{name}" for name in names]
            folders |= {name.split(".")[1] for name in names if name.startswith("mtsim.")}
    assert folders == set(jit._COMPILED_IN)


@pytest.mark.skipif(sys.platform == "win32", reason="no variable moves the user's cache there")
def test_with_nowhere_to_save_a_kernel_is_compiled(tmp_path):
    for name in ("cache", "__pycache__"):  # files in place of folders stop even root
        (tmp_path / name).touch()
    printed, warned = start(tmp_path)
    assert printed == COMPILED and warned.count(WARNING) == 1


def test_a_folder_that_is_lost_before_the_save(tmp_path):
    printed, warned = start(tmp_path, "shutil.rmtree('cache'); pathlib.Path('cache').touch()")
    assert printed == COMPILED and WARNING in warned


def test_a_full_disk_never_leaves_an_old_kernel_in_use(tmp_path):
    start(tmp_path)
    (index,) = tmp_path.rglob("*.nbi")
    printed, warned = start(tmp_path, limit_files(index.stat().st_size + 100), factor=2.0)  # room for the index alone
    assert printed == "2.0 compiled" and WARNING in warned
    assert start(tmp_path) == ("2.0 compiled", "")


DAMAGE = {
    "empty": lambda content: b"",
    "truncated": lambda content: content[: len(content) // 2],
    "garbage": lambda content: random.Random(1).randbytes(len(content)),
    "altered code": lambda content: content.replace(struct.pack("d", FACTOR), struct.pack("d", 7.0)),
}


@pytest.mark.parametrize(
    ("suffix", "damage"),
    [("nbi", "empty"), ("nbi", "truncated"), ("nbi", "garbage"), *(("nbc", name) for name in DAMAGE)],
)
def test_a_damaged_cache_heals(warm, suffix, damage):
    (file,) = (warm / "cache").rglob(f"*.{suffix}")
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    assert start(warm) == (COMPILED, "")
    assert start(warm) == (LOADED, "")


@pytest.mark.lowest
def test_a_damaged_cache_that_cannot_be_written(warm):
    (index,) = (warm / "cache").rglob("*.nbi")
    index.write_bytes(b"garbage")
    printed, warned = start(warm, limit_files(0))
    assert printed == COMPILED and WARNING in warned


@pytest.mark.lowest
@pytest.mark.parametrize(
    ("variables", "width"),
    [
        ({"NUMBA_CPU_NAME": "generic"}, 8),
        ({"NUMBA_CPU_FEATURES": ""}, 8),
        ({"NUMBA_CPU_FEATURES": "+avx2,-avx512f"}, 8),
        ({"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": "+avx2,+avx512f"}, 16),
        ({}, 16),
    ],
)
def test_the_lanes_suit_the_cpu_that_numba_compiles_for(monkeypatch, variables, width):
    """On a machine with AVX-512. Cached kernels are known by that CPU, so other machines may load them."""
    with monkeypatch.context() as patch:
        for name in ("NUMBA_CPU_NAME", "NUMBA_CPU_FEATURES"):
            patch.delenv(name, raising=False)
        for name, value in variables.items():
            patch.setenv(name, value)
        patch.setattr(lanes, "get_host_cpu_features", lambda: "+avx2,+avx512f")
        config.reload_config()
        found = lanes._width()
    config.reload_config()
    assert found == width


def numba_among(lines):
    return [Requirement(line) for line in lines if line.startswith("numba")]


@pytest.mark.parametrize(
    ("system", "machine", "newest"),
    [("linux", "x86_64", None), ("win32", "AMD64", None), ("darwin", "arm64", None), ("darwin", "x86_64", "0.62.1")],
)
def test_numbas_range_has_an_upper_bound_and_holds_the_pin(system, machine, newest):
    """`newest` is the last version with a wheel."""

    def on_this_platform(lines):
        platform = {"sys_platform": system, "platform_machine": machine}
        return [r.specifier for r in numba_among(lines) if not r.marker or r.marker.evaluate(platform)]

    (allowed,) = on_this_platform(
        tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    )
    ((pin,),) = on_this_platform((ROOT / "requirements.txt").read_text().splitlines())
    assert any(bound.operator == "<" for bound in allowed) and pin.version in allowed
    assert newest is None or (pin.version == newest and "0.63" not in allowed)
