"""mtsim as users install it: from a wheel, and from a git URL."""

import os
import re
import shutil
import sys
import sysconfig
import zipfile
from pathlib import Path

import nbformat
from numba.core.caching import InTreeCacheLocator

from benchmarks.harness import ROOT, Server
from support import program, run, streams_curves

SOURCES = ("mtsim", "callbacks", "assets", "app.py", "pyproject.toml", "README.md", "LICENSE")


def copy(names, folder):
    for name in names:
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            shutil.copy(ROOT / name, folder)


def lend_kernels(environment, cache):
    """Saves a minute, if the versions agree. The exact engine's is left for the installed copy to compile."""
    [packages] = environment.glob("lib/*/site-packages")
    for kernel in ROOT.glob("mtsim/engines/**/__pycache__/*.nb?"):
        installed = packages / kernel.parent.relative_to(ROOT).with_name("__init__.py")
        (folder := cache / InTreeCacheLocator.get_suitable_cache_subpath(installed)).mkdir(parents=True, exist_ok=True)
        if not kernel.name.startswith("exact."):
            shutil.copy(kernel, folder)


def runs_the_notebook(environment, folder, kernels):
    """With the wheel's mtsim. pandas, kaleido and the kernel are borrowed from here, and come last on the path."""
    [packages] = environment.glob("lib/*/site-packages")
    (borrowed := packages / "zz-borrowed.pth").write_text(sysconfig.get_path("purelib"))
    notebook = nbformat.read(ROOT / "docs" / "example.ipynb", 4)
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)
    notebook.cells.append(nbformat.v4.new_code_cell("print(mtsim.__file__, *fit.stall_interval)"))
    nbformat.write(notebook, folder / "run.ipynb")
    execute = "from nbclient.cli import main; main(['--inplace', 'run.ipynb'])"
    variables = {"NUMBA_CACHE_DIR": str(kernels), "PATH": f"{environment / 'bin'}:{os.environ['PATH']}"}
    run(environment / "bin" / "python", "-c", execute, cwd=folder, env=os.environ | variables)
    borrowed.unlink()

    outputs = [output for cell in nbformat.read(folder / "run.ipynb", 4).cells for output in cell.get("outputs", [])]
    printed, shown = "".join(o.get("text", "") for o in outputs), [o.data for o in outputs if "data" in o]
    place, low, high = printed.split()[-3:]  # one line may come in several outputs
    assert Path(place).is_relative_to(environment) and float(low) < 22.236 < float(high) < 1.1 * float(low)
    assert sum("application/vnd.plotly.v1+json" in data for data in shown) == 5 and "µm/min" in shown[0]["text/html"]
    assert re.search(r"fit: +\d+%", printed) and re.search(r"predicts [67]\.\d pN", printed)
    assert (folder / "prediction.pdf").read_bytes().startswith(b"%PDF")


def test_a_wheel_runs_the_notebook_and_it_and_a_git_url_serve_from_any_folder(tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)  # or the working copy could stand in for the installed one
    source, environment, elsewhere = (tmp_path / name for name in ("source", "environment", "elsewhere"))
    source.mkdir(), elsewhere.mkdir()
    copy(SOURCES, source)
    git = (program("git", "git"), "-c", "user.name=test", "-c", "user.email=test@example.invalid")
    for step in (("init",), ("add", "."), ("commit", "-m", "test")):
        run(*git, *step, cwd=source)
    run(sys.executable, "-m", "build", "--installer", "uv", "--wheel", "--outdir", tmp_path, source)
    [wheel] = tmp_path.glob("*.whl")
    assert {name.split("/")[0] for name in zipfile.ZipFile(wheel).namelist() if ".dist-info" not in name} == {"mtsim"}

    run(sys.executable, "-m", "venv", environment)
    # uv fetches what the wheel asks for, in a tenth of pip's time. pip then installs mtsim itself.
    run(sys.executable, "-m", "uv", "pip", "install", "--python", environment, wheel)
    run(sys.executable, "-m", "uv", "pip", "uninstall", "--python", environment, "mtsim")
    lend_kernels(environment, tmp_path / "kernels")
    for k, target in enumerate((wheel, f"git+{source.as_uri()}")):
        run(environment / "bin" / "pip", "install", "--no-compile", target)
        with Server(
            tmp_path / str(k), [environment / "bin" / "mtsim"], cwd=elsewhere, NUMBA_CACHE_DIR=str(tmp_path / "kernels")
        ).ready() as server:
            streams_curves(server.port)
        if target == wheel:
            runs_the_notebook(environment, elsewhere, tmp_path / "kernels")
        run(environment / "bin" / "pip", "uninstall", "--yes", "mtsim")
