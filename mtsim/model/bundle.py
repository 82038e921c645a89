"""The bundle: its parameters, checked, and its geometry."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from itertools import cycle, islice
from typing import Any, ClassVar, cast

from .contacts import Contact, among_the_first, check_contacts, listed
from .parameters import MAX_STRANDS, OFFSET, PARAMETERS, ParameterError, check, check_list, quote

# float64 ends near e^±709; the rest is headroom for sums over long runs.
MAX_EXPONENT = 600.0
THREE_START_PITCH = 1.5
_SAME_PHASE = 1e-9  # in units of d


def _default(name: str) -> float:
    return cast(float, PARAMETERS[name].default)


@dataclass(frozen=True, kw_only=True)
class Bundle:
    """N rigid protofilaments, side by side. Lengths are in nm, forces in pN, and rates in 1/min.

    Give `h` for a helix or `offsets` for any other geometry; with neither, it is the three-start helix, h = 1.5·d/N.
    `theta_l` and `theta_f` take one number, or one for each protofilament. With `k_hyd` above 0, each monomer turns
    from GTP to GDP at that rate, and `gdp_rule` says whose nucleotide picks `k_off` or `k_off_d` for a tip.
    `hyd_steps`, `k_exchange`, `k_age`, `age_steps` and `k_rescue` let it age as tubulin does: see docs/hydrolysis.md.

    `contacts` says which strands touch: "ring", "sheet", "hexagonal", "none", or a list of pairs, each with an optional
    share of a full bond. A list is kept as text. `copies` sets so many such bundles under one wall.

    >>> mtsim.Bundle(n=12).h
    1.0
    >>> mtsim.Bundle(n=3, contacts=[(0, 1), (1, 2, 0.4)]).contacts
    '0-1,1-2:0.4'
    """

    n: int = cast(int, None)  # 13, or as many as there are offsets
    h: float | None = None
    offsets: Sequence[float] | None = None
    eps_l: float = _default("eps_l")
    theta_l: float | Sequence[float] = _default("theta_l")
    theta_f: float | Sequence[float] = _default("theta_f")
    k_on: float = _default("k_on")
    k_off: float = _default("k_off")
    d: float = _default("d")
    kt: float = _default("kt")
    p_d: float = _default("p_d")
    k_off_d: float = _default("k_off_d")
    k_hyd: float = _default("k_hyd")
    gdp_rule: str = str(PARAMETERS["gdp_rule"].default)
    hyd_steps: int = int(_default("hyd_steps"))
    k_exchange: float = _default("k_exchange")
    k_age: float = _default("k_age")
    age_steps: int = int(_default("age_steps"))
    k_rescue: float = _default("k_rescue")
    contacts: str | Sequence[Sequence[float]] = str(PARAMETERS["contacts"].default)
    copies: int = int(_default("copies"))

    # In µM, where k_on can't tell it, as in a calibrated tubulin. It is no parameter: see presets.stated_to_be_at.
    stated_concentration: ClassVar[float | None] = None

    def __post_init__(self) -> None:
        given = self.as_dict()
        n, h, offsets, theta_l, theta_f = map(given.pop, ("n", "h", "offsets", "theta_l", "theta_f"))
        contacts = given.pop("contacts")
        values = {name: check(name, value) for name, value in given.items()}
        values |= _check_geometry(n, h, offsets, values["d"])
        values["theta_l"] = _check_share("theta_l", theta_l, values["n"])
        values["theta_f"] = _check_share("theta_f", theta_f, values["n"])
        values["contacts"] = check_contacts(contacts, values["n"])
        for name, value in values.items():
            object.__setattr__(self, name, value)
        if self.p_d and self.k_hyd:
            raise ParameterError("Give either p_d or k_hyd, not both: with k_hyd, the share of GDP is a result.")
        if self.strand_count > MAX_STRANDS:
            raise ParameterError(
                f"copies must be from 1 to {MAX_STRANDS // self.n} at N = {self.n}, "
                f"for at most {MAX_STRANDS} strands in all; got {self.copies}."
            )
        self._check_rates_fit()

    @property
    def strand_count(self) -> int:
        """In all copies together."""
        return self.n * self.copies

    @property
    def hydrolyses_or_ages(self) -> bool:
        """Then its tips' heights are not all of its state, and the formula for the stall force does not hold."""
        return bool(self.k_hyd or self.k_age)

    @property
    def effective_k_off(self) -> float:
        """The off-rate with `p_d` averaged in. It is `k_off` when `p_d` is 0."""
        return (1 - self.p_d) * self.k_off + self.p_d * self.k_off_d

    @property
    def max_force(self) -> float:
        """The largest load at which every rate still fits in a float64."""
        return (self._spare_exponent() * self.kt / self.d) - self._most_bonds() * self.eps_l

    def check_force(self, force: object) -> float:
        checked: float = check("force", force)
        if checked > self.max_force:
            raise ParameterError(
                f"F (force) must be from 0 to {_round_down(self.max_force)} pN for this bundle, "
                f"or its rates overflow; got {checked:g}."
            )
        return checked

    def as_dict(self) -> dict[str, Any]:
        """The arguments that make this bundle again."""
        return {name: getattr(self, name) for name in BUNDLE_NAMES}

    def _most_bonds(self) -> float:
        """Of any one strand, and at least a ring's two."""
        bonds = [0.0] * self.n
        for first, second, share in contacts_of(self):
            bonds[first] += share
            bonds[second] += share
        return max(2.0, *bonds)

    def _spare_exponent(self) -> float:
        rates = self.k_on, self.effective_k_off, self.k_off_d if self.k_hyd else 1.0
        return MAX_EXPONENT - max(abs(math.log(rate)) for rate in rates)

    def _check_rates_fit(self) -> None:
        for name in ("k_on", "k_off", "k_off_d"):
            if not 1e-100 <= getattr(self, name) <= 1e100:
                raise ParameterError(
                    f"{name} must be from 1e-100 to 1e+100 /min, or the rates overflow; got {getattr(self, name):g}."
                )
        if self.max_force < 0:
            most = _round_down(self._spare_exponent() * self.kt / (self._most_bonds() * self.d))
            raise ParameterError(
                f"ε_l (eps_l) must be from 0 to {most} pN at this d and kT, or the rates overflow; got {self.eps_l:g}."
            )


