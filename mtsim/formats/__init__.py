"""Any result to and from JSON and CSV, by its columns. It knows no kind of result.

A result describes its table with a `Layout`, and hands over its values as an `Export`. docs/formats.md describes the
files, and `format1.py` holds all that is there only for the sake of files that earlier releases wrote.
"""
