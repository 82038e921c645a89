"""Saved results, opened again."""

from os import PathLike

from ..results import catastrophe_curve  # noqa: F401  # only the page makes one, but `read_result` must know its kind
from ..results.base import Result, read_file


def read_result(path: str | PathLike[str]) -> Result:
    """Open a JSON or a CSV that any release exported, from the library, the command line or the page.

    >>> v = mtsim.velocity(mtsim.Bundle(), force=5, seed=1)
    >>> v.save("velocity.json")
    >>> mtsim.read_result("velocity.json") == v
    True
    """
    return read_file(path)
