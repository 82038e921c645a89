"""Closed forms and approximations. No simulation ever reads them."""

from .closed_forms import equal_sharing_velocity, stall_force
from .cycles import one_cycle_velocity

__all__ = ["equal_sharing_velocity", "one_cycle_velocity", "stall_force"]
