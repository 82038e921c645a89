import base64
import csv
import math
import os
import shutil
import subprocess
from pathlib import Path

import pytest

import mtsim
from benchmarks.browser import Browser, figure_of

EXAMPLE = Path(mtsim.__file__).parent / "data" / "synthetic_example.csv"
QUICK = "n=4&eps_l=3&helix=1.5&force=5&precision=0.05"  # a page state that takes a second
ENDLESS = "n=20&eps_l=0&h=0&precision=0"  # and one that takes many minutes


def bundles_and_rest(name, others):
    """Each row of a reference file: its bundle, and the columns named in `others`."""
    found = []
    with (Path(__file__).parent / "reference" / f"{name}.csv").open() as file:
        for row in csv.DictReader(file):
            rest = {key: float(row.pop(key)) for key in others.split()}
            found.append((mtsim.Bundle(**{key: cell for key, cell in row.items() if cell}), rest))
    return found


def reference(name):
    return [(bundle, *rest.values()) for bundle, rest in bundles_and_rest(name, "force velocity error")]


def sigmas(result, value, error=0.0):
    """How many combined error bars a resolved result lies from a value."""
    assert result.resolved, result
    return (result.value - value) / math.hypot(result.error, error)


def require(found, advice):
    """Skip for want of a program, and say what to install. CI skips nothing."""
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(advice)
    return found


def program(name, package):
    path = shutil.which(name, path=os.environ["PATH"] + os.pathsep + "/usr/sbin")
    return require(path, f"{name} was not found: install it, say with 'apt-get install {package}'")


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def streams_curves(port):
    browser = Browser(port).open_page()
    messages = [message for message in browser.job("explore", QUICK) if "plots" in message]
    assert len(messages) > 1 and messages[-1]["status"] == "done" and len(browser.export("force")["points"]) > 20
    assert all(browser.request("GET", f"/assets/{name}")[0] == 200 for name in ("main.mjs", "js/tip.js"))
    assert b"SYNTHETIC" in base64.b64decode(
        browser.change("use-example.n_clicks", 1)["data-file.contents"].split(",")[1]
    )


def untimed(rows):
    return [{key: value for key, value in row.items() if key != "seconds"} for row in rows]


def numbers(message):
    assert message["status"] == "done", message
    return {plot: figure_of(content)["data"] for plot, content in message["plots"].items()}


def until_running(polls):
    """Poll a job until it has sent a snapshot."""
    message = next(message for message in polls if message)
    assert message.get("status") in (None, "running", "waiting"), message  # an unchanged status is not sent again
    return polls


def losses(old, new, place=""):
    """Each value of `old` that `new` lacks or has changed. `new` may have more keys."""
    if isinstance(old, dict) and isinstance(new, dict):
        found = [f"{place}/{key} is missing" for key in old if key not in new]
        return found + [loss for key in old if key in new for loss in losses(old[key], new[key], f"{place}/{key}")]
    if isinstance(old, list) and isinstance(new, list | tuple) and len(old) == len(new):
        return [loss for k in range(len(old)) for loss in losses(old[k], new[k], f"{place}/{k}")]
    if place.endswith("/note") and isinstance(old, str) and isinstance(new, str):  # it may gain sentences
        return [f"{place} lacks {part!r}" for part in old.split(". ") if part.rstrip(".") not in new]
    is_same = old == new and isinstance(old, bool) == isinstance(new, bool)
    return [] if is_same else [f"{place} was {old!r}, and is {new!r}"]
