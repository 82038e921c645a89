"""How hard can a growing microtubule or filament bundle push?

The public interface is what `__all__` lists here and in `mtsim.theory`. Everything else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._version import __version__
from .measure.results import Curve, Diffusion, StallForce, Velocity
from .model.bundle import Bundle
from .model.load import Load
from .model.parameters import ParameterError
from .model.presets import preset

if TYPE_CHECKING:
    from . import theory
    from .api import (
        Catastrophes,
        Fit,
        Scan,
        Trace,
        catastrophes,
        diffusion,
        fit,
        force_curve,
        h_curve,
        read_result,
        scan,
        stall_curve,
        stall_force,
        trace,
        velocity,
    )

__all__ = [
    "Bundle",
    "Catastrophes",
    "Curve",
    "Diffusion",
    "Fit",
    "Load",
    "ParameterError",
    "Scan",
    "StallForce",
    "Trace",
    "Velocity",
    "__version__",
    "catastrophes",
    "diffusion",
    "fit",
    "force_curve",
    "h_curve",
    "preset",
    "read_result",
    "scan",
    "stall_curve",
    "stall_force",
    "theory",
    "trace",
    "velocity",
]


def __getattr__(name: str) -> Any:
    """Load numba only when something is simulated, so that `mtsim --help` answers at once."""
    if name == "theory":
        return import_module(".theory", __name__)
    if name in __all__:
        return getattr(import_module(".api", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
