"""The built-in methods by name, and the indices that they declare."""

from collections.abc import Iterator, Mapping
from functools import cache, cached_property
from pkgutil import resolve_name
from typing import Any

from sabench.methods.core.indices import COMMON, Index
from sabench.methods.core.method import GivenData, Method
from sabench.support.errors import FieldError, unknown_name


class _Methods(Mapping[str, type[Method]]):
    """Methods by name. Each is imported on first use, since all together take longer than most analyses."""

    def __init__(self, **places: str) -> None:
        self.places = places

    def __getitem__(self, name: str) -> type[Method]:
        return _imported(self.places[name])

    def __iter__(self) -> Iterator[str]:
        return iter(self.places)

    def __len__(self) -> int:
        return len(self.places)


class _Indices(Mapping[str, Index]):
    """Every method's indices by name. A common one is found without importing any method."""

    @cached_property
    def _all(self) -> dict[str, Index]:
        declared = {name: index for one in ALL_METHODS.values() for name, index in one.all_indices().items()}
        return declared | COMMON  # Only users' methods give `importance`.

    def __getitem__(self, name: str) -> Index:
        return COMMON.get(name) or self._all[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._all)

    def __len__(self) -> int:
        return len(self._all)


@cache
def _imported(place: str) -> type[Method]:
    return resolve_name(f"sabench.methods.{place}")


# A method's colour in the figures follows from its place here, so new ones go at the end.
METHODS = _Methods(
    cr_vce="variance.correlation_ratio:CrVce",
    cr_ecv="variance.correlation_ratio:CrEcv",
    poly_fit="variance.polynomial:PolyFit",
    clm="variance.conditional_linear:Clm",
    easi="variance.easi:Easi",
    ihs="variance.pick_freeze:Ihs",
    sobol="variance.pick_freeze:Sobol",
    winding_stairs="variance.pick_freeze:WindingStairs",
    fast="variance.fourier:Fast",
    efast="variance.fourier:Efast",
    rbd="variance.fourier:Rbd",
    summary="distribution.summary:Summary",
    hfr="variance.fourier:Hfr",
    classic_fast="variance.fourier:ClassicFast",
    auto="surrogates.auto:Auto",
    pce="surrogates.pce:Pce",
    kriging="surrogates.kriging:Kriging",
    rank="variance.rank:Rank",
    cosi="variance.cosi:Cosi",
    neighbours="variance.neighbours:Neighbours",
    azzini="variance.pick_freeze:Azzini",
    owen="variance.pick_freeze:Owen",
    mckay="variance.mckay:McKay",
    regression="screening.regression:Regression",
    morris="screening.morris:Morris",
    filtering="distribution.filtering:Filtering",
    csm="distribution.csm:Csm",
    factorial="screening.factorial:Factorial",
    bifurcation="screening.bifurcation:Bifurcation",
    reweight="distribution.reweight:Reweight",
    shapley="surrogates.shapley:Shapley",
    delta="distribution.delta:Delta",
    pawn="distribution.pawn:Pawn",
    cramer_von_mises="distribution.cramer_von_mises:CramerVonMises",
    hsic="distribution.hsic:Hsic",
)
PEERS = _Methods(
    salib_sobol="peers.salib_peers:SalibSobol",
    salib_fast="peers.salib_peers:SalibFast",
    salib_rbd_fast="peers.salib_peers:SalibRbdFast",
    salib_delta="peers.salib_peers:SalibDelta",
    scipy_sobol="peers.scipy_peer:ScipySobol",
    openturns_rank="peers.openturns_peers:OpenturnsRank",
    openturns_chaos="peers.openturns_peers:OpenturnsChaos",
    openturns_omp="peers.openturns_peers:OpenturnsOmp",
    salib_hdmr="peers.salib_peers:SalibHdmr",
    pybass="peers.pybass_peer:Pybass",
    salib_pawn="peers.salib_peers:SalibPawn",
    openturns_hsic="peers.openturns_peers:OpenturnsHsic",
    sklearn_gp="peers.process_peers:SklearnGp",
    pylibkriging_gp="peers.process_peers:PylibkrigingGp",
    egobox_gp="peers.process_peers:EgoboxGp",
)
"""Adapters to other libraries. They keep those libraries' behaviour, so our contract does not bind them."""
DEFAULT_METHOD = "auto"
ALL_METHODS = _Methods(**METHODS.places, **PEERS.places)
INDICES = _Indices()


def given_data_methods() -> list[str]:
    return [name for name, method in METHODS.items() if issubclass(method, GivenData)]


@cache
def share_indices() -> frozenset[str]:
    return frozenset(name for name, index in INDICES.items() if index.share)


def index_name(index: str) -> str:
    return INDICES[index].title if index in INDICES else index


def configure_method(name: object, options: Mapping[str, Any]) -> Method:
    if not isinstance(name, str) or name not in ALL_METHODS:
        raise FieldError(unknown_name("method", name, ALL_METHODS), ("method",))
    return ALL_METHODS[name].configure(options) if options else _with_defaults(name)


@cache
def _with_defaults(name: str) -> Method:
    return ALL_METHODS[name].configure({})