BUNDLE_NAMES = tuple(field.name for field in fields(Bundle))
AGEING_NAMES = ("hyd_steps", "k_exchange", "k_age", "age_steps", "k_rescue")


def check_bundle(value: object) -> Bundle:
    if not isinstance(value, Bundle):
        got = "the class itself" if value is Bundle else quote(value)
        raise ParameterError(f"The first argument must be a Bundle, such as mtsim.Bundle(n=13); got {got}.")
    return value


def bundle_from_values(values: Mapping[str, Any]) -> Bundle:
    """From those of the values that are a bundle's. One that is missing or None takes its default."""
    return Bundle(**{name: values[name] for name in BUNDLE_NAMES if values.get(name) is not None})


def contacts_of(bundle: Bundle) -> tuple[Contact, ...]:
    """Of one copy."""
    return listed(str(bundle.contacts), bundle.n)


def bond_count(bundle: Bundle) -> float:
    """The shares of one copy's contacts, summed."""
    return math.fsum(contact.share for contact in contacts_of(bundle))


def phases(bundle: Bundle) -> list[float]:
    """One copy's offsets, modulo d."""
    return modulo(bundle.offsets or [i * ((bundle.h or 0.0) % bundle.d) for i in range(bundle.n)], bundle.d)


def modulo(offsets: Sequence[float], d: float) -> list[float]:
    """Those that differ only by rounding are made equal."""
    levels = [0.0]
    result = []
    for offset in offsets:
        phase = offset % d
        level = next((x for x in levels if min(abs(x - phase), d - abs(x - phase)) < _SAME_PHASE * d), None)
        if level is None:
            levels.append(level := phase)
        result.append(level)
    return result


def resized(bundle: Bundle, n: int, pitch: float | None = None) -> Bundle:
    """The bundle with another N. Lists are cut or repeated; h stays unless a pitch, in units of d, is given.

    A list of contacts is only cut: strands that are added to it touch none.
    """
    lists = {name: tuple(islice(cycle(v), n)) for name, v in bundle.as_dict().items() if isinstance(v, tuple)}
    helix = {} if pitch is None else {"h": pitch * bundle.d / n, "offsets": None}
    contacts = among_the_first(n, str(bundle.contacts), bundle.n)
    arguments: dict[str, Any] = bundle.as_dict() | lists | helix | {"n": n, "contacts": contacts}
    return Bundle(**arguments)


def changed(bundle: Bundle, changes: dict[str, Any], pitch: float | None = None) -> Bundle:
    """With other values. A new geometry replaces the old one, and a pitch follows the new N and d."""
    if pitch is not None and changes.keys() & {"h", "offsets"}:
        raise ParameterError("Give only one of h, offsets and pitch.")
    if "offsets" in changes or "n" in changes:
        n = check("n", changes["n"]) if "n" in changes else len(check_list(OFFSET, changes["offsets"]))
        bundle = resized(replace(bundle, copies=1) if "copies" in changes else bundle, n)
    geometry: dict[str, Any] = {"h": None, "offsets": None} if changes.keys() & {"h", "offsets"} else {}
    bundle = Bundle(**bundle.as_dict() | geometry | changes)
    return bundle if pitch is None else resized(bundle, bundle.n, pitch)


def _round_down(limit: float) -> str:
    return f"{limit * (1 - 5e-4):.4g}"


def _check_geometry(n: object, h: object, offsets: object, d: float) -> dict[str, Any]:
    if offsets is None:
        count = check("n", PARAMETERS["n"].default if n is None else n)
        return {"n": count, "h": THREE_START_PITCH * d / count if h is None else check("h", h), "offsets": None}
    if h is not None:
        raise ParameterError("Give either h or offsets, not both.")
    values = check_list(OFFSET, offsets)
    count = check("n", len(values) if n is None else n)
    if len(values) != count:
        raise ParameterError(f"offsets must list one value for each of the {count} protofilaments; got {len(values)}.")
    return {"n": count, "h": None, "offsets": values}


def _check_share(name: str, value: Any, n: int) -> float | tuple[float, ...]:
    is_list = "," in value if isinstance(value, str) else hasattr(value, "__len__") and getattr(value, "ndim", 1) > 0
    if not is_list:
        return float(check(name, value))
    values = check_list(PARAMETERS[name], value)
    if len(values) != n:
        raise ParameterError(
            f"{name} must be one number, or one for each of the {n} protofilaments; got {len(values)}."
        )
    return values
