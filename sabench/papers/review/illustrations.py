"""The review's figures that explain a method: screening, search curves and changed distributions."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from sabench.api.analyze import record_of_table
from sabench.papers.review.values import INPUTS, KEPT_SAMPLE, MORRIS, MORRIS_CASE
from sabench.plotting.data import PlotData
from sabench.plotting.distributions import Reweighted
from sabench.report.figures.sketches import Sketch
from sabench.report.spec import FigureSpec
from sabench.sampling.curves import zigzag
from sabench.scoring.lookup import Lookup
from sabench.study.side_tables import SAMPLE
from sabench.support.types import Floats

_CYCLES = np.outer([11, 21], np.arange(691) / 691)
_RATE = 0.1
"""Of the exponential distribution in the examples of section 5.4. The model is its density."""


def _panels(curves: dict[str, Floats]) -> pd.DataFrame:
    return pd.concat(pd.DataFrame({"panel": title, "x": x, "y": y}) for title, (x, y) in curves.items())


def _elementary_effects(results: Lookup) -> pd.DataFrame | None:
    mu_star, sigma = (
        results.rows(MORRIS_CASE, index, [MORRIS[0]]).query("replicate == 0")
        for index in ("mu_star", "sigma")
    )
    if mu_star.empty:
        return None
    names = mu_star["factor"].str.removeprefix("x").astype(int)
    return pd.DataFrame(
        {
            "panel": "Morris's function, 84 runs",
            "x": mu_star["estimate"],
            "y": sigma["estimate"],
            "name": names.astype(str).where(names <= 10),
        }
    )


def _fast_curves(_: Lookup) -> pd.DataFrame:
    wave = np.sin(2 * np.pi * _CYCLES)
    return _panels({"(a) exp(5 sin ωs − 5)": np.exp(5 * wave - 5), "(b) (1 + sin ωs) / 2": (1 + wave) / 2})


def _efast_curves(_: Lookup) -> pd.DataFrame:
    first, second = (zigzag(_CYCLES + phases) for phases in np.random.default_rng(1).random((2, 2, 1)))
    return _panels(
        {
            "(a) No phases": zigzag(_CYCLES + 0.25),
            "(b) Random phases": first,
            "(c) Two such curves": np.hstack([first, second]),
        }
    )


def _balance_design(_: Lookup) -> pd.DataFrame:
    curve = np.tile(zigzag((np.arange(100) + 0.25) / 100), (2, 1))
    return _panels(
        {"The curve": curve, "Each input shuffled": np.random.default_rng(1).permuted(curve, axis=1)}
    )


def _efficiency(_: Lookup) -> pd.DataFrame:
    def variance(rate: Floats | float) -> Floats | float:
        """Of the density with this rate, at an input with the first one."""
        return rate**2 * _RATE / (_RATE + 2 * rate) - (rate * _RATE / (_RATE + rate)) ** 2

    rates = np.linspace(0.02, 0.5, 97)
    return _panels({"Weighting estimator of the mean": np.array([rates, variance(_RATE) / variance(rates)])})


def _rejection(_: Lookup) -> PlotData:
    from scipy.stats import expon

    x = np.random.default_rng(1).exponential(1 / _RATE, 50)
    old, new = expon(scale=1 / _RATE), expon(scale=5)
    options: dict[str, Any] = {"laws": {"x": new}, "original": {"x": old}, "estimator": "rejection"}
    return PlotData.of(
        record_of_table(pd.DataFrame({"x": x}), pd.Series(old.pdf(x), name="y"), "reweight", **options)
    )


def _upper_half(
    factor: str, law: str, low: float, middle: float, high: float, results: Lookup
) -> PlotData | None:
    runs = results.side_table(SAMPLE, KEPT_SAMPLE)
    if not {*INPUTS, "peak_dose"} <= set(runs):
        return None
    old, new = ({factor: {"law": law, "low": start, "high": high}} for start in (low, middle))
    return PlotData.of(
        record_of_table(runs[list(INPUTS)], runs["peak_dose"], "reweight", laws=new, original=old)
    )


_STAND_IN = "The review does not give its reactor model, so this is the peak dose of Level E."

SCREENING = [
    FigureSpec(
        "morris",
        "Figure 4.3.2.1. Morris's screening",
        "One design of four trajectories on four levels. Inputs 11 to 20 are the unnamed points. Inputs 8 "
        "to 10 act linearly, and 1 to 7 interact or are curved. So few steps can miss one of these.",
        Sketch("μ*, the mean size of the elementary effects", "σ, their standard deviation", "o"),
        _elementary_effects,
    ),
]
SEARCH_CURVES = [
    FigureSpec(
        "fast-curves",
        "Figure 5.3.5.2.1. The search curves of FAST",
        "691 runs with the frequencies 11 and 21, by the transforms of Cukier and of Koda. Neither fills "
        "the square evenly. The constants are ours.",
        Sketch("x1", "x2"),
        _fast_curves,
    ),
    FigureSpec(
        "efast-curves",
        "Figure 5.3.5.3.1. The search curves of extended FAST",
        "The same frequencies as a triangle wave, which makes each input uniform.",
        Sketch("x1", "x2"),
        _efast_curves,
    ),
    FigureSpec(
        "rbd-design",
        "Figure 5.3.5.4.1. A random balance design",
        "100 runs with the frequency 1 for both inputs.",
        Sketch("x1", "x2"),
        _balance_design,
    ),
]
REWEIGHTING = [
    FigureSpec(
        "weighting-efficiency",
        "Figure 5.4.2.1.2. Efficiency of weighting",
        "Runs drawn with the rate 0.1 give the mean under another rate. The efficiency is the variance of "
        "the plain mean over that of the weighted one, in closed form. At the rate 0.02 it is 105, where the "
        "review has about 100.",
        Sketch("Rate of the new exponential distribution", "Efficiency", "", joined=True, log_y=True),
        _efficiency,
    ),
    FigureSpec(
        "rejection",
        "Figure 5.4.3.1.2. The rejection method",
        "50 runs drawn with the rate 0.1. On average half are kept as a sample with the rate 0.2.",
        Reweighted(),
        _rejection,
    ),
    FigureSpec(
        "reweighted-influential",
        "Figure 5.4.3.2.1. Changing an influential input",
        f"{_STAND_IN} The stream flow W is confined to the upper half of its distribution.",
        Reweighted(),
        partial(_upper_half, "W", "loguniform", 1e5, 1e6, 1e7),
    ),
    FigureSpec(
        "reweighted-irrelevant",
        "Figure 5.4.3.2.2. Changing an irrelevant input",
        "The same for the containment time T. The curves differ by sampling noise only.",
        Reweighted(),
        partial(_upper_half, "T", "uniform", 100, 550, 1000),
    ),
]
