"""How hard can a growing microtubule or filament bundle push?

The public interface is what `__all__` lists in `mtsim.api` and in `mtsim.theory`. Everything else may change.
"""

from .api import *  # noqa: F403
from .api import __all__ as __all__


def __dir__() -> list[str]:
    return __all__
