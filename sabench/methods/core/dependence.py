"""Whether a table's inputs are plainly dependent."""

import numpy as np

from sabench.methods.core.ranks import RankedSample, doubled_ranks, run_lengths, sort_with_ties
from sabench.sampling.design import Sample
from sabench.support.types import Floats, Integers


def correlated_pair(sample: Sample, names: tuple[str, ...]) -> str | None:
    """Name the most correlated pair, if chance would give that in under one sample in a thousand."""
    usable = [i for i in range(len(names)) if i not in sample.nominal]
    stride = 1 + len(sample.x) // 2_000
    found = _most_correlated(sample.x[::stride], usable)
    if found and stride > 1:  # The rows that were skipped may tell otherwise.
        found = _most_correlated(sample.x, found[0])
    return found and f"{' and '.join(names[i] for i in found[0])} have rank correlation {found[1]:.2f}"


def _most_correlated(x: Floats, among: list[int]) -> tuple[list[int], float] | None:
    from scipy.special import ndtri

    columns = {i: column for i in among if ((column := x[:, i].copy()) != column[0]).any()}
    if len(usable := list(columns)) < 2:
        return None
    # An order of the rows must not show as correlation, so tied values share their rank.
    ranks = np.array([doubled_ranks(*sort_with_ties(one)) for one in columns.values()], dtype=float) - len(x)
    products = ranks @ ranks.T
    correlations = np.triu(products / np.sqrt(np.outer(products.diagonal(), products.diagonal())), 1)
    i, j = np.unravel_index(np.abs(correlations).argmax(), correlations.shape)
    # Two rare levels that meet in one run look correlated, but their products show that it is one run.
    spread = max(1, (ranks[i] * ranks[j]).var() / (ranks[i].var() * ranks[j].var()))
    chance = -ndtri(0.001 / (len(usable) * (len(usable) - 1))) * np.sqrt(spread / len(x))
    return ([usable[i], usable[j]], correlations[i, j]) if abs(correlations[i, j]) > chance else None


def one_at_a_time(sample: RankedSample) -> bool:
    """Whether no run leaves the commonest value in two inputs, where chance would give many that do."""
    away, shares = np.zeros(sample.n, dtype=np.intp), []
    for ranked in sample.inputs:
        if ranked.ties is None:
            return False
        commonest = ranked.order[ranked.ties[run_lengths(ranked.ties, sample.n).argmax()]]
        away += (moved := ranked.unsorted != ranked.unsorted[commonest])
        shares.append(moved.mean())
    return bool(away.max() < 2 and sample.n * (sum(shares) ** 2 - np.square(shares).sum()) / 2 > 5)


def distinct_points(sample: RankedSample) -> Integers | None:
    """One run for each point, if points repeat far more often than the inputs' own ties explain."""
    if any(ranked.ties is None for ranked in sample.inputs):
        return None
    counts = [run_lengths(ranked.ties, sample.n) for ranked in sample.inputs if ranked.ties is not None]
    by_chance = sample.n**2 / 2 * np.prod([((one / sample.n) ** 2).sum() for one in counts])
    # Of runs at one point, neither the first nor the smallest: the choice must not depend on the rows' order.
    order = np.lexsort([scrambled(doubled_ranks(*sort_with_ties(sample.y[:, 0]))), *sample.x.T])
    rows = order[np.append(True, (np.diff(sample.x[order], axis=0) != 0).any(axis=1))]
    return rows if sample.n - len(rows) > 3 * by_chance + 5 else None


def scrambled(numbers: Integers) -> np.ndarray:
    """Numbers that look random, and are equal where `numbers` are."""
    mixed = numbers.astype(np.uint64)
    for _ in range(3):
        mixed *= np.uint64(0x9E3779B97F4A7C15)
        mixed ^= mixed >> np.uint64(29)
    return mixed
