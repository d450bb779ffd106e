"""What the gallery of the gsa-module manual states, by the labels of `configs/gsa-module.yaml`."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from itertools import combinations, product

import numpy as np

from sabench.methods.registry import index_name
from sabench.papers.measures import converges, rmse, rmse_ratio, shrinkage
from sabench.scoring.bootstrap import (
    SIGNIFICANT,
    Bootstrap,
    Statistic,
    geometric_mean,
    largest,
    smallest,
)
from sabench.scoring.claims import (
    ALIKE,
    EXACT,
    GOOD,
    MUCH,
    NEARLY_ALL,
    Check,
    Claim,
    Reading,
    alike,
    claim_in,
    other_reading,
)

GRIDS, RADIAL = ("4 levels", "8 levels", "12 levels", "20 levels"), "radial"
QUADRATIC_BLOCKS = (40, 400, 4000)
SIZES = (100, 300, 1000, 3000, 10000)
SCHEMES, FORMULAS = ("SRS", "LHS", "Sobol"), ("Saltelli/Homma", "Janon/Jansen")
UNCENTRED = "uncentred"
"""The formulas of Saltelli and of Sobol' and Homma as the manual has them."""
PICK_FREEZE = tuple(f"{scheme} {formulas}" for scheme, formulas in product(SCHEMES, FORMULAS))

# The manual's table for the modified Morris function: its reference, and its radial design of 4,000 blocks.
PRINTED_REFERENCE = {"mu_star": (90.05, 71.05, 41.47, 20.83), "sigma": (31.08, 28.86, 17.75, 11.54)}
PRINTED_RADIAL = {"mu_star": (90.02, 71.06, 41.47, 20.82), "sigma": (31.09, 26.18, 17.33, 11.55)}

_STABLE = 0.1
"""A relative distance, from the manual's table. It calls 8% stable, and 9% a possible exception."""
_STATISTICS, _SHARES = ("mu_star", "sigma"), ("S1", "ST")
_FINE = GRIDS[1:]
_TRUE_ORDER, _ORDER_ON_FINE_GRIDS = ("x2", "x1", "x3"), ("x1", "x3", "x2")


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
        for method, n, index in product(methods, sizes, printed)
    )


