"""Indices that a table's own design gives without a model: a grid's ANOVA, and Jansen's total from twins."""

import math

import numpy as np

from sabench.methods.core.outputs import centred
from sabench.methods.core.ranks import RankedSample, group_means
from sabench.methods.intervals.general import student_quantile
from sabench.sampling.recognition import codes_without_each, joint_codes, level_codes
from sabench.support.types import Floats, Group

_COMPLETE = 0.95


class GridAnova:
    """The analysis of variance of a full factorial design, with each level equally likely.

    It works on the cells' means. Noise is taken off as far as replicates show it.
    """

    def __init__(self, sample: RankedSample) -> None:
        assert sample.structure is not None
        cell = sample.structure.blocks
        counts, first = np.bincount(cell), np.unique(cell, return_index=True)[1]
        self._codes = np.array([level_codes(column[first]) for column in sample.x.T])
        self._means = centred(group_means(sample.y, cell))
        self._between = (self._means**2).sum(axis=0)
        self._noise = sample.noise * np.mean(1 / counts)
        """The variance of a cell's mean."""
        self._total = self._between + len(counts) * (sample.noise - self._noise)
        self._noise_freedom = sample.n - len(counts)
        self.cells = len(counts)
        self.replicated = self._noise_freedom > 0
        self.complete = len(counts) >= _COMPLETE * math.prod(one.levels for one in sample.inputs)

    @property
    def explained(self) -> Floats:
        """The share of the variance that is not noise, (outputs,)."""
        return (self._between - (len(self._means) - 1) * self._noise) / self._total

    def share(self, index: str, group: Group) -> Floats:
        squares, freedom = self._effect(index, group)
        return (squares - freedom * self._noise) / self._total

    def bounds(self, index: str, group: Group, confidence: float) -> Floats:
        """From the noise alone. Without replicates, all that is not additive may be noise."""
        share, freedom = self.share(index, group), self._effect(index, group)[1]
        noise, noise_freedom = self._noise, self._noise_freedom
        if not self.replicated:
            squares, terms = zip(*(self._closed((i,)) for i in range(len(self._codes))), strict=True)
            noise_freedom = max(len(self._means) - 1 - sum(terms), 1)
            noise = np.maximum(self._between - sum(squares), 0) / noise_freedom
        unit, within = noise / self._total, np.clip(share, 0, 1)
        variance = 4 * within * unit + 2 * unit**2 * (freedom + freedom**2 / noise_freedom)
        variance += 2 * (within * (1 - self.explained)) ** 2 / noise_freedom
        half = student_quantile(confidence, noise_freedom) * np.sqrt(variance)
        half += 1 - len(self._means) / np.prod(self._codes.max(axis=1) + 1)  # For the missing cells.
        return np.array([share - half - (0 if self.replicated else freedom * unit), share + half])

    def _effect(self, index: str, group: Group) -> tuple[Floats, int]:
        """The sum of squares of an index, and its degrees of freedom."""
        if index == "ST":
            squares, freedom = self._closed(tuple(i for i in range(len(self._codes)) if i not in group))
            return self._between - squares, len(self._means) - 1 - freedom
        squares, freedom = self._closed(group)
        for alone, terms in (self._closed((i,)) for i in group if index == "S2"):
            squares, freedom = squares - alone, freedom - terms
        return squares, freedom

    def _closed(self, group: Group) -> tuple[Floats, int]:
        levels = joint_codes(self._codes[list(group)])
        return np.bincount(levels) @ group_means(self._means, levels) ** 2, int(levels.max())


def twin_totals(sample: RankedSample) -> tuple[Floats, Floats] | None:
    """Jansen's ST from the runs that differ in one input alone, and its standard error, (inputs, outputs).

    None unless each input has many such twins, with independent values: a step of Morris has a fixed size.
    """
    codes = np.array([level_codes(column) for column in sample.x.T])
    squares, found = sample.y**2 / (sample.sum_of_squares / sample.n), []
    assert sample.structure is not None
    blocks = sample.structure.blocks
    for ranked, others in zip(sample.inputs, codes_without_each(codes), strict=True):
        order = np.argsort(others, kind="stable")
        same = np.flatnonzero(np.diff(others[order]) == 0)
        first, second = order[same], order[same + 1]
        ranks = ranked.doubled_ranks
        if len(same) < 20:
            return None
        if ranked.levels > 1 and abs(
            np.mean((ranks[first] - ranks[second]) ** 2.0) / (2 * ranks.var()) - 1
        ) > min(4 / np.sqrt(len(same)), 0.3):
            return None
        terms = (sample.y[first] - sample.y[second]) ** 2 / 2 / (sample.sum_of_squares / sample.n)
        total = terms.mean(axis=0)
        # Each block's part in the error, through its twins and through the variance.
        influence = -total * (squares - 1) / sample.n
        np.add.at(influence, first, (terms - total) / len(terms))
        by_block = group_means(influence, blocks) * np.bincount(blocks)[:, None]
        found.append((total, np.sqrt((by_block**2).sum(axis=0))))
    totals, errors = np.swapaxes(found, 0, 1)
    return totals, errors
