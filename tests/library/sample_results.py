"""One small result of each kind, made once."""

import math
from functools import cache
from pathlib import Path

import mtsim
from mtsim import Bundle, Load

SMALL, TUBULIN = Bundle(n=3, eps_l=1), mtsim.preset("tubulin")
TRAP = Load(stiffness=0.02, gap=100)
RELEASED = sorted((Path(__file__).parents[1] / "reference" / "format-1").glob("*.json"))
MAKERS = {
    "velocity": lambda: mtsim.velocity(Bundle(offsets=[0, 5, 1], theta_l=[0, 1, 0.5]), 9, seed=1),
    "stall": lambda: mtsim.stall_force(SMALL, seed=1),
    "no stall": lambda: mtsim.stall_force(Bundle(k_on=1, eps_l=0), seed=1),
    "force curve": lambda: mtsim.force_curve(SMALL, precision=0.1, seed=1).result(),
    "h curve": lambda: mtsim.h_curve(SMALL, 2, [1, 2], precision=0.1, seed=1).result(),
    "stall curve": lambda: mtsim.stall_curve(SMALL, "n", [2, 4], pitch=1.5, precision=0.01, seed=1).result(),
    "diffusion": lambda: mtsim.diffusion(SMALL, 1, precision=0.1, seed=1),
    "trace": lambda: mtsim.trace(TUBULIN, Load(stiffness=0.02, gap=100), 1, wash_at=0.8, points=20, seed=1),
    "catastrophes": lambda: mtsim.catastrophes(TUBULIN, Load(stiffness=0.02, gap=1000), 9, max_minutes=1.3, seed=1),
    "barrier": lambda: mtsim.catastrophes(TUBULIN, Load(stiffness=math.inf, gap=600), 3, max_minutes=1, seed=1),
    "scanned trace": lambda: mtsim.scan(
        mtsim.trace, TUBULIN, {"wash_at": [0.2, 1]}, load=TRAP, minutes=0.3, points=3, seed=1
    ),
    "scan": lambda: mtsim.scan(mtsim.velocity, SMALL, {"n": [0, 2], "force": [1, 2]}, seed=1),
}


@cache
def made(name):
    return MAKERS[name]()
