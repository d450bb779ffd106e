"""Speed, accuracy and memory of the Level E solver, on one core: `python benchmarks/level_e.py`."""

import itertools
import resource

import numpy as np
from threadpoolctl import threadpool_limits

import sabench
from sabench.cases.level_e.constants import GRIDS

import level_e_baseline
from timing import best_of, show

dose = sabench.cases.level_e.dose
inputs, times = sabench.case("level_e").inputs, GRIDS["default"]


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def main() -> None:
    x = inputs.transform(np.random.default_rng(0).random((2_000, 12)))
    dose(x, times)
    for copies in (50, 500):
        many, before = np.tile(x, (copies, 1)), peak_megabytes()
        result = dose(many, times)
        extra = peak_megabytes() - before - result.nbytes / 2**20
        show(f"growth of peak memory beyond the result, {len(many):,} runs, MB", max(extra, 0), "flat")
        del result

    with threadpool_limits(1):
        timed = best_of(5, baseline=lambda: level_e_baseline.dose(x, times), solver=lambda: dose(x, times))
    for name, seconds in timed.items():
        show(f"{name}, µs a run of 25 times", 1e6 * seconds / len(x))
    show("baseline over solver", timed["baseline"] / timed["solver"], "≥ 60")

    corners = inputs.transform(np.array(list(itertools.product([0.0, 1.0], repeat=12))))
    for (name, points), (grid, at) in itertools.product(
        {"corners": corners, "random points": x}.items(), GRIDS.items()
    ):
        precise = level_e_baseline.dose(points, at, terms=50, averaged=25, damping=27)
        error = (np.abs(dose(points, at) - precise).max(axis=1) / precise.max(axis=1)).max()
        show(f"worst error over a run's largest dose, {len(points):,} {name}, {grid} grid", error, "≤ 1e-4")


if __name__ == "__main__":
    main()
