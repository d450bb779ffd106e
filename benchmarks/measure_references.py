"""Compute the stored true values of delta, PAWN, CvM and HSIC: `python benchmarks/measure_references.py`.

The first three come from the output's distribution at fixed values of each input, and so owe nothing to our
estimators. For Ishigami that is by quadrature. For Level E's peak dose it is from Sobol' points of the other
inputs, the same for each value. HSIC is our estimator on Sobol' points, which the tests check against
OpenTURNS. Standard errors are over scrambles, and for delta they include what half as many bins change.
"""

import json

import numpy as np
from joblib import Parallel, delayed
from scipy.stats import qmc

import sabench
from sabench.cases.distribution_measures import STORED
from sabench.cases.ishigami import Ishigami
from sabench.cases.level_e.cases import LevelE

SCRAMBLES, VALUES, ROWS, BINS = 4, 32, 2**13, 96


def middles(count):
    return (np.arange(count) + 0.5) / count


def measures(given):
    """From distribution functions (values of the input, grid of the output) that run from 0 to 1."""
    whole = given.mean(axis=0)
    gaps = given - whole
    return {
        "delta": np.abs(np.diff(gaps)).sum(axis=1).mean() / 2,
        "PAWN": np.median(np.abs(gaps).max(axis=1)),
        "CvM": 6 * np.trapezoid((gaps**2).mean(axis=0), whole),
    }


def ishigami_given(i, value, y, a, b):
    """sin x1 and sin² x2 have arcsine distributions. One of them is integrated exactly."""
    unit = middles(1500)[:, None]
    sine, factor = np.sin(np.pi * (unit - 0.5)), 1 + b * (np.pi * unit) ** 4
    if i == 0:
        left = y - np.sin(np.pi * (value - 0.5)) * factor
    elif i == 2:
        left = y - sine * (1 + b * (np.pi * value) ** 4)
    else:
        scaled = (y - a * np.sin(np.pi / 2 * value) ** 2) / factor
        return 0.5 + np.arcsin(scaled.clip(-1, 1)).mean(axis=0) / np.pi
    return np.arcsin(np.sqrt((left / a).clip(0, 1))).mean(axis=0) * 2 / np.pi


def hsic(model, inputs, scramble, rows):
    return sabench.estimate(model, inputs, "hsic", rows, scramble, sampling="sobol")["HSIC"]


def ishigami():
    spec = Ishigami()
    y = np.linspace(-11, 18, 1500)
    given = [
        np.array([ishigami_given(i, value, y, spec.a, spec.b) for value in middles(200)]) for i in range(3)
    ]
    values = {index: [measures(one)[index] for one in given] for index in ("delta", "PAWN", "CvM")}
    errors = {
        index: np.abs(np.subtract([measures(one[:, ::2])[index] for one in given], values[index]))
        for index in values
    }
    kernels = [
        hsic(spec.model, sabench.case("ishigami", b=0).inputs, scramble, 2**18)
        for scramble in range(SCRAMBLES)
    ]
    return values | {"HSIC": np.mean(kernels, axis=0)}, errors | {
        "HSIC": np.std(kernels, axis=0, ddof=1) / SCRAMBLES**0.5
    }


def peak_doses(scramble):
    """Each index for the peak dose and then for its logarithm, and delta on half the bins."""
    case = LevelE(time_series=False, water_intake=1).build()  # A factor changes none of these measures.
    unit = qmc.Sobol(len(case.inputs), rng=np.random.default_rng([2009, scramble])).random(ROWS)
    found = []
    for i in range(len(case.inputs)):
        fixed = (np.where(np.arange(unit.shape[1]) == i, value, unit) for value in middles(VALUES))
        y = np.sort([case.model(case.inputs.transform(one))[:, 0] for one in fixed])
        edges = np.quantile(y, np.arange(1, BINS) / BINS)
        given = np.array([[0, *np.searchsorted(one, edges) / ROWS, 1] for one in y])
        found.append(measures(given) | {"coarse": measures(given[:, ::2])["delta"]})
    kernels = hsic(lambda x: case.model(x)[:, :2], case.inputs, scramble, 2**18)
    return {index: [one[index] for one in found] * 2 for index in found[0]} | {"HSIC": kernels.ravel()}


def level_e():
    scrambles = Parallel(-1)(delayed(peak_doses)(scramble) for scramble in range(SCRAMBLES))
    tables = {index: np.array([one[index] for one in scrambles]) for index in scrambles[0]}
    coarse = tables.pop("coarse").mean(axis=0)
    values = {index: table.mean(axis=0) for index, table in tables.items()}
    errors = {index: table.std(axis=0, ddof=1) / SCRAMBLES**0.5 for index, table in tables.items()}
    return values, errors | {"delta": np.hypot(errors["delta"], values["delta"] - coarse)}


def main() -> None:
    stored = {
        case.__name__: {
            key: {index: np.round(values, 5).tolist() for index, values in table.items()}
            for key, table in zip(("values", "standard_errors"), case(), strict=True)
        }
        for case in (ishigami, level_e)
    }
    STORED.write_text(json.dumps(stored) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
