"""How often nominal 95% intervals hold the true index: `python benchmarks/coverage_of_intervals.py`.

Each figure is the lowest coverage among a case's inputs. With 400 trials it has a standard error of about 1%.
Surrogates are slow, and get 100 trials.
"""

import sys

import numpy as np
from joblib import Parallel, delayed

import sabench
from sabench.methods.registry import METHODS

from timing import covered

CASES = ("ishigami", "switch", "dependent_linear", "sobol_g")
SIZES, TRIALS = (300, 3000), 400


def coverage(method, name, n, trials=TRIALS, **options):
    """For S1 and ST, the share of trials that cover each input, and the mean width."""
    case = sabench.case(name)
    try:
        results = [
            sabench.estimate(case.model, case.inputs, method, n, seed, confidence=0.95, **options)
            for seed in range(trials)
        ]
    except sabench.InputError:
        return {}
    found = {}
    for index in ("S1", "ST"):
        if all(index in result for result in results):
            low, high = np.stack([result.interval(index) for result in results], axis=1)
            if not np.isnan(low).any():
                found[index] = covered(low, high, getattr(case.reference, index)), np.mean(high - low)
    return found


def main() -> None:
    methods = sys.argv[1:] or [name for name, kind in METHODS.items() if "S1" in kind.indices]
    print(
        "| Method | Index |",
        " | ".join(f"`{case}`" for case in CASES),
        "|\n" + "|---" * (2 + len(CASES)) + "|",
    )
    for method in methods:
        trials = TRIALS // 4 if "Q2" in METHODS[method].indices else TRIALS
        cells = Parallel(-1)(delayed(coverage)(method, case, n, trials) for case in CASES for n in SIZES)
        for index in ("S1", "ST"):
            shown = [f"{100 * cell[index][0].min():.0f}" if index in cell else "–" for cell in cells]
            if set(shown) != {"–"}:
                pairs = (" / ".join(pair) for pair in zip(shown[::2], shown[1::2], strict=True))
                print(f"| `{method}` | {index} |", " | ".join(pairs), "|", flush=True)


if __name__ == "__main__":
    main()
