"""Reads a lab's table, as it was saved: first its shape, then a role for each column, then its rows.

Whatever is not understood whole, or has two plausible readings, is a question. Whatever is not used is listed.
"""

from .asking import CHOICES, measurements_of
from .films.kinds import KINDS, ROLES_OF, UNITS_OF
from .reader import read
from .records import ROLES, Answer, Choices, Point, Reading

__all__ = [
    "CHOICES", "KINDS", "ROLES", "ROLES_OF", "UNITS_OF", "Answer", "Choices", "Point", "Reading", "measurements_of",
    "read",
]  # fmt: skip
