"""The built-in methods by name, and the indices that they declare."""

from collections.abc import Mapping
from pkgutil import resolve_name
from typing import Any

from sabench.methods.core.indices import Index
from sabench.methods.core.method import GivenData, Method
from sabench.support.errors import FieldError, unknown_name


def _load(*places: str) -> dict[str, type[Method]]:
    return {(method := resolve_name(f"sabench.methods.{place}")).name: method for place in places}


# A method's colour in the figures follows from its place here, so new ones go at the end.
METHODS = _load(
    "variance.correlation_ratio:CrVce",
    "variance.correlation_ratio:CrEcv",
    "variance.polynomial:PolyFit",
    "variance.conditional_linear:Clm",
    "variance.easi:Easi",
    "variance.pick_freeze:Ihs",
    "variance.pick_freeze:Sobol",
    "variance.pick_freeze:WindingStairs",
    "variance.fourier:Fast",
    "variance.fourier:Efast",
    "variance.fourier:Rbd",
    "distribution.summary:Summary",
    "variance.fourier:Hfr",
    "variance.fourier:ClassicFast",
    "surrogates.auto:Auto",
    "surrogates.pce:Pce",
    "surrogates.kriging:Kriging",
    "variance.rank:Rank",
    "variance.cosi:Cosi",
    "variance.neighbours:Neighbours",
    "variance.pick_freeze:Azzini",
    "variance.pick_freeze:Owen",
    "variance.mckay:McKay",
    "screening.regression:Regression",
    "screening.morris:Morris",
    "distribution.filtering:Filtering",
    "distribution.csm:Csm",
    "screening.factorial:Factorial",
    "screening.bifurcation:Bifurcation",
    "distribution.reweight:Reweight",
    "surrogates.shapley:Shapley",
    "distribution.delta:Delta",
    "distribution.pawn:Pawn",
    "distribution.cramer_von_mises:CramerVonMises",
    "distribution.hsic:Hsic",
)
PEERS = _load(
    "peers.salib_peers:SalibSobol",
    "peers.salib_peers:SalibFast",
    "peers.salib_peers:SalibRbdFast",
    "peers.salib_peers:SalibDelta",
    "peers.scipy_peer:ScipySobol",
    "peers.openturns_peers:OpenturnsRank",
    "peers.openturns_peers:OpenturnsChaos",
    "peers.openturns_peers:OpenturnsOmp",
    "peers.salib_peers:SalibHdmr",
    "peers.pybass_peer:Pybass",
    "peers.salib_peers:SalibPawn",
    "peers.openturns_peers:OpenturnsHsic",
)
"""Adapters to other libraries. They keep those libraries' behaviour, so our contract does not bind them."""
DEFAULT_METHOD = "auto"
GIVEN_DATA = [name for name, method in METHODS.items() if issubclass(method, GivenData)]
INDICES: dict[str, Index] = {
    name: index for method in (METHODS | PEERS).values() for name, index in method.all_indices().items()
}
SHARES = frozenset(name for name, index in INDICES.items() if index.share)


def index_name(index: str) -> str:
    return INDICES[index].title if index in INDICES else index


def configure_method(name: object, options: Mapping[str, Any]) -> Method:
    known = METHODS | PEERS
    if not isinstance(name, str) or name not in known:
        raise FieldError(unknown_name("method", name, known), ("method",))
    return known[name].configure(options)
