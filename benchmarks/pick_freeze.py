"""Error and interval coverage of each pick-freeze formula: `python benchmarks/pick_freeze.py`.

All get the same budget of runs, and each takes the largest design that fits it.
"""

from typing import get_args

import numpy as np

import sabench
from sabench.methods.variance.pick_freeze import Estimator

from timing import lowest_coverage

CASES, BUDGET, TRIALS = ("ishigami", "sobol_g", "sobol_g_star"), 6144, 200
ROWS = {
    **{f"`{name}`": ("sobol", {"estimator": name}) for name in get_args(Estimator)},
    "`azzini`": ("azzini", {}),
    "`owen`": ("owen", {}),
    "`saltelli_2010`, `srs`": ("ihs", {"estimator": "saltelli_2010"}),
    "`mckay`": ("mckay", {}),
}


def cell(name, method, options):
    """The RMSE of S1 and ST in thousandths, and the lowest coverage of any index."""
    case = sabench.case(name)
    results = [
        sabench.estimate(
            case.model, case.inputs, method, BUDGET, seed, "model_runs", confidence=0.95, **options
        )
        for seed in range(TRIALS)
    ]
    errors, covered = [], []
    for index in ("S1", "ST"):
        if index in results[0]:
            truth = getattr(case.reference, index)
            errors.append(np.sqrt(np.mean([(result[index] - truth) ** 2 for result in results])))
            covered.append(lowest_coverage(results, index, truth))
    return " / ".join(f"{1000 * error:.1f}" for error in errors) + f", {np.min(covered):.0%}"


def main() -> None:
    print("| Formula |", " | ".join(f"`{name}`" for name in CASES), "|\n" + "|---" * (1 + len(CASES)) + "|")
    for label, (method, options) in ROWS.items():
        print(f"| {label} |", " | ".join(cell(name, method, options) for name in CASES), "|", flush=True)


if __name__ == "__main__":
    main()
