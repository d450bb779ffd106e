"""What sections 6 and 7 of the EASI paper claim, by the labels of `configs/easi-paper.yaml`."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from sabench.methods.variance.easi import along_plough_track
from sabench.methods.variance.fourier import harmonic_digits, line_spectrum
from sabench.papers.measures import biased, clearest_bias, excess, lead_over_time, unbiased
from sabench.scoring.bootstrap import (
    Bootstrap,
    Measure,
    MissingResultsError,
    Replicates,
    Statistic,
    exactly,
    geometric_mean,
    largest,
    smallest,
)
from sabench.scoring.claims import (
    EXACT,
    GOOD,
    MUCH,
    Check,
    alike,
    as_published,
    claim_in,
    other_reading,
)
from sabench.study.side_tables import SAMPLE

SIZES = (100, 300, 1000, 3000, 10000, 30000)
ISHIGAMI_SAMPLE, ISHIGAMI_RUNS, ISHIGAMI_HARMONICS = "ishigami-hypercube", 10_000, 5
LEVEL_E_RUNS = 2**15
LEADING = ("v1", "W")

_EFAST_SIZES = SIZES[2:]  # Eight simple curves need 344 runs.
_SHOWN, _NEAR_ZERO = ("x1", "x4"), ("x5", "x6", "x7", "x8")
_SORTING, _WITH_FOUR_HARMONICS = ("EASI", "RBD"), ("EASI-4", "RBD-4")
_EFAST_WORDS = {"EFAST-simple": "simple EFAST", "EFAST-spread": "spread EFAST"}
# The paper gives no years, so early and late are the first and the last third of the logarithmic grid.
_EARLY, _LATE, _ALWAYS = (0, 0.99e5), (1.01e6, math.inf), (0, math.inf)
_CHAIN_TAKES_OVER = 2.7e5
"""The year from which the chain gives most of the mean dose."""


def _error_ratios(
    e: Bootstrap, method: str, other: str, sizes: Sequence[int], factors: Sequence[str] | None
) -> list[Statistic]:
    return [e(method, n, factors).rmse / e(other, n, factors).rmse for n in sizes]


def _as_good_as_easi(method: str, sizes: Sequence[int], factor: str) -> Check:
    return alike(
        f"for {factor}, the error of {_EFAST_WORDS.get(method, method)} over that of EASI",
        lambda e: geometric_mean(_error_ratios(e, method, "EASI", sizes, [factor])),
    )


def _overestimate(methods: Sequence[str], factors: Sequence[str]) -> Check:
    return biased(
        f"the excess of each method for {' and for '.join(factors)}",
        lambda e: smallest(excess(e, method, SIZES[:2], factors) for method in methods),
    )


def _closed_index(e: Bootstrap, n: int = ISHIGAMI_RUNS) -> Replicates:
    return e("EASI-5", n, "x1:x2:x3", "S_closed")


def _lines(e: Bootstrap, *inputs: int) -> pd.Series:
    """The variance share at each frequency of figure 5 that belongs to just these inputs, from 1."""
    runs = e.table(SAMPLE, ISHIGAMI_SAMPLE)
    involved = harmonic_digits(3, ISHIGAMI_HARMONICS) != 0
    if list(runs) != ["x1", "x2", "x3", "y"] or len(runs) < 2 * involved.shape[1]:
        raise MissingResultsError(f"enough runs of the Ishigami function in {ISHIGAMI_SAMPLE}")
    y = runs[["y"]].to_numpy()[along_plough_track(runs.iloc[:, :3].to_numpy(), ISHIGAMI_HARMONICS)]
    shares = pd.Series(line_spectrum(y, involved.shape[1] - 1)[:, 0] / (len(y) * y.var()))
    return shares[(np.isin([1, 2, 3], inputs) == involved.T).all(axis=1)]


def _least_share_of_main_effect(e: Bootstrap) -> Statistic:
    exact = e("EASI-5", ISHIGAMI_RUNS, ("x1", "x2")).reference
    return exactly(min(_lines(e, 1).sum() / exact[0], _lines(e, 2).sum() / exact[1]))


def _strongest_pair_lines(e: Bootstrap) -> Statistic:
    lines = pd.concat(_lines(e, *pair) for pair in ((1, 2), (1, 3), (2, 3)))
    return exactly(len({119, 123} & set(lines.nlargest(2).index)))


def _effects(e: Bootstrap) -> tuple[Statistic, pd.DataFrame]:
    """Level E's mean first- and second-order indices, with the factor and time of each."""
    parts = [e("EASI-pairs", LEVEL_E_RUNS, index=index) for index in ("S1", "S2")]
    return np.hstack([part.mean for part in parts]), pd.concat(part.quantities for part in parts)