_ISHIGAMI_MORRIS = (
    claim_in(
        "Ishigami, trajectories",
        "ishigami",
        "ishigami-levels",
        "ishigami-trajectories",
        "In Morris's screening of the Ishigami function, a grid of four levels gives quite other effects "
        "than finer ones, even with 3,000 trajectories. From eight levels on they are consistent.",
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
        other_reading(
            "If consistent means only that the inputs keep their order",
            Check(
                "on each of 8, 12 and 20 levels, the share of designs whose μ* has the order x1, x3, x2",
                lambda e: smallest(_share_in_order(e, grid, 3000, _ORDER_ON_FINE_GRIDS) for grid in _FINE),
                at_least=NEARLY_ALL,
            ),
            replaces=1,
        ),
        comment="Four levels do differ, and the inputs x1 and x3 settle from eight on. But the mean size of "
        "x2's effects, μ*, is 3.2, 2.2 and 1.3 on 8, 12 and 20 levels, because the step approaches the "
        "period of its term. The manual may mean only the order of the inputs, which does stay.",
    ),
    claim_in(
        "Ishigami, trajectories",
        "ishigami",
        "ishigami-blocks",
        "ishigami-trajectories",
        "Over repeated designs of 30 trajectories, the results for Ishigami's inputs x1 and x3 overlap. "
        "About 300 separate them.",
        Check(
            "with 30 trajectories and 8 levels or more, the gap between the clouds, in standard deviations,",
            lambda e: largest(_gap(e, method, 30) for method in _FINE),
            at_most=SIGNIFICANT,
        ),
        Check(
            "with 300 trajectories, that gap",
            lambda e: smallest(_gap(e, method, 300) for method in _FINE),
            at_least=SIGNIFICANT,
        ),
        other_reading(
            "If separate means that one design ranks them rightly",
            Check(
                "with 300 trajectories, the share of designs whose μ* puts x1 above x3",
                lambda e: smallest(_share_in_order(e, grid, 300, ("x1", "x3")) for grid in _FINE),
                at_least=NEARLY_ALL,
            ),
            replaces=1,
        ),
        comment="They do overlap at 30. At 300 nearly every design ranks them rightly, and their gap is just "
        "about our limit for separate clouds.",
    ),
    claim_in(
        "Ishigami, radial design",
        "ishigami",
        "ishigami-radial-stable",
        "ishigami-radial",
        "On the Ishigami function, Morris's radial design is quite stable with only 30 blocks of runs.",
        Check(
            "the typical relative distance of μ* and of σ from their values with 3,000 blocks",
            lambda e: _unsteadiness(e, 30, 3000),
            at_most=_STABLE,
        ),
        other_reading(
            "If stable means only that the inputs keep their order",
            Check(
                "the share of designs of 30 blocks whose μ* has the order that 3,000 give",
                lambda e: _share_in_order(e, RADIAL, 30, _TRUE_ORDER),
                at_least=NEARLY_ALL,
            ),
        ),
        comment="The order of the inputs is mostly right by then, which may be all that is meant. The values "
        "still move by more than the tenth that we allow. So they do on the manual's one design, which we "
        "rebuilt: the mean size of x2's effects, μ*, is 11.7 with 30 blocks and 15.0 with 3,000.",
    ),
    claim_in(
        "Ishigami, radial design",
        "ishigami",
        "ishigami-radial-order",
        "ishigami-radial",
        "The radial design differs markedly from the trajectories, and is preferable because its μ* has the "
        "order of the first-order indices: x2, x1, x3.",
        Check(
            "the factor by which μ* of some input differs between the radial design and each grid",
            lambda e: smallest(_factor_between(e, product([RADIAL], GRIDS), 3000)),
            at_least=ALIKE,
        ),
        Check(
            "the share of radial designs that give this order",
            lambda e: _share_in_order(e, RADIAL, 3000, _TRUE_ORDER),
            at_least=NEARLY_ALL,
        ),
        Check(
            "that share for each of 8, 12 and 20 levels",
            lambda e: largest(_share_in_order(e, method, 3000, _TRUE_ORDER) for method in _FINE),
            at_most=1 - NEARLY_ALL,
        ),
        other_reading(
            "Counting the grid of four levels, which the manual sets apart",
            Check(
                "that share for 4 levels",
                lambda e: _share_in_order(e, GRIDS[0], 3000, _TRUE_ORDER),
                at_most=1 - NEARLY_ALL,
            ),
            replaces=(),
        ),
    ),
)

_QUADRATIC = (
    claim_in(
        "modified Morris function, trajectories",
        "modified_morris",
        "quadratic-trajectories",
        "quadratic-trajectories",
        "On the modified Morris function, every grid and number of trajectories gives about the expected "
        "effects, with less spread as the number grows.",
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
        other_reading(
            "For μ* alone",
            Check(
                "the relative distance of each mean μ* from the printed reference",
                lambda e: _distance(e, GRIDS, QUADRATIC_BLOCKS, {"mu_star": PRINTED_REFERENCE["mu_star"]}),
                at_most=_STABLE,
            ),
            replaces=0,
        ),
        other_reading(
            f"Allowing the factor of {ALIKE} by which we call the grids alike on Ishigami",
            Check(
                "the relative distance of each mean μ* and σ from the printed reference",
                lambda e: _distance(e, GRIDS, QUADRATIC_BLOCKS, PRINTED_REFERENCE),
                at_most=ALIKE - 1,
            ),
            replaces=0,
        ),
        comment="It holds for the effects' mean size, μ*. But a coarse grid puts weight on the ends of the "
        "ranges, so on four levels their standard deviation σ is about 30% above the manual's reference. We "
        "allow 10%, since the manual itself calls a gap of 9% a possible exception.",
    ),
    claim_in(
        "modified Morris function, trajectories",
        "modified_morris",
        "quadratic-order",
        "quadratic-trajectories",
        "Forty trajectories already rank the inputs reliably.",
        Check(
            "on each grid, the share of designs whose μ* has the true order",
            lambda e: smallest(_share_in_order(e, method, 40, ("x1", "x2", "x3", "x4")) for method in GRIDS),
            at_least=NEARLY_ALL,
        ),
    ),
    claim_in(
        "modified Morris function, radial design",
        "modified_morris",
        "quadratic-radial",
        "quadratic-table",
        "The radial design is stable with 40 blocks and agrees with the trajectories. With 4,000 it gives "
        "the values of the table.",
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
        Check(
            "the factor by which μ* of any input differs between the radial design and each grid",
            lambda e: largest(_factor_between(e, product([RADIAL], GRIDS), 4000)),
            at_most=1 + _STABLE,
        ),
    ),
)


