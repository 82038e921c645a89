"""Lessons, read from the TOML files here and in the folder MTSIM_LESSONS. docs/teaching.md has their format."""

import logging
import os
import re
import tomllib
from dataclasses import MISSING, dataclass, field, fields, replace
from pathlib import Path
from typing import Any
from urllib.parse import parse_qs, parse_qsl, urlencode

from mtsim.model.parameters import Parameter, ParameterError, check_choice, quote

from ..state import TAB, Option, State

MOST_CHOICES = 4
PARTS_OF_TAB = {  # what a step can show
    "explore": {
        "controls": ("n", "h", "eps_l", "theta_l", "force", "arrangement", "preset", "pins", "more"),
        "panels": ("rates", "sum", "tip", "force", "h", "stall"),
        "numbers": ("simulated-stall", "exact-stall", "measured-stall", "velocity"),
    },
    "experiment": {
        "controls": (
            "filament",
            "concentration",
            "rescue",
            "microtubules",
            "setup",
            "clamp",
            "stiffness",
            "gap",
            "washout",
            "more",
        ),
        "panels": (
            "watch",
            "trace",
            "survival",
            "peak",
            "contacts",
            "concentrations",
            "loads",
            "traps",
            "together",
            "tubulin",
        ),
        "numbers": ("peak-force", "formula", "contact", "delay", "lifetime", "growth", "shrinkage", "rescues"),
    },
}
_KIND_OF_KEY = {"controls": "controls", "panels": "panels", "reveals": "panels", "numbers": "numbers"}
_SELECTORS = {"controls": "#control-{}", "panels": "#card-{}", "numbers": "#{}-readout"}
_OTHER_CONTROLS = {
    "preset": ".presets",
    "more": ":is(#more, #setup-more)",
    "pins": ":is(#pin, #pins)",
    "filament": "#pick-filament",
    "setup": "#setups",
    "washout": "#washing",
}
PARTS = {  # of either tab, each with its selector
    kind: {name: selector.format(name) for parts in PARTS_OF_TAB.values() for name in parts[kind]}
    for kind, selector in _SELECTORS.items()
}
PARTS["controls"] |= _OTHER_CONTROLS
_NAME = re.compile(r"[a-z0-9-]{1,40}")


@dataclass(frozen=True, kw_only=True)
class Step:
    name: str  # in its link
    title: str
    link: str
    text: str
    question: str
    choices: list[str]
    right: int  # from 1
    answer: str
    controls: list[str] = field(default_factory=list)
    panels: list[str] = field(default_factory=list)
    reveals: list[str] = field(default_factory=list)  # panels that wait for the prediction
    numbers: list[str] = field(default_factory=list)  # which wait too

    @property
    def tab(self) -> str:
        return parse_qs(self.link.rpartition("#")[2]).get("tab", ["explore"])[-1]


@dataclass(frozen=True)
class Lesson:
    title: str
    summary: str
    steps: dict[str, Step]


def _step(given: Any) -> Step:
    names = {f.name: f for f in fields(Step)}
    for name in given:
        check_choice("A step's key", name, tuple(names))
    for name, own in names.items():
        kind = {"right": int}.get(name, str if own.type is str else list)
        if name not in given and own.default_factory is not MISSING:
            continue
        if type(given.get(name)) is not kind or (kind is list and not all(isinstance(x, str) for x in given[name])):
            wanted = {int: "a whole number", str: "text", list: "a list of texts"}[kind]
            raise ParameterError(f"{name} must be {wanted}; got {quote(given.get(name))}.")
    step = Step(**given)
    if not _NAME.fullmatch(step.name):
        raise ParameterError(f"name must be up to 40 small letters, digits and hyphens; got {quote(step.name)}.")
    if not 2 <= len(step.choices) <= MOST_CHOICES or not 1 <= step.right <= len(step.choices):
        raise ParameterError(f"It needs 2 to {MOST_CHOICES} choices, and right must be the number of one, from 1.")
    for key, kind_of_part in _KIND_OF_KEY.items():
        for name in getattr(step, key):
            check_choice(f"Each of its {key}", name, tuple(PARTS[kind_of_part]))
    check_choice("The tab of its link", step.tab, tuple(PARTS_OF_TAB))
    return step


