"""A module for each kind of result: its frozen record, its columns with their units, its headline and its figures.

JSON, CSV, pandas tables, notebooks, scans and the server's cache all work from those. `base.py` has what all kinds
share, and docs/development.md has the recipe for a new one.
"""
