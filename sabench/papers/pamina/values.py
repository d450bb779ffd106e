"""The labels and sizes of `configs/pamina.yaml`, as its claims and figures group them."""

SIZES = (100, 300, 1000, 3000, 10000)
VCE, ECV = "CR-width", "ECV-width"
"""On the analytic cases, where the report's bins cut the range of an input."""
CHEAP = (VCE, ECV, "FIT", "CLM", "EASI")
CHEAP_ON_RANKS = ("VCE", "ECV", "FIT", "CLM", "EASI")
"""On Level E, whose inputs span decades."""
RATIOS = (VCE, ECV, "VCE", "CR2P", "CR5S", "CR-LHS", "CR-LHS-M")
FOURIER = ("EASI", "RBD", "FAST", "EFAST-simple", "EFAST-spread")
IHS = ("IHS-corr", "IHS-2007")
"""The stand-ins of Facilia and of TU Clausthal."""
SOBOL = ("Sobol-pow2", "Sobol-n")

WITH_JOE_KUO = "With the newer Sobol' points of Joe and Kuo"
WITH_EQUAL_COUNT = "With bins that hold equal numbers of runs"
WITH_PRINTED_IHS = "With the formula for IHS that the report prints"
"""Other readings that several claims have."""
OPEN_POINTS = (
    "Section 5 does not name its Sobol' points. We take those of the GNU Scientific Library, by Bratley and "
    "Fox, since section 6.1 uses that library."
)

LEVEL_E, PRINTED_GRID = "level_e", "level_e_printed"
SMALL_SIZES = (100, 300, 1000)
FOUR_METHODS = ("IHS-corr", "EFAST-spread", "RBD", "EASI")
SOBOL_SIZES = (100, 200, 300, 500, 700, 1000, 1500, 2000, 3000, 4096)
WHOLE_SAMPLE = 75_000
LEADING_FOR_PEAK_TIME = ("v1", "gamma_C1", "gamma_C2")
LEADING_OVER_TIME = ("v1", "gamma_C1", "v2", "W")

PUBLISHED_INDICES = {
    "peak_dose": {"v1": 0.15, "W": 0.21},
    "log_peak_dose": {"v1": 0.37, "W": 0.46},
    "log_peak_time": {"v1": 0.31, "R_I1": 0.07, "gamma_C1": 0.05, "gamma_C2": 0.02},
}
PUBLISHED_MODES = {"iodine": 5e4, "chain": 5e5}
