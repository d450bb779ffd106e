"""SciPy's other kinds of distribution, and a plain number, as the frozen kind that the rest of us use."""

from numbers import Real
from typing import Any

import numpy as np
import scipy  # It loads `scipy.stats` on first use, which takes most of a second.

from sabench.support.types import Distribution


def as_frozen(given: Any) -> Distribution:
    """Convert a number, a histogram or a distribution such as `stats.Normal()`. Anything else stays."""
    if isinstance(given, Real) and not isinstance(given, bool) and np.isfinite(float(given)):
        return scipy.stats.rv_discrete(name="values", values=([float(given)], [1.0]))()
    if isinstance(given, scipy.stats.rv_continuous | scipy.stats.rv_discrete):
        # A histogram or a list of values has no parameters to give. stats.norm without any is a slip.
        return given() if not given.numargs and given is not getattr(scipy.stats, given.name, None) else given
    if isinstance(given, type) or not hasattr(given, "icdf") or np.ndim(given.support()[0]):
        return given
    discrete = any(base.__name__ == "DiscreteDistribution" for base in type(given).__mro__)
    formulas = {
        "_cdf": lambda self, x: given.cdf(x),
        "_sf": lambda self, x: given.ccdf(x),
        "_ppf": lambda self, unit: given.icdf(unit),
        "_pmf" if discrete else "_pdf": lambda self, x: (given.pmf if discrete else given.pdf)(x),
        "original": given,  # For a design file, which can name some of them.
    }
    return from_formulas(formulas, discrete, given.support(), str(given))


def from_formulas(
    formulas: dict[str, Any], discrete: bool, support: tuple[float, float], name: str
) -> Distribution:
    family = type("Custom", (scipy.stats.rv_discrete if discrete else scipy.stats.rv_continuous,), formulas)
    return family(a=support[0], b=support[1], name=name)()
