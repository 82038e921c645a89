"""Ties components to the state. All of them share one callback, so that two quick changes can't overwrite each other.

That callback doesn't ask what triggered it, but which controls differ from how its last reply left them. So a change
whose reply was overtaken or lost is made by the next call.
"""

from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple

from dash import Input, Output, ctx, html, no_update
from dash import State as Peek

from mtsim import ParameterError

from . import link
from .asking import insistent_callback
from .edits import edited
from .parts import aria, count, named, rich, store
from .state import Option, State

STATE = store("state")  # for any callback that depends on the state: `link.read` its data
GO_TO = store("go-to")  # for any callback that replaces the state: write {"link": ..., "nonce": ...}
_LAST = store("last-reply")
_MESSAGE = "message-text"
_MOST_CLICKS = 9  # of one button, between two replies
# A drag that is still going on leaves the address and the sliders alone. Text that was refused stays, to be mended.
Kind = Literal["slider", "drag", "text", "other"]


class _Control(NamedTuple):
    source: Input
    apply: Callable[[State, Any], State]
    show: Callable[[State], Any] | None
    problem: str  # the id of the component that shows its errors
    kind: Kind


class _Display(NamedTuple):
    outputs: Sequence[Output]
    subject: Callable[[State], Any]
    values: Callable[[Any, int], Sequence[Any]]  # given the subject, and a number that rises with every reply


_controls: list[_Control] = []
_displays: list[_Display] = []


def control(
    source: Input,
    apply: Callable[[State, Any], State],
    show: Callable[[State], Any] | None = None,
    problem: str = _MESSAGE,
    kind: Kind = "other",
) -> None:
    """`apply` gives the state after `source` has changed; `show` gives the value that it should have in a state."""
    _controls.append(_Control(source, apply, show, problem, kind))


def follow(
    outputs: Sequence[Output], subject: Callable[[State], Any], values: Callable[[Any, int], Sequence[Any]]
) -> None:
    """Set the outputs whenever the subject changes. Before the first state, it counts as None."""
    _displays.append(_Display(outputs, subject, values))


def shows(name: str, prop: str, subject: Callable[[State], Any], render: Callable[[Any], Any] = lambda x: x) -> None:
    follow([Output(name, prop)], subject, lambda value, _: [render(value)])


def button(label: Any, name: str, action: Callable[[State], State], **props: Any) -> html.Button:
    control(Input(name, "n_clicks"), lambda state, _: action(state))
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
    address = _Control(Input("address", "hash"), lambda _, text: link.read(text), None, _MESSAGE, "other")
    go_to = address._replace(source=Input(GO_TO, "data"), apply=lambda _, to: link.read(named(to).get("link")))
    controls = [address, go_to, *_controls]
    places = list(dict.fromkeys(each.problem for each in controls))
    outputs = [Output(STATE, "data"), Output(_LAST, "data"), Output("address", "hash")]
    outputs += [Output(place, "children") for place in places]
    outputs += [Output(c.source.component_id, c.source.component_property) for c in controls if c.show]
    outputs += [output for display in _displays for output in display.outputs]

    @insistent_callback(*outputs, *(each.source for each in controls), Peek(STATE, "data"), Peek(_LAST, "data"))
    def edit(*arguments: Any) -> list[Any] | None:
        *values, old_link, last = arguments
        if values[0] is None:  # dcc.Location has yet to read the address
            return None
        old = None if old_link is None else link.read(old_link)
        last = last or {"number": 0, "values": [None, *values[1:]], "problems": {}}
        changed = [k for k, value in enumerate(values) if value != last["values"][k]]
        changed.sort(key=lambda k: str(controls[k].source) in ctx.triggered_prop_ids)  # the latest goes last
        state, problems = _apply(old or State(), [(controls[k], last["values"][k], values[k]) for k in changed])
        if not changed:
            problems = last["problems"]

        passing = bool(changed) and controls[changed[-1]].kind == "drag"
        shown = []
        for k, each in enumerate(controls):
            if each.show:
                is_left = passing if each.kind == "slider" else each.kind == "text" and each.problem in problems
                wanted = values[k] if is_left else each.show(state)
                shown.append(no_update if wanted == values[k] else wanted)
                values[k] = wanted

        # An address that was opened is left as it is, or Back would lead to it and forward again.
        text = link.write(state)
        unwritten = (last.get("unwritten") or text != old_link) and changed != [0] and old is not None
        is_new_address = unwritten and not passing and values[0] != f"#{text}"
        values[0] = f"#{text}" if is_new_address else values[0]
        reply = {
            "number": last["number"] + 1,
            "values": values,
            "problems": problems,
            "unwritten": unwritten and passing,
        }
        return [
            no_update if text == old_link else text,
            reply,
            values[0] if is_new_address else no_update,
            *(problems.get(p, "") if p in problems or p in last["problems"] else no_update for p in places),
            *shown,
            *(value for display in _displays for value in _displayed(display, old, state, reply["number"])),
        ]


def _apply(state: State, changes: list[tuple[_Control, Any, Any]]) -> tuple[State, dict[str, str]]:
    """A bad change is refused, and the others stand. Returns the new state, and the problems by where they go."""
    problems = {}
    for each, before, value in changes:
        try:
            clicks = count(value) - count(before) if each.source.component_property == "n_clicks" else 1
            for _ in range(min(clicks, _MOST_CLICKS)):
                state = each.apply(state, value)
        except ParameterError as error:
            state = error.rest if isinstance(error, link.DamagedLinkError) else state
            problems[each.problem] = str(error)
    return state, problems


def _displayed(display: _Display, old: State | None, new: State, number: int) -> Sequence[Any]:
    subject = display.subject(new)
    if subject == (old and display.subject(old)):
        return [no_update] * len(display.outputs)
    return display.values(subject, number)
