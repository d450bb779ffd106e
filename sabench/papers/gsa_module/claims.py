"""What the gallery of the gsa-module manual states, by the labels of `configs/gsa-module.yaml`."""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations, product

import numpy as np

from sabench.methods.registry import index_name
from sabench.papers.measures import converges, rmse_ratio, shrinkage
from sabench.scoring.bootstrap import (
    SIGNIFICANT,
    Bootstrap,
    Measure,
    Statistic,
    geometric_mean,
    largest,
    smallest,
)
from sabench.scoring.claims import ALIKE, CHANCE, EXACT, GOOD, MUCH, NEARLY_ALL, Check, Claim

GRIDS, RADIAL = ("4 levels", "8 levels", "12 levels", "20 levels"), "radial"
QUADRATIC_BLOCKS = (40, 400, 4000)
SIZES = (100, 300, 1000, 3000, 10000)
SCHEMES, FORMULAS = ("SRS", "LHS", "Sobol"), ("Saltelli/Homma", "Janon/Jansen")
PICK_FREEZE = tuple(f"{scheme} {formulas}" for scheme, formulas in product(SCHEMES, FORMULAS))

# The manual's table for the modified Morris function: its reference, and its radial design of 4,000 blocks.
PRINTED_REFERENCE = {"mu_star": (90.05, 71.05, 41.47, 20.83), "sigma": (31.08, 28.86, 17.75, 11.54)}
PRINTED_RADIAL = {"mu_star": (90.02, 71.06, 41.47, 20.82), "sigma": (31.09, 26.18, 17.33, 11.55)}

_STABLE = 0.1
"""A relative distance. The manual calls its table stable, where 40 blocks are up to 8% from 4,000."""
_STATISTICS, _SHARES = ("mu_star", "sigma"), ("S1", "ST")
_FINE = GRIDS[1:]


def _factor_between(e: Bootstrap, pairs: Iterable[Sequence[str]], n: int) -> list[Statistic]:
    """For each pair of designs, the largest ratio of an input's mean μ*, in either direction."""
    means = [[np.abs(e(method, n, index="mu_star").mean) for method in pair] for pair in pairs]
    return [(np.maximum(one, other) / np.minimum(one, other)).max(axis=1) for one, other in means]


def _gap(e: Bootstrap, method: str, n: int) -> Statistic:
    """Between the clouds of x1 and x3, in standard deviations of their difference, along the better axis."""
    clouds = ((e(method, n, "x1", index), e(method, n, "x3", index)) for index in _STATISTICS)
    return largest(np.abs(x1.mean - x3.mean) / np.hypot(x1.spread, x3.spread) for x1, x3 in clouds)


def _share_in_order(e: Bootstrap, method: str, n: int, order: Sequence[str]) -> Statistic:
    values = np.dstack([e(method, n, factor, "mu_star").values for factor in order])
    return (np.diff(values) < 0).all(axis=2).mean(axis=1)


def _unsteadiness(e: Bootstrap, few: int, many: int) -> Statistic:
    ratios = (
        e(RADIAL, few, index=index).values / e(RADIAL, many, index=index).mean[:, None]
        for index in _STATISTICS
    )
    return largest(np.sqrt(np.mean((ratio - 1) ** 2, axis=(1, 2))) for ratio in ratios)


def _distance(
    e: Bootstrap, methods: Sequence[str], sizes: Sequence[int], printed: Mapping[str, tuple[float, ...]]
) -> Statistic:
    return largest(
        np.abs(e(method, n, index=index).mean / printed[index] - 1)
        for method, n, index in product(methods, sizes, _STATISTICS)
    )


