"""What kind of design a table's rows form, from the points alone and in any order.

Estimators for any sample assume independent rows. Each test here asks for far more shared values than the
columns' own ties would give by chance, in a pattern that dependent inputs or rounding do not make.
"""

import math
from dataclasses import replace
from functools import reduce
from itertools import pairwise

import numpy as np

from sabench.sampling.design import Sample, Structure
from sabench.sampling.sorting import SortedColumns
from sabench.support.types import Floats, Integers

PICK_FREEZE, TRAJECTORIES, ONE_AT_A_TIME = "a pick-freeze design", "trajectories", "a one-at-a-time design"
GRID, REPLICATES, NESTED = "a grid", "replicates", "nested loops"
_CHANCE = 1e-4
_FEWEST_BLOCKS, _FEWEST_LOOPS, _FEWEST_FOR_A_FIT = 8, 5, 20


def recognised(table: Sample) -> Sample:
    """The table with its structure, which is None for a random sample."""
    columns = table.sorted_columns()
    if columns is table.presorted:
        return table
    structure = None if mostly_distinct(columns) else _structure(table.x)
    return replace(table, presorted=columns, structure=structure or _nested(columns))


def _nested(columns: SortedColumns) -> Structure | None:
    """An outer loop draws some inputs together, and keeps them for about equally many runs of the others."""
    n, k = columns.x.shape
    outer = sorted((levels, i) for i in range(k) if 2 < (levels := columns.levels(i)) <= n / 2)
    for (levels, i), (_, j) in pairwise(outer):
        blocks = joint_codes(np.array([level_codes(columns.x[:, one]) for one in (i, j)]))
        if (count := blocks.max() + 1) <= 1.2 * levels and _is_even(np.bincount(blocks), count):
            return Structure(NESTED, blocks if count >= _FEWEST_LOOPS else np.arange(n), None)
    return None


def _structure(x: Floats) -> Structure | None:
    varying = [column for column in map(level_codes, x.T) if column.any()]
    if len(varying) < 2:
        return None
    codes = np.array(varying)
    point = joint_codes(codes)
    of_points, counts = codes[:, np.unique(point, return_index=True)[1]], np.bincount(point)
    if _is_grid(codes, counts):
        return Structure(GRID, point, point)
    replicated = _is_replicated(of_points, counts)
    if found := _steps(of_points if replicated else codes):
        kind, blocks = found
        blocks = blocks[point] if replicated else blocks
        return Structure(
            kind, blocks if blocks.max() >= _FEWEST_BLOCKS else point, point if replicated else None
        )
    return Structure(REPLICATES, point, point) if replicated else None


def level_codes(values: np.ndarray) -> Integers:
    """Each value's place among the distinct ones."""
    return np.unique(values, return_inverse=True)[1]


def joint_codes(codes: Integers) -> Integers:
    """A number from 0 for each distinct combination of some columns' codes, (columns, runs)."""
    return reduce(_combined, codes, np.zeros(codes.shape[1], dtype=np.intp))


def codes_without_each(codes: Integers) -> Integers:
    """For each column, the `joint_codes` of all the others. Runs with equal ones differ in it alone."""
    before, after = np.zeros_like(codes), np.zeros_like(codes)
    for i in range(1, len(codes)):
        before[i], after[-i - 1] = _combined(before[i - 1], codes[i - 1]), _combined(after[-i], codes[-i])
    return np.array(list(map(_combined, before, after)))


def equal_pairs(codes: Integers) -> float:
    counts = np.bincount(codes)
    return float(counts @ (counts - 1) / 2)


def _combined(first: Integers, second: Integers) -> Integers:
    return level_codes(first * (second.max() + 1) + second)


def mostly_distinct(columns: SortedColumns) -> bool:
    """The quick way out for continuous inputs. A design may have a few such columns, as a seed is."""
    most = 0.98 * (len(columns.x) - 1)
    return 2 * sum([ties is None or len(ties) - 1 > most for ties in columns.ties]) >= len(columns.ties)


def _chances_of_a_tie(codes: Integers) -> Floats:
    n = codes.shape[1]
    return np.array(list(map(equal_pairs, codes))) / (n * (n - 1) / 2)


def _is_even(counts: Integers, cells: float) -> bool:
    """Whether runs fill cells far more evenly than random ones would. `counts` omits the empty cells."""
    from scipy.special import chdtr

    mean = counts.sum() / cells
    statistic = (((counts - mean) ** 2).sum() + (cells - len(counts)) * mean**2) / mean
    return bool(statistic < 0.4 * (cells - 1) and chdtr(cells - 1, statistic) < _CHANCE)


def _is_grid(codes: Integers, counts: Integers) -> bool:
    cells = math.prod((codes.max(axis=1) + 1).tolist())
    return cells < 2 * len(counts) and _is_even(counts, cells)


