"""Ties components to the state. All of them share one callback, so that two quick changes can't overwrite each other.

That callback doesn't ask what triggered it, but which controls differ from how its last reply left them. So a change
whose reply was overtaken or lost is made by the next call.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, Literal, NamedTuple

from dash import ClientsideFunction, Input, Output, clientside_callback, ctx, html, no_update
from dash import State as Peek

from mtsim import ParameterError

from . import link
from .asking import again, insistent_callback
from .edits import edited
from .parts import aria, count, named, rich, store
from .state import Option, State, with_look_of

STATE = store("state")  # for any callback that depends on the state: `link.read` its data
GO_TO = store("go-to")  # for any callback that replaces the state: write {"link": ..., "nonce": ...}
FRESH_START = store("fresh-start")  # it changes when a control puts a whole new set-up in place
_BY_KEY = store("slid-by-key")  # assets/js/page.js says whether a key or a pointer last moved a slider
_LAST, _TO_SHOW, _SHOWN = store("last-reply"), store("to-show"), store("shown")
_MESSAGE = "message-text"
_MOST_CLICKS = 9  # of one button, between two replies
# A drag that is still going on leaves the address and the sliders alone. Text that was refused stays, to be mended.
# After a fresh start, the plots forget their zoom and their hidden curves.
Kind = Literal["slider", "drag", "text", "fresh start", "other"]


class _Control(NamedTuple):
    source: Input
    apply: Callable[[State, Any], State]
    show: Callable[[State], Any] | None
    problem: str  # the id of the component that shows its errors
    kind: Kind
    apply_by_key: Callable[[State, Any], State] | None = None  # for a slider on which keys act otherwise


class _Display(NamedTuple):
    outputs: Sequence[Output]
    subject: Callable[[State], Any]
    values: Callable[[Any, int], Sequence[Any]]
    at_once: bool


class _Reply(NamedTuple):
    """How the last reply left things."""

    number: int
    values: list[Any]  # of the controls
    problems: dict[str, str]  # by where they are shown
    address_is_behind: bool


_controls: list[_Control] = []
_displays: list[_Display] = []


def control(
    source: Input,
    apply: Callable[[State, Any], State],
    show: Callable[[State], Any] | None = None,
    problem: str = _MESSAGE,
    kind: Kind = "other",
    apply_by_key: Callable[[State, Any], State] | None = None,
) -> None:
    """`apply` gives the state after `source` has changed; `show` gives the value that it should have in a state."""
    _controls.append(_Control(source, apply, show, problem, kind, apply_by_key))


def follow(outputs: Sequence[Output], subject: Callable[[State], Any], values: Callable[[Any], Sequence[Any]]) -> None:
    """Set the outputs whenever the subject changes. Before the first state, it counts as None."""
    _displays.append(_Display(outputs, subject, lambda value, _: values(value), at_once=False))


def follow_at_once(
    outputs: Sequence[Output], subject: Callable[[State], Any], values: Callable[[Any, int], Sequence[Any]]
) -> None:
    """The same, in the very reply to a change; `values` also gets that reply's number. Each output slows that reply."""
    _displays.append(_Display(outputs, subject, values, at_once=True))


def shows(name: str, prop: str, subject: Callable[[State], Any], render: Callable[[Any], Any] = lambda x: x) -> None:
    follow([Output(name, prop)], subject, lambda value: [render(value)])


def button(label: Any, name: str, action: Callable[[State], State], kind: Kind = "other", **props: Any) -> html.Button:
    control(Input(name, "n_clicks"), lambda state, _: action(state), kind=kind)
    return html.Button(label, id=name, **props)


def setter(label: Any, option: Option, value: str, mark: str = "pressed", **props: Any) -> html.Button:
    """A button that gives an option one value, and looks pressed while it has it."""
    name = f"{option.name}-{value}"
    shows(name, f"aria-{mark}", lambda state: str(option.of(state) == value).lower())
    return button(label, name, lambda state: option.set(state, value), **aria(**{mark: False}), **props)


def segments(option: Option, label: str, choices: dict[str, str]) -> html.Div:
    buttons = [setter(rich(text), option, value) for value, text in choices.items()]
    return html.Div(buttons, className="segments", role="group", **aria(label=label))


def toggle(label: Any, option: Option, mark: str = "pressed", **props: Any) -> html.Button:
    shows(option.name, f"aria-{mark}", lambda state: str(option.of(state)).lower())
    return button(label, option.name, lambda s: option.set(s, not option.of(s)), **aria(**{mark: False}), **props)


def setting(name: str) -> Callable[[State, Any], State]:
    return lambda state, value: edited(state, name, value)


