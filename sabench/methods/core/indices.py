"""What each index is. Tables, intervals, scores, plots and the contract tests all read this."""

from dataclasses import dataclass
from functools import partial


@dataclass(frozen=True)
class Index:
    title: str
    of_inputs: bool = True
    """Whether inputs or their groups each have one. If not, the output has one as a whole."""
    share: bool = False
    """Whether it is a share of the variance, so that its true value lies between 0 and 1."""
    has_unit: bool = False
    """Whether it changes with the output's unit or origin."""
    ranks: bool = False
    """Whether a larger absolute value means a more important input."""


_share = partial(Index, share=True)
_measure = partial(Index, ranks=True)
_statistic = partial(Index, of_inputs=False)
_level = partial(Index, of_inputs=False, has_unit=True)

INDICES = {
    "S1": _share("first-order index", ranks=True),
    "ST": _share("total effect", ranks=True),
    "S2": _share("second-order index"),
    "S_closed": _share("closed index"),
    "ST_group": _share("total effect of a group"),
    "R2": _statistic("R²", share=True),
    "R2_rank": _statistic("rank R²", share=True),
    "Q2": _statistic("Q²"),
    "mean": _level("mean"),
    "variance": _level("variance"),
    "skewness": _statistic("skewness"),
    "kurtosis": _statistic("excess kurtosis"),
    "minimum": _level("minimum"),
    "q05": _level("5% quantile"),
    "q25": _level("lower quartile"),
    "median": _level("median"),
    "q75": _level("upper quartile"),
    "q95": _level("95% quantile"),
    "maximum": _level("maximum"),
    "range": _level("range"),
    "ESS": _statistic("effective sample size"),
    "pearson": _measure("Pearson correlation"),
    "spearman": _measure("Spearman correlation"),
    "SRC": _measure("SRC"),
    "SRRC": _measure("SRRC"),
    "PCC": _measure("PCC"),
    "PRCC": _measure("PRCC"),
    "SRC2": Index("SRC of a square or product"),
    "step": Index("step of entry"),
    "R2_step": Index("R² after entry"),
    "smirnov": _measure("Smirnov distance"),
    "mann_whitney": _measure("Mann-Whitney z"),
    "t": _measure("t statistic"),
    "p_smirnov": Index("p-value of the Smirnov test"),
    "p_mann_whitney": Index("p-value of the Mann-Whitney test"),
    "p_t": Index("p-value of the t test"),
    "CSM": _measure("distance of the CSM curve", has_unit=True),
    "p_CSM": Index("p-value of the CSM test"),
    "effect": _measure("effect", has_unit=True),
    "effect2": Index("effect of a pair", has_unit=True),
    "active": Index("found active"),
    "active2": Index("pair found active"),
    "p_anova": Index("p-value of the ANOVA test"),
    "p_anova2": Index("p-value of a pair's ANOVA test"),
    "mu": Index("μ", has_unit=True),
    "mu_star": _measure("μ*", has_unit=True),
    "sigma": Index("σ", has_unit=True),
    "mu_std": Index("standardised μ"),
    "mu_star_std": _measure("standardised μ*"),
    "sigma_std": Index("standardised σ"),
}
SHARES = frozenset(name for name, index in INDICES.items() if index.share)


def index_name(index: str) -> str:
    return INDICES[index].title if index in INDICES else index
