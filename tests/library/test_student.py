"""The likelihood for few replicates, on linear fits, which are quick enough to repeat a thousand times."""

import numpy as np
import pytest
from scipy import stats

from mtsim.fitting import student

SETS, PLACES = 1000, np.linspace(0, 1, 10)
SPEEDS = np.exp(-4 * PLACES)
TERMS = SPEEDS[:, None] * np.vander(PLACES - 1, 3, increasing=True)  # the first is the value at the last point
SCATTERS = {
    "a share of the speed": lambda rng: 0.15 * SPEEDS,
    "the same everywhere": lambda rng: np.full(10, 0.004),
    "with a floor": lambda rng: np.hypot(0.1 * SPEEDS, 0.004),
    "with no trend": lambda rng: 0.1 * SPEEDS * 2 ** rng.normal(size=10),
}


def residuals_of_best_fit(terms, misses, errors, freedom):
    weights = 1 / errors**2
    for _ in range(12):
        normal_matrices = np.einsum("sk,ki,kj->sij", weights, terms, terms)
        best = np.linalg.solve(normal_matrices, ((weights * misses) @ terms)[..., None])[..., 0]
        residuals = (misses - best @ terms.T) / errors
        weights = student.weights(residuals, freedom) / errors**2
    return residuals


@pytest.mark.parametrize(
    ("n", "scatter"), [*((3, name) for name in SCATTERS), (5, "with a floor"), (10, "with a floor")]
)
def test_intervals_hold_the_truth_and_the_right_model_is_seldom_called_bad(n, scatter):
    rng, rows = np.random.default_rng(1), []
    for _ in range(SETS):
        noise = rng.normal(size=(10, n)) * SCATTERS[scatter](rng)[:, None]
        miss, error = noise.mean(axis=1), noise.std(axis=1, ddof=1) / n**0.5
        rows.append((miss, *student.moderated(error, np.full(10, n - 1.0), np.abs(SPEEDS + miss))))
    misses, errors, freedom = np.array(rows).transpose(1, 0, 2)
    free, at_the_truth = (residuals_of_best_fit(terms, misses, errors, freedom) for terms in (TERMS, TERMS[:, 1:]))

    rise = (student.chi2_terms(at_the_truth, freedom) - student.chi2_terms(free, freedom)).sum(axis=1)
    p_values = stats.chi2.sf((student.normal_deviates(free, freedom) ** 2).sum(axis=1), 7)
    assert abs(np.mean(rise < 3.84) - 0.95) < 4 * (0.05 * 0.95 / SETS) ** 0.5
    called_bad = 0.03 if scatter == "with no trend" else 0.01  # as the manual says
    assert np.mean(p_values < 0.01) < called_bad + 4 * (called_bad / SETS) ** 0.5


def test_errors_that_differ_far_beyond_chance_keep_their_own_sizes():
    errors = 0.1 * SPEEDS * np.array([1, 300] * 5)
    better, freedom = student.moderated(errors, np.full(10, 9.0), SPEEDS * 100)
    assert better == pytest.approx(errors, rel=0.2) and (freedom < 10).all()
