"""Error and coverage of `neighbours` and `kriging`: `python benchmarks/given_data.py [METHOD]`.

Errors are of ST. Coverage is that of nominal 95% intervals, for the input and index where it is lowest.
"""

import sys

import numpy as np
from threadpoolctl import threadpool_limits

import sabench

from timing import lowest_coverage


def trials(method, case, n, count, laws_known):
    for seed in range(count):
        if laws_known:
            yield sabench.estimate(case.model, case.inputs, method, n, seed, confidence=0.95)
        else:
            x = case.inputs.transform(np.random.default_rng(seed).random((n, len(case.inputs))))
            yield sabench.analyze(x, case.model(x), method, confidence=0.95)


def row(method, name, n, count, laws_known=True):
    case = sabench.case(name)
    results = list(trials(method, case, n, count, laws_known))
    errors, covered = np.array([result.ST for result in results]) - case.reference.ST, []
    for index in {"S1", "ST"} & set(results[0].to_frame()["index"]):
        covered.append(lowest_coverage(results, index, getattr(case.reference, index)))
    width = np.mean([np.diff(result.interval("ST"), axis=0) for result in results])
    bias = max(errors.mean(axis=0), key=abs)
    print(
        f"| `{method}`{'' if laws_known else ', distributions unknown'} | `{name}` "
        f"| {len(case.inputs)} | {n:,} | {count} "
        f"| {np.sqrt(np.mean(errors**2)):.2g} | {bias:+.2g} | {100 * min(covered):.0f} | {width:.2g} |",
        flush=True,
    )


def neighbours():
    for name in ("switch", "dependent_linear", "ishigami", "sobol_g", "morris_20"):
        for n in (300, 3000):
            row("neighbours", name, n, {"sobol_g": 50, "morris_20": 10}.get(name, 200))


def kriging():
    for name, n in (("ishigami", 300), ("switch", 100), ("sobol_g", 100), ("borehole", 100)):
        for laws_known in (True, False):
            row("kriging", name, n, 15 if n > 100 else 40, laws_known)


def main() -> None:
    print("| Method | Case | k | n | Trials | RMSE | Largest bias | Coverage, % | Mean width |")
    print("|---" * 9 + "|")
    with threadpool_limits(1):
        for table in (neighbours, kriging):
            if sys.argv[1:] in ([], [table.__name__]):
                table()


if __name__ == "__main__":
    main()
