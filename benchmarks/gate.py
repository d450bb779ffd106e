"""False alarms and power of the accuracy gate: python benchmarks/gate.py [--checks N] [--pool N]

Each simulated check draws a baseline and a run from a pool of real replicates. They share no replicate,
and a replicate keeps its inputs, times and methods together, so tails and correlations are the real ones.
"""

import argparse
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import yaml

import sabench
from sabench.gate.compare import compare
from sabench.gate.replicates import Measured, ResultKey, arrays, profile, split
from sabench.support.types import Floats

from timing import show

GIVEN_DATA = ["cr_vce", "cr_ecv", "poly_fit", "clm", "easi"]
Pool = dict[ResultKey, tuple[Floats, Floats, tuple[str, ...], int]]
Fault = Callable[[Floats, Floats], Floats]
FAULTS: dict[str, Fault] = {
    "bias + 0.02": lambda estimates, centre: estimates + 0.02,
    "spread doubled": lambda estimates, centre: centre + 2 * (estimates - centre),
    "bias + 0.02 in x1 alone": lambda estimates, centre: estimates + 0.02 * (np.arange(len(centre)) == 0),
    "one estimate off by 1000": lambda estimates, centre: (
        estimates + 1000 * (np.arange(estimates.size) == 0).reshape(estimates.shape)
    ),
}


def swap_small(estimates: Floats, centre: Floats) -> Floats:
    """The largest input under 0.02 changes places with the smallest."""
    pair = [int(np.argmax(np.where(centre < 0.02, centre, 0))), int(centre.argmin())]
    estimates[:, pair] = estimates[:, pair[::-1]]
    return estimates


def draw_pool(**study: object) -> Pool:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "pool.yaml")
        path.write_text(yaml.safe_dump(study))
        rows = sabench.run(path, results=folder, jobs=1)
    return {key: arrays(part) for key, part in split(rows)}


def alarms(pool: Pool, checks: int, old: int = 25, new: int = 25, fault: Fault | None = None) -> float:
    """In per cent of the checks."""
    rng = np.random.default_rng(0)
    size = len(next(iter(pool.values()))[0])
    centres = {key: estimates.mean(axis=0) for key, (estimates, *_) in pool.items()}
    count = 0
    for _ in range(checks):
        before, after = np.split(rng.choice(size, old + new, replace=False), [old])
        baseline, run = {}, {}
        for key, (estimates, reference, factors, runs) in pool.items():
            if accepted := profile(estimates[before], reference, factors, runs):
                baseline[key] = accepted
            now = fault(estimates[after], centres[key]) if fault else estimates[after]
            run[key] = Measured(profile(now, reference, factors, runs))
        found = compare(baseline, run)
        count += bool(found.regressions or found.absurd)
    return 100 * count / checks


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--checks", type=int, default=1000, help="a figure; half as many for a large study")
    parser.add_argument("--pool", type=int, default=1000, help="real replicates")
    parser.add_argument("--part", choices=["analytic", "level_e"], help="default: both")
    options = parser.parse_args()
    checks = options.checks

    def false_alarms(name: str, pool: Pool, old: int = 25, new: int = 25) -> None:
        count = checks if len(pool) < 20 else checks // 2
        what = f"{name}: {len(pool)} results, {old} then {new} replicates"
        show(what, alarms(pool, count, old, new), f"% false alarms in {count}; at most 1")

    if options.part != "level_e":
        pool = draw_pool(
            cases=["ishigami", "sobol_g"], methods=GIVEN_DATA, sizes=[1000, 3000], replicates=options.pool
        )
        for method in GIVEN_DATA:
            # S1 alone, so that a method's total effects do not add to its power.
            own = {key: one for key, one in pool.items() if key.method == method and key.kind == "S1"}
            false_alarms(method, own)
            for name, fault in FAULTS.items():
                show(f"  {name}", alarms(own, checks // 2, fault=fault), f"% caught in {checks // 2}")
        false_alarms("one result", dict([next(iter(own.items()))]))
        for old, new in [(2, 2), (5, 5), (100, 10), (10, 100)]:
            false_alarms(method, own, old, new)
        false_alarms("all five", pool)
        fits = draw_pool(
            cases=["borehole", "sobol_g"], methods=["sobol", "pce"], sizes=[256], replicates=options.pool // 2
        )
        false_alarms("small inputs", fits)
        totals = {
            key: one for key, one in fits.items() if key[:2] == ("borehole", "sobol") and key.kind == "ST"
        }
        show("  two small inputs swapped", alarms(totals, checks // 2, fault=swap_small), "% caught")
    if options.part != "analytic":
        pool = draw_pool(
            cases=["level_e"], methods=["easi", "ihs"], sizes=[100], replicates=options.pool // 2
        )
        false_alarms("Level E", pool)
        peak = {key: one for key, one in pool.items() if key.output == "peak_dose"}
        for old, new in [(25, 25), (100, 10), (10, 100)]:
            false_alarms("Level E peak", peak, old, new)
        for name in ("spread doubled", "one estimate off by 1000"):
            show(f"  {name}", alarms(peak, checks // 2, fault=FAULTS[name]), "% caught")
        unbounded = draw_pool(cases=["level_e"], methods=["sobol"], sizes=[100], replicates=options.pool // 2)
        for old, new in [(25, 25), (5, 5)]:
            false_alarms("Level E, sobol", unbounded, old, new)


if __name__ == "__main__":
    main()
