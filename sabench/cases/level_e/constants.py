"""Every number that defines Level E."""

from itertools import combinations
from typing import Annotated

import numpy as np
from pydantic import BeforeValidator, Field, field_validator

from sabench.inputs.distributions import LogUniform, Uniform
from sabench.support.options import Number, Options, listed

NUCLIDES = ("I-129", "Np-237", "U-233", "Th-229")

# Table 1 of the PAMINA report, in years, metres and cubic metres.
DISTRIBUTIONS = {
    "T": Uniform(100, 1000),
    "k_I": LogUniform(1e-3, 1e-2),
    "k_C": LogUniform(1e-6, 1e-5),
    "v1": LogUniform(1e-3, 1e-1),
    "l1": Uniform(100, 500),
    "R_I1": Uniform(1, 5),
    "gamma_C1": Uniform(3, 30),
    "v2": LogUniform(1e-2, 1e-1),
    "l2": Uniform(50, 200),
    "R_I2": Uniform(1, 5),
    "gamma_C2": Uniform(3, 30),
    "W": LogUniform(1e5, 1e7),
}
CHAIN_INPUTS = ("k_C", "gamma_C1", "gamma_C2")

SCALAR_OUTPUTS = ("peak_dose", "log_peak_dose", "peak_time", "log_peak_time")
# The report prints the second grid, but its numbers come out on the first. Six digits keep the times,
# which identify rows, the same on every machine.
GRIDS = {
    name: np.array([float(f"{time:.6g}") for time in np.geomspace(1e4, last, 25)])
    for name, last in (("default", 1e7), ("printed", 1e6))
}

_Amount = Annotated[Number, Field(ge=0, le=1e30)]
_Positive = Annotated[Number, Field(ge=1e-30, le=1e30)]
_Amounts = Annotated[tuple[_Amount, ...], BeforeValidator(listed), Field(min_length=4, max_length=4)]
_Positives = Annotated[tuple[_Positive, ...], BeforeValidator(listed)]


class Constants(Options):
    """Lists are in the order of `NUCLIDES`.

    The iodine values, the dispersion lengths and the water intake are from the annex of the PAMINA review
    (Badea and Bolado 2008). The chain's values are from memory of the PSACOIN specification (OECD/NEA 1989)
    and were not checked against it.
    """

    inventories: _Amounts = (100.0, 1000.0, 100.0, 1000.0)
    """mol"""
    decay_constants: _Amounts = (4.41e-8, 3.24e-7, 4.37e-6, 9.44e-5)
    """1/a"""
    dose_factors: _Amounts = (56.0, 6.8e3, 5.9e3, 1.8e6)
    """Sv/mol"""
    chain_retardations: _Positives = Field(default=(100.0, 10.0, 100.0), min_length=3, max_length=3)
    """Of the three chain members, to be multiplied by a layer's gamma_C."""
    dispersion_lengths: _Positives = Field(default=(10.0, 5.0), min_length=2, max_length=2)
    """m, for each layer"""
    water_intake: _Positive = 0.73
    """m³/a"""

    @field_validator("decay_constants")
    @classmethod
    def _distinct_in_the_chain(cls, values: tuple[float, ...]) -> tuple[float, ...]:
        # The solver divides by their differences.
        if any(abs(a - b) <= 0.01 * max(a, b) for a, b in combinations(values[1:], 2)):
            raise ValueError("must differ by more than 1% within the chain")
        return values
