"""Coverage and false alarms of the methods in docs/regression.md: `python benchmarks/calibration.py`.

With 400 trials a coverage has a standard error of about 1%.
"""

import numpy as np
from scipy import stats

import sabench
from sabench.methods.registry import METHODS

from timing import lowest_coverage

SIZES, TRIALS, LARGE = (100, 1000), 400, 10**6
DISTRIBUTIONS = [stats.uniform()] * 3
NARROWER = {"x1": stats.beta(2, 3)}
MODELS = {
    "mild": lambda x: x[:, 0] + 2 * x[:, 1] ** 2 + x[:, 0] * x[:, 1],
    "skewed": lambda x: 100 ** (x[:, 0] - x[:, 1]),
}
SETTINGS = [
    ("summary", {}),
    ("regression", {}),
    *(
        ("reweight", {"laws": NARROWER, "estimator": name})
        for name in ("extended_rejection", "rejection", "weighting")
    ),
]


def coverage(model, method, options):
    """For each index and size, the lowest among the inputs. The truth is from a large sample."""
    laws = [NARROWER["x1"], *DISTRIBUTIONS[1:]] if options else DISTRIBUTIONS
    truth = sabench.estimate(model, laws, method, LARGE, seed=TRIALS)
    found = {index: [] for index, kind in METHODS[method].indices.items() if kind.interval}
    for n in SIZES:
        results = [
            sabench.estimate(model, DISTRIBUTIONS, method, n, seed, confidence=0.95, **options)
            for seed in range(TRIALS)
        ]
        for index, by_size in found.items():
            by_size.append(f"{100 * lowest_coverage(results, index, truth[index], 0):.0f}")
    return found


def false_alarms(method, n):
    """The share of p-values up to 0.05 among 20 dummy inputs in each of 200 samples."""
    results = [
        sabench.estimate(MODELS["skewed"], [stats.uniform()] * 22, method, n, seed) for seed in range(200)
    ]
    return {
        index: f"{np.mean([result[index][2:] <= 0.05 for result in results]):.1%}"
        for index in METHODS[method].indices
        if index.startswith("p_")
    }


def main() -> None:
    for method, options in SETTINGS:
        for name, model in MODELS.items():
            cells = (
                f"{index} {'/'.join(found)}" for index, found in coverage(model, method, options).items()
            )
            print(method, options.get("estimator", ""), name, "|", ", ".join(cells), flush=True)
    for method in ("filtering", "csm"):
        for n in SIZES:
            print(method, n, false_alarms(method, n), flush=True)


if __name__ == "__main__":
    main()
