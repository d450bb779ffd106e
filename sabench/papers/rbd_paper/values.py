"""The labels and sizes of `configs/rbd-paper.yaml`, and the numbers in the paper's tables."""

from typing import NamedTuple

EIGHT, HUNDRED, LEVEL_E = "sobol_g", "g100", "level_e"
RBD, FAST, SALTELLI = "RBD", "FAST", "Saltelli"
HFR_2, HFR_3, HFR_5 = "HFR-2", "HFR-3", "HFR-5"
"""By the number of groups."""
HFR_2_SIX_HARMONICS, HFR_3_SIX_HARMONICS, FAST_SHIFTED = "HFR-2-M6", "HFR-3-M6", "FAST-shifted"
RBD_HALF_SIZE = "RBD-5000"
"""For table 4. Its own label keeps it out of figure 2."""
LEVEL_E_RUNS = 4000
LEADING, MINOR = ("v1", "W"), ("k_C", "l2")
"""The paper's Level E factors 4 and 12, and 3 and 9."""


def inputs(first: int, last: int) -> tuple[str, ...]:
    return tuple(f"x{i}" for i in range(first, last + 1))


# Tables 1 and 2, by size and method, for the eight inputs.
SINGLE_RUNS = {
    1000: {
        RBD: (0.7200, 0.1954, 0.0288, 0.0210, 0.0125, 0.0119, 0.0103, 0.0108),
        HFR_2: (0.6998, 0.1873, 0.0247, 0.0140, 0.0021, 0.0210, 0.0111, 0.0062),
    },
    10000: {
        RBD: (0.7159, 0.1790, 0.0250, 0.0083, 0.0015, 0.0015, 0.0013, 0.0015),
        HFR_2: (0.7091, 0.1830, 0.0231, 0.0096, 0.0002, 0.0011, 0.0006, 0.0008),
    },
}
MEANS = {
    500: {
        RBD: (0.7196, 0.1986, 0.0482, 0.0318, 0.0236, 0.0237, 0.0238, 0.0253),
        HFR_2: (0.7079, 0.1833, 0.0399, 0.0223, 0.0044, 0.0122, 0.0152, 0.0188),
    },
    1000: {
        RBD: (0.7168, 0.1873, 0.0348, 0.0172, 0.0110, 0.0122, 0.0128, 0.0113),
        HFR_2: (0.7073, 0.1815, 0.0311, 0.0143, 0.0021, 0.0057, 0.0069, 0.0084),
    },
    2000: {
        RBD: (0.7171, 0.1849, 0.0304, 0.0127, 0.0062, 0.0057, 0.0058, 0.0060),
        HFR_2: (0.7057, 0.1783, 0.0277, 0.0114, 0.0012, 0.0036, 0.0043, 0.0043),
    },
}
SPREADS = {
    500: {
        RBD: (0.0173, 0.0249, 0.0189, 0.0117, 0.0083, 0.0073, 0.0107, 0.0083),
        HFR_2: (0.0136, 0.0235, 0.0144, 0.0108, 0.0022, 0.0053, 0.0071, 0.0077),
    },
    1000: {
        RBD: (0.0096, 0.0167, 0.0088, 0.0064, 0.0040, 0.0044, 0.0038, 0.0046),
        HFR_2: (0.0112, 0.0207, 0.0094, 0.0058, 0.0010, 0.0028, 0.0030, 0.0043),
    },
    2000: {
        RBD: (0.0069, 0.0133, 0.0074, 0.0046, 0.0026, 0.0024, 0.0022, 0.0027),
        HFR_2: (0.0061, 0.0147, 0.0066, 0.0045, 0.0006, 0.0017, 0.0016, 0.0025),
    },
}


class Moments(NamedTuple):
    """Over inputs of equal importance, within one run."""

    mean: float
    variance: float


class TwentyInputs(NamedTuple):
    """The setting and the numbers of table 3 or 4."""

    case: str
    sizes: dict[str, int]
    important: tuple[str, ...]
    of_important: dict[str, Moments]
    others: tuple[str, ...]
    of_others: dict[str, Moments]

    def run(self, method: str) -> tuple[str, int]:
        return method, self.sizes[FAST if method == FAST_SHIFTED else method]


TEN = TwentyInputs(
    "g10-of-20",
    {RBD: 5000, HFR_5: 5000, FAST: 8377},
    inputs(1, 10),
    {RBD: Moments(0.0217, 1.1014e-5), HFR_5: Moments(0.0198, 5.0911e-6), FAST: Moments(0.0221, 8.2378e-6)},
    inputs(11, 20),
    {RBD: Moments(0.0024, 6.7384e-6), HFR_5: Moments(0.0014, 2.4595e-6), FAST: Moments(3.2799e-4, 2.3382e-7)},
)
FIFTEEN = TwentyInputs(
    "g15-of-20",
    {RBD: 10000, HFR_5: 10000, FAST: 10000},
    inputs(1, 15),
    {RBD: Moments(0.0086, 3.1128e-6), HFR_5: Moments(0.0047, 1.2586e-6), FAST: Moments(0.0063, 7.2886e-7)},
    inputs(16, 20),
    {RBD: Moments(0.0025, 3.9133e-7), HFR_5: Moments(6.4e-4, 2.8e-8), FAST: Moments(2.372e-4, 1.2315e-8)},
)
