"""The error of the common integrator on exact models: `python benchmarks/integrator.py [SEEDS]`.

Each model stands in for a perfect fit to itself, so the distance from its exact indices is the integrator's.
"""

import sys

import numpy as np

import sabench
from sabench.methods.core.integrator import indices_of_fit

from timing import show

CASES = {
    "Ishigami": ("ishigami", {}),
    "switch": ("switch", {}),
    "borehole": ("borehole", {}),
    "G*": ("sobol_g_star", {}),
    "g-function, 100 inputs, a few strong": ("sobol_g", {"a": [0, 0, 1, 1, 3, 3] + [9] * 20 + [99] * 74}),
    "g-function, 100 equal inputs": ("sobol_g", {"a": [6] * 100}),
    "stepped metafunction, 30 inputs": ("metafunction", {"seed": 2, "k": 30, "kind": "stepped"}),
    "steep metafunction, 12 inputs": ("metafunction", {"seed": 3, "k": 12, "kind": "steep"}),
    "mixed metafunction, 100 inputs": ("metafunction", {"seed": 1, "k": 100}),
}


def largest_error(case, seed):
    """Over the inputs and both indices, with the number of predictions."""
    rng, sizes = np.random.default_rng(seed), []

    def exact(unit):
        sizes.append(len(unit))
        return case.model(case.inputs.transform(unit))

    unit = rng.random((128, len(case.inputs)))
    found = indices_of_fit(lambda *_: exact, unit, exact(unit), {}, rng)
    return max(np.abs(found[index] - case.reference[index]).max() for index in found), sum(sizes)


if __name__ == "__main__":
    seeds = range(200, 200 + (int(sys.argv[1]) if sys.argv[1:] else 3))  # Smaller ones served in tuning.
    for title, (name, parameters) in CASES.items():
        errors, sizes = zip(*(largest_error(sabench.case(name, **parameters), s) for s in seeds), strict=True)
        show(f"{title}: largest error × 1,000", 1000 * max(errors), f"< 1; {max(sizes):,} predictions")
