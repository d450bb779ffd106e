"""Discrepancy and time of the point sets, beside SciPy's: `python benchmarks/designs.py`.

A cell has the wrap-around and the centred L2 discrepancy, each over that of a plain Latin hypercube, and the
CPU seconds for one design. Each is a mean over the seeds.
"""

import time

import numpy as np
from scipy.stats import qmc

from sabench.sampling.cube import AnySample

SHAPES, SEEDS = ((32, 2), (64, 4), (256, 8), (1024, 8)), 5
LARGEST_LLOYD = 4
"""Dimensions. It builds Voronoi cells, which is very slow in more."""


def ours(sampling):
    return lambda n, d, rng: AnySample(sampling=sampling).points(n, d, rng)


def scipys(engine, **options):
    return lambda n, d, rng: engine(d, rng=rng, **options).random(n)


SCHEMES = {
    **{f"`{name}`": ours(name) for name in ("lhs", "srs", "lhs_ese", "sobol", "sobol_shifted", "hammersley")},
    "SciPy Halton": scipys(qmc.Halton),
    "SciPy LHS, `random-cd`": scipys(qmc.LatinHypercube, optimization="random-cd"),
    "SciPy LHS, `lloyd`": scipys(qmc.LatinHypercube, optimization="lloyd"),
}


def measure(draw, n, d):
    found = []
    for seed in range(SEEDS):
        start = time.process_time()
        points = draw(n, d, np.random.default_rng(seed))
        seconds = time.process_time() - start
        found.append([*(np.sqrt(qmc.discrepancy(points, method=kind)) for kind in ("WD", "CD")), seconds])
    return np.mean(found, axis=0)


def main() -> None:
    plain = {shape: measure(ours("lhs"), *shape) for shape in SHAPES}
    print(
        "| Points |", " | ".join(f"{n:,} × {d}" for n, d in SHAPES), "|\n" + "|---" * (1 + len(SHAPES)) + "|"
    )
    for name, draw in SCHEMES.items():
        draw(16, 2, np.random.default_rng(0))  # Loads libraries and compiled code.
        cells = []
        for n, d in SHAPES:
            if "lloyd" in name and d > LARGEST_LLOYD:
                cells.append("–")
                continue
            wrapped, centred, seconds = measure(draw, n, d) / [*plain[n, d][:2], 1]
            cells.append(
                f"{wrapped:.2f} / {centred:.2f}" + (f", {seconds:.2f} s" if seconds >= 0.005 else "")
            )
        print(f"| {name} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
