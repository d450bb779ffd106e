"""Morris's coverage and the cost of bifurcation: `python benchmarks/screening.py`."""

import numpy as np
from scipy import stats

import sabench

from timing import lowest_coverage

SPARSE_INPUTS = [stats.uniform(-1, 2)] * 128
DESIGNS = {"4 levels": {}, "8 levels": {"levels": 8}, "radial": {"radial": True}}


def morris_coverage(name, blocks, trials=400, **options):
    """For each index, the lowest share among the inputs of 95% intervals that hold the design's limit."""
    case = sabench.case(name)
    limit = sabench.estimate(case.model, case.inputs, "morris", 2000 * blocks, trials, **options)
    results = [
        sabench.estimate(case.model, case.inputs, "morris", blocks, seed, confidence=0.95, **options)
        for seed in range(trials)
    ]
    indices = limit.to_frame()["index"].unique()
    return {index: lowest_coverage(results, index, limit[index], 1e-9) for index in indices}


def sparse_search(important, seed, interactions=False, **options):
    """Whether bifurcation finds just the important ones of 128 inputs with their effects, and its runs.

    They are at random places, with slopes from 1 to 2. The others have up to 0.001.
    """
    rng = np.random.default_rng(seed)
    slopes, places = rng.uniform(0, 0.001, 128), rng.choice(128, important, replace=False)
    slopes[places] = rng.uniform(1, 2, important)

    def model(x):
        return x @ slopes + interactions * 2 * (x[:, places[:-1]] * x[:, places[1:]]).sum(axis=1)

    result = sabench.estimate(model, SPARSE_INPUTS, "bifurcation", **options)
    right = np.array_equal(result["active"], slopes >= 1)
    return right and np.allclose(result["effect"][places], 2 * slopes[places]), result.evaluations


def main() -> None:
    for name in ("modified_morris", "sobol_g", "ishigami"):
        for label, options in DESIGNS.items():
            few, many = (morris_coverage(name, blocks, **options) for blocks in (10, 100))
            cells = (f"{100 * few[index]:.0f} / {100 * many[index]:.0f}" for index in few)
            print(f"| `{name}` | {label} |", " | ".join(cells), "|", flush=True)
    for important, interactions in ((1, False), (3, False), (8, False), (16, False), (8, True)):
        cells = []
        for mirror in (False, True):
            right, runs = np.array(
                [sparse_search(important, seed, interactions, mirror=mirror) for seed in range(100)]
            ).T
            cells += [f"{right.sum()}", f"{np.median(runs):.0f} ({runs.max()})"]
        print(f"| {important}{', interacting' * interactions} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