_OLDER, _NEWER = FORMULAS
_ISHIGAMI_INPUTS = ("x1", "x2", "x3")
POINTS = {"SRS": "random points", "LHS": "Latin hypercubes", "Sobol": "Sobol' points"}
_RIVALS = {
    "S1": "Janon's formula over that of Saltelli's",
    "ST": "Jansen's formula over that of Sobol' and Homma's",
}


def _error(
    e: Bootstrap,
    schemes: Sequence[str],
    formulas: Sequence[str],
    factor: str | None,
    index: str,
    sizes: Sequence[int] = SIZES,
) -> Statistic:
    """The geometric mean over these points and formulas."""
    return geometric_mean(
        rmse(e, f"{scheme} {pair}", sizes, factor, index) for scheme, pair in product(schemes, formulas)
    )


def _scheme_ratio(
    e: Bootstrap, scheme: str, to: str, factor: str, index: str, sizes: Sequence[int] = SIZES
) -> Statistic:
    own, other = (_error(e, [one], (UNCENTRED, _NEWER), factor, index, sizes) for one in (scheme, to))
    return own / other


def _formula_ratio(e: Bootstrap, factor: str | None, index: str, older: str = UNCENTRED) -> Statistic:
    return _error(e, SCHEMES, [_NEWER], factor, index) / _error(e, SCHEMES, [older], factor, index)


def _worst_error(e: Bootstrap, methods: Sequence[str], n: int, factor: str | None) -> Statistic:
    return largest(e(method, n, factor, index).rmse for method, index in product(methods, _SHARES))


def _convergence(factor: str | None) -> tuple[Check, Check]:
    """Of one input, or of all together."""
    return (
        Check(
            f"the error of each formula for {factor or 'all inputs'} at n = 10,000",
            lambda e: _worst_error(e, PICK_FREEZE, 10000, factor),
            at_most=GOOD,
        ),
        converges(
            "that error",
            lambda e: largest(
                shrinkage(e, method, factor, index) for method, index in product(PICK_FREEZE, _SHARES)
            ),
        ),
    )


def _points_compared(
    factor: str, scheme: str, to: str, sizes: Sequence[int] = SIZES, **limits: float
) -> list[Check]:
    return [
        Check(
            f"for the {index_name(index)} of {factor}, the error on {POINTS[scheme]} over that on "
            f"{POINTS[to]}",
            partial(_scheme_ratio, scheme=scheme, to=to, factor=factor, index=index, sizes=sizes),
            **limits,
        )
        for index in _SHARES
    ]


def _formulas_compared(factor: str | None, older: str = UNCENTRED) -> list[Check]:
    """The newer formulas are better, but not by much."""
    return [
        Check(
            f"for the {index_name(index)} of {factor or 'all inputs together'}, the error of {rivals}",
            partial(_formula_ratio, factor=factor, index=index, older=older),
            1 / MUCH,
            1,
        )
        for index, rivals in _RIVALS.items()
    ]


_LATIN = "A hypercube evens out each input alone, while the formulas average products of two runs."
_COMMENTS = {
    "ishigami-latin-points": f"The gain is small. {_LATIN}",
    "ishigami-sobol-near-latin": "Sobol' points have less than half the error here, and their lead grows "
    "with the size. The manual judges from one estimate a size and its error bar. If those bars come from "
    "resampling the runs, which we could not check, they cannot show what evenly spread points gain.",
    "g-star-latin-points": f"We find no gain beyond the noise of our replicates. {_LATIN}",
    "g-star-formulas": "Jansen's total is better. For so small a first-order index, the formulas of Janon "
    "and Saltelli have about the same error.",
}


