"""Measurements: a velocity to a precision, the stall search, and curves of them."""
