"""In Chromium: the time from letting go of a slider to the first new points on the screen, on a warm server."""

import random
import tempfile
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

from .harness import Server, find_chromium

MOVES = 8  # of each slider
# Starts at the release; ends in the frame after plotly has drawn simulated points of a new curve.
_STOPWATCH = """id => {
    const plot = document.getElementById(id), old = plot.dataset.key;
    window.lap = new Promise(resolve => addEventListener("pointerup", ({timeStamp}) => {
        const look = () => plot.dataset.key !== old && plot.data.some(t => t.meta === "simulated" && t.x.length)
            ? requestAnimationFrame(() => resolve(performance.now() - timeStamp)) : requestAnimationFrame(look);
        look();
    }, {once: true}));
}"""


def main() -> None:
    rng, laps = random.Random(1), []
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(Path(folder)).ready() as server,
        sync_playwright() as playwright,
    ):
        page = playwright.chromium.launch(executable_path=find_chromium()).new_page(
            viewport={"width": 1366, "height": 768}
        )
        for name in ("n", "h", "eps_l", "theta_l", "force"):
            page.goto("about:blank")
            page.goto(server.url)
            page.wait_for_selector("#status-explore[data-status=done]", timeout=120_000)
            box, own = page.locator(f"#slider-{name}").bounding_box(), []
            assert box is not None
            for place in rng.sample([0.15, 0.25, 0.34, 0.43, 0.54, 0.72, 0.81, 0.91], MOVES):  # none is in the cache
                page.evaluate(_STOPWATCH, "plot-h" if name == "force" else "plot-force")
                page.mouse.click(box["x"] + place * box["width"], box["y"] + box["height"] / 2)
                own.append(page.evaluate("window.lap") / 1000)
                page.wait_for_timeout(1500)  # often not long enough for the last job to finish, as in real use
            print(f"{name:8} median {np.median(own):.2f} s, worst {max(own):.2f} s")
            laps += own
    print(f"all {len(laps)} moves: median {np.median(laps):.2f} s, 90% within {np.percentile(laps, 90):.2f} s")


if __name__ == "__main__":
    main()
