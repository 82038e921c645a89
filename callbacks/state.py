"""The page's whole state. The browser holds it as a link, which `link.read` turns into these checked values."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from mtsim import Bundle, ParameterError
from mtsim.engines import choose_engines
from mtsim.model.bundle import AGEING_NAMES, BUNDLE_NAMES, THREE_START_PITCH
from mtsim.model.contacts import as_text, listed
from mtsim.model.parameters import ARRANGEMENTS, PITCH, Parameter, check, check_choice, check_list, quote

MAX_PINS = 8
PIN_COLOURS = range(1, MAX_PINS + 1)  # in the palette's series
HELICES = {1.0: "two-start", 1.5: "three-start", 2.0: "four-start"}  # by pitch, in units of d
SPEED_UNITS = {"nm/min": 1, "nm/s": 1 / 60, "µm/min": 1e-3}  # 1 nm/min in each. assets/js/units.js converts the plots
MODEL_NAMES = (*BUNDLE_NAMES, "helix", "force", "cut")
NO_GEOMETRY = {"h": None, "offsets": None, "helix": None}


@dataclass(frozen=True)
class Model:
    """A bundle under a load."""

    bundle: Bundle = field(default_factory=Bundle)
    helix: float | None = THREE_START_PITCH  # if h is a named helix, which follows N
    force: float = 5.0
    cut: tuple[int, ...] = ()  # the bonds that have been cut in the cross-section, by their places among `contacts`
    uncut: str | None = None  # if any have: the contacts before that. The bundle has only those that are left

    @property
    def contacts(self) -> str:
        """With the cut ones."""
        return self.uncut or str(self.bundle.contacts)

    @property
    def arrangement(self) -> str | None:
        """To draw it by. For a list, it is the first that has all its pairs, if any does."""
        if self.contacts in ARRANGEMENTS:
            return self.contacts
        own = _pairs(self.contacts, self.bundle.n)
        return next((name for name in ("ring", "hexagonal") if own <= _pairs(name, self.bundle.n)), None)

    def values(self) -> dict[str, Any]:
        of_the_page = {"contacts": self.contacts, "helix": self.helix, "force": self.force, "cut": self.cut}
        return self.bundle.as_dict() | of_the_page

    def with_all_bonds(self) -> "Model":
        return self.changed({"cut": ()}) if self.cut else self

    def without_hydrolysis(self) -> "Model":
        return self.changed({name: getattr(Bundle, name) for name in ("k_hyd", "gdp_rule", *AGEING_NAMES)})

    def changed(self, changes: Mapping[str, Any]) -> "Model":
        values = self.values() | dict(changes)
        helix, force, n = values.pop("helix"), values.pop("force"), check("n", values["n"])
        cut = values.pop("cut")
        if helix is not None:
            helix = PITCH.check(helix)
            values |= {"h": helix * check("d", values["d"]) / n, "offsets": None}
        bundle = Bundle(**values)
        uncut, bonds = str(bundle.contacts), listed(str(bundle.contacts), n)
        if cut := _checked_cut(cut, len(bonds)):
            bundle = replace(bundle, contacts=as_text(bond for k, bond in enumerate(bonds) if k not in cut))
        return Model(bundle, helix, bundle.check_force(force), cut, uncut if cut else None)


def _pairs(contacts: str, n: int) -> set[frozenset[int]]:
    return {frozenset(contact[:2]) for contact in listed(contacts, n)}


def _checked_cut(given: object, bonds: int) -> tuple[int, ...]:
    number = Parameter(name="cut", symbol="cut", label="", help="", default=None, low=0, high=bonds - 1, whole=True)
    if given and not bonds:
        raise ParameterError(f"cut must be empty, since this bundle has no bonds; got {quote(given)}.")
    return tuple(sorted(set(check_list(number, given))))


@dataclass(frozen=True)
class State:
    model: Model = field(default_factory=Model)
    pins: tuple[Model, ...] = ()
    pin_colours: tuple[int, ...] = ()  # one for each pin
    precision: float = 0.03  # a finer error bar hardly shows on a plot
    seed: int = 1  # fixed, so that a class shares its results
    method: str = "auto"
    options: Mapping[str, Any] = field(default_factory=dict)  # those that are not at their default

    def __post_init__(self) -> None:
        for number, model in enumerate((self.model, *self.pins)):
            try:
                if engine := choose_engines(self.method, model.bundle).chosen:
                    engine.check(model.bundle)
            except ParameterError as error:
                raise ParameterError(f"Pin {number}: {error}" if number else str(error)) from None

    @property
    def bundle(self) -> Bundle:
        return self.model.bundle

    def with_pin(self, model: Model, colour: object = None) -> "State":
        """In the first free colour, unless one is given."""
        free = {str(each): each for each in PIN_COLOURS if each not in self.pin_colours}
        if not free:
            raise ParameterError(f"There can be from 0 to {MAX_PINS} pins. Remove one to make room.")
        chosen = min(free.values()) if colour is None else free[check_choice("colour", colour, tuple(free))]
        return replace(self, pins=(*self.pins, model), pin_colours=(*self.pin_colours, chosen))

    def without_pin(self, k: int) -> "State":
        pins, colours = self.pins, self.pin_colours
        return replace(self, pins=pins[:k] + pins[k + 1 :], pin_colours=colours[:k] + colours[k + 1 :])

    def keeping(self, *options: "Option") -> "State":
        """With every other option at its default."""
        return replace(self, options={o.name: self.options[o.name] for o in options if o.name in self.options})


OPTIONS: dict[str, "Option"] = {}


class Option:
    """A setting of the view, such as a plot's scale. Making one gives it a field in the link.

    One that changes numbers names its `tab`. That tab's links then hold it even at its default.
    """

    def __init__(self, name: str, default: Any, check: Callable[[Any], Any], tab: str = "") -> None:
        self.name, self.default, self._check, self.tab = name, default, check, tab
        OPTIONS[name] = self

    def of(self, state: State) -> Any:
        return state.options.get(self.name, self.default)

    def set(self, state: State, value: Any) -> State:
        options = {**state.options, self.name: self._check(value)}
        return replace(state, options={name: v for name, v in options.items() if v != OPTIONS[name].default})


def choice(name: str, *choices: str, tab: str = "") -> Option:
    """The first is the default."""
    return Option(name, choices[0], partial(check_choice, name, choices=choices), tab)


def switch(name: str) -> Option:
    def on_or_off(value: Any) -> bool:
        if value not in (False, True, "0", "1"):
            raise ParameterError(f"{name} must be 0 or 1; got {quote(value)}.")
        return value in (True, "1")

    return Option(name, False, on_or_off)


TABS: list[str] = []  # each view adds its own
TAB = Option("tab", "explore", lambda value: check_choice("tab", value, tuple(TABS)))
THEME = choice("theme", "system", "light", "dark")
PROJECTOR = switch("projector")
UNIT = choice("unit", *SPEED_UNITS)


def with_look_of(state: State, new: State) -> State:
    """A teacher keeps the look that suits the room."""
    return PROJECTOR.set(THEME.set(new, THEME.of(state)), PROJECTOR.of(state))
