"""The shared controls: every change goes through here, and comes back as a checked state."""

from mtsim import ParameterError, theory
from mtsim.measure import text
from mtsim.figures.velocity import PAST_STALL
from mtsim.theory.closed_forms import force_scale

from . import link
from .edits import edited
from .labels import difference
from .presets import PRESETS
from .state import DEFAULT_MODEL, HELICES, State, bundle_of, checked_model, checked_state, model_of
from .wiring import Message, Wiring

_MOST_CHANGES = 200
_MOST_COMPLAINTS = 5


def connect(wiring: Wiring) -> None:
    wiring.question("edit", apply)


def apply(request: Message) -> Message:
    """Start from a link or a state, and make the changes in order. A bad one is refused, and the rest stand."""
    problems: list[Message] = []
    if isinstance(request.get("link"), str):
        state, dropped = link.decode(request["link"])
        if dropped:
            more = f" And {len(dropped) - _MOST_COMPLAINTS} more." if len(dropped) > _MOST_COMPLAINTS else ""
            problems.append({"message": f"Part of this link was dropped. {' '.join(dropped[:_MOST_COMPLAINTS])}{more}"})
    else:
        state = checked_state(request.get("state"))
    changes = request.get("changes", [])
    if not (
        isinstance(changes, list)
        and len(changes) <= _MOST_CHANGES
        and all(isinstance(c, list) and len(c) == 2 for c in changes)
    ):
        raise ParameterError(f"changes must be a list of up to {_MOST_CHANGES} pairs of a name and a value.")
    for name, value in changes:
        try:
            state = edited(state, name, value)
        except ParameterError as error:
            problems.append({"name": name, "message": str(error)})
    return {"state": state, "link": link.encode(state), "problems": problems} | _derived(state)


def _derived(state: State) -> Message:
    bundle, model = bundle_of(state), model_of(state)
    stall, n, d = theory.stall_force(bundle), bundle.n, bundle.d
    stops = [{"h": pitch * d / n, "helix": pitch} for pitch in HELICES if pitch <= n]
    stops += [{"h": i * d / n} for i in range(n + 1) if i not in HELICES]
    unloaded = model | {"force": 0.0}
    preset = next(
        (k for k, p in PRESETS.items() if checked_model(DEFAULT_MODEL | p.model | {"force": 0}) == unloaded), ""
    )
    return {
        "model": model,
        "exact_stall": f"{text.number(stall, 5)} pN",
        "force_end": max(state["force"], min(float(f"{PAST_STALL * force_scale(bundle):.3g}"), bundle.max_force)),
        "h_stops": stops,
        "preset": preset or ("random" if state["offsets"] else ""),
        "pin_labels": [difference(pin, model) or "as now" for pin in state["pins"]],
        "note": _note(state, stall),
    }


def _note(state: State, stall: float) -> str:
    notes = []
    if stall <= 0:
        notes.append(
            f"The formula gives a stall force of {text.number(stall)} pN: monomers leave faster than the bonds can "
            "hold them, so this bundle does not grow even without a load. There is no stall, and so no marker."
        )
    if state["p_d"] > 0:
        notes.append(
            f"With hydrolysis, the effective off-rate is {text.number(bundle_of(state).effective_k_off, 4)} /min. "
            "This is an approximation for small p_D, and it has no catastrophes."
        )
    return " ".join(notes)
