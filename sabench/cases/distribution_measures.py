"""True values of delta, PAWN, the Cramér-von Mises index and HSIC."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np

from sabench.cases.reference import Reference
from sabench.support.types import Floats

STORED = Path(__file__).with_suffix(".json")
"""Written by `benchmarks/measure_references.py`."""


def normal_measures(r: Floats) -> dict[str, Floats]:
    """Of an input and an output that are jointly normal, with the squared correlation r.

    Given the input's score z, the output is N(√r z, 1 - r). Its density crosses the whole one at two points.
    """
    from scipy.special import ndtr, ndtri

    inner = np.clip(r, 1e-12, 1 - 1e-15)

    def gaps(z: Floats) -> Floats:
        """Between the distribution functions at the lower and at the upper crossing."""
        mean, sd = np.sqrt(inner) * z, np.sqrt(1 - inner)
        crossings = (
            mean + np.reshape([-1, 1], (2, 1, 1)) * sd * np.sqrt(mean**2 - inner * np.log1p(-inner))
        ) / inner
        return ndtr((crossings - mean) / sd) - ndtr(crossings)

    def hsic(r: Floats | float) -> Floats:
        return 1 / np.sqrt(9 - 4 * r) + 1 / 3 - 2 / np.sqrt(9 - r)

    lower, upper = gaps(ndtri((np.arange(4000)[:, None] + 0.5) / 4000))
    return {
        "delta": (upper - lower).mean(axis=0) * (r > 0),
        "PAWN": np.abs(gaps(np.array([[ndtri(0.75)]]))).max(axis=(0, 1)) * (r > 0),  # It grows with |z|.
        "CvM": (3 / np.pi * np.arcsin((1 + np.minimum(r, 1)) / 2) - 0.5) * (r > 0),
        "HSIC": hsic(r) / hsic(1.0) * (r > 0),
    }


def with_stored_measures(reference: Reference, case: str) -> Reference:
    """With those that are stored for a case. They cover its first outputs, and are NaN for the rest."""
    assert reference.S1 is not None
    stored, shape = json.loads(STORED.read_bytes())[case], reference.S1.shape

    def padded(values: list[float]) -> Floats:
        return np.append(values, np.full(np.prod(shape), np.nan))[: np.prod(shape)].reshape(shape)

    values, errors = (
        {index: padded(one) for index, one in stored[key].items()} for key in ("values", "standard_errors")
    )
    return replace(
        reference,
        others={**reference.others, **values},
        standard_errors={**reference.standard_errors, **errors},
    )
