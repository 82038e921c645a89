"""In Chromium: the time from letting go of a slider to the first new points on the screen, on a warm server."""

import argparse
import random
import tempfile
from contextlib import ExitStack
from pathlib import Path

import numpy as np
from playwright.sync_api import Page, sync_playwright

from .harness import ROOT, Server, find_chromium

_PLACES = (0.15, 0.25, 0.34, 0.43, 0.54, 0.72, 0.81, 0.91)  # along a slider; none is in the cache
# Starts at the release; ends when plotly has drawn simulated points of a new curve.
_STOPWATCH = """id => {
    const plot = document.querySelector(`#${id}.js-plotly-plot, #${id} .js-plotly-plot`);
    const key = () => plot.layout.meta?.key ?? plot.dataset.key, old = key();
    let drawnAt;
    plot.removeAllListeners("plotly_react");
    plot.on("plotly_react", () => { drawnAt = performance.now(); });
    window.lap = new Promise(resolve => addEventListener("pointerup", ({timeStamp}) => {
        const look = () => key() !== old && plot.data.some(t => t.meta === "simulated" && t.x.length)
            ? resolve(drawnAt - timeStamp) : requestAnimationFrame(look);
        look();
    }, {once: true, capture: true}));
}"""


def laps(page: Page, url: str, name: str, places: list[float]) -> list[float]:
    page.goto(url)
    page.wait_for_selector("#status-explore[data-status=done]", timeout=120_000)
    page.wait_for_timeout(1000)
    box, seconds = page.locator(f"#slider-{name}").bounding_box(), []
    assert box is not None
    for place in places:
        page.evaluate(_STOPWATCH, "plot-h" if name == "force" else "plot-force")
        page.mouse.click(box["x"] + place * box["width"], box["y"] + box["height"] / 2, delay=60)
        seconds.append(page.evaluate("window.lap") / 1000)
        page.wait_for_timeout(1500)  # often not long enough for the last job to finish, as in real use
    page.goto("about:blank")
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", type=Path, metavar="CHECKOUT", help="another version, to take turns with")
    parser.add_argument("--moves", type=int, choices=range(1, 9), default=8, help="of each slider")
    options, rng = parser.parse_args(), random.Random(1)
    times: dict[Path, list[float]] = {root: [] for root in (ROOT, options.against) if root}
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        servers = {
            root: stack.enter_context(Server(folder / str(k), cwd=root, PYTHONPATH=str(root)).ready())
            for k, root in enumerate(times)
        }
        browser = stack.enter_context(sync_playwright()).chromium.launch(executable_path=find_chromium())
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        for name in ("n", "h", "eps_l", "theta_l", "force"):
            places = rng.sample(_PLACES, options.moves)
            for root, server in servers.items():
                own = laps(page, server.url, name, places)
                times[root] += own
                print(f"{name:8} median {np.median(own):.2f} s, worst {max(own):.2f} s  {root}", flush=True)
                server.wait_until_idle()
    for root, own in times.items():
        print(f"{len(own)} moves: median {np.median(own):.2f} s, 90% within {np.percentile(own, 90):.2f} s  {root}")


if __name__ == "__main__":
    main()