def _sobol_claims(prefix: str, title: str, case: str, factor: str) -> list[Claim]:
    """The manual says the same of both functions, and shows one input of each."""

    def better_than_random(scheme: str) -> tuple[Check | Reading, ...]:
        return (
            *_points_compared(factor, scheme, "SRS", at_most=1),
            other_reading(
                f"If clearly means by more than the factor of {ALIKE} within which we call errors alike",
                *_points_compared(factor, scheme, "SRS", at_most=1 / ALIKE),
            ),
        )

    claims: dict[str, tuple[str, Sequence[Check | Reading]]] = {
        "converge": (
            "every formula reaches the exact index on every kind of points, within 10,000 of them.",
            _convergence(factor),
        ),
        "sobol-points": ("Sobol' points are clearly better than random ones.", better_than_random("Sobol")),
        "latin-points": (
            "Latin hypercubes are clearly better than random points.",
            better_than_random("LHS"),
        ),
        "sobol-near-latin": (
            "Sobol' points are better than Latin hypercubes, but only slightly.",
            (
                *_points_compared(factor, "Sobol", "LHS", at_least=1 / MUCH, at_most=1),
                other_reading(
                    "Up to 1,000 points, not 10,000",
                    *_points_compared(factor, "Sobol", "LHS", SIZES[:3], at_least=1 / MUCH, at_most=1),
                ),
            ),
        ),
        "formulas": (
            "Janon's first-order formula is slightly better than Saltelli's, and Jansen's total than that of "
            "Sobol' and Homma.",
            (
                *_formulas_compared(factor),
                other_reading("With the outputs centred", *_formulas_compared(factor, _OLDER)),
            ),
        ),
    }
    return [
        claim_in(
            f"{title}, Sobol' indices",
            case,
            f"{prefix}-{name}",
            f"{prefix}-convergence" if name == "converge" else f"{prefix}-spread",
            f"For the input {factor} of the {title} function, {statement}",
            *criteria,
            comment=_COMMENTS.get(f"{prefix}-{name}", ""),
        )
        for name, (statement, criteria) in claims.items()
    ]


_ADVISED = [f"{scheme} {formulas}" for scheme, formulas in product(SCHEMES[1:], (UNCENTRED, _NEWER))]
_ISHIGAMI_ADVICE = (
    claim_in(
        "Ishigami, Sobol' indices",
        "ishigami",
        "ishigami-every-input",
        "ishigami-spread",
        "The order is the same for every input of the Ishigami function: the formulas of Janon and Jansen "
        "are the better ones, and random points the worst.",
        *(
            Check(
                f"for the {index_name(index)} of each input, the error of {rivals}",
                lambda e, index=index: largest(_formula_ratio(e, one, index) for one in _ISHIGAMI_INPUTS),  # type: ignore[misc]
                at_most=1,
            )
            for index, rivals in _RIVALS.items()
        ),
        Check(
            "for each index, the error on Sobol' points or Latin hypercubes over that on random points",
            lambda e: largest(
                _scheme_ratio(e, scheme, "SRS", factor, index)
                for scheme, factor, index in product(SCHEMES[1:], _ISHIGAMI_INPUTS, _SHARES)
            ),
            at_most=1,
        ),
        other_reading(
            "With the formulas judged on all inputs together", *_formulas_compared(None), replaces=(0, 1)
        ),
        comment="The exception is the input x3, whose first-order index is 0. There Saltelli's formula has a "
        "somewhat smaller error than Janon's. The manual's one estimate a size would hardly show that.",
    ),
    claim_in(
        "Ishigami, Sobol' indices",
        "ishigami",
        "ishigami-advice",
        "ishigami-spread",
        "1,000 Sobol' or Latin points suffice, and on them the formula matters little.",
        Check(
            "the error of each at n = 1,000, over all inputs,",
            lambda e: _worst_error(e, _ADVISED, 1000, None),
            at_most=GOOD,
        ),
        alike(
            "the error of the formulas of Janon and Jansen over that of the other two",
            lambda e: geometric_mean(
                rmse_ratio(e, f"{scheme} {_NEWER}", f"{scheme} {UNCENTRED}", [1000], None, index)
                for scheme, index in product(SCHEMES[1:], _SHARES)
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
    claim_in(
        "G*, Sobol' indices",
        "sobol_g_star",
        "g-star-every-input",
        "g-star-convergence",
        "The estimates converge for the other inputs of the G* function too.",
        *_convergence(None),
    ),
)
