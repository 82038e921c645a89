"""Simulated users, who send the requests that a browser would, and note what they get to see and when."""

import base64
import math
import random
import re
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple
from urllib.parse import parse_qsl

from callbacks.lessons import LESSONS, Step

from .browser import Browser, figure_of
from .harness import Message
from .reference_clock import ReferenceClock

_CURVE_POINTS = 23
_JOBS_OF_TAB = {"explore": ("explore",), "experiment": ("watch", "runs")}
_SLIDERS = {  # from, to, step
    "n": (1, 20, 1), "h": (0, 8, 0.01), "eps_l": (0, 5, 0.05), "theta_l": (0, 1, 0.01), "force": (0, 50, 0.1),
    "concentration": (1, 40, 0.5), "rescue": (0, 30, 1), "microtubules": (1, 10, 1), "clamp": (0, 8, 0.1),
    "stiffness": (0.002, 0.1, 0.002), "gap": (0, 3000, 50),
}  # fmt: skip
_BUTTONS = {
    "setup": [f"setup-{name}" for name in ("free", "clamp", "trap", "barrier")],
    "arrangement": [f"contacts-{name}" for name in ("ring", "sheet", "hexagonal", "none")],
}
_SLIDERS_OF_SETUP = {"free": (), "clamp": ("clamp",), "trap": ("stiffness", "gap"), "barrier": ("gap",)}
_CURVES = ("force", "h", "stall")
_RUN_PLOTS = ("survival", "peak", "contacts", "concentrations", "loads", "traps", "together")
_HEADLINE = {"free": "lifetime", "clamp": "lifetime", "trap": "peak-force", "barrier": "contact"}


class Move(NamedTuple):
    control: str  # its id and its property
    value: object
    plots: tuple[str, ...]  # that the user then waits for
    numbers: tuple[str, ...] = ()  # likewise


@dataclass
class Outcome:
    """What one move brought before the next. Times are in seconds."""

    move: Move
    link: str
    first_points: float = math.inf  # or, on Experiment, the start of the watched run
    is_whole: bool = False  # every point has a value or a bound, and every number is there
    error: float = math.inf  # the greatest relative one
    is_finished: bool = False
    faults: list[str] = field(default_factory=list)

    @property
    def kind(self) -> str:
        state = dict(parse_qsl(self.link))
        return f"{state.get('step') or state.get('setup', '')} {self.move.control.partition('.')[0]}".strip()


Habit = Callable[[Browser, random.Random], Iterator[Move]]  # the first move opens the page


def _address(link: str, *plots: str) -> Move:
    return Move("address.hash", f"#{link}", plots)


def _operate(name: str, browser: Browser, rng: random.Random) -> tuple[str, object]:
    if name in _BUTTONS:
        button = f"{rng.choice(_BUTTONS[name])}.n_clicks"
        return button, (browser.values.get(button) or 0) + 1
    start, end, step = _SLIDERS[name]
    return f"box-{name}.value", f"{start + step * rng.randint(0, round((end - start) / step)):.6g}"


def _state(browser: Browser) -> dict[str, str]:
    return dict(parse_qsl(browser.values["state.data"]))


def exploring(link: str = "") -> Habit:
    def habit(browser: Browser, rng: random.Random) -> Iterator[Move]:
        yield _address(link, "force")
        while True:
            name = rng.choice(["n", "h", "eps_l", "theta_l", "force"])
            yield Move(*_operate(name, browser, rng), ("h" if name == "force" else "force",))

    return habit


def experimenting(browser: Browser, rng: random.Random) -> Iterator[Move]:
    """Any control that is on show. Few stay with several microtubules, so the move after that goes back to one."""
    yield _address("tab=experiment", "survival")
    while True:
        state = _state(browser)
        name = rng.choice(["concentration", "rescue", "microtubules", "setup", *_SLIDERS_OF_SETUP[state["setup"]]])
        is_several = state["microtubules"] != "1"
        control, value = ("box-microtubules.value", "1") if is_several else _operate(name, browser, rng)
        setup = control.removeprefix("setup-").removesuffix(".n_clicks") if "setup" in control else state["setup"]
        headline = "lifetime" if control == "box-microtubules.value" and setup == "barrier" else _HEADLINE[setup]
        yield Move(control, value, ("survival",), (headline,))