def _largest_effect(inputs: Sequence[str], years: tuple[float, float]) -> Measure:
    def measure(e: Bootstrap) -> Statistic:
        values, of = _effects(e)
        chosen = of["factor"].map(lambda factor: not set(inputs).isdisjoint(factor.split(":")))
        chosen = chosen.to_numpy() & of["time"].between(*years).to_numpy()
        if not chosen.any():
            raise MissingResultsError(f"indices of {', '.join(inputs)} at these times")
        return values[:, chosen].max(axis=1)

    return measure


def _no_effect(inputs: Sequence[str], when: str, years: tuple[float, float]) -> Check:
    return Check(
        f"each index with {' or '.join(inputs)} {when}", _largest_effect(inputs, years), at_most=EXACT
    )


def _partners_of_v1(e: Bootstrap) -> Statistic:
    values, of = _effects(e)
    factors = of["factor"].to_numpy()
    pairs = [factor for factor in set(factors) if ":" in factor and "v1" in factor.split(":")]
    return np.sum([values[:, factors == pair].max(axis=1) >= EXACT for pair in pairs], axis=0, dtype=float)


def _steps_led_by_v1_with_w(e: Bootstrap) -> Statistic:
    values, of = _effects(e)
    factors, times = of["factor"].to_numpy(), of["time"].to_numpy()
    leaders = [factors[times == time][values[:, times == time].argmax(axis=1)] for time in set(times)]
    return np.sum(np.array(leaders) == "v1:W", axis=0, dtype=float)


def _least_share_of_dose(part: str, years: tuple[float, float]) -> Measure:
    def measure(e: Bootstrap) -> Statistic:
        means = e.table("curves").pivot(index="time", columns="part", values="mean").loc[years[0] : years[1]]
        return exactly((means[part] / means["total"]).min())

    return measure


_on_level_e = partial(claim_in, "6", "level_e", output="dose")
_on_g = partial(claim_in, "6", "sobol_g")
_on_ishigami = partial(claim_in, "6", "ishigami")

