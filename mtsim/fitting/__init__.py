"""A table of measurements in, a fit out."""
