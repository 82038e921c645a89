"""Whether an error bar is a standard error: the scatter between seeds, over the bar, in varied cases."""

import argparse
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from typing import NamedTuple

import numpy as np

import mtsim
from mtsim import Bundle
from mtsim.theory.closed_forms import formula_stall_force

from .stall_sweep import random_graph


class Case(NamedTuple):
    bundle: Bundle
    method: str
    share: float | None = None  # of the stall force, for a velocity; None for a stall search
    precision: float = 0.01

    def measure(self, seed: int, finer: float = 1.0) -> mtsim.Velocity | mtsim.StallForce:
        if self.share is None:
            return mtsim.stall_force(self.bundle, precision=self.precision, method=self.method, seed=seed, threads=1)
        force, precision = self.share * formula_stall_force(self.bundle), self.precision / finer
        return mtsim.velocity(self.bundle, force, precision=precision, method=self.method, seed=seed, threads=1)

    def truth(self) -> float:
        """From the formula, or the exact engine; or else from one more run, eight times as precise."""
        if self.bundle.k_hyd:
            return self._replace(precision=self.precision / 8).measure(10**6).value
        if self.share is None:
            return formula_stall_force(self.bundle)
        return (self._replace(method="exact") if self.bundle.strand_count <= 4 else self).measure(10**6, finer=8).value


CASES = (
    Case(Bundle(n=3, h=1, eps_l=1), "gillespie", 0.3),
    Case(Bundle(n=2, h=0, eps_l=0), "gillespie", 0.7),
    Case(Bundle(n=4, h=3, eps_l=1, theta_l=0.5, theta_f=0.5), "gillespie", 1.1, 0.03),
    Case(Bundle(), "gillespie", 0.1),
    Case(Bundle(theta_l=0), "gillespie", 0.0),
    Case(Bundle(n=8, h=0, eps_l=0.5), "gillespie", 0.3, 0.03),
    Case(Bundle(n=4, h=3, eps_l=3), "weighted", 0.9),
    Case(Bundle(n=4, h=0, eps_l=2), "weighted", 0.7),
    Case(Bundle(n=3, h=1, eps_l=0.3, theta_f=0.2), "weighted", 1.15, 0.03),
    Case(Bundle(), "weighted", 0.98),
    Case(Bundle(h=0), "weighted", 0.5),
    Case(Bundle(n=19, h=4, eps_l=4, theta_f=0.6), "weighted", 1.05, 0.03),
    Case(Bundle(n=10, h=0.08, eps_l=2.3, theta_f=0.66), "weighted", 1.1, 0.05),
    Case(Bundle(n=10, h=0, eps_l=0), "weighted", 0.8, 0.05),
    Case(Bundle(offsets=(0, 5, 1, 7, 2.5, 4, 0.5), eps_l=2, theta_l=0.3), "auto", 0.9, 0.03),
    Case(Bundle(n=14, h=4.12, eps_l=1.3, theta_l=0, theta_f=0.37), "auto", 0.85, 0.03),
    Case(Bundle(), "auto", 0.65),
    Case(Bundle(), "auto", precision=0.001),
    Case(Bundle(h=0), "auto", precision=0.001),
    Case(Bundle(n=4, h=3), "auto", precision=0.001),
    Case(Bundle(n=9, h=4, eps_l=1, theta_l=0.3, theta_f=0), "auto", precision=0.003),
    Case(Bundle(n=12, h=0.08, eps_l=3.5, theta_l=0.5), "auto", precision=0.003),
    Case(Bundle(n=8, eps_l=0), "auto", precision=0.01),
    Case(Bundle(n=5, eps_l=0.3), "gillespie", precision=0.006),
    Case(Bundle(n=7, contacts="hexagonal", eps_l=0.5, theta_l=0.5), "gillespie", 0.3),
    Case(Bundle(n=4, h=3, contacts="0-1,0-2:0.4,0-3,2-3:1.5", eps_l=2), "weighted", 0.9),
    Case(Bundle(n=4, copies=3, eps_l=1), "auto", 0.2),
    Case(Bundle(contacts="sheet"), "auto", 0.95, 0.03),
    Case(Bundle(n=19, h=0, contacts="hexagonal"), "auto", precision=0.001),
    Case(replace(mtsim.preset("filopodium"), n=7), "auto", precision=0.003),
    Case(Bundle(n=5, copies=2), "auto", precision=0.001),
    *(Case(random_graph(np.random.default_rng([1, k])), "auto", precision=0.001) for k in (0, 4, 8, 14)),
    Case(Bundle(n=4, h=3, eps_l=1, k_hyd=20), "auto", 0.3),
    Case(Bundle(eps_l=1, k_hyd=20, gdp_rule="below"), "auto", 0.2),
    Case(Bundle(n=1, eps_l=0, k_on=19200, k_off=1440, k_off_d=17400, k_hyd=12, d=0.6), "auto", 1.0, 0.03),
    Case(Bundle(n=8, h=0, eps_l=0.5, theta_l=0, k_hyd=50), "auto", 0.1, 0.03),
    Case(Bundle(n=4, h=3, eps_l=1, k_hyd=20), "auto", precision=0.005),
    Case(Bundle(n=1, eps_l=0, k_on=19200, k_off=1440, k_off_d=17400, k_hyd=12, d=0.6), "auto", precision=0.003),
)


class Verdict(NamedTuple):
    ratio: float  # the scatter between seeds, over the root mean square of their error bars
    misses: np.ndarray  # from the truth, in error bars
    bounds: int  # how many called their error a bound


def examine(case: Case, seeds: range = range(100)) -> Verdict:
    results = [case.measure(seed) for seed in seeds]
    values, errors = np.array([(result.value, result.error) for result in results]).T
    ratio = float(values.std(ddof=1) / np.sqrt(np.mean(errors**2)))
    return Verdict(ratio, (values - case.truth()) / errors, sum(result.error_is_bound for result in results))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--no-rings", action="store_true", help="only the bundles that are no single ring")
    options, verdicts = parser.parse_args(), []
    cases = [
        case for case in CASES if not options.no_rings or (case.bundle.contacts, case.bundle.copies) != ("ring", 1)
    ]
    seeds = range(options.first_seed, options.first_seed + 100)
    with ProcessPoolExecutor() as executor:
        for case, verdict in zip(cases, executor.map(examine, cases, [seeds] * len(cases)), strict=True):
            verdicts.append(verdict)
            what, b = "stall" if case.share is None else f"v at {case.share}", case.bundle
            print(
                f"{case.method:9} {what:9} N={b.n:<2} h={b.h and round(b.h, 2)!s:5} eps_l={b.eps_l:<4.3g} "
                f"{b.copies} × {b.contacts[:9]:9} "
                f"scatter ÷ bar {verdict.ratio:.2f}, {np.mean(abs(verdict.misses) < 2):.0%} within two bars, "
                f"mean miss {verdict.misses.mean():+.2f}, {verdict.bounds} bounds",
                flush=True,
            )
    ratios, misses = [v.ratio for v in verdicts], np.concatenate([v.misses for v in verdicts])
    print(f"\nscatter ÷ bar from {min(ratios):.2f} to {max(ratios):.2f}; two bars hold {np.mean(abs(misses) < 2):.1%}")


if __name__ == "__main__":
    main()
