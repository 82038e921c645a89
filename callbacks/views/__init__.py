"""One module for each tab, with its LABEL, whether it is shown WITH_CONTROLS, and its `layout()`.

What needs numba or scipy is imported inside the job that uses it, so that web workers never load them.
"""

from importlib import import_module

_NAMES = ("explore", "experiment", "paper", "cycles", "data", "how")
VIEWS = {name: import_module(f".{name}", __name__) for name in _NAMES}
