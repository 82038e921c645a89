"""Measurements of mtsim itself. Run each from the project's root: `python -m benchmarks.NAME`."""