_ISHIGAMI_MORRIS = (
    Claim(
        "ishigami-levels",
        "Ishigami, trajectories",
        "ishigami-trajectories",
        "ishigami",
        "Four levels give quite other elementary effects than more, even with 3,000 trajectories. From eight "
        "levels on they are consistent.",
        (
            Check(
                "the factor by which μ* of some input differs between 4 levels and each finer grid",
                lambda e: smallest(_factor_between(e, product(GRIDS[:1], _FINE), 3000)),
                at_least=ALIKE,
            ),
            Check(
                "the largest such factor among 8, 12 and 20 levels",
                lambda e: largest(_factor_between(e, combinations(_FINE, 2), 3000)),
                at_most=ALIKE,
            ),
        ),
        comment="Four levels do differ. But only x1 and x3 settle: μ* of x2 keeps falling as the grid gets "
        "finer, because the step approaches the period of its term. The manual may mean only the "
        "order of the inputs.",
    ),
    Claim(
        "ishigami-blocks",
        "Ishigami, trajectories",
        "ishigami-trajectories",
        "ishigami",
        "With 30 trajectories the clouds of x1 and x3 overlap. About 300 separate them.",
        (
            Check(
                "with 30 trajectories and 8 levels or more, the gap between the clouds, in standard "
                "deviations,",
                lambda e: largest(_gap(e, method, 30) for method in _FINE),
                at_most=SIGNIFICANT,
            ),
            Check(
                "with 300 trajectories, that gap",
                lambda e: smallest(_gap(e, method, 300) for method in _FINE),
                at_least=SIGNIFICANT,
            ),
        ),
        comment="They do overlap at 30. At 300 their order is right, but the edges of the clouds "
        "still touch.",
    ),
    Claim(
        "ishigami-radial-stable",
        "Ishigami, radial design",
        "ishigami-radial",
        "ishigami",
        "The radial design is quite stable with only 30 blocks.",
        (
            Check(
                "the typical relative distance of μ* and of σ from their values with 3,000 blocks",
                lambda e: _unsteadiness(e, 30, 3000),
                at_most=_STABLE,
            ),
        ),
        comment="The manual saw one design. Over many, x2 is stable, while x1 and x3 overlap.",
        cause=CHANCE,
    ),
    Claim(
        "ishigami-radial-order",
        "Ishigami, radial design",
        "ishigami-radial",
        "ishigami",
        "The radial design differs markedly from the trajectories, and only its μ* has the order of the "
        "first-order indices: x2, x1, x3.",
        (
            Check(
                "the factor by which μ* of some input differs between the radial design and each grid",
                lambda e: smallest(_factor_between(e, product([RADIAL], GRIDS), 3000)),
                at_least=ALIKE,
            ),
            Check(
                "the share of radial designs that give this order",
                lambda e: _share_in_order(e, RADIAL, 3000, ("x2", "x1", "x3")),
                at_least=NEARLY_ALL,
            ),
            Check(
                "that share for each of 8, 12 and 20 levels",
                lambda e: largest(_share_in_order(e, method, 3000, ("x2", "x1", "x3")) for method in _FINE),
                at_most=1 - NEARLY_ALL,
            ),
        ),
    ),
)

_QUADRATIC = (
    Claim(
        "quadratic-trajectories",
        "modified Morris function, trajectories",
        "quadratic-trajectories",
        "modified_morris",
        "All levels and numbers of trajectories give about the expected values, with less spread as the "
        "number grows.",
        (
            Check(
                "the relative distance of each mean μ* and σ from the printed reference",
                lambda e: _distance(e, GRIDS, QUADRATIC_BLOCKS, PRINTED_REFERENCE),
                at_most=_STABLE,
            ),
            converges(
                "the spread of each μ*",
                lambda e: largest(
                    e(method, 4000, index="mu_star").spread / e(method, 400, index="mu_star").spread
                    for method in GRIDS
                ),
                4000,
            ),
        ),
        comment="It holds for μ*. A coarse grid puts weight on the ends of the ranges, so four levels give a "
        "σ up to 30% higher. The manual does not say how near it means.",
    ),
    Claim(
        "quadratic-order",
        "modified Morris function, trajectories",
        "quadratic-trajectories",
        "modified_morris",
        "Forty trajectories already rank the inputs reliably.",
        (
            Check(
                "on each grid, the share of designs whose μ* has the true order",
                lambda e: smallest(
                    _share_in_order(e, method, 40, ("x1", "x2", "x3", "x4")) for method in GRIDS
                ),
                at_least=NEARLY_ALL,
            ),
        ),
    ),
    Claim(
        "quadratic-radial",
        "modified Morris function, radial design",
        "quadratic-table",
        "modified_morris",
        "The radial design is stable with 40 blocks, and with 4,000 gives the values of the table.",
        (
            Check(
                "with 40 blocks, the typical relative distance of μ* and of σ from their values with 4,000",
                lambda e: _unsteadiness(e, 40, 4000),
                at_most=_STABLE,
            ),
            Check(
                "the relative distance from each printed value",
                lambda e: _distance(e, [RADIAL], [4000], PRINTED_RADIAL),
                at_most=EXACT,
            ),
        ),
    ),
)


def _scheme_ratio(scheme: str, to: str, factor: str, index: str) -> Measure:
    return lambda e: geometric_mean(
        rmse_ratio(e, f"{scheme} {formulas}", f"{to} {formulas}", SIZES, factor, index)
        for formulas in FORMULAS
    )


def _formula_ratio(factors: Sequence[str], index: str) -> Measure:
    older, newer = FORMULAS
    return lambda e: largest(
        geometric_mean(
            rmse_ratio(e, f"{scheme} {newer}", f"{scheme} {older}", SIZES, factor, index)
            for scheme in SCHEMES
        )
        for factor in factors
    )