def _without_slips(step: Step, place: str) -> Step:
    """These slips are named but not refused, since lesson files that have them opened in earlier releases."""
    log, mended = logging.getLogger(__name__), dict[str, Any]()
    for key, kind in _KIND_OF_KEY.items():
        allowed = PARTS_OF_TAB[step.tab][kind]
        mended[key] = [name for name in getattr(step, key) if name in allowed]
        if strays := [name for name in getattr(step, key) if name not in allowed]:
            log.warning(
                "%s: Left out of its %s: %s. Its link opens the %s tab, which has only %s.",
                place, key, ", ".join(strays), step.tab.capitalize(), ", ".join(allowed),
            )  # fmt: skip
    settings = parse_qsl(step.link.rpartition("#")[2], keep_blank_values=True)
    if "guess" in dict(settings):
        log.warning("%s: Left out of its link: guess, which would show the answer before the prediction.", place)
        mended["link"] = urlencode([(name, value) for name, value in settings if name != "guess"])
    return replace(step, **mended)


def read_lesson(path: Path) -> Lesson:
    place, steps = f"The lesson {path.name}", dict[str, Step]()
    try:
        given = tomllib.loads(path.read_text("utf-8-sig"))
        has_parts = all(isinstance(given.get(key), kind) for key, kind in (("title", str), ("step", list)))
        if not (has_parts and given["step"] and all(isinstance(step, dict) for step in given["step"])):
            raise ParameterError("It needs a title, and at least one [[step]].")
        if not _NAME.fullmatch(path.stem):
            raise ParameterError("Its file's name must be up to 40 small letters, digits and hyphens.")
        for number, each in enumerate(given["step"], start=1):
            place = f"The lesson {path.name}, step {number}"
            if (step := _step(each)).name in steps:
                raise ParameterError(f"Another step is already named {quote(step.name)}.")
            steps[step.name] = _without_slips(step, place)
    except (OSError, ValueError) as error:
        raise ParameterError(f"{place}: {error}") from None
    return Lesson(given["title"], str(given.get("summary", "")), steps)


def _all() -> dict[str, Lesson]:
    folders = [Path(__file__).parent, *map(Path, filter(None, [os.environ.get("MTSIM_LESSONS")]))]
    if not folders[-1].is_dir():
        raise ParameterError(f"MTSIM_LESSONS must be a folder of .toml files; got {quote(str(folders[-1]))}.")
    return {path.stem: read_lesson(path) for folder in folders for path in sorted(folder.glob("[!.]*.toml"))}


LESSONS = _all()
FIRST = "push"
_STEP_NAMES = tuple({name: None for lesson in LESSONS.values() for name in lesson.steps})
_GUESS = Parameter(name="guess", symbol="guess", label="", help="", default=0, low=0, high=MOST_CHOICES, whole=True)
LESSON = Option("lesson", "", lambda name: "" if name == "" else check_choice("lesson", name, tuple(LESSONS)))
STEP = Option("step", "", lambda name: "" if name == "" else check_choice("step", name, _STEP_NAMES))
GUESS = Option("guess", 0, _GUESS.check)


def step_named(lesson: object, name: object) -> Step | None:
    """Without a name, the first."""
    steps = LESSONS[lesson].steps if isinstance(lesson, str) and lesson in LESSONS else {}
    return steps.get(str(name)) if name else next(iter(steps.values()), None)


def step_of(state: State) -> Step | None:
    """The step that is on the screen: on another tab, a lesson waits."""
    step = step_named(LESSON.of(state), STEP.of(state))
    return step if step and step.tab == TAB.of(state) else None


def is_predicting(state: State) -> bool:
    return step_of(state) is not None and not GUESS.of(state)