_G_FUNCTION = (
    _on_g(
        "g-equally-good",
        4,
        "EASI, RBD and EFAST do equally well on the g-function.",
        *(
            _as_good_as_easi(method, sizes, factor)
            for method, sizes in (("RBD", SIZES), ("EFAST-simple", _EFAST_SIZES))
            for factor in _SHOWN
        ),
        other_reading(
            "With spread EFAST, which has eight times the runs",
            *(_as_good_as_easi("EFAST-spread", _EFAST_SIZES, factor) for factor in _SHOWN),
            replaces=(2, 3),
        ),
        other_reading(
            "With spread EFAST, and if it only means that all three are good from n = 1,000 on",
            Check(
                "the error of each method for x1 and for x4",
                lambda e: largest(
                    e(method, n, factor).rmse
                    for method in (*_SORTING, "EFAST-spread")
                    for n in _EFAST_SIZES
                    for factor in _SHOWN
                ),
                at_most=GOOD,
            ),
        ),
        comment="EASI and RBD agree, but neither of our two kinds of EFAST matches them. The simple kind "
        "errs by about 0.09 for the largest index at every size. The spread kind is good, but about twice "
        "as far off as EASI for that index and much closer for a small one. The paper's EFAST may be a "
        "third kind.",
        choice="The paper says only that its EFAST chooses frequencies by the sample size. We read that as "
        "the simple scheme, which its author used in the PAMINA report.",
    ),
    claim_in(
        "7",
        "sobol_g",
        "on-par-with-rbd",
        4,
        "EASI on given data is on a par with RBD on its own design.",
        alike(
            "the error of EASI over that of RBD, at the size that suits EASI best,",
            lambda e: smallest(_error_ratios(e, "EASI", "RBD", SIZES, None)),
        ),
        alike(
            "that ratio at the size that suits it worst",
            lambda e: largest(_error_ratios(e, "EASI", "RBD", SIZES, None)),
        ),
    ),
    _on_g(
        "g-small-samples-high",
        4,
        "On small samples EASI and RBD overestimate the indices of the first and the fourth input.",
        _overestimate(_SORTING, _SHOWN),
        other_reading("With four harmonics in place of six", _overestimate(_WITH_FOUR_HARMONICS, _SHOWN)),
        comment="The excess is plain for the small index. For the large one it only just shows.",
    ),
    _on_g(
        "g-large-samples-low",
        4,
        "On large samples EASI and RBD fall slightly short for the first input, since a few harmonics miss "
        "the kink in its effect.",
        biased(
            "the shortfall of each method for x1",
            lambda e: smallest(excess(e, method, SIZES[-2:], "x1", -1) for method in _SORTING),
        ),
        Check(
            "the size of that shortfall",
            lambda e: largest(abs(e(method, 30000, "x1").bias) for method in _SORTING),
            at_most=GOOD,
        ),
        other_reading(
            "With four harmonics in place of six",
            biased(
                "the shortfall of each method for x1",
                lambda e: smallest(excess(e, method, [10000], "x1", -1) for method in _WITH_FOUR_HARMONICS),
            ),
            replaces=0,
        ),
        comment="With six harmonics the shortfall is about 0.002, which only just shows in a box plot.",
    ),
    _on_g(
        "g-efast-small-indices",
        4,
        "Unlike EASI and RBD, EFAST gets small indices from few runs.",
        Check(
            "for x4 at n = 1,000, the first size at which EFAST runs, its error over that of EASI",
            lambda e: _error_ratios(e, "EFAST-simple", "EASI", [1000], ["x4"])[0],
            at_most=1,
        ),
        Check(
            "that ratio for x5 to x8",
            lambda e: _error_ratios(e, "EFAST-simple", "EASI", [1000], _NEAR_ZERO)[0],
            at_most=1,
        ),
    ),
    _on_g(
        "g-more-harmonics",
        "g-remedies",
        "More harmonics remove the bias that the kink causes.",
        unbiased(
            "with 24 harmonics at n = 30,000, the bias for x1",
            lambda e: clearest_bias(e, "EASI-24", [30000], "x1"),
        ),
    ),
    claim_in(
        "7",
        "sobol_g",
        "bias-follows-harmonics",
        "g-remedies",
        "The bias of EASI depends on the number of harmonics M: noise adds about 2M / n.",
        *(
            alike(
                f"with M = {harmonics} at n = 1,000, the mean bias for x5 to x8 over 2M / n",
                lambda e, method=method, harmonics=harmonics: (
                    e(method, 1000, _NEAR_ZERO).bias.mean(axis=1) / (2 * harmonics / 1000)
                ),  # type: ignore[misc]
            )
            for method, harmonics in (("EASI", 6), ("EASI-24", 24))
        ),
    ),
    claim_in(
        "7",
        "sobol_g",
        "correction-small-samples",
        "g-remedies",
        "The correction by degrees of freedom removes the excess on small samples.",
        unbiased(
            "the corrected bias for x1 or x4",
            lambda e: clearest_bias(e, "EASI-corrected", SIZES[:2], _SHOWN),
        ),
    ),
    claim_in(
        "7",
        "sobol_g",
        "enough-in-practice",
        4,
        "The accuracy that given data allow is enough in practice.",
        comment="The paper names no accuracy and no sample size for this.",
    ),
)
_ISHIGAMI = (
    _on_ishigami(
        "ishigami-main-effects",
        5,
        "The spectrum shows main effects of x1 and x2 and none of x3. First-order indices explain 76%.",
        Check(
            "the share of variance in the lines of x1, and in those of x2, over the exact index,",
            _least_share_of_main_effect,
            at_least=1 / MUCH,
        ),
        Check("the share in the lines of x3", lambda e: exactly(_lines(e, 3).sum()), at_most=EXACT),
        as_published(
            "the sum of the first-order indices",
            lambda e: e("EASI-5", ISHIGAMI_RUNS).mean.sum(axis=1),
            0.76,
        ),
    ),
    _on_ishigami(
        "ishigami-fourth-harmonic",
        5,
        "The effect of x2 lies at its fourth harmonic, not at its own frequency of 11.",
        Check(
            "the frequency of the strongest line of x2",
            lambda e: exactly(_lines(e, 2).index[_lines(e, 2).argmax()]),
            44,
            44,
        ),
        Check("the share of variance at frequency 11", lambda e: exactly(_lines(e, 2)[11]), at_most=EXACT),
    ),
    _on_ishigami(
        "ishigami-interactions",
        5,
        "In the spectrum of the Ishigami function, lines at the frequencies 119 and 123 reveal that the "
        "first and third inputs interact, and no line of all three inputs stands out.",
        Check(
            "the number of these among the two strongest lines of second order",
            _strongest_pair_lines,
            2,
            2,
        ),
        Check(
            "the share of variance in the strongest line of third order",
            lambda e: exactly(_lines(e, 1, 2, 3).max()),
            at_most=EXACT,
        ),
        comment="Like the paper, this rests on one sample. Sorting random runs makes the first input only "
        "roughly periodic, so part of its effects leaks to nearby lines, by an amount that varies between "
        "samples.",
    ),
    _on_ishigami(
        "ishigami-closed-index",
        "ishigami-closed",
        "On 10,000 runs the closed index of all three inputs comes out as 0.91, where it should be 1.",
        as_published("the mean estimate with five harmonics", lambda e: _closed_index(e).mean, 0.91),
        other_reading(
            "If one of our samples must be able to give the printed digits",
            Check(
                "the lowest estimate that is no outlier",
                lambda e: _closed_index(e).lowest_likely,
                at_most=0.915,
            ),
            replaces=(),
        ),
    ),
    _on_ishigami(
        "ishigami-too-many-runs",
        "ishigami-closed",
        "A sample can be too large for the closed index, since the number of lines that are read stays the "
        "same.",
        Check(
            "the error on 10,000 runs over that on 3,000",
            lambda e: _closed_index(e).rmse / _closed_index(e, 3000).rmse,
            at_least=1,
        ),
    ),
    claim_in(
        "4",
        "ishigami",
        "clearest-spectrum",
        3,
        "Of three ways to order clustered data, that by ranks with an order within the cells gives the "
        "clearest spectrum.",
        comment="The paper gives neither these data nor a measure of clearness.",
    ),
    claim_in(
        "7",
        "ishigami",
        "totals-out-of-reach",
        "ishigami-closed",
        "With many inputs, total effects are out of EASI's reach.",
        comment="The paper has no example of this. It follows from the runs that a group needs, which grow "
        "elevenfold with each input at five harmonics.",
    ),
)
_LEVEL_E = (
    _on_level_e(
        "level-e-leading-inputs",
        6,
        "The velocity v1 and the stream flow W matter most.",
        Check(
            "averaged over time, the lower of their indices over the highest of another input",
            lambda e: lead_over_time(e("EASI", LEVEL_E_RUNS), LEADING),
            at_least=1,
        ),
    ),
    _on_level_e(
        "level-e-agreement",
        6,
        "The indices of the water's velocity v1 and the stream flow W from 32,768 runs agree well with the "
        "asymptotic ones, with errors of the order 1 / √n.",
        Check(
            "the error over both inputs and all times, multiplied by √n,",
            lambda e: e("EASI", LEVEL_E_RUNS, LEADING).rmse * math.sqrt(LEVEL_E_RUNS),
            at_most=MUCH,
        ),
    ),
    _on_level_e(
        "level-e-v1-interacts",
        7,
        "The velocity v1 interacts with several inputs, and at some times its interaction with W is the "
        "largest effect.",
        Check(
            f"the number of inputs whose second-order index with v1 reaches {EXACT}",
            _partners_of_v1,
            at_least=3,
        ),
        Check(
            "the number of times at which the pair of v1 and W has the largest of all indices",
            _steps_led_by_v1_with_w,
            at_least=1,
        ),
    ),
    _on_level_e(
        "level-e-retardations",
        7,
        "The neptunium chain's retardations have no noticeable effect early on, and those of iodine none "
        "later.",
        _no_effect(("gamma_C1", "gamma_C2"), "before 10⁵ years", _EARLY),
        _no_effect(("R_I1", "R_I2"), "after 10⁶ years", _LATE),
        other_reading(
            "If the early times last until the chain gives most of the dose",
            _no_effect(("gamma_C1", "gamma_C2"), "until then", (0, _CHAIN_TAKES_OVER)),
            _no_effect(("R_I1", "R_I2"), "from then on", (_CHAIN_TAKES_OVER, math.inf)),
        ),
    ),
    _on_level_e(
        "level-e-source-terms",
        7,
        "The three inputs of the source have very little effect.",
        _no_effect(("T", "k_I", "k_C"), "at any time", _ALWAYS),
        comment="Noise adds about 0.004 to the index of every pair, which brings the largest near the limit.",
    ),
    _on_level_e(
        "level-e-iodine-first",
        "level-e-doses",
        "Iodine gives most of the dose early on, and the neptunium chain later.",
        Check(
            "the share of iodine in the mean dose at each time before 10⁵ years",
            _least_share_of_dose("iodine", _EARLY),
            at_least=0.5,
        ),
        Check(
            "the share of the chain at each time after 10⁶ years",
            _least_share_of_dose("chain", _LATE),
            at_least=0.5,
        ),
    ),
)

CLAIMS = (*_G_FUNCTION, *_ISHIGAMI, *_LEVEL_E)
