"""Shared by the tests."""

import time

import numpy as np
from scipy import stats

import sabench

KEY = ["case", "method", "output", "time", "n", "replicate", "index", "factor"]
UNIT_SQUARE = [stats.uniform(), stats.uniform()]
LINEAR_INDICES = np.array([0.2, 0.8])


def linear(x):
    """Variances 1/12 and 4/12 on the unit square, and no interaction."""
    return x[:, 0] + 2 * x[:, 1]


def replicates(case, method, index="S1", *, n, count=25, **options):
    """Estimates from the seeds 0, 1, ..., one a row."""
    case = sabench.case(case) if isinstance(case, str) else case
    return np.array(
        [
            sabench.estimate(case.model, case.inputs, method, n, seed, **options)[index]
            for seed in range(count)
        ]
    )


def assert_mean(estimates, expected, slack=0.0):
    """The mean is within 4.5 standard errors, plus a `slack` that the caller accounts for."""
    error = np.std(estimates, axis=0, ddof=1) / np.sqrt(len(estimates))
    np.testing.assert_array_less(np.abs(np.mean(estimates, axis=0) - expected), 4.5 * error + slack + 1e-12)


def comparable(rows):
    """Results in a fixed order, without the timings."""
    return rows.drop(columns="seconds", errors="ignore").sort_values(KEY).reset_index(drop=True)


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def record_of(result):
    """What pages and plots read, behind a result."""
    return result._record
