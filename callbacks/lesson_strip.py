"""The strip that leads through a lesson, and what it hides of the page."""

from typing import Any

from dash import Output, html

from mtsim import ParameterError

from . import link
from .bindings import button, follow, shows
from .glossary import words_in
from .lessons import FIRST, GUESS, LESSON, LESSONS, MOST_CHOICES, PARTS, STEP, step_named, step_of
from .parts import aria, data, rich
from .state import OPTIONS, TAB, State, with_look_of

_ALWAYS = ".in-lesson:not(.{kind}-{name}) {selector}{{display:none!important}}"
_WAITING = (
    ".waits-{name} {selector}{{--veil:flex}}.waits-{name} {selector}>*{{visibility:hidden}}"
    ".waits-{name} {selector} *{{opacity:0}}"
)


def css() -> str:
    """Made here, so that a part is listed in one place."""
    rules = [_ALWAYS.format(kind=kind, name=n, selector=s) for kind, parts in PARTS.items() for n, s in parts.items()]
    return "".join(rules + [_WAITING.format(name=n, selector=s) for n, s in PARTS["panels"].items()])


def classes(state: State) -> list[str]:
    if (step := step_of(state)) is None:
        return []
    shown = {"controls": step.controls, "panels": step.panels + step.reveals, "numbers": step.numbers}
    waiting = [] if GUESS.of(state) else ["predicting", *(f"waits-{name}" for name in step.reveals)]
    return ["in-lesson", *waiting, *(f"{kind}-{name}" for kind, names in shown.items() for name in names)]


def opened(state: State, lesson: str, step: str = "") -> State:
    return with_look_of(state, link.read(f"lesson={lesson}&step={step or next(iter(LESSONS[lesson].steps))}"))


def reset(state: State) -> State:
    """To how this tab, or this step, first opens."""
    if step := step_of(state):
        return opened(state, LESSON.of(state), step.name)
    return with_look_of(state, TAB.set(State(), TAB.of(state)))


def _restored(state: State) -> State:
    return GUESS.set(reset(state), GUESS.of(state))


def _settings(state: State) -> tuple[Any, ...]:
    """What the numbers on the page depend on, beyond their error bars."""
    return state.model, state.method, [option.of(state) for option in OPTIONS.values() if option.tab == TAB.of(state)]


def has_left_the_answer(state: State) -> bool:
    """Whether an answer stands beside the results of other settings than those that it was written for."""
    return bool(step_of(state) and GUESS.of(state)) and _settings(state) != _settings(reset(state))


def _left(state: State) -> State:
    return GUESS.set(STEP.set(LESSON.set(state, ""), ""), 0)


def _moved(state: State, by: int) -> State:
    if (step := step_of(state)) is None:
        return state
    names = list(LESSONS[LESSON.of(state)].steps)
    place = max(names.index(step.name) + by, 0)
    return opened(state, LESSON.of(state), names[place]) if place < len(names) else _left(state)


def _marked(text: str) -> list[Any]:
    """**Bold** is the only markup; all else stays text."""
    return [html.B(rich(piece)) if k % 2 else rich(piece) for k, piece in enumerate(text.split("**"))]


_TEXTS = ("of", "title", "text", "question", "answer", "words", "next", *(f"choice-{k}" for k in range(MOST_CHOICES)))


def _values(subject: tuple[str, str, int]) -> list[Any]:
    lesson, name, guess = subject
    if (step := step_named(lesson, name)) is None:
        return [*[None] * len(_TEXTS), True, *[""] * MOST_CHOICES, *["false"] * MOST_CHOICES, "0"]
    names, numbers = list(LESSONS[lesson].steps), range(1, MOST_CHOICES + 1)
    place, verdict = names.index(step.name) + 1, "Yes. " if guess == step.right else "Not quite. "
    said = " ".join([step.text, step.question, step.answer * bool(guess)])
    return [
        f"Step {place} of {len(names)}", rich(step.title), _marked(step.text), _marked(step.question),
        [html.Span(verdict, className="verdict"), *_marked(step.answer)] if guess else None,
        words_in(said), "Next" if place < len(names) else "Finish",
        *(rich(step.choices[k - 1]) if k <= len(step.choices) else None for k in numbers),
        place == 1, *("right" if guess and k == step.right else "" for k in numbers),
        *(str(k == guess).lower() for k in numbers), f"{place / len(names):.3f}",
    ]  # fmt: skip


def _check_links() -> None:
    for name, lesson in LESSONS.items():
        for number, step in enumerate(lesson.steps, start=1):
            try:
                opened(State(), name, step)
            except ParameterError as error:
                raise ParameterError(f"The lesson {name}.toml, step {number}: {error}") from None


def offer() -> html.Div:
    """assets/js/page.js shows it until it has been taken or dismissed."""
    start = button("Start the lesson", "take-offer", lambda state: opened(state, FIRST), className="primary")
    dismiss = html.Button("✕", id="decline-offer", disable_n_clicks=True, **aria(label="No, thanks"))
    return html.Div([html.Span("New here?"), start, dismiss], id="offer")


def layout() -> html.Aside:
    _check_links()
    choices = [f"lesson-choice-{k}" for k in range(MOST_CHOICES)]
    outputs = [*(Output(f"lesson-{name}", "children") for name in _TEXTS), Output("lesson-back", "disabled")]
    outputs += [Output(name, prop) for prop in ("className", "aria-pressed") for name in choices]
    follow([*outputs, Output("lesson-bar", "value")], lambda s: (LESSON.of(s), STEP.of(s), GUESS.of(s)), _values)

    def choice(k: int) -> html.Button:
        return button(None, choices[k], lambda state: GUESS.set(state, k + 1), **aria(pressed=False))

    header = [
        html.Span(id="lesson-of"),
        html.Progress(id="lesson-bar", max=1, value="0", **aria(labelledby="lesson-of")),
        button("Leave", "lesson-leave", _left, title="Show the whole page again, as it is set now"),
    ]
    body = [
        html.H2(id="lesson-title"),
        html.P(id="lesson-text"),
        html.P(id="lesson-question"),
        html.Div([*map(choice, range(MOST_CHOICES))], role="group", **aria(labelledby="lesson-question")),
        html.P(id="lesson-answer"),
    ]
    steps = [
        button("Back", "lesson-back", lambda state: _moved(state, -1), **data(icon="back")),
        button("Next", "lesson-next", lambda state: _moved(state, 1), className="primary"),
    ]
    shows("lesson-changed", "hidden", lambda state: not has_left_the_answer(state))
    changed = [
        html.P("You have changed the settings. The answer is for those that the step began with."),
        button("Restore them", "lesson-restore", _restored),
    ]
    body.insert(-1, html.Div(changed, id="lesson-changed", hidden=True))
    story = html.Div([html.Div(body, **aria(live="polite")), html.Div(id="lesson-words")], className="story")
    return html.Aside(
        [html.Header(header), story, html.Footer(steps)], id="lesson", className="card", **aria(label="The lesson")
    )
