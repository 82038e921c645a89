"""The page in Chromium, as on a slow laptop on a school's Wi-Fi. `classroom.py` runs these cases."""

import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from statistics import median
from typing import Any

import psutil
from playwright.sync_api import CDPSession, Page, sync_playwright

from .harness import Server, find_chromium
from .textbook import slowness

_WIFI = {"offline": False, "latency": 50, "downloadThroughput": 5e6 / 8, "uploadThroughput": 5e6 / 8}
_SLOWER_CPU = 4
_VISITS = 3
_FIRST_POINTS = """() => document.querySelector("#plot-force .scatterlayer .point") && performance.now()"""
_MOVES = (
    ("concentration", "13.5"), ("stiffness", "0.05"), ("gap", "600"), ("rescue", "4"), ("setup", "free"),
    ("concentration", "31"), ("setup", "clamp"), ("clamp", "2.2"), ("setup", "barrier"), ("setup", "trap"),
    ("microtubules", "3"),
)  # fmt: skip


@contextmanager
def new_page() -> Iterator[tuple[Page, CDPSession]]:
    """In a browser that has never seen the site."""
    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-software-rasterizer"]  # or Chromium imitates a GPU, which is slow
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=flags)
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.set_default_timeout(120_000)
        session = page.context.new_cdp_session(page)
        session.send("Network.enable")
        yield page, session


def _finish(page: Page, *jobs: str) -> None:
    for job in jobs:
        page.wait_for_selector(f"#status-{job}[data-status=done]", state="attached")
    page.wait_for_timeout(500)


def _move(page: Page, name: str, value: str) -> None:
    before = page.url
    if name == "setup":
        page.locator(f"#setup-{value}").click()
    else:
        page.locator(f"#box-{name}").fill(value)
        page.locator(f"#box-{name}").press("Enter")
    page.wait_for_function("before => location.href !== before", arg=before)
    page.wait_for_timeout(100)


def first_visit(server: Server) -> None:
    times: dict[str, list[float]] = {"a first visit": [], "a reload": []}
    for _ in range(_VISITS):
        with new_page() as (page, session):
            session.send("Network.emulateNetworkConditions", _WIFI)
            session.send("Emulation.setCPUThrottlingRate", {"rate": _SLOWER_CPU})
            page.goto(server.url, wait_until="commit")
            times["a first visit"].append(page.wait_for_function(_FIRST_POINTS, polling=30).json_value() / 1000)
            page.wait_for_selector("#plot-stall .js-plotly-plot .point")
            page.wait_for_timeout(1000)
            page.reload(wait_until="commit")
            times["a reload"].append(page.wait_for_function(_FIRST_POINTS, polling=30).json_value() / 1000)
    for visit, own in times.items():
        print(f"  first points on {visit}: {median(own):.1f} s in the median, {max(own):.1f} s at worst")
    print(f"  before that slowing, the core was {slowness():.2f} times as slow as the reference")


def on_the_wire(server: Server) -> None:
    """All that one move on Experiment costs until its jobs are done, with the replies' headers."""
    with new_page() as (page, session):
        count = Counter[str]()

        def note_request(event: dict[str, Any]) -> None:
            count["up"] += len(event["request"].get("postData", "")) + len(event["request"]["url"])

        session.on("Network.loadingFinished", lambda event: count.update(down=event["encodedDataLength"]))
        session.on("Network.requestWillBeSent", note_request)
        page.goto(f"{server.url}#tab=experiment")
        _finish(page, "watch", "runs")
        moves = []
        for name, value in _MOVES:
            count.clear()
            _move(page, name, value)
            _finish(page, "watch", "runs")
            moves.append((count["down"] / 1000, count["up"] / 1000))
    for direction, sizes in zip(("to the page", "to the server"), zip(*moves, strict=True), strict=True):
        print(f"  {direction}: {median(sizes):.0f} kB in the median, {min(sizes):.0f} to {max(sizes):.0f} kB")


def _share_of_a_core(seconds: float = 8) -> float:
    def used() -> float:
        total = 0.0
        for process in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                total += sum(process.cpu_times()[:2]) if "chrom" in process.name() else 0
        return total

    before = used()
    time.sleep(seconds)
    return (used() - before) / seconds


def left_alone(server: Server) -> None:
    with new_page() as (page, session):
        for tab, jobs, pause in (
            ("experiment", ("watch", "runs"), "watch-play"),
            ("explore", ("explore",), "tip-play"),
        ):
            page.goto(f"{server.url}#tab={tab}")
            _finish(page, *jobs)
            playing = _share_of_a_core()
            page.locator(f"#{pause}").click()
            page.wait_for_timeout(14_000)  # by then the browser has collected its garbage
            print(f"  {tab}: {playing:.0%} of a core while it plays, {_share_of_a_core(4):.1%} when paused")

        def heap_after(moves: int) -> float:
            for k in range(moves):
                _move(page, "n", str(3 + k % 2))
                page.wait_for_timeout(400)
            session.send("HeapProfiler.collectGarbage")
            return float(session.send("Runtime.getHeapUsage")["usedSize"]) / 1e6

        before = heap_after(60)  # by then the scripts are compiled
        print(f"  its heap grows by {(heap_after(40) - before) / 40:.3f} MB a move")


CASES = {"wire": on_the_wire, "first-visit": first_visit, "idle": left_alone}
