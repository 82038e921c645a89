"""A made-up law in the place of the simulations, with their kind of noise. It makes a calibration take a moment."""

import math
from dataclasses import replace

import numpy as np

import mtsim
from mtsim.calibrating.problem import Problem
from mtsim.calibrating.search import calibration_steps
from mtsim.results.condition import Condition
from mtsim.results.status import Regime


def truth(bundle, force=0.0):
    growth = (5 * bundle.k_on - 4 * bundle.k_off**0.5) * math.exp(-force * (0.2 + 0.25 * bundle.theta_f))
    return {
        "growth": growth,
        "shrinkage": bundle.k_off_d / 700,
        "lifetime": 1 / (bundle.k_age / bundle.age_steps + 0.01),
        "shape": bundle.age_steps,
        "peak_force": 0.15 * math.sqrt(max(growth, 0) * 9 / bundle.k_hyd),
    }


def point(concentration=12.0, force=0.0, **values):
    known = {"tracks": 0, "catastrophes": 0, "rescues": 0, "regime": Regime.COLLAPSES}
    return Condition(concentration=concentration, force=force, **known | values)


def measured(bundle, concentration, force, count, rng, in_trap=False):
    """What so many growths would show."""
    true = truth(bundle, force)
    if true["growth"] < 100:
        return point(concentration, force, regime=Regime.DOES_NOT_GROW)
    scatters = {"growth": 0.05, "shrinkage": 0.1, "lifetime": true["shape"] ** -0.5, "shape": 1.4}
    values = {}
    for name, scatter in (scatters | ({"peak_force": 0.2} if in_trap else {})).items():
        bias = 2 / count if name == "shape" else 0.0
        values[name] = true[name] * math.exp(rng.normal(bias, scatter / count**0.5))
        values[f"{name}_error"] = values[name] * scatter / count**0.5
    shrinking = 0.2 * count
    rescues = int(rng.poisson(bundle.k_rescue * shrinking))
    values |= {"rescue_rate": rescues / shrinking, "rescue_rate_error": max(rescues, 1) ** 0.5 / shrinking}
    values |= {
        "catastrophe_rate": 1 / values["lifetime"],
        "catastrophe_rate_error": 1 / values["lifetime"] / count**0.5,
    }
    return point(concentration, force, catastrophes=count, rescues=rescues, **values)


class ToyPool:
    """`share` cuts each simulation's length."""

    def __init__(self, share=1.0):
        self.share = share

    def call(self, work, priority):
        return work()

    def run(self, tasks, priority):
        for k, task in enumerate(tasks):
            setup, count = task.setup, math.ceil(task.catastrophes * self.share)
            rng = np.random.default_rng([task.seed, task.number])
            yield k, measured(task.bundle, setup.concentration, setup.load.force, count, rng, setup.load.is_spring)


def data(*points):
    return [mtsim.Dynamics(points=points, parameters={}, seed=None, complete=True)]


def steps(points, free=None, seed=1, share=1.0, **choices):
    return list(calibration_steps(Problem.checked(data(*points), free, **choices), seed, ToyPool(share)))


def calibrated(*points, **choices):
    return steps(points, **choices)[-1].calibration


def tubulin(concentration, k_on=20.0, **changes):
    return replace(mtsim.preset("ageing-tubulin"), k_on=k_on * concentration, **changes)
