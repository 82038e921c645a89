"""What a file that was given to Your data holds, and the code that would read it in the same way."""

import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from mtsim import ParameterError
from mtsim.formats.json_format import from_json
from mtsim.model.parameters import quote
from mtsim.reading import CHOICES, Choices
from mtsim.results.base import LAYOUTS, Result, result_from
from mtsim.results.calibration import Calibration
from mtsim.results.dynamics import Dynamics
from mtsim.results.fit import Fit
from mtsim.results.lab_data import LabData

from ...plots import MOST_CELLS
from ...snippets import keywords

OfLabData = Fit | LabData | Dynamics | Calibration


def of_lab_data(opened: Result) -> OfLabData:
    if not isinstance(opened, OfLabData) or not opened.export().is_of_lab_data:
        raise ParameterError("This export holds a simulation, and no measurements. Use Open, at the top of the page.")
    return opened


def exported_in(content: bytes) -> OfLabData | None:
    """None, unless it is a JSON that mtsim exported."""
    if not content.startswith(b"{"):
        return None
    return of_lab_data(result_from(from_json(content.decode(errors="replace"), LAYOUTS, MOST_CELLS)))


def typed_number(typed: object, what: str) -> float | None:
    """None for an empty box. A comma may be the decimal mark, where it can't be one for thousands."""
    text = re.sub(r"^(\d+),(\d{1,2}|\d{4,})$|^(0),(\d+)$", lambda m: m[0].replace(",", "."), str(typed or "").strip())
    try:
        return float(text) if text else None
    except ValueError:
        raise ParameterError(f"{what} must be a number, such as 1200 or 0.5; got {quote(typed)}.") from None


def arguments_of(choices: Choices, left_out: Sequence[str], settings: Mapping[str, Any]) -> dict[str, Any]:
    """Of `mtsim.analyse`."""
    flat = asdict(choices) | {"skip_tracks": ",".join(filter(None, [choices.skip_tracks, *left_out]))}
    flat |= {f"{role}_column": value for role, value in choices.columns.items()}
    flat |= {f"{measure}_unit": value for measure, value in choices.units.items()}
    own = {name: flat[name] for name in CHOICES if flat.get(name)}
    return own | {name: value for name, value in settings.items() if value is not None}


def code_for(function: str, source: str, arguments: Mapping[str, Any]) -> dict[str, str]:
    """The Python and the command. A file's name and its cells are the user's text, so they are quoted."""
    given = {name: value for name, value in arguments.items() if value is not None}
    words = ["mtsim", function, source]
    for name, value in given.items():
        typed = ",".join(value) if isinstance(value, list) else str(value)
        words += [f"--{name.replace('_', '-')}", *([] if value is True else [typed])]
    call = f"mtsim.{function}({', '.join(filter(None, [repr(source), keywords(given)]))})"
    return {
        "python": f"import mtsim\n\nfound = {call}\nprint(found)\nprint(found.methods())",
        "command": shlex.join(words),
    }