def following(lesson: str) -> Habit:
    """From a random step, so that all steps are in use at once. One move in three goes on to the next."""

    def waits_for(step: Step, slider: str = "") -> tuple[tuple[str, ...], tuple[str, ...]]:
        plots = tuple(name for name in (*step.panels, *step.reveals) if name in (*_CURVES, *_RUN_PLOTS))
        return plots, tuple(name for name in step.numbers if step.tab == "experiment" and name != "formula")

    def habit(browser: Browser, rng: random.Random) -> Iterator[Move]:
        steps = list(LESSONS[lesson].steps.values())
        place = rng.randrange(len(steps))
        while True:
            step = steps[place % len(steps)]
            yield Move("address.hash", f"#lesson={lesson}&step={step.name}&guess=1&seed=1", *waits_for(step))
            controls = [name for name in step.controls if name in _SLIDERS | _BUTTONS]
            while controls and rng.random() > 1 / 3:
                yield Move(*_operate(rng.choice(controls), browser, rng), *waits_for(step))
            place += 1

    return habit


def _error_of_curve(name: str, content: Message) -> float | None:
    """None unless it is whole. Its error is infinite while it has only a bound for a point or for the marker."""
    if name == "force" and content["points"] < _CURVE_POINTS and not content["done"]:
        return None
    traces = figure_of(content)["data"]
    own = [trace for trace in traces if trace.get("meta") == "simulated"]
    markers = [trace["name"] for trace in traces if trace.get("meta") == "marker"]
    if content["done"]:  # the simulation has no more to give
        return 0.0
    if name == "force" and not markers:
        return None
    if name != "force" and content["points"] < content.get("wanted", math.inf):
        return None
    if any("lies" in each for each in markers) or any(trace["marker"]["symbol"] == "triangle-down" for trace in own):
        return math.inf
    bars = [pair for trace in own for pair in zip(trace["y"], trace["error_y"]["array"], strict=True)]
    return max(error / abs(value) for value, error in bars)


def error_of_plot(name: str, content: Message | None) -> float | None:
    if not content:
        return None
    if name in _CURVES:
        return _error_of_curve(name, content)
    if name == "survival" and not content["done"]:  # half the width of its band, as a share of all runs
        lower, upper = (trace["y"] for trace in figure_of(content)["data"][1:3])
        return max(high - low for low, high in zip(lower, upper, strict=True)) / 2
    return 0.0 if content["points"] >= content.get("wanted", 1) or content["done"] else None


def _error_of_number(words: str | None, is_final: bool) -> float | None:
    """Words without an error bar, such as "does not grow", count once they are final."""
    if found := re.match(r"([\d.,]+) ± ([\d.,]+)", words or ""):
        value, error = (float(each.replace(",", "")) for each in found.groups())
        return 0.0 if is_final else error / value
    return None if not words else 0.0 if is_final else math.inf