def _is_replicated(of_points: Integers, counts: Integers) -> bool:
    """Whether points repeat evenly, or else many of them repeat while few come close to another."""
    points, repeated = len(counts), np.count_nonzero(counts > 1)
    if repeated > max(0.8 * points, _FEWEST_BLOCKS) and _is_even(counts, points):
        return True
    # Dependent inputs that were rounded, or have few levels, repeat their points too.
    return bool(
        repeated > 5 + points / 50
        and repeated > sum(map(equal_pairs, codes_without_each(of_points)))
        and 2 * of_points.max() > points
    )


def _steps(codes: Integers) -> tuple[str, Integers] | None:
    """The kind and the blocks of a design that changes some inputs of a run and keeps the others."""
    k, n = codes.shape
    if _leaves_one_base(codes):
        return ONE_AT_A_TIME, np.arange(n)
    if (classes := _morris_classes(codes)) is not None:
        return TRAJECTORIES, classes
    # Where values are fine, all that rows share comes from the design.
    blocks = _linked(codes[codes.max(axis=1) + 1 > n / (2 * k + 3)])
    sizes = np.bincount(blocks)[blocks]
    commonest = int(np.bincount(sizes).argmax())
    if 3 <= commonest <= min(4 * k + 4, n / _FEWEST_BLOCKS) and n >= 30 and np.mean(sizes == commonest) > 0.8:
        return TRAJECTORIES if commonest == k + 1 else PICK_FREEZE, blocks
    if k < 3 or not _has_twins(codes, others := codes_without_each(codes)):
        return None
    blocks, finest = _linked(others), codes[codes.max(axis=1).argmax()]
    if np.bincount(blocks).max() > n / 2:  # One chain, as winding stairs make.
        return TRAJECTORIES, finest
    return PICK_FREEZE if finest.max() > n / (4 * k + 4) else TRAJECTORIES, blocks


def _leaves_one_base(codes: Integers) -> bool:
    """Whether no run leaves the commonest value in two inputs, where chance would give many that do.

    Among finely graded inputs a few such runs change nothing, since no fit could rest on them.
    """
    moved = np.array([column != np.bincount(column).argmax() for column in codes])
    shares = moved.mean(axis=1)
    by_chance = codes.shape[1] * (shares.sum() ** 2 - shares @ shares) / 2
    several, alone = moved.sum(axis=0) > 1, np.count_nonzero(moved.sum(axis=0) == 1)
    allowed = min(_FEWEST_FOR_A_FIT, alone / 3, by_chance / 3) if codes.max(axis=1).min() > 2 else 0
    return bool(several.sum() <= allowed and by_chance > 5)


def _morris_classes(codes: Integers) -> Integers | None:
    """A step of Morris jumps half the levels, so a trajectory's k + 1 runs agree modulo that half."""
    levels = codes.max(axis=1, keepdims=True) + 1
    if (levels % 2).any():
        return None
    classes = joint_codes(codes % (levels // 2))
    counts, size = np.bincount(classes), len(codes) + 1
    return (
        classes if not (counts % size).any() and len(counts) * math.log(size) > -math.log(_CHANCE) else None
    )


def _has_twins(codes: Integers, others: Integers) -> bool:
    """Whether most runs have one that differs in a single input, far more often than by chance."""
    n, ties = codes.shape[1], _chances_of_a_tie(codes)
    twins = np.array(list(map(equal_pairs, others)))
    by_chance = n * (n - 1) / 2 * np.array([np.delete(ties, i).prod() for i in range(len(ties))])
    has_twin = np.any([np.bincount(column)[column] > 1 for column in others], axis=0)
    if (twins < 2 * by_chance + 3).any() or has_twin.mean() < 0.6:
        return False
    # Dependent inputs with few levels have twins too, but theirs are also close in the last input.
    within = sum(
        _variance_within(column, groups) / column.var() for column, groups in zip(codes, others, strict=True)
    )
    return within / len(codes) > 0.85


def _variance_within(values: Integers, groups: Integers) -> float:
    means = np.bincount(groups, values) / np.bincount(groups)
    return float(((values - means[groups]) ** 2).sum() / (len(values) - len(means)))


def _linked(keys: Integers) -> Integers:
    """The connected sets of runs, where equal codes in any row of `keys` (rows, runs) link two."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    rows, n = keys.shape
    hubs = keys + n * np.arange(1, rows + 1)[:, None]
    links = coo_array(
        (np.ones(keys.size, bool), (np.tile(np.arange(n), rows), hubs.ravel())), (n * (rows + 1),) * 2
    )
    return level_codes(connected_components(links, directed=False)[1][:n])
