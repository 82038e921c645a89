"""Fits the simulated model to measurements: simulate across the bounds, close in on what the data allow, repeat."""
