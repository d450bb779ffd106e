"""Another tool's pick-freeze design or Morris trajectories, read from the points in their written order."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from sabench.sampling.design import Design, Sample
from sabench.sampling.morris import OneAtATime, OneAtATimeSample, jump_on_even_grid
from sabench.sampling.pick_freeze import MirroredPickFreeze, Pairing, PickFreeze, PickFreezeSample
from sabench.support.errors import Detail, InputError, option
from sabench.support.types import Floats, Group, Integers, Mask

READABLE = (PickFreeze, MirroredPickFreeze, OneAtATime)
FREE_OPTIONS = frozenset({"pairs", "levels"})
"""The options of these designs that a user may still give."""


class Adopted(NamedTuple):
    design: Design
    sample: Sample
    order: Integers
    """For each of its runs, the row of the table."""
    groups: list[Group]
    """For each of its columns, those of the table. Inputs that only move together share one."""
    notes: list[str]


def adopt(design: Design, table: Sample, names: tuple[str, ...], given: Mapping[str, Any]) -> Adopted:
    """The table as a sample of `design`, with the options that were `given`. Or an `InputError`."""
    if table.inputs is not None and not table.inputs.independent:
        raise InputError("another tool's design moves one input at a time, so it needs independent inputs")
    if (constant := np.ptp(table.x, axis=0) == 0).any():
        raise InputError(f"input {names[constant.argmax()]!r} has one value in all runs. Leave it out")
    if isinstance(design, PickFreeze):
        return _pick_freeze(design, table, given.get("pairs"))
    return _trajectories(design, table, given.get("levels"))


def _fields(table: Sample, order: Integers, groups: list[Group]) -> dict[str, Any]:
    x = np.asfortranarray(table.x[order][:, [group[0] for group in groups]])
    if len(groups) < table.x.shape[1]:
        return {"x": x, "grouped": True}
    return {"x": x, "inputs": table.inputs, "nominal": table.nominal, "labels": table.labels}


def _groups(masks: Mask) -> list[Group]:
    return [tuple(np.flatnonzero(mask).tolist()) for mask in masks]


def _arrangements(n: int, k: int) -> Iterator[Integers]:
    """Each way to read the rows as (blocks, base rows), with A first and B second."""
    for blocks in range(3, min(2 * k + 2, n // 2) + 1):
        if n % blocks == 0:
            for rows in np.arange(n).reshape(-1, blocks).T, np.arange(n).reshape(blocks, -1):
                yield rows[[0, blocks - 1, *range(1, blocks - 1)]]
                yield rows


def _taken_from_b(x: Floats, rows: Integers) -> Mask | None:
    """For each hybrid, the columns that are B's. None unless all its others are A's."""
    a, b, masks = x[rows[0]], x[rows[1]], []
    if not (np.ptp(a, axis=0).all() and (a != b).any(axis=0).all()):
        return None
    for block in rows[2:]:
        masks.append((x[block] == b).all(axis=0))
        if not (masks[-1] | (x[block] == a).all(axis=0)).all():
            return None
    return np.array(masks)


def _is_partition(masks: Mask) -> bool:
    return bool((masks.sum(axis=0) == 1).all() and masks.any(axis=1).all())


def _pick_freeze(design: PickFreeze, table: Sample, pairs: bool | None) -> Adopted:
    for rows in _arrangements(*table.x.shape):
        if (from_b := _taken_from_b(table.x, rows)) is None:
            continue
        half = len(from_b) // 2
        mirrored = half > 1 and np.array_equal(from_b[:half], ~from_b[half:])
        count = half if mirrored else len(from_b)
        # Some tools start from B, and take one column from A.
        for masks, bases in (from_b[:count], [0, 1]), (~from_b[:count], [1, 0]):
            if not _is_partition(masks):
                continue
            if not mirrored and (pairs or isinstance(design, MirroredPickFreeze)):
                raise InputError(
                    "this design lacks the runs for second order (SALib's calc_second_order). Use sobol "
                    f"without {option('pairs')}, or auto with it"
                )
            places = 2 + np.argsort(masks.argmax(axis=1))
            order = rows[[*bases, *places, *(places + count if mirrored else ())]].ravel()
            groups, hybrids = sorted(_groups(masks)), slice(2, 2 + count)
            sample = PickFreezeSample(
                **_fields(table, order, groups),
                blocks=len(rows),
                first_order=Pairing(1, 0, hybrids),
                total=Pairing(0, 1, hybrids),
                ba=slice(2 + count, None) if mirrored else None,
            )
            note = f"the runs are a pick-freeze design with a base sample of {rows.shape[1]:,}"
            design = design.model_copy(update={"pairs": mirrored if pairs is None else pairs})
            return Adopted(design, sample, order, groups, [Detail(note)])
    raise InputError(
        "these points are no whole pick-freeze design in its written order: neither SALib's blocks of A, AB "
        "and B, nor those stacked one after another"
    )


def _movers(blocks: Floats, radial: bool) -> list[Group] | None:
    """The inputs that step together. None unless each step of `blocks` moves one such group, once a block."""
    moved = blocks[:, 1:] != (blocks[:, :1] if radial else blocks[:, :-1])
    # A step may stay within one value of a rounded input.
    if moved.sum(axis=1).max() > 1 or moved.any(axis=2).mean() < 0.8:
        return None
    steps = moved.reshape(-1, moved.shape[2])
    masks = steps[np.unique(np.packbits(steps, axis=1), axis=0, return_index=True)[1]]
    masks = masks[masks.any(axis=1)]
    return sorted(_groups(masks)) if _is_partition(masks) and len(masks) == moved.shape[1] else None


def _trajectories(design: Design, table: Sample, levels: int | None) -> Adopted:
    n, k = table.x.shape
    sizes = [size for size in range(k + 1, min(k, 2), -1) if n % size == 0 and n > size]
    for size in sizes:
        for radial in (False, True):
            if groups := _movers(table.x.reshape(-1, size, k), radial):
                fields = _fields(table, np.arange(n), groups)
                tables, notes = _steps(fields["x"], fields.get("inputs") is not None, radial, levels)
                sample = OneAtATimeSample(**fields, radial=radial, levels=tables)
                note = f"the runs are {n // size:,} {'radial blocks' if radial else 'trajectories'}"
                design = design.model_copy(update={"radial": radial})
                return Adopted(design, sample, np.arange(n), groups, [Detail(note), *notes])
    raise InputError(
        "these points are no whole Morris design in its written order: blocks of runs in which each input "
        "takes one step"
    )


def _steps(
    x: Floats, known: bool, radial: bool, levels: int | None
) -> tuple[tuple[Floats | None, ...], list[str]]:
    """For each input the probabilities of its values, of which only the differences in a step matter."""
    k = x.shape[1]
    if known:
        return (None,) * k, []
    blocks, ranks = x.reshape(-1, k + 1, k), [np.unique(column) for column in x.T]
    low, high = blocks.min(axis=1), blocks.max(axis=1)
    counts = [1 + np.count_nonzero(np.diff(values) > 1e-9 * np.ptp(values)) for values in ranks]
    if not radial and max(counts) < 2 * len(blocks) and (low.max(axis=0) < high.min(axis=0)).all():
        # On Morris's grid every step goes from the lower half of the levels to the upper one.
        count = levels or max(counts) + max(counts) % 2
        step, notes = count / (2 * (count - 1)), list[str]()
        # The inputs with the most values are the likeliest to have reached both ends of the grid.
        jump = jump_on_even_grid(blocks[..., np.equal(counts, max(counts))])
        if jump and jump.levels > max(counts) and levels in (None, jump.levels):
            step = jump.length / (jump.levels - 1)
            notes.append(
                f"the inputs are taken to be uniform on a grid of {jump.levels} levels, with a jump of "
                f"{jump.length}. If not, give their distributions: the jump scales μ and σ"
            )
        elif not levels:
            assumed = f"the grid is taken to have {count} levels. If not, give {option('levels')}"
            notes.append(Detail(f"{assumed}: it scales μ and σ"))
        tables = [
            np.array([values, step * (values > end)])
            for values, end in zip(ranks, low.max(axis=0), strict=True)
        ]
        return tuple(tables), notes
    tables = [np.array([values, (values - values[0]) / np.ptp(values)]) for values in ranks]
    return tuple(tables), [
        "without the inputs' distributions, a step counts as its share of the range of the runs. That is "
        "right for uniform inputs only"
    ]
