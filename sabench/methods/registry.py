"""The built-in methods by name."""

from collections.abc import Mapping
from typing import Any

from sabench.methods.core.method import Method
from sabench.methods.distribution.csm import Csm
from sabench.methods.distribution.filtering import Filtering
from sabench.methods.distribution.reweight import Reweight
from sabench.methods.distribution.summary import Summary
from sabench.methods.peers.adapters import ADAPTERS
from sabench.methods.screening.bifurcation import Bifurcation
from sabench.methods.screening.factorial import Factorial
from sabench.methods.screening.morris import Morris
from sabench.methods.screening.regression import Regression
from sabench.methods.surrogates.auto import Auto
from sabench.methods.surrogates.kriging import Kriging
from sabench.methods.surrogates.pce import Pce
from sabench.methods.variance.conditional_linear import Clm
from sabench.methods.variance.correlation_ratio import CrEcv, CrVce
from sabench.methods.variance.cosi import Cosi
from sabench.methods.variance.easi import Easi
from sabench.methods.variance.fourier import ClassicFast, Efast, Fast, Hfr, Rbd
from sabench.methods.variance.mckay import McKay
from sabench.methods.variance.neighbours import Neighbours
from sabench.methods.variance.pick_freeze import Azzini, Ihs, Owen, Sobol, WindingStairs
from sabench.methods.variance.polynomial import PolyFit
from sabench.methods.variance.rank import Rank
from sabench.support.errors import FieldError, unknown_name

# A method's colour in the figures follows from its place here, so new ones go at the end.
_ALL: tuple[type[Method], ...] = (
    CrVce,
    CrEcv,
    PolyFit,
    Clm,
    Easi,
    Ihs,
    Sobol,
    WindingStairs,
    Fast,
    Efast,
    Rbd,
    Summary,
    Hfr,
    ClassicFast,
    Auto,
    Pce,
    Kriging,
    Rank,
    Cosi,
    Neighbours,
    Azzini,
    Owen,
    McKay,
    Regression,
    Morris,
    Filtering,
    Csm,
    Factorial,
    Bifurcation,
    Reweight,
)
METHODS = {method.name: method for method in _ALL}


PEERS: dict[str, type[Method]] = {adapter.name: adapter for adapter in ADAPTERS}
"""Adapters to other libraries. They keep those libraries' behaviour, so our contract does not bind them."""


def configure_method(name: object, options: Mapping[str, Any]) -> Method:
    known = METHODS | PEERS
    if not isinstance(name, str) or name not in known:
        raise FieldError(unknown_name("method", name, known), ("method",))
    return known[name].configure(options)
