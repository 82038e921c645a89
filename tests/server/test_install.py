"""mtsim as users install it: from a wheel, from a git URL, and by the Dockerfile's steps."""

import base64
import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import zipfile
from pathlib import Path

import nbformat
import pytest
from numba.core.caching import InTreeCacheLocator

from benchmarks.browser import Browser, document_of
from benchmarks.harness import ROOT, Process, Server, free_port, wait_until
from support import QUICK, program

SOURCES = ("mtsim", "callbacks", "assets", "app.py", "pyproject.toml", "README.md", "LICENSE")


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def copy(names, folder):
    for name in names:
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            shutil.copy(ROOT / name, folder)


def streams_curves(port):
    browser = Browser(port).open_page()
    messages = [message for message in browser.job("explore", QUICK) if "plots" in message]
    assert len(messages) > 1 and messages[-1]["status"] == "done" and len(document_of(messages[-1])["points"]) > 20
    assert all(browser.request("GET", f"/assets/{name}")[0] == 200 for name in ("main.mjs", "js/tip.js"))
    assert b"SYNTHETIC" in base64.b64decode(
        browser.change("use-example.n_clicks", 1)["data-file.contents"].split(",")[1]
    )


def lend_kernels(environment, cache):
    """Saves a minute, if the versions agree. The exact engine's is left for the installed copy to compile."""
    [packages] = environment.glob("lib/*/site-packages")
    for kernel in ROOT.glob("mtsim/engines/**/__pycache__/*.nb?"):
        installed = packages / kernel.parent.relative_to(ROOT).with_name("__init__.py")
        (folder := cache / InTreeCacheLocator.get_suitable_cache_subpath(installed)).mkdir(parents=True, exist_ok=True)
        folder.chmod(0o777)
        if not kernel.name.startswith("exact."):
            shutil.copy(kernel, folder)


def runs_the_notebook(environment, folder, kernels):
    """With the wheel's mtsim. pandas and the kernel are borrowed from here, and come last on the path."""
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
    place, low, high = outputs[-1].text.split()[-3:]
    assert Path(place).is_relative_to(environment) and float(low) < 22.236 < float(high) < 1.1 * float(low)
    assert sum("application/vnd.plotly.v1+json" in data for data in shown) == 4 and "nm/min" in shown[0]["text/html"]
    assert re.search(r"fit: +\d+%", printed) and re.search(r"gives way at 5\.\d pN", printed)


def test_a_wheel_runs_the_notebook_and_it_and_a_git_url_serve_from_any_folder(tmp_path):
    source, environment, elsewhere = (tmp_path / name for name in ("source", "environment", "elsewhere"))
    source.mkdir(), elsewhere.mkdir()
    copy(SOURCES, source)
    git = (program("git", "git"), "-c", "user.name=test", "-c", "user.email=test@example.invalid")
    for step in (("init",), ("add", "."), ("commit", "-m", "test")):
        run(*git, *step, cwd=source)
    run(sys.executable, "-m", "build", "--wheel", "--outdir", tmp_path, source)
    [wheel] = tmp_path.glob("*.whl")
    assert {name.split("/")[0] for name in zipfile.ZipFile(wheel).namelist() if ".dist-info" not in name} == {"mtsim"}

    run(sys.executable, "-m", "venv", environment)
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


@pytest.fixture
def image():
    """A folder that stands for the image's root, and that another user can reach."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o755)
        yield Path(folder)


def entry(table, number):
    """The fields of the user or the group that has this number."""
    [found] = [line.split(":") for line in table.read_text().splitlines() if line.split(":")[2] == number]
    return found


def test_the_dockerfiles_steps(image):
    """Run by root, this drops to the image's user where the Dockerfile does. Otherwise all steps are unprivileged."""
    is_root, port = os.geteuid() == 0, free_port()
    text = re.sub(r"/opt/|/var/|/etc/", lambda path: f"{image}{path[0]}", (ROOT / "Dockerfile").read_text())
    (image / "etc").mkdir()
    text = text.replace("\\\n", " ").replace("8050", str(port)).replace("0.0.0.0", "127.0.0.1")
    base = "/usr/bin:/bin" if is_root else f"{Path(sys.executable).resolve().parent}:/usr/bin:/bin"
    variables, user, folder, later = os.environ | {"PATH": base}, {}, image, {}
    for verb, rest in re.findall(r"^([A-Z]+) +(.*)", text, re.MULTILINE):
        if verb in ("ARG", "ENV"):
            variables |= dict(pair.split("=") for pair in rest.replace("$PATH", variables["PATH"]).split())
        elif verb == "WORKDIR":
            (folder := Path(rest)).mkdir(parents=True, exist_ok=True)
        elif verb == "COPY":
            copy(rest.split()[:-1], folder)
        elif verb == "USER":
            user_id, group_id = rest.split(":")
            *_, primary_group, _, home, _ = entry(image / "etc" / "passwd", user_id)
            assert primary_group == group_id and entry(image / "etc" / "group", group_id)  # or Celery warns of root
            if is_root:
                user = {"user": int(user_id), "group": int(group_id), "extra_groups": []}
                variables["HOME"] = home
        elif verb == "RUN" and (is_root or not rest.startswith("chown")):
            if "warm_up" in rest:
                lend_kernels(image / "opt" / "mtsim" / "venv", Path(variables["NUMBA_CACHE_DIR"]))
            run("sh", "-c", rest, cwd=folder, env=variables | {"PIP_NO_COMPILE": "0"}, **user)
        elif verb in ("CMD", "HEALTHCHECK"):
            later[verb] = json.loads(rest[rest.index("[") :])
        elif verb == "VOLUME":
            assert rest == variables["MTSIM_CACHE_DIR"]

    def healthy():
        return (
            subprocess.run(later["HEALTHCHECK"], env=variables, cwd=folder, capture_output=True, **user).returncode == 0
        )

    def kernels():
        return {path: path.stat().st_mtime_ns for path in Path(variables["NUMBA_CACHE_DIR"]).rglob("*.nbc")}

    compiled = kernels()
    assert any(path.name.startswith("exact.") for path in compiled) and not healthy()
    with Process(later["CMD"], image / "log", env=variables, cwd=folder, **user) as container:
        wait_until(healthy, 120)
        streams_curves(port)
        assert all(member.uids().effective != 0 for member in container.family())
    assert kernels() == compiled and "Starting gunicorn" in container.log.read_text()