def _worst_error(e: Bootstrap, methods: Sequence[str], n: int, factor: str | None) -> Statistic:
    return largest(e(method, n, factor, index).rmse for method, index in product(methods, _SHARES))


_ONE_DRAW = "The manual judges from one draw a size."
_LATIN = "A hypercube evens out each input alone, while the formulas average products of two runs."
_COMMENTS = {
    "ishigami-latin-points": _LATIN,
    "ishigami-sobol-near-latin": "Sobol' points are much better.",
    "ishigami-formulas": "For this input the two totals are as good as each other.",
    "g-star-latin-points": _LATIN,
    "g-star-formulas": "Jansen's total is better. Janon's formula is worse for so small an index, at least "
    "when the outputs are centred, which the manual's are not.",
}


def _sobol_claims(prefix: str, title: str, case: str, factor: str) -> list[Claim]:
    """The manual says the same of both functions, and shows one input of each."""

    def of_both(what: str, scheme: str, to: str, low: float, high: float) -> tuple[Check, ...]:
        return tuple(
            Check(
                f"for the {index_name(index)} of {factor}, the error {what}",
                _scheme_ratio(scheme, to, factor, index),
                low,
                high,
            )
            for index in _SHARES
        )

    claims = {
        "converge": (
            "Every formula reaches the exact index on every kind of points, within 10,000 of them.",
            (
                Check(
                    f"the error of each for {factor} at n = 10,000",
                    lambda e: _worst_error(e, PICK_FREEZE, 10000, factor),
                    at_most=GOOD,
                ),
                converges(
                    "that error",
                    lambda e: largest(
                        shrinkage(e, method, factor, index) for method, index in product(PICK_FREEZE, _SHARES)
                    ),
                ),
            ),
        ),
        "sobol-points": (
            "Sobol' points are clearly better than random ones.",
            of_both("on Sobol' points over that on random ones", "Sobol", "SRS", -math.inf, 1),
        ),
        "latin-points": (
            "Latin hypercubes are clearly better than random points.",
            of_both("on Latin hypercubes over that on random points", "LHS", "SRS", -math.inf, 1),
        ),
        "sobol-near-latin": (
            "Sobol' points are only slightly better than Latin hypercubes.",
            of_both("on Sobol' points over that on Latin hypercubes", "Sobol", "LHS", 1 / MUCH, 1),
        ),
        "formulas": (
            "Janon's first-order formula is slightly better than Saltelli's, and Jansen's total than that of "
            "Sobol' and Homma.",
            tuple(
                Check(
                    f"for the {index_name(index)} of {factor}, the error {what}",
                    _formula_ratio([factor], index),
                    1 / MUCH,
                    1,
                )
                for index, what in (
                    ("S1", "of Janon's formula over that of Saltelli's"),
                    ("ST", "of Jansen's formula over that of Sobol' and Homma's"),
                )
            ),
        ),
    }
    return [
        Claim(
            f"{prefix}-{name}",
            f"{title}, Sobol' indices",
            f"{prefix}-convergence",
            case,
            statement,
            checks,
            comment=f"{_COMMENTS.get(f'{prefix}-{name}', '')} {_ONE_DRAW}".strip(),
            cause=CHANCE,
        )
        for name, (statement, checks) in claims.items()
    ]


_ISHIGAMI_ADVICE = (
    Claim(
        "ishigami-every-input",
        "Ishigami, Sobol' indices",
        "ishigami-spread",
        "ishigami",
        "The formulas of Janon and Jansen are the better ones for every input.",
        tuple(
            Check(
                f"for the {index_name(index)} of each input, the error {what}",
                _formula_ratio(("x1", "x2", "x3"), index),
                at_most=1,
            )
            for index, what in (
                ("S1", "of Janon's formula over that of Saltelli's"),
                ("ST", "of Jansen's formula over that of Sobol' and Homma's"),
            )
        ),
        comment="For x3, whose first-order index is 0, Saltelli's formula is better than Janon's. "
        f"{_ONE_DRAW}",
        cause=CHANCE,
    ),
    Claim(
        "ishigami-advice",
        "Ishigami, Sobol' indices",
        "ishigami-spread",
        "ishigami",
        "1,000 Sobol' or Latin points suffice, whatever the formula.",
        (
            Check(
                "the error of each at n = 1,000, over all inputs,",
                lambda e: _worst_error(e, PICK_FREEZE[len(FORMULAS) :], 1000, None),
                at_most=GOOD,
            ),
        ),
    ),
)

CLAIMS = (
    *_ISHIGAMI_MORRIS,
    *_sobol_claims("ishigami", "Ishigami", "ishigami", "x1"),
    *_ISHIGAMI_ADVICE,
    *_QUADRATIC,
    *_sobol_claims("g-star", "G*", "sobol_g_star", "x2"),
)
