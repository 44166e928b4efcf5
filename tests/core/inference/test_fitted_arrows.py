"""Arrows that share their shuffles get the p that plain shuffling gives each alone."""

import numpy as np
import pytest

from ca_core.inference.fitted_arrows import fit_arrows


def shuffled_p(xy, values, weights, studentised):
    """One shuffle at a time. Unless `studentised`, it holds for equal weights only."""
    known = np.isfinite(values)
    xy, values, weights = xy[known], values[known], weights[known] / weights[known].sum()

    def statistic(line):
        terms = (weights * (line - weights @ line))[:, None] * (xy - weights @ xy)
        spread = terms.T @ terms if studentised else np.cov(xy.T)
        return terms.sum(axis=0) @ np.linalg.solve(spread, terms.sum(axis=0))

    lines = np.random.default_rng(0).permuted(np.tile(values, (999, 1)), axis=1)
    least = statistic(values) * (1 - 1e-9)
    return (1 + sum(statistic(line) >= least for line in lines)) / 1000


@pytest.mark.parametrize("studentised", [False, True])
def test_arrows_fitted_together_get_the_p_of_each_alone(studentised):
    rng, done = np.random.default_rng(1), []
    xy = rng.normal(size=(200, 2))
    weights = rng.lognormal(size=200) if studentised else np.ones(200)
    numbers = [rng.normal(size=200), rng.normal(size=200), 0.15 * xy[:, 0] + rng.normal(size=200)]
    numbers[1][:30] = np.nan
    constant, *arrows = fit_arrows(
        xy, [np.ones(200), *numbers], weights, studentised=studentised, progress=done.append
    )
    assert constant is None
    assert [x.p_value for x in arrows] == [shuffled_p(xy, x, weights, studentised) for x in numbers]
    assert done == sorted(done) and done[0] < 0.5 and done[-1] == 1
