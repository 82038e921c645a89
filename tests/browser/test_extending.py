"""Callbacks as anyone who knows Dash would add them, with no change to the rest."""

import shutil

from playwright.sync_api import expect

from benchmarks.harness import ROOT, Server

TAB = """
import time
from dash import ALL, Input, Output, State, callback, clientside_callback, dcc, html, set_props
from .. import link
from ..bindings import STATE

LABEL, WITH_CONTROLS = "Mine", True

def layout():
    terms = [dcc.Input(id={"term": k}, value=str(k)) for k in (1, 2)]
    outputs = [html.P(id=name) for name in ("sum", "shout", "slow", "steps", "side")]
    return [*terms, html.Button("Add", id="add"), *outputs]

@callback(Output("sum", "children"), Input("add", "n_clicks"), Input(STATE, "data"), State({"term": ALL}, "value"))
def add(clicks, state, terms):
    return f"{clicks} {sum(map(int, terms)) + link.read(state).bundle.n}"

clientside_callback("text => text + '!'", Output("shout", "children"), Input("sum", "children"))

@callback(
    Output("slow", "children"), Input("add", "n_clicks"), State("box-n", "value"),
    background=True, progress=Output("steps", "children"), interval=100, prevent_initial_call=True,
)
def slow(set_progress, clicks, n):
    set_progress("half way")
    set_props("side", {"children": "aside"})
    time.sleep(1)
    return f"done for {n}"
"""


def test_a_new_tab_with_ordinary_callbacks_just_works(visit, tmp_path):
    for name in ("callbacks", "assets"):
        shutil.copytree(ROOT / name, tmp_path / name)
    shutil.copy(ROOT / "app.py", tmp_path)
    (tmp_path / "callbacks" / "views" / "mine.py").write_text(TAB)
    listing = tmp_path / "callbacks" / "views" / "__init__.py"
    listing.write_text(listing.read_text().replace('"how"', '"how", "mine"'))
    # The library stays where it is, with its compiled kernels.
    (tmp_path / "sitecustomize.py").write_text(f"import mtsim._web; mtsim._web.__path__[:] = [{str(tmp_path)!r}]")
    with Server(tmp_path / "server", PYTHONPATH=f"{tmp_path}:{ROOT}").ready() as server:
        page = visit("v=1&tab=mine&n=4", site=server)
        page.get_by_role("button", name="Add").click()
        expected = {"shout": "1 7!", "slow": "done for 4", "steps": "half way", "side": "aside"}
        for name, text in expected.items():
            expect(page.locator(f"#{name}")).to_have_text(text)
        page.close()
