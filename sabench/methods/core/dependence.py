"""Whether a table's inputs are plainly dependent."""

import math
from statistics import NormalDist

import numpy as np

from sabench.sampling.design import Sample
from sabench.sampling.recognition import REPLICATES
from sabench.sampling.sorting import SortedColumns
from sabench.support.types import Integers

_TOO_EVEN = 0.015
"""Cramér and von Mises's statistic, which one random column in a thousand or so stays under."""
_STRUNG, _MOST_NEIGHBOURS = 0.7, 8192
"""The distance of neighbours, over that under a Gaussian copula with the same correlations."""


def correlated_pair(sample: Sample, names: tuple[str, ...]) -> str | None:
    """Name the most correlated pair, if chance would give that in under one sample in a thousand."""
    # A design that moves inputs one by one, or crosses their levels, takes them as independent.
    if sample.structure and sample.structure.kind != REPLICATES:
        return None
    sample = sample.subset(one_of_each_block(sample)) if sample.structure else sample
    usable = [i for i in range(len(names)) if i not in sample.nominal]
    stride = 1 + len(sample.x) // 2_000
    rows = sample.sorted_columns() if stride == 1 else SortedColumns(np.asfortranarray(sample.x[::stride]))
    found = _most_correlated(rows, usable)
    if found and stride > 1:  # The rows that were skipped may tell otherwise.
        found = _most_correlated(sample.sorted_columns(), found[0])
    return found and f"{' and '.join(names[i] for i in found[0])} have rank correlation {found[1]:.2f}"


def evenly_spread(sample: Sample) -> bool:
    """Whether most columns follow their distributions, or uniform ones, more closely than by chance."""
    columns, n, found = sample.sorted_columns(), len(sample.x), []
    for i in range(sample.x.shape[1]):
        if columns.levels(i) > n / 4:
            x = np.sort(sample.x[:, i])
            stated = sample.inputs.marginals[i].cdf(x) if sample.inputs else None
            even = ((x / 2 - x[0] / 2) / np.ptp(x / 2) * (n - 1) + 0.5) / n if stated is None else stated
            found.append(np.sum((even - (np.arange(n) + 0.5) / n) ** 2) < _TOO_EVEN)
    return sum(found) >= max(2, len(found) / 2)


def is_design(sample: Sample) -> bool:
    """Whether correlated columns are the doing of a design, and say nothing of the inputs.

    A design spreads each input evenly. So does a Latin hypercube of dependent inputs, so the inputs must also
    be stated as independent, or the runs be strung along curves, as those of FAST are.
    """
    if not evenly_spread(sample):
        return False
    if sample.inputs is not None:
        return sample.inputs.independent
    from scipy.spatial import KDTree
    from scipy.special import ndtr

    columns = sample.sorted_columns()
    ranks = columns.centred_ranks([i for i in range(sample.x.shape[1]) if columns.levels(i) > 1][:20]).T
    ranks = ranks[:_MOST_NEIGHBOURS] / np.ptp(ranks, axis=0)
    correlations = 2 * np.sin(np.pi / 6 * np.corrcoef(ranks.T))
    scores = np.random.default_rng(0).multivariate_normal(0 * ranks[0], correlations, len(ranks), "ignore")
    own, smooth = (np.median(KDTree(one).query(one, 2)[0][:, 1]) for one in (ranks, ndtr(scores)))
    return bool(own < _STRUNG * smooth)


def _most_correlated(columns: SortedColumns, among: list[int]) -> tuple[list[int], float] | None:
    usable = [i for i in among if columns.levels(i) > 1]
    if (k := len(usable)) < 2:
        return None
    # An order of the rows must not show as correlation, so tied values share their rank.
    ranks = columns.centred_ranks(usable)
    products = ranks @ ranks.T
    lengths = np.sqrt(products.diagonal())
    products.flat[:: k + 1] = 0
    correlations = products / lengths / lengths[:, None]
    i, j = sorted(divmod(int(np.abs(correlations).argmax()), k))
    size = abs(correlations[i, j])
    chance = -NormalDist().inv_cdf(0.001 / (k * (k - 1))) / math.sqrt(len(columns.x))
    # Two rare levels that meet in one run look correlated, but their products show that it is one run.
    if size <= chance or size <= chance * (ranks[i] * ranks[j]).std() / (ranks[i].std() * ranks[j].std()):
        return None
    return [usable[i], usable[j]], correlations[i, j]


def one_of_each_block(sample: Sample, turn: int = 0) -> Integers:
    """Independent runs. Each `turn` takes a block's next one, in an order that the values do not decide."""
    assert sample.structure is not None
    blocks = sample.structure.blocks
    columns = sample.sorted_columns()
    keys = np.sum([scrambled(columns.doubled_ranks(i)) for i in range(sample.x.shape[1])], axis=0)
    sizes = np.bincount(blocks)
    return np.lexsort([keys, blocks])[np.cumsum(sizes) - sizes + turn % sizes]


def scrambled(numbers: Integers) -> np.ndarray:
    """Numbers that look random, and are equal where `numbers` are."""
    mixed = numbers.astype(np.uint64)
    for _ in range(3):
        mixed *= np.uint64(0x9E3779B97F4A7C15)
        mixed ^= mixed >> np.uint64(29)
    return mixed
