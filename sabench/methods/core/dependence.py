"""Whether a table's inputs are plainly dependent."""

import numpy as np

from sabench.methods.core.ranks import doubled_ranks, sort_with_ties
from sabench.sampling.design import Sample
from sabench.sampling.recognition import REPLICATES
from sabench.support.types import Floats, Integers


def correlated_pair(sample: Sample, names: tuple[str, ...]) -> str | None:
    """Name the most correlated pair, if chance would give that in under one sample in a thousand."""
    if sample.structure and sample.structure.kind != REPLICATES:
        return (
            None  # A design that moves inputs one by one, or crosses their levels, takes them as independent.
        )
    sample = sample.subset(one_of_each_block(sample)) if sample.structure else sample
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


def one_of_each_block(sample: Sample, turn: int = 0) -> Integers:
    """Independent runs. Each `turn` takes a block's next one, in an order that the values do not decide."""
    assert sample.structure is not None
    blocks = sample.structure.blocks
    keys = np.sum([scrambled(doubled_ranks(*sort_with_ties(column))) for column in sample.x.T], axis=0)
    sizes = np.bincount(blocks)
    return np.lexsort([keys, blocks])[np.cumsum(sizes) - sizes + turn % sizes]


def scrambled(numbers: Integers) -> np.ndarray:
    """Numbers that look random, and are equal where `numbers` are."""
    mixed = numbers.astype(np.uint64)
    for _ in range(3):
        mixed *= np.uint64(0x9E3779B97F4A7C15)
        mixed ^= mixed >> np.uint64(29)
    return mixed