def connect() -> None:
    """Call this once, when the whole layout has been made."""
    _connect_controls([display for display in _displays if display.at_once])
    later = [display for display in _displays if not display.at_once]
    # Rendering all this would hold up a slider's first points, so it waits for them.
    waits = ClientsideFunction("mtsim", "afterFirstPoints")
    clientside_callback(waits, again(Output(_TO_SHOW, "data")), Input(STATE, "data"), prevent_initial_call=True)

    @insistent_callback(
        Output(_SHOWN, "data"),
        *(output for display in later for output in display.outputs),
        Input(_TO_SHOW, "data"),
        Peek(_SHOWN, "data"),
        prevent_initial_call=True,
    )
    def show(new: object, old: object) -> list[Any]:
        return [new, *_displayed(later, None if old is None else link.read(old), link.read(new), 0)]


def _gone_to(state: State, to: object) -> State:
    try:
        return with_look_of(state, link.read(named(to).get("link")))
    except link.DamagedLinkError as error:
        error.rest = with_look_of(state, error.rest)
        raise


def _connect_controls(displays: list[_Display]) -> None:
    address = _Control(Input("address", "hash"), lambda _, text: link.read(text), None, _MESSAGE, "fresh start")
    go_to = address._replace(source=Input(GO_TO, "data"), apply=_gone_to)
    controls = [address, go_to, *_controls]
    places = list(dict.fromkeys(each.problem for each in controls))

    @insistent_callback(
        Output(STATE, "data"),
        Output(_LAST, "data"),
        Output(FRESH_START, "data"),
        again(address.source),
        *(Output(place, "children") for place in places),
        *(again(each.source) for each in controls if each.show),
        *(output for display in displays for output in display.outputs),
        *(each.source for each in controls),
        Peek(STATE, "data"),
        Peek(_LAST, "data"),
        Peek(_BY_KEY, "data"),
        prevent_initial_call=True,
    )
    def edit(*arguments: Any) -> list[Any]:
        *values, old_link, stored, by_key = arguments
        old = None if old_link is None else link.read(old_link)
        last = _Reply(**stored) if stored else _Reply(0, [None, *values[1:]], {}, False)
        changed = [k for k, value in enumerate(values) if value != last.values[k]]
        changed.sort(key=lambda k: str(controls[k].source) in ctx.triggered_prop_ids)  # the latest goes last
        changes = [(controls[k], last.values[k], values[k]) for k in changed]
        state, problems = _apply(old or State(), changes, bool(by_key))
        problems = problems if changed else last.problems
        is_dragging = bool(changed) and controls[changed[-1]].kind == "drag"
        is_fresh_start = any(controls[k].kind == "fresh start" for k in changed)

        wanted = list(values)
        for k, each in enumerate(controls):
            is_left = is_dragging if each.kind == "slider" else each.kind == "text" and each.problem in problems
            wanted[k] = each.show(state) if each.show and not is_left else values[k]
        # An address that was opened is left as it is, or Back would lead to it and then forward again.
        text = link.write(state)
        is_behind = (last.address_is_behind or text != old_link) and changed != [0]
        wanted[0] = f"#{text}" if is_behind and not is_dragging else values[0]
        news = [no_update if new == value else new for new, value in zip(wanted, values, strict=True)]
        return [
            no_update if text == old_link else text,
            _Reply(last.number + 1, wanted, problems, is_behind and is_dragging)._asdict(),
            last.number + 1 if is_fresh_start else no_update,
            news[0],
            *(problems.get(place, "") if place in problems | last.problems else no_update for place in places),
            *(new for new, each in zip(news, controls, strict=True) if each.show),
            *_displayed(displays, old, state, last.number + 1),
        ]


def _apply(state: State, changes: list[tuple[_Control, Any, Any]], by_key: bool) -> tuple[State, dict[str, str]]:
    """A bad change is refused, and the others stand. Returns the new state, and the problems by where they go."""
    problems = {}
    for each, before, value in changes:
        apply = each.apply_by_key if by_key and each.apply_by_key else each.apply
        try:
            clicks = count(value) - count(before) if each.source.component_property == "n_clicks" else 1
            for _ in range(min(clicks, _MOST_CLICKS)):
                state = apply(state, value)
        except ParameterError as error:
            state = error.rest if isinstance(error, link.DamagedLinkError) else state
            problems[each.problem] = str(error)
    return state, problems


def _displayed(displays: list[_Display], old: State | None, new: State, number: int) -> Iterator[Any]:
    for display in displays:
        subject = display.subject(new)
        is_same = subject == (old and display.subject(old))
        yield from [no_update] * len(display.outputs) if is_same else display.values(subject, number)
