"""auto's errors, intervals and time on the scoring simulators and Level E.

`python benchmarks/auto_hard_cases.py [REPLICATES]` uses 1,024 runs and one thread.
"""

import sys
import time

import numpy as np
from threadpoolctl import threadpool_limits

import sabench
from sabench.cases.simulators.scoring import SCORING

from timing import show

REPLICATES = int(sys.argv[1]) if sys.argv[1:] else 8
FLOOR = 5e-4
PEER = {"method": "openturns_omp", "q": 0.75, "hermite": False}


def timed(*arguments, **options):
    start = time.process_time()
    return sabench.estimate(*arguments, **options), time.process_time() - start


def row(title, case, outputs=..., **options):
    """Prints RMSE, coverage and median width over RMSE, of S1 and of ST. Gives coverage, widths, seconds."""
    truth = np.array([case.reference[index][outputs] for index in ("S1", "ST")]).reshape(2, -1)
    margin = 2 * np.array([case.reference.standard_errors[index][outputs] for index in ("S1", "ST")]).reshape(
        2, -1
    )
    found, seconds = [], []
    for seed in range(REPLICATES):
        result, spent = timed(
            lambda x: case.model(x)[:, outputs], case.inputs, seed=seed, confidence=0.95, **options
        )
        found.append(
            [np.reshape([result[index], *result.interval(index)], (3, -1)) for index in ("S1", "ST")]
        )
        seconds.append(spent)
    estimate, low, high = np.moveaxis(found, 2, 0)
    rmse = np.sqrt(np.mean((estimate - truth) ** 2, axis=(0, 2)))
    covered = np.mean((low - margin <= truth) & (truth <= high + margin), axis=(0, 2))
    widths = np.median(high - low, axis=(0, 2)) / np.maximum(rmse, FLOOR)
    cells = [f"{a:.2g} | {b:.0%} | {c:.1f}" for a, b, c in zip(rmse, covered, widths, strict=True)]
    print(f"| {title} | {' | '.join(cells)} | {np.mean(seconds):.1f} |", flush=True)
    return covered, widths, np.mean(seconds)


def main() -> None:
    print("| Case | S1 RMSE | Covered | Width | ST RMSE | Covered | Width | Seconds |")
    cases = [sabench.case(kind.name) for kind in SCORING]
    for options in ({}, PEER):  # The imports.
        timed(cases[0].model, cases[0].inputs, n=128, **options)
    rows = [row(f"`{kind.name}`", case) for kind, case in zip(SCORING, cases, strict=True)]
    level_e = sabench.case("level_e")
    names = [output.name for output in level_e.outputs]
    series = [at for at, output in enumerate(level_e.outputs) if output.time is not None]
    peak = row("Level E, peak dose", level_e, names.index("peak_dose"))
    peak_time = row("Level E, log peak time", level_e, names.index("log_peak_time"))
    curve = row("Level E, dose at 25 times", level_e, series)
    row("Level E, peak dose, `adaptive`", level_e, names.index("peak_dose"), adaptive=True)
    covered, widths, _ = zip(*rows, peak, peak_time, curve, strict=True)
    show("Coverage", np.mean(covered), "≥ 0.9")
    show("Coverage on the worst case", np.min(covered), "≥ 0.75")
    show("Median width over RMSE", np.median(widths), "≤ 8")
    ours, theirs = np.sum(
        [
            (one[2], timed(case.model, case.inputs, **PEER)[1])
            for one, case in zip(rows, cases, strict=True)
            if case.inputs.independent
        ],
        axis=0,
    )
    show("Time over that of OpenTURNS's OMP chaos", ours / theirs, "≤ 1")
    show("Time of 25 times over that of the peak dose", curve[2] / peak[2], "≤ 10")
    wide = sabench.case("pipe_network")
    seconds = timed(wide.model, wide.inputs, n=256, confidence=0.95)[1]
    show("Seconds for 256 runs of 100 inputs", seconds)
    for peer in ("sklearn_gp", "pylibkriging_gp", "egobox_gp"):
        show(f"That over the time of {peer}", seconds / timed(wide.model, wide.inputs, peer, 256)[1], "≤ 1")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
