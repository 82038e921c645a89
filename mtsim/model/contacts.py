"""Which strands of a bundle touch: by the name of an arrangement, or as a list.

A bundle keeps its `contacts` as text, a name or a list such as "0-1,1-2:0.4", so that files, links and flags hold it as
it is. `listed` turns that text into contacts.
"""

import math
import re
from collections.abc import Iterable
from functools import lru_cache
from itertools import combinations, islice
from typing import Any, NamedTuple

from .parameters import ARRANGEMENTS, MAX_PROTOFILAMENTS, Parameter, ParameterError, quote

MOST_CONTACTS = math.comb(MAX_PROTOFILAMENTS, 2)
_SHARE = Parameter(name="share", symbol="share", label="Share", default=1.0, low=0, high=100, help="")
_AS_TEXT = re.compile(r"(-?\d{1,9})[-–](-?\d{1,9})(?::(.+))?", re.ASCII)
_FORMS = f"contacts must be {', '.join(ARRANGEMENTS)}, or a list such as [(0, 1), (1, 2, 0.4)] or 0-1,1-2:0.4"
# The six ways from a site of a triangular lattice to its neighbours, in two axes that are 60° apart.
_WAYS = ((1, 0), (0, 1), (-1, 1), (-1, 0), (0, -1), (1, -1))

Place = tuple[float, float]  # in the bundle's cross-section, where strands that touch are 1 apart


class Contact(NamedTuple):
    first: int
    second: int
    share: float = 1.0  # of a full lateral bond


def check_contacts(given: object, n: int) -> str:
    """The text that a bundle of `n` strands keeps."""
    if isinstance(given, str) and given.strip() in ARRANGEMENTS:
        return given.strip()
    return as_text(_checked_list(given, n))


def as_text(contacts: Iterable[Contact]) -> str:
    parts = (f"{i}-{j}" if share == 1 else f"{i}-{j}:{share!r}".removesuffix(".0") for i, j, share in contacts)
    return ",".join(parts) or "none"


@lru_cache(maxsize=256)
def listed(contacts: str, n: int) -> tuple[Contact, ...]:
    """A ring of two has two contacts between the same pair, and a lone strand has none."""
    match contacts:
        case "ring":
            return tuple(Contact(i, (i + 1) % n) for i in range(n)) if n > 1 else ()
        case "sheet":
            return tuple(Contact(i, i + 1) for i in range(n - 1))
        case "hexagonal":
            places = hexagonal_places(n)
            return tuple(Contact(i, j) for i, j in combinations(range(n), 2) if math.dist(places[i], places[j]) < 1.5)
        case "none":
            return ()
    return _checked_list(contacts, n)


def among_the_first(n: int, contacts: str, n_before: int) -> str:
    """For a new N. A named arrangement follows it, and a list keeps the contacts of the strands that stay."""
    if contacts in ARRANGEMENTS:
        return contacts
    return as_text(each for each in listed(contacts, n_before) if max(each.first, each.second) < n)


def hexagonal_places(n: int) -> list[Place]:
    """The most compact patch of a triangular lattice, which a spiral gives. It is numbered from the middle outward."""
    sites, shell = [(0, 0)], 0
    while len(sites) < n:
        shell += 1
        a, b = 0, -shell  # a corner of this shell. It comes last, since it touches only one strand of the shell within
        for step_a, step_b in _WAYS:
            for _ in range(shell):
                a, b = a + step_a, b + step_b
                sites.append((a, b))
    places = [(a + b / 2, b * math.sqrt(3) / 2) for a, b in sites[:n]]
    return sorted(places, key=_distance_and_angle)


def _distance_and_angle(place: Place) -> tuple[int, float]:
    x, y = place
    return round(x * x + y * y), (math.degrees(math.atan2(y, x)) + 45) % 360


def _checked_list(given: Any, n: int) -> tuple[Contact, ...]:
    if isinstance(given, str):
        entries = re.split(r"[,;\s]+", re.sub(r"\s*([-–:])\s*", r"\1", given.strip().strip(",;")))
    elif isinstance(given, Iterable) and not isinstance(given, bytes | dict) and getattr(given, "ndim", 1) > 0:
        entries = list(islice(given, MOST_CONTACTS + 1))
    else:
        raise ParameterError(f"{_FORMS}; got {quote(given)}.")
    if len(entries) > MOST_CONTACTS:
        raise ParameterError(f"contacts can list from 0 to {MOST_CONTACTS:,} pairs; got more.")
    contacts = tuple(_checked_contact(entry, n) for entry in entries)
    pairs = {(first, second) for first, second, _ in contacts}
    if len(pairs) > 2 and all((second, first) in pairs for first, second in pairs):
        raise ParameterError(
            "contacts lists every pair in both orders, which would make each bond count twice. "
            "List each pair once, with a share of 2 if its bond is twice as strong."
        )
    return contacts


def _checked_contact(entry: Any, n: int) -> Contact:
    if isinstance(entry, str):
        found = _AS_TEXT.fullmatch(entry)
        parts: list[Any] = [part for part in found.groups() if part is not None] if found else []
    else:
        parts = list(islice(entry, 4)) if isinstance(entry, Iterable) and getattr(entry, "ndim", 1) > 0 else []
    if len(parts) not in (2, 3):
        raise ParameterError(f"{_FORMS}; got {quote(entry)}.")
    strand = Parameter(name="strand", symbol="strand", label="", default=None, low=0, high=n - 1, whole=True, help="")
    try:
        contact = Contact(strand.check(parts[0]), strand.check(parts[1]))
    except ParameterError:
        raise ParameterError(
            f"The contact {quote(entry)} names a strand that is missing: with N = {n}, they are numbered 0 to {n - 1}."
        ) from None
    if contact.first == contact.second:
        raise ParameterError(f"The contact {quote(entry)} joins a strand to itself; it needs two different ones.")
    try:
        return contact._replace(share=_SHARE.check(parts[2])) if len(parts) == 3 else contact
    except ParameterError:
        raise ParameterError(f"The share of the contact {quote(entry)} must be {_SHARE.allowed}.") from None
