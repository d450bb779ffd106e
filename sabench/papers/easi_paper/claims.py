"""What sections 6 and 7 of the EASI paper claim, by the labels of `configs/easi-paper.yaml`."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from sabench.methods.variance.easi import along_plough_track
from sabench.methods.variance.fourier import harmonic_digits, line_spectrum
from sabench.papers.measures import biased, clearest_bias, excess, lead_over_time, unbiased
from sabench.scoring.bootstrap import (
    Bootstrap,
    Measure,
    MissingResultsError,
    Statistic,
    exactly,
    geometric_mean,
    largest,
    smallest,
)
from sabench.scoring.claims import (
    CHANCE,
    EXACT,
    GOOD,
    MUCH,
    OPEN_SETTING,
    Check,
    Claim,
    alike,
    as_published,
    for_comparison,
)
from sabench.study.side_tables import SAMPLE

SIZES = (100, 300, 1000, 3000, 10000, 30000)
ISHIGAMI_SAMPLE, ISHIGAMI_RUNS, ISHIGAMI_HARMONICS = "ishigami-hypercube", 10_000, 5
LEVEL_E_RUNS = 2**15
LEADING = ("v1", "W")

_EFAST_SIZES = SIZES[2:]  # Eight simple curves need 344 runs.
_SHOWN, _NEAR_ZERO = ("x1", "x4"), ("x5", "x6", "x7", "x8")
_SORTING = ("EASI", "RBD")
# The paper gives no years, so early and late are the first and the last third of the logarithmic grid.
_EARLY, _LATE, _ALWAYS = (0, 0.99e5), (1.01e6, math.inf), (0, math.inf)


def _error_ratios(
    e: Bootstrap, method: str, other: str, sizes: Sequence[int], factors: Sequence[str] | None
) -> list[Statistic]:
    return [e(method, n, factors).rmse / e(other, n, factors).rmse for n in sizes]


def _as_good_as_easi(method: str, sizes: Sequence[int], factor: str) -> Check:
    return alike(
        f"for {factor}, the error of {method} over that of EASI",
        lambda e: geometric_mean(_error_ratios(e, method, "EASI", sizes, [factor])),
    )


def _lines(e: Bootstrap, *inputs: int) -> pd.Series:
    """The variance share at each frequency of figure 5 that belongs to just these inputs, from 1."""
    runs = e.table(SAMPLE, ISHIGAMI_SAMPLE)
    involved = harmonic_digits(3, ISHIGAMI_HARMONICS) != 0
    if list(runs) != ["x1", "x2", "x3", "y"] or len(runs) < 2 * involved.shape[1]:
        raise MissingResultsError(f"enough runs of the Ishigami function in {ISHIGAMI_SAMPLE}")
    y = runs[["y"]].to_numpy()[along_plough_track(runs.iloc[:, :3].to_numpy(), ISHIGAMI_HARMONICS)]
    shares = pd.Series(line_spectrum(y, involved.shape[1] - 1)[:, 0] / (len(y) * y.var()))
    return shares[(np.isin([1, 2, 3], inputs) == involved.T).all(axis=1)]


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


_G_FUNCTION = (
    Claim(
        "g-equally-good",
        "6",
        "fig04",
        "sobol_g",
        "EASI, RBD and EFAST do equally well on the g-function.",
        (
            *(
                _as_good_as_easi(method, sizes, factor)
                for method, sizes in (("RBD", SIZES), ("EFAST-simple", _EFAST_SIZES))
                for factor in _SHOWN
            ),
            *(for_comparison(_as_good_as_easi("EFAST-spread", _EFAST_SIZES, factor)) for factor in _SHOWN),
        ),
        comment="EASI and RBD agree. In simple EFAST the other inputs move together, and the spread for x1 "
        "does not shrink with n.",
        cause=OPEN_SETTING,
        choice="The paper says only that its EFAST chooses frequencies by the sample size. We read that as "
        "the simple scheme of the PAMINA report.",
    ),
    Claim(
        "on-par-with-rbd",
        "7",
        "fig04",
        "sobol_g",
        "EASI on given data is on a par with RBD on its own design.",
        (
            alike(
                "the error of EASI over that of RBD, at the size that suits EASI best,",
                lambda e: smallest(_error_ratios(e, "EASI", "RBD", SIZES, None)),
            ),
            alike(
                "that ratio at the size that suits it worst",
                lambda e: largest(_error_ratios(e, "EASI", "RBD", SIZES, None)),
            ),
        ),
    ),
    Claim(
        "g-small-samples-high",
        "6",
        "fig04",
        "sobol_g",
        "On small samples EASI and RBD overestimate.",
        (
            biased(
                "the excess of each method for x1 and for x4",
                lambda e: smallest(excess(e, method, SIZES[:2], _SHOWN) for method in _SORTING),
            ),
        ),
    ),
    Claim(
        "g-large-samples-low",
        "6",
        "fig04",
        "sobol_g",
        "On large samples both fall slightly short, since a few harmonics miss the kink in x1.",
        (
            biased(
                "the shortfall of each method for x1",
                lambda e: smallest(excess(e, method, SIZES[-2:], "x1", -1) for method in _SORTING),
            ),
            Check(
                "the size of that shortfall",
                lambda e: largest(abs(e(method, 30000, "x1").bias) for method in _SORTING),
                at_most=GOOD,
            ),
        ),
    ),
    Claim(
        "g-efast-small-indices",
        "6",
        "fig04",
        "sobol_g",
        "Unlike those two, EFAST gets small indices from few runs.",
        (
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
    ),
    Claim(
        "g-more-harmonics",
        "6",
        "g-remedies",
        "sobol_g",
        "More harmonics remove the bias that the kink causes.",
        (
            unbiased(
                "with 24 harmonics at n = 30,000, the bias for x1",
                lambda e: clearest_bias(e, "EASI-24", [30000], "x1"),
            ),
        ),
    ),
    Claim(
        "bias-follows-harmonics",
        "7",
        "g-remedies",
        "sobol_g",
        "The bias of EASI depends on the number of harmonics M: noise adds about 2M / n.",
        tuple(
            alike(
                f"with M = {harmonics} at n = 1,000, the mean bias for x5 to x8 over 2M / n",
                lambda e, method=method, harmonics=harmonics: (
                    e(method, 1000, _NEAR_ZERO).bias.mean(axis=1) / (2 * harmonics / 1000)
                ),  # type: ignore[misc]
            )
            for method, harmonics in (("EASI", 6), ("EASI-24", 24))
        ),
    ),
    Claim(
        "correction-small-samples",
        "7",
        "g-remedies",
        "sobol_g",
        "The correction by degrees of freedom removes the excess on small samples.",
        (
            unbiased(
                "the corrected bias for x1 or x4",
                lambda e: clearest_bias(e, "EASI-corrected", SIZES[:2], _SHOWN),
            ),
        ),
    ),
)
_ISHIGAMI = (
    Claim(
        "ishigami-main-effects",
        "6",
        "fig05",
        "ishigami",
        "The spectrum shows main effects of x1 and x2 and none of x3. First-order indices explain 76%.",
        (
            Check(
                "the share of variance in the lines of x1, and in those of x2,",
                lambda e: exactly(min(_lines(e, 1).sum(), _lines(e, 2).sum())),
                at_least=EXACT,
            ),
            Check("the share in the lines of x3", lambda e: exactly(_lines(e, 3).sum()), at_most=EXACT),
            as_published(
                "the sum of the first-order indices",
                lambda e: e("EASI-5", ISHIGAMI_RUNS).mean.sum(axis=1),
                0.76,
            ),
        ),
    ),
    Claim(
        "ishigami-fourth-harmonic",
        "6",
        "fig05",
        "ishigami",
        "The effect of x2 lies at its fourth harmonic, not at its own frequency of 11.",
        (
            Check(
                "the frequency of the strongest line of x2",
                lambda e: exactly(_lines(e, 2).index[_lines(e, 2).argmax()]),
                44,
                44,
            ),
            Check(
                "the share of variance at frequency 11", lambda e: exactly(_lines(e, 2)[11]), at_most=EXACT
            ),
        ),
    ),
    Claim(
        "ishigami-interactions",
        "6",
        "fig05",
        "ishigami",
        "The lines at 119 and 123 reveal that x1 and x3 interact, and no line of third order stands out.",
        (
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
        ),
        comment="This rests on one sample, and both checks vary between samples. The cells of the plough "
        "track hold unequal numbers of runs, so the phase of x1 drifts and its lines smear: those of third "
        "order hold about a fifth of the variance. With equally filled cells they hold about 0.05, and "
        "both checks pass.",
        cause=CHANCE,
    ),
    Claim(
        "ishigami-closed-index",
        "6",
        "ishigami-closed",
        "ishigami",
        "On 10,000 runs the closed index of all three inputs comes out as 0.91, where it should be 1.",
        (
            as_published(
                "the mean estimate with five harmonics",
                lambda e: e("EASI-5", ISHIGAMI_RUNS, "x1:x2:x3", "S_closed").mean,
                0.91,
            ),
        ),
    ),
)
_LEVEL_E = (
    Claim(
        "level-e-leading-inputs",
        "6",
        "fig06",
        "level_e",
        "The velocity v1 and the stream flow W matter most.",
        (
            Check(
                "averaged over time, the lower of their indices over the highest of another input",
                lambda e: lead_over_time(e("EASI", LEVEL_E_RUNS), LEADING),
                at_least=1,
            ),
        ),
        "dose",
    ),
    Claim(
        "level-e-agreement",
        "6",
        "fig06",
        "level_e",
        "Their indices from 32,768 runs agree well with the asymptotic ones, with errors of the order 1 / "
        "√n.",
        (
            Check(
                "the error over both inputs and all times",
                lambda e: e("EASI", LEVEL_E_RUNS, LEADING).rmse,
                at_most=GOOD,
            ),
            Check(
                "that error times √n",
                lambda e: e("EASI", LEVEL_E_RUNS, LEADING).rmse * math.sqrt(LEVEL_E_RUNS),
                at_most=MUCH,
            ),
        ),
        "dose",
    ),
    Claim(
        "level-e-v1-interacts",
        "6",
        "fig07",
        "level_e",
        "The velocity v1 interacts with several inputs, and at some times its interaction with W is the "
        "largest effect.",
        (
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
        "dose",
    ),
    Claim(
        "level-e-retardations",
        "6",
        "fig07",
        "level_e",
        "The chain's retardations have no noticeable effect early on, and those of iodine none later.",
        (
            Check(
                "each index with gamma_C1 or gamma_C2 before 10⁵ years",
                _largest_effect(("gamma_C1", "gamma_C2"), _EARLY),
                at_most=EXACT,
            ),
            Check(
                "each index with R_I1 or R_I2 after 10⁶ years",
                _largest_effect(("R_I1", "R_I2"), _LATE),
                at_most=EXACT,
            ),
        ),
        "dose",
    ),
    Claim(
        "level-e-source-terms",
        "6",
        "fig07",
        "level_e",
        "The three inputs of the source have very little effect.",
        (
            Check(
                "each index with T, k_I or k_C at any time",
                _largest_effect(("T", "k_I", "k_C"), _ALWAYS),
                at_most=EXACT,
            ),
        ),
        "dose",
    ),
    Claim(
        "level-e-iodine-first",
        "6",
        "level-e-doses",
        "level_e",
        "Iodine gives most of the dose early on, and the neptunium chain later.",
        (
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
        "dose",
    ),
)

CLAIMS = (*_G_FUNCTION, *_ISHIGAMI, *_LEVEL_E)
