"""A class on one server: each user moves a slider to a new value every 10 s or so. It all stays on loopback.

Times are those of the reference core: on a slower one, the users move more slowly too.
"""

import argparse
import random
import tempfile
import threading
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path
from urllib.parse import parse_qsl

import numpy as np
import psutil

from .browser import Browser, curve_error, document_of
from .harness import Message, Server
from .textbook import slowness

FAIR = 0.05
_WARM_UP = 20  # seconds, until everyone has come and moved once
_PLOTS_MOVED_BY = {"force": "h"}  # the load moves only v(h); every other slider moves F–v


class Record:
    def __init__(self, scale: float) -> None:
        self.scale = scale  # real seconds in one of the reference core's
        self.first_points: list[float] = []
        self.rough_curves: list[float] = []  # when each came
        self.fair: list[bool] = []  # for each move that changed F–v: whether it was whole, at 5%, before the next
        self.counts: Counter[str] = Counter()


def new_value(rng: random.Random) -> tuple[str, float]:
    return rng.choice([
        ("n", rng.randint(1, 20)), ("h", round(rng.uniform(0, 8), 2)), ("eps_l", rng.randint(0, 100) / 20),
        ("theta_l", rng.randint(0, 100) / 100), ("force", round(rng.uniform(0, 50), 1)),
    ])  # fmt: skip


def is_own(message: Message, asked: str) -> bool:
    shown, state = document_of(message, "h")["parameters"], dict(parse_qsl(asked))
    return all(shown[name] == float(state[name]) for name in ("n", "h", "eps_l", "theta_l", "force") if name in state)


def follow_up(browser: Browser, record: Record) -> None:
    """What the page asks for once its first points are drawn, or are slow to come."""
    tip = browser.change("to-show.data", browser.values["state.data"]).get("tip-model.data")
    if tip:
        wanted = {"link": tip["link"], "counts": [0] * len(tip["phases"]), "batch": 0, "size": 30}
        record.counts["errors"] += "tip-events.data" not in browser.change("tip-wants.data", wanted)


def watch(browser: Browser, plot: str, moved: float, until: float, rng: random.Random, record: Record) -> None:
    """Follow one move's job until the next move. As the page does, ask again while in the queue."""
    first, error, is_shown, link = np.inf, np.inf, False, browser.values["request-explore.data"]["asked"]
    while time.monotonic() < until:
        last: Message = {}
        for message in browser.job("explore", link):
            last = message if "status" in message else last
            if "plots" in message and first == np.inf and message["plots"][plot]["points"] > 0:
                first = time.monotonic() - moved
                record.counts["another's result"] += not is_own(message, link)
            if plot == "force" and error > FAIR and (now := curve_error(message)) < error and time.monotonic() < until:
                record.rough_curves += [time.monotonic()] * (error == np.inf)
                error = now
            if not is_shown and (first < np.inf or time.monotonic() > moved + 0.45 or last.get("status") == "busy"):
                is_shown = True
                follow_up(browser, record)
            if time.monotonic() > until:
                break
        if (status := last.get("status")) != "busy":
            if status not in ("done", "running", "waiting", None):
                record.counts["lapsed or failed"] += 1
            record.counts["finished before the next move"] += status == "done"
            break
        record.counts["told to wait"] += 1
        wait = min(0.4 + last["place"] / 4, 12) * rng.uniform(0.7, 1.3)
        time.sleep(max(0, min(wait, until - time.monotonic())))
    record.first_points.append(first / record.scale)
    record.fair += [error <= FAIR] * (plot == "force")


def student(port: int, number: int, end: float, record: Record) -> None:
    rng = random.Random(number)
    time.sleep(rng.uniform(0, 10) * record.scale)
    try:
        browser, plot = Browser(port).open_page(), "h"  # the opening page is in the cache, and isn't counted as a curve
        move: tuple[str, object] = ("address.hash", "")
        while (moved := time.monotonic()) < end - 5 * record.scale:
            browser.change(*move, shows=False)
            until = moved + rng.uniform(7, 13) * record.scale
            watch(browser, plot, moved, until, rng, record)
            time.sleep(max(0, until - time.monotonic()))
            name, value = new_value(rng)
            move, plot = (f"box-{name}.value", str(value)), _PLOTS_MOVED_BY.get(name, "force")
    except Exception as error:
        record.counts["errors"] += 1
        print(f"user {number}: {error!r}")


def footprint(server: Server) -> tuple[int, float]:
    """Processes, and their proportional set size in MB."""
    sizes = []
    for member in server.family():
        with suppress(psutil.Error):
            sizes.append(member.memory_full_info().pss / 2**20)
    return len(sizes), sum(sizes)


def lesson(server: Server, users: int, seconds: float, scale: float) -> None:
    record, end, before = Record(scale), time.monotonic() + seconds * scale, footprint(server)
    threads = [
        threading.Thread(target=student, args=(server.port, 1000 * users + k, end, record), daemon=True)
        for k in range(users)
    ]
    for thread in threads:
        thread.start()
    answers: dict[str, list[float]] = {"/": [], "/healthz": []}
    peak = before
    while any(thread.is_alive() for thread in threads) and time.monotonic() < end + 90:
        for path, times in answers.items():
            asked = time.monotonic()
            record.counts["errors"] += Browser(server.port).request("GET", path)[0] != 200
            times.append(time.monotonic() - asked)
        peak = max(peak, footprint(server), key=lambda pair: pair[1])
        time.sleep(1)
    time.sleep(15)  # the tabs are closed
    after, waits = footprint(server), np.array(record.first_points)
    print(
        f"\n{users} users for {seconds:.0f} s: {len(waits)} moves; "
        + "; ".join(f"{n} {what}" for what, n in record.counts.items())
    )
    middle, late = np.percentile(waits, [50, 95], method="higher")
    print(f"first points: {middle:.2f} s in the median, {late:.2f} s at 95%; {np.mean(waits <= 2):.1%} within 2 s")
    steady = sum(5 < (end - at) / scale < seconds - _WARM_UP for at in record.rough_curves) / (seconds - _WARM_UP - 5)
    print(f"a whole F–v curve at 5% with its marker, before the next move: {np.mean(record.fair):.1%} of moves")
    print(f"rough curves: {steady:.2f} a second")
    for path, times in answers.items():
        print(f"GET {path}: {np.percentile(times, 95):.3f} s at 95%, {max(times):.3f} s at worst")
    for name, (processes, megabytes) in (("before", before), ("peak", peak), ("15 s after", after)):
        print(f"{name}: {processes} processes, {megabytes:.0f} MB")
    print(f"afterwards: {server.health()}; {server.log.read_text().count('Traceback')} tracebacks in the log")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--users", type=int, nargs="+", choices=range(1, 501), metavar="1..500", default=[40, 60, 100, 400]
    )
    parser.add_argument("--seconds", type=int, choices=range(30, 601), metavar="30..600", default=90)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder)).ready() as server:
        list(Browser(server.port).open_page().job("explore", "seed=0"))  # idle, but no longer brand new
        time.sleep(5)
        scale = float(np.median([slowness() for _ in range(7)]))
        print(f"This core is {scale:.2f} times as slow as the reference.")
        for users in options.users:
            lesson(server, users, options.seconds, scale)


if __name__ == "__main__":
    main()
