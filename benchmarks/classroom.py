"""A class on one server: each user moves a control every 7 to 13 s. It all stays on loopback.

Times are those of the reference core: on a slower one, the users move more slowly too. Each case has a new server.
"""

import argparse
import random
import re
import shutil
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil

from callbacks.hosting.ahead import AHEAD_IS_DONE

from . import students
from .browser import Browser
from .harness import MTSIM, ROOT, Process, Server, free_port, wait_until
from .reference_clock import ReferenceClock
from .students import Habit, Outcome, Student

_ARRIVAL = 10  # seconds, over which the users come


class Case(NamedTuple):
    users: int
    habit: Habit
    intruder: Callable[[int, float, ReferenceClock], None] | None = None
    ahead: str = "steps"  # the server's MTSIM_AHEAD


CASES = {
    "explore": Case(40, students.exploring()),
    "long-run": Case(39, students.exploring(), students.drag_a_long_run),
    "uploads": Case(39, students.exploring(), students.upload_again_and_again),
    "crowd": Case(100, students.exploring()),
    "hydrolysis": Case(40, students.exploring("k_hyd=20")),
    "experiment": Case(40, students.experimenting),
    **{f"lesson-{name}": Case(40, students.following(name)) for name in students.LESSONS},
}
CASES["lesson-collapse"] = CASES["lesson-collapse"]._replace(ahead="sliders")  # the others do without, and start sooner
IN_CHROMIUM = ("wire", "first-visit", "idle")


