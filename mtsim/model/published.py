"""What labs have measured on real microtubules, to show beside simulations. No simulation reads it.

The values are in nm, pN and minutes. They come from different labs and buffers.
"""

from typing import NamedTuple


class Published(NamedTuple):
    value: float
    source: str
    error: float = 0.0  # one standard error, where we know it


_DUELLBERG, _GARDNER, _DOGTEROM = "Duellberg et al., 2016", "Gardner et al., 2011", "Dogterom and Yurke, 1997"
_PER_SECOND = 60.0

# At 20 µM.
GROWTH = Published(28 * _PER_SECOND, _DUELLBERG)
SHRINKAGE = Published(480 * _PER_SECOND, _DUELLBERG)
DELAY_AFTER_WASHOUT = Published(7.3 / 60, _DUELLBERG)
SHRINKAGE_BEFORE_COLLAPSE = Published(26 * _PER_SECOND, _DUELLBERG)  # just after a washout

SLOW_GROWTH = Published(5.1 * _PER_SECOND, "Cleary et al., 2022")  # at 7.5 µM

# By concentration in µM. We fitted a gamma distribution to their times to a catastrophe.
LIFETIMES = {
    micromolar: Published(seconds / 60, _GARDNER, error / 60)
    for micromolar, seconds, error in ((7, 324, 9), (9, 305, 11), (10, 356, 13), (12, 381, 9), (14, 469, 22))
}
SHAPE = Published(2.92, _GARDNER, 0.16)  # of that distribution, at 12 µM

GROWTH_UNDER_LOAD = {0.0: Published(1200, _DOGTEROM), 3.5: Published(200, _DOGTEROM)}  # by pN. Theirs was 3 to 4
TIME_AT_A_BARRIER = Published(25 / 60, "Janson et al., 2003")
PEAK_FORCE = Published(5, "Krawczyk and Kierfeld, 2011")  # as they sum up the experiments
FORCES_ADD = "Laan et al., 2008"  # they found a bundle's force in proportion to its number of microtubules
