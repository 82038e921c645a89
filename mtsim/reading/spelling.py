"""One spelling for what can be typed in many ways."""

import re
import unicodedata

_PLAIN = str.maketrans(dict.fromkeys("−–—‐‑‒", "-") | dict.fromkeys("\ufeff\u200b\u200e\u200f\u00ad") | {"’": "'"})
_RAISED = "[⁰¹²³⁴-⁹₀-₉①-⒛¼-¾]+"
_FOOTNOTE = re.compile(rf"(?<=[0-9]){_RAISED}|^{_RAISED}(?=[0-9])")
_TEX = {
    r"\mu ": "μ",
    r"\mu": "μ",
    r"\pm": "±",
    r"\times": "×",
    r"\g(m)": "μ",
    r"\mathrm": "",
    "$": "",
    "{": "",
    "}": "",
}


def tidy(text: str) -> str:
    if not text.isascii():
        text = re.sub(
            r"(?:(?<=10)|(?<=[a-zA-Zσ)\]]))(?=[⁺⁰¹²³⁴⁵⁶⁷⁸⁹])", "^", text.replace("Â", "")
        )  # Â: UTF-8 that was read as Latin-1
        text = _FOOTNOTE.sub(r"^\g<0> ", text)  # or 250² would become 2502
        text = unicodedata.normalize("NFKC", text).translate(_PLAIN)
    return " ".join(text.replace("+/-", "±").replace("+-", "±").split())


def words(text: str) -> str:
    """A header in lower case, without a plot's markup, with camelCase taken apart and µ as u."""
    for markup, plain in _TEX.items():
        text = text.replace(markup, plain)
    text = re.sub(r"\\\+\(([-\d]+)\)", r"^\1", tidy(text)).replace("μ", "u").replace("Μ", "U")  # Origin's superscript
    return re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[NU]m)(?=[A-Z])", " ", text).lower()


def any_of(names: str) -> re.Pattern[str]:
    """Matches one of these space-separated patterns, as a word of its own."""
    return re.compile(rf"(?<![^\W\d_])(?:{'|'.join(names.split())})(?![^\W\d_])")
