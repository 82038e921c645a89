"""Writes to a console that lacks ε, ⁻ or ±, in words that it has."""

import re
import unicodedata
from typing import Any, TextIO

_PLAIN = {"ε": "eps", "µ": "u", "−": "-", "–": "-", "±": "+/-", "×": "x", "·": "*", "√": "sqrt ", "…": "..."}
_PLAIN |= {"≤": "<=", "≥": ">=", "∞": "inf"}
_POWER = re.compile("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")


class _Legacy:
    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        # Whole powers, since a console may have ² and yet no ⁻.
        plain = _POWER.sub(lambda power: "^" + unicodedata.normalize("NFKC", power[0]), text)
        self._stream.write("".join(c if _has(self._stream, c) else _spelled(c) for c in plain))
        return len(text)


def _has(stream: TextIO, text: str) -> bool:
    try:
        text.encode(stream.encoding or "utf-8")
    except UnicodeError:
        return False
    return True


def _spelled(character: str) -> str:
    greek = re.fullmatch(r"GREEK \w+ LETTER (\w+)", unicodedata.name(character, ""))
    return _PLAIN.get(character) or (greek[1].lower() if greek else character)


def legible(stream: TextIO) -> Any:
    if hasattr(stream, "reconfigure"):
        stream.reconfigure(errors="backslashreplace")  # for a user's own text
    return stream if _has(stream, "ε⁻−") else _Legacy(stream)
