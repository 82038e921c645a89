"""The public functions. Each checks its arguments, and then hands over to `measure`, `fitting` or `scanning`.

Nothing here imports numba or scipy until it simulates, so that `import mtsim` and `mtsim --help` answer at once.
"""

from .. import theory
from .._version import __version__
from ..model.bundle import Bundle
from ..model.load import Load
from ..model.parameters import ParameterError
from ..model.presets import preset
from ..results.calibration import Calibration
from ..results.catastrophes import Catastrophes
from ..results.curve import Curve
from ..results.diffusion import Diffusion
from ..results.dynamics import Dynamics
from ..results.fit import Fit
from ..results.scan import Scan
from ..results.stall_force import StallForce
from ..results.trace import Trace
from ..results.velocity import Velocity
from .calibrations import calibrate
from .curves import force_curve, h_curve, stall_curve
from .files import read_result
from .films import analyse
from .fits import fit
from .from_a_seed import catastrophes, dynamics, trace
from .scans import scan
from .steady_state import diffusion, stall_force, velocity

__all__ = [
    "Bundle",
    "Calibration",
    "Catastrophes",
    "Curve",
    "Diffusion",
    "Dynamics",
    "Fit",
    "Load",
    "ParameterError",
    "Scan",
    "StallForce",
    "Trace",
    "Velocity",
    "__version__",
    "analyse",
    "calibrate",
    "catastrophes",
    "diffusion",
    "dynamics",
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
]  # fmt: skip
