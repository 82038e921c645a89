"""Runs one measurement over a grid, on any executor, and keeps what has finished in a file."""

from .plan import Plan
from .running import ScanProgress, steps

__all__ = ["Plan", "ScanProgress", "steps"]