@contextmanager
def serving(root: Path, celery_workers: int, ahead: str) -> Iterator[Server]:
    """With Celery, the workers share this machine's cores as evenly as whole numbers allow."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        settings = {"PYTHONPATH": str(root), "MTSIM_AHEAD": ahead}
        if celery_workers:
            port, cores = free_port(), max((psutil.cpu_count() or 1) // celery_workers, 1)
            redis = [shutil.which("redis-server") or "redis-server", "--port", str(port), "--bind", "127.0.0.1"]
            stack.enter_context(Process([*redis, "--save", ""], folder / "redis.log"))
            settings |= {"MTSIM_REDIS_URL": f"redis://127.0.0.1:{port}/0", "MTSIM_CORES": str(cores)}
            for k in range(celery_workers):
                worker = stack.enter_context(Process([*MTSIM, "worker"], folder / f"{k}.log", settings, cwd=root))
                wait_until(lambda: "is ready" in worker.log.read_text(), 240)  # noqa: B023 - it is called at once
            settings["MTSIM_CORES"] = str(cores * celery_workers)
        yield stack.enter_context(Server(folder, MTSIM, None, root, **settings).ready())


def wait_until_quiet(server: Server, compute_workers: int) -> float:
    """Until each has computed what it computes ahead. Returns the seconds that this took."""
    started, logs = time.monotonic(), list(server.log.parent.glob("*.log"))
    wait_until(lambda: sum(AHEAD_IS_DONE in log.read_text() for log in logs) >= compute_workers, 1800)
    return time.monotonic() - started


def megabytes(server: Server) -> float:
    """The proportional set size of its processes."""
    total = 0.0
    for member in server.family():
        with suppress(psutil.Error):
            total += member.memory_full_info().pss / 2**20
    return total


def hold_a_class(server: Server, case: Case, seconds: float, clock: ReferenceClock, seed: int) -> list[Outcome]:
    """The outcome of each move, without those that open the page."""
    outcomes, end = list[Outcome](), clock.now() + _ARRIVAL + seconds

    def attend(number: int) -> None:
        rng = random.Random(1000 * seed + number)
        clock.sleep_until(clock.now() + rng.uniform(0, _ARRIVAL))
        _, *moves = Student(server.port, case.habit, rng, clock).moves(end)
        outcomes.extend(moves)

    threads = [threading.Thread(target=attend, args=(number,), daemon=True) for number in range(case.users)]
    if case.intruder:
        threads.append(threading.Thread(target=case.intruder, args=(server.port, end + 10, clock), daemon=True))
    for thread in threads:
        thread.start()
    peak, slowest_page = 0.0, 0.0
    while any(thread.is_alive() for thread in threads) and clock.now() < end + 90:
        asked = time.monotonic()
        assert Browser(server.port).request("GET", "/")[0] == 200
        peak, slowest_page = max(peak, megabytes(server)), max(slowest_page, time.monotonic() - asked)
        time.sleep(3)
    print(f"  at worst: {peak:.0f} MB, and {slowest_page:.2f} s for the page")
    for log in server.log.parent.glob("*.log"):
        for traceback in re.findall(r"^.*\nTraceback .*\n(?:[ \t].*\n)*.*", log.read_text(), re.MULTILINE)[:3]:
            print(traceback)
    return outcomes


def report(outcomes: Sequence[Outcome], is_detailed: bool) -> None:
    def shares(own: Sequence[Outcome]) -> str:
        errors = np.array([each.error for each in own])
        return (
            f"{len(own)} moves: rough {np.mean([each.is_whole for each in own]):.0%}, "
            f"within 15% {np.mean(errors <= 0.15):.0%}, within 5% {np.mean(errors <= 0.05):.0%}, "
            f"finished {np.mean([each.is_finished for each in own]):.0%}"
        )

    waits = np.array([each.first_points for each in outcomes if each.move.plots])
    middle, late = np.percentile(waits, [50, 95], method="higher")
    print(f"  first points, or the watched run: within 1 s {np.mean(waits <= 1):.0%}, within 2 s", end=" ")
    print(f"{np.mean(waits <= 2):.0%}; {middle:.2f} s in the median, {late:.2f} s at 95%")
    # On Explore, a move of the load leaves the curve against load as it was.
    print(" ", shares([each for each in outcomes if each.move.plots != ("h",) or "lesson" in each.link]))
    if faults := Counter(fault for each in outcomes for fault in each.faults):
        print("  faults:", dict(faults))
    for kind in sorted({each.kind for each in outcomes}) if is_detailed else ():
        print(f"    {kind}: {shares([each for each in outcomes if each.kind == kind])}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--case", choices=[*CASES, *IN_CHROMIUM], nargs="+", default=[*CASES, *IN_CHROMIUM])
    parser.add_argument("--users", type=int, choices=range(1, 501), metavar="1..500", help="default: the case's own")
    parser.add_argument("--seconds", type=int, choices=range(20, 601), metavar="20..600", default=60)
    parser.add_argument("--celery", type=int, choices=range(9), nargs="+", default=[0], help="so many workers, in turn")
    parser.add_argument("--against", type=Path, metavar="CHECKOUT", help="another version, to take turns with")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--details", action="store_true", help="for each control, or each step of a lesson")
    options = parser.parse_args()
    for name in options.case:
        for root, workers in ((root, k) for root in filter(None, (ROOT, options.against)) for k in options.celery):
            print(f"{name}{f', {workers} Celery workers' * bool(workers)}{f', in {root}' * (root != ROOT)}", flush=True)
            with serving(root, workers, CASES.get(name, CASES["explore"]).ahead) as server:
                if (root / "callbacks" / "hosting" / "ahead.py").exists():  # older versions compute nothing ahead
                    print(f"  it was quiet after {wait_until_quiet(server, max(workers, 1)):.0f} s", flush=True)
                if name in IN_CHROMIUM:
                    from . import school_laptop

                    school_laptop.CASES[name](server)
                    continue
                case = CASES[name]._replace(users=options.users or CASES[name].users)
                with ReferenceClock() as clock:
                    report(hold_a_class(server, case, options.seconds, clock, options.seed), options.details)
                    print(f"  the cores were {clock.mean_slowness:.2f} times as slow as the reference", flush=True)


if __name__ == "__main__":
    main()