class Student:
    def __init__(self, port: int, habit: Habit, rng: random.Random, clock: ReferenceClock) -> None:
        self._browser, self._rng, self._clock = Browser(port).open_page(), rng, clock
        self._moves = habit(self._browser, rng)
        self._asked: dict[str, str] = {}  # by job, if it has finished
        self._plots: Message = {}

    def moves(self, end: float, pause: tuple[float, float] = (7, 13)) -> Iterator[Outcome]:
        while (moved := self._clock.now()) < end:
            move, until = next(self._moves), moved + self._rng.uniform(*pause)
            self._browser.change(move.control, move.value, shows=False)
            outcome = Outcome(move, self._browser.values["state.data"])
            jobs = _JOBS_OF_TAB[_state(self._browser).get("tab", "explore")]
            threads = [
                threading.Thread(target=self._follow, args=(job, outcome, moved, until), daemon=True) for job in jobs
            ]
            for thread in threads:
                thread.start()
            self._clock.sleep_until(until)
            yield outcome

    def _follow(self, job: str, outcome: Outcome, moved: float, until: float) -> None:
        """Poll one job until the next move. As the page does, ask again while in the queue."""
        browser = self._browser.another_connection()
        self._browser.sequence += 1
        asked = browser.values[f"request-{job}.data"]["asked"]
        has_followed_up, status = job == "runs", "busy"
        if self._asked.pop(job, None) == asked:  # the move has changed nothing that it depends on
            status = "done"
            self._look(job, outcome, moved, has_ended=True)
        try:
            while status == "busy" and self._clock.now() < until:
                for message in browser.job(job, asked):
                    if self._clock.now() > until:
                        return
                    status = message.get("status", status)
                    if "plots" in message or status == "done":
                        self._plots |= message.get("plots", {})
                        self._look(job, outcome, moved, status == "done")
                    if not has_followed_up and (outcome.first_points < math.inf or self._clock.now() > moved + 0.45):
                        has_followed_up = True
                        _follow_up(browser)
                if status == "busy":
                    wait = min(0.4 + message["place"] / 4, 12) * self._rng.uniform(0.7, 1.3)
                    self._clock.sleep_until(min(self._clock.now() + wait, until))
            if status == "done":
                self._asked[job] = asked
            elif status not in ("busy", "stopped"):
                outcome.faults.append(f"{status}: {message.get('words')}")
        except Exception as error:
            outcome.faults.append(repr(error))

    def _look(self, job: str, outcome: Outcome, moved: float, has_ended: bool) -> None:
        move, values = outcome.move, self._browser.values
        asked = values[f"request-{job}.data"]["asked"]
        plots = {name: content for name, content in self._plots.items() if content and content["asked"] == asked}
        first = "trace" if job == "watch" else move.plots[0] if job == "explore" and move.plots else ""
        if first in plots and (plots[first]["points"] or has_ended):
            outcome.first_points = min(outcome.first_points, self._clock.now() - moved)
        if job == "watch" or outcome.error <= 0.05:
            outcome.is_finished |= has_ended and job != "watch"
            return
        is_final = has_ended or any(plots.get(name, {}).get("done") for name in ("survival", "peak"))
        errors = [error_of_plot(name, plots.get(name)) for name in move.plots]
        errors += [_error_of_number(values.get(f"{name}.children"), is_final) for name in move.numbers]
        if has_ended:
            outcome.is_whole, outcome.error, outcome.is_finished = True, 0.0, True
        elif None not in errors:
            outcome.is_whole, outcome.error = True, max(filter(None, errors), default=0.0)


def _follow_up(browser: Browser) -> None:
    """What the page asks for once its first points are drawn, or are slow to come."""
    shown = browser.change("to-show.data", browser.values["state.data"])
    if (tip := shown.get("tip-model.data")) and "tab=" not in browser.values["state.data"]:
        strands = len(tip["phases"])
        wanted = {"link": tip["link"], "counts": [0] * strands, "gtp": [[0]] * strands, "batch": 0, "size": 30}
        assert "tip-events.data" in browser.change("tip-wants.data", wanted)


def drag_a_long_run(port: int, end: float, clock: ReferenceClock) -> None:
    """One who has set Duration to 10,000 min, and drags a slider, with a pause three times a second."""
    browser, rng = Browser(port).open_page(), random.Random(0)
    browser.change("address.hash", "#tab=experiment&minutes=10000")

    def poll(polls: Iterator[Message]) -> None:
        with suppress(Exception):
            list(polls)

    while clock.now() < end:
        browser.change("box-concentration.value", f"{rng.uniform(10, 40):.3f}")
        for job in _JOBS_OF_TAB["experiment"]:
            browser.sequence += 1
            polls = browser.another_connection().job(job, browser.values[f"request-{job}.data"]["asked"])
            threading.Thread(target=poll, args=(polls,), daemon=True).start()
        clock.sleep_until(clock.now() + 1 / 3)


def upload_again_and_again(port: int, end: float, clock: ReferenceClock) -> None:
    """One who gives Your data the largest file that it takes, and changes the drop as soon as there is an answer."""
    browser, rng = Browser(port).open_page(), random.Random(0)
    rows = (f"{k // 2000},{k % 2000},{k % 400 * 20 + rng.gauss(0, 30):.1f}" for k in range(320_000))
    table = "track,time (s),length (nm)\n" + "\n".join(rows)
    browser.values["data-file.filename"] = "tracks.csv"
    browser.change("data-file.contents", "data:text/csv;base64," + base64.b64encode(table.encode()).decode())
    while clock.now() < end:
        assert not browser.change("films-drop.value", str(rng.randint(200, 400)))["films-problem.children"]
