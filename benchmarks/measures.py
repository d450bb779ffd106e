"""The measures beyond Sobol' indices beside their peers: `python benchmarks/measures.py [accuracy] [speed]`.

Errors are at 2,048 runs of a random table. SALib's PAWN has its best number of slices on each case.
"""

import sys
import time
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

import sabench

from timing import show

CASES = {
    "Gaussian, ρ = 0.5": sabench.case("gaussian_linear"),
    "Gaussian, ρ = −0.3": sabench.case("gaussian_linear", b=[1, -2, 3, 0], rho=-0.3),
    "Gaussian, ρ = 0.8": sabench.case("gaussian_linear", b=[3, 1, 1, 0], rho=0.8),
    "Log-normal": sabench.case("lognormal_product", a=[2, 1, 0.5, 0]),
    "Ishigami": sabench.case("ishigami"),
    "Level E, peak dose": sabench.case("level_e", time_series=False),
}
METHODS = {"shapley": "Sh", "delta": "delta", "pawn": "PAWN", "cramer_von_mises": "CvM", "hsic": "HSIC"}
PEERS = {
    "delta": [{"method": "salib_delta"}],
    "pawn": [{"method": "salib_pawn", "slices": slices} for slices in (4, 5, 10, 20)],
}
REPLICATES, OF_SLOW_ONES = 20, 4


def table(case, n, seed):
    x = sabench.sample(case.inputs, "easi", n, seed).x
    return x, case.model(x).reshape(n, -1)[:, 0]


def scores(case, index, replicates, **options):
    """The RMSE, and the share of the intervals that hold the true value."""
    truth = np.atleast_2d(case.reference[index])[0]
    margin = 2 * np.atleast_2d(case.reference.standard_errors.get(index, 0))[0]
    results = [sabench.analyze(*table(case, 2048, seed), **options) for seed in range(replicates)]
    low, high = np.transpose([result.interval(index) for result in results], (1, 0, 2))
    rmse = np.sqrt(np.mean([(result[index] - truth) ** 2 for result in results]))
    return rmse, np.mean((low - margin <= truth) & (truth <= high + margin))


def accuracy():
    for method, index in METHODS.items():
        for name, case in CASES.items():
            if index not in case.reference:
                continue
            replicates = OF_SLOW_ONES if method == "shapley" else REPLICATES
            rmse, covered = scores(case, index, replicates, method=method, confidence=0.95)
            peers = [scores(case, index, OF_SLOW_ONES, **one)[0] for one in PEERS.get(method, ())]
            beside = f"; {rmse / min(peers):.2f} of the peer's {min(peers):.2g}" if peers else ""
            show(f"{method}, {name}: RMSE", rmse, f"{covered:.0%} covered{beside}")


def seconds(work):
    start = time.process_time()
    work()
    return time.process_time() - start


def speed():
    from SALib.analyze import delta

    case = CASES["Gaussian, ρ = 0.5"]
    for method in ("delta", "hsic", "openturns_hsic"):  # The imports.
        sabench.analyze(*table(case, 100, 0), method, confidence=0.95 if method != "openturns_hsic" else None)
    x, y = table(case, 2048, 0)
    problem = {"num_vars": 5, "names": list("abcde"), "bounds": [[0, 1]] * 5}
    ours = seconds(partial(sabench.analyze, x, y, "delta", confidence=0.95))
    show(
        "delta with intervals, beside SALib's: times as fast",
        seconds(partial(delta.analyze, problem, x, y, method="delta")) / ours,
        "≥ 10",
    )
    x, y = table(case, 5000, 0)
    theirs, ours = (seconds(partial(sabench.analyze, x, y, one)) for one in ("openturns_hsic", "hsic"))
    show("hsic at 5,000 runs, beside OpenTURNS's: times as fast", theirs / ours, "≥ 10")
    x, y = table(case, 10**6, 0)
    for method in METHODS:
        show(
            f"{method}, a million runs with intervals: seconds",
            seconds(partial(sabench.analyze, x, y, method, confidence=0.95)),
        )


if __name__ == "__main__":
    with threadpool_limits(1):
        for part in (accuracy, speed):
            if part.__name__ in sys.argv or len(sys.argv) == 1:
                part()
