"""The dashboard. A wheel holds app.py, callbacks/ and assets/ in this folder; a checkout has them at its root."""

from pathlib import Path

if not (Path(__file__).parent / "app.py").exists():
    __path__.append(str(Path(__file__).parents[2]))
