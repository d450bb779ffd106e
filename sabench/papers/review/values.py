"""The sizes and numbers that the PAMINA review prints for Level E, and the measures that its claims share."""

from collections.abc import Sequence

import numpy as np

from sabench.scoring.bootstrap import Bootstrap, Replicates, Statistic

CASE, KEPT_SAMPLE = "level_e_iodine", "random-sample"
PEAK_CASE, ANY_ORDER = "level_e_peak", "FAST-any-order"
MORRIS_CASE, MORRIS = "morris_20", ("Morris", 4)
RUNS, FAST_RUNS = 459, 646
INPUTS = ("T", "k_I", "v1", "l1", "R_I1", "v2", "l2", "R_I2", "W")

MEASURES = {"SRRC": ("regression", RUNS), "S1": ("FAST", FAST_RUNS), "CSM": ("CSM", RUNS)}
"""The label and the size of the method behind each column of its tables."""

# Tables 5.3.5.2.2 and 5.3.5.2.3.
TABLES = {
    "peak_dose": {
        "SRRC": (0.000, 0.003, 0.639, -0.118, -0.188, 0.044, -0.029, -0.048, -0.747),
        "S1": (0.001, 0.000, 0.167, 0.006, 0.024, 0.018, 0.002, 0.009, 0.244),
        "CSM": (0.116, 0.064, 0.407, 0.145, 0.201, 0.151, 0.133, 0.195, 0.454),
    },
    "peak_time": {
        "SRRC": (0.005, -0.008, -0.885, 0.304, 0.255, -0.113, 0.075, 0.090, -0.006),
        "S1": (0.000, 0.000, 0.501, 0.099, 0.082, 0.001, 0.000, 0.004, 0.000),
        "CSM": (0.063, 0.046, 0.395, 0.155, 0.172, 0.042, 0.046, 0.043, 0.042),
    },
}
ISHIGAMI_EXAMPLE = {
    "Sobol": {"S1": (0.3754, 0.439, 0.025)},
    "Saltelli": {"S1": (0.3128, 0.4289, 0.043), "ST": (0.5, 0.434, 0.226)},
    "RBD": {"S1": (0.319, 0.454, 0.019)},
    "EFAST-R": {"S1": (0.3077, 0.442, 0.0), "ST": (0.5506, 0.47, 0.2391)},
}
"""Section 5.3.5, at n = 1,000."""
ISHIGAMI_PAIRS = {("x1", "x2"): 0.0076, ("x1", "x3"): 0.1533, ("x2", "x3"): 0.076}
"""The second-order indices of the same example, by the method of Sobol'."""
RANK_R2 = {"peak_dose": 0.957, "peak_time": 0.955}
FIRST_ORDER_SUM = {"peak_dose": 0.471, "peak_time": 0.687}
CRITICAL_DISTANCE = {"peak_dose": 0.147, "peak_time": 0.076}


LEADING, LEVEL = ("W", "v1"), 0.05
_OF_METHOD = MEASURES | {"p_CSM": MEASURES["CSM"]}


def others(*factors: str) -> list[str]:
    return [factor for factor in INPUTS if factor not in factors]


def estimates_of(e: Bootstrap, index: str, factors: Sequence[str] | None = None) -> Replicates:
    """The replicates of an index, from whichever of the study's methods gives it."""
    return e(*_OF_METHOD.get(index, MEASURES["SRRC"]), factors, index)


def share(flags: np.ndarray) -> Statistic:
    """The share of the replicates, or of the times once the replicates are averaged out."""
    return flags.mean(axis=1)
