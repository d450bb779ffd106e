"""The packed sort against NumPy's and SciPy's own."""

import numpy as np
import pytest
from scipy import stats

from sabench.sampling.sorting import SortedColumns, doubled_ranks

RNG = np.random.default_rng(0)
HARD = {
    "neighbouring floats": lambda n: 1 + RNG.integers(n, size=n) * 2.0**-52,
    "neighbours far from the least": lambda n: np.append(-1e9, 1 + RNG.permutation(n - 1) * 2.0**-52),
    "both zeros": lambda n: RNG.choice([0.0, -0.0, 5e-324, 1.0], n),
    "a range that overflows": lambda n: RNG.uniform(-1, 1, n) * 1.7e308,
    "negative over many decades": lambda n: -np.exp(100 * RNG.normal(size=n).clip(-5, 5)),
    "levels": lambda n: RNG.integers(-3, 3, n).astype(float),
    "constant": np.ones,
    "plain": RNG.random,
}


@pytest.mark.parametrize("n", [1, 2, 64, 65, 20_000])
def test_orders_ties_and_ranks_are_those_of_a_plain_sort(n):
    x = np.column_stack([draw(n) for draw in HARD.values()])
    found = SortedColumns(x)
    for i, column in enumerate(x.T):
        assert sorted(found.orders[i]) == list(range(n))
        np.testing.assert_array_equal(column[found.orders[i]], np.sort(column))
        starts = np.unique(np.sort(column), return_index=True)[1]
        np.testing.assert_array_equal(found.ties[i], None if len(starts) == n else starts)
        np.testing.assert_array_equal(doubled_ranks(column), 2 * stats.rankdata(column) - 1)
