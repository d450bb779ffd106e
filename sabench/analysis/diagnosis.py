"""What limits a result, in words."""

import sys
from collections.abc import Collection, Iterator, Mapping, Sequence
from statistics import NormalDist

import numpy as np

from sabench.analysis.columns import derived_columns, shared_values
from sabench.inputs.distributions import Inputs
from sabench.methods.core.dependence import correlated_pair, is_design, one_of_each_block
from sabench.methods.core.outputs import Outputs
from sabench.methods.core.runs import Runs
from sabench.methods.surrogates.fit_quality import UNDETERMINED
from sabench.sampling.cube import DEPENDENT_INPUTS
from sabench.sampling.design import Sample
from sabench.sampling.recognition import GRID, ONE_AT_A_TIME, TRAJECTORIES, level_codes
from sabench.support.errors import Detail, Finding, option, reworded, the_first
from sabench.support.types import Floats, Mask

OF_INTERVALS, FAILED_RUNS, _HEAVY_TAIL = "follows from the intervals", "failed runs", "heavy tail"
"""Kinds of finding."""
_WIDE, _SATURATED, _SAFETY = 0.2, 0.7, 2
"""Widths of intervals. One may be too narrow by chance, so the advice asks for twice the runs."""
_LARGE_REST = 0.2
_DRAWN_ROWS = 8192
NOT_INDEPENDENT = "The rows may not be independent runs, and then estimates are off and intervals too narrow"


def _where(flagged: np.ndarray, labels: tuple[str, ...]) -> str:
    return "" if len(labels) == 1 else f" (for {the_first([labels[i] for i in np.flatnonzero(flagged)], 4)})"


def correlation(sample: Sample, names: tuple[str, ...]) -> Iterator[str]:
    if pair := correlated_pair(sample, names):
        yield (
            f"the runs are a design in which {pair}. That says nothing of the inputs, but it misleads a "
            "method that fits no model, unlike auto"
            if is_design(sample)
            else reworded(DEPENDENT_INPUTS, f"{DEPENDENT_INPUTS} ({pair})")
        )


def lacking_correlation(sample: Sample, inputs: Inputs) -> Iterator[str]:
    """The stated rank correlation that the runs contradict most, by Fisher's z at 0.1% in all."""
    columns, rows = sample.sorted_columns(), len(one_of_each_block(sample) if sample.structure else sample.x)
    usable = [i for i in range(len(inputs)) if columns.levels(i) > 1]
    if len(usable) < 2 or rows < 10:
        return
    drawn = inputs.transform(np.random.default_rng(0).random((_DRAWN_ROWS, len(inputs))))
    stated, found = (
        np.nan_to_num(np.corrcoef(one.centred_ranks(usable)))
        for one in (Sample(x=drawn).sorted_columns(), columns)
    )
    gaps = np.abs(np.arctanh(stated * 0.999) - np.arctanh(found * 0.999))
    i, j = sorted(divmod(int(gaps.argmax()), len(usable)))
    chance = -NormalDist().inv_cdf(0.001 / len(usable) ** 2)
    if gaps[i, j] > chance * np.sqrt(1.06 / (rows - 3) + 1.06 / _DRAWN_ROWS) + 0.05:
        yield (
            f"{inputs.names[usable[i]]} and {inputs.names[usable[j]]} have the rank correlation "
            f"{found[i, j]:.2f} in the runs, and {stated[i, j]:.2f} in the stated distribution. Indices "
            "depend on it, and these may describe neither"
        )


def refusal(method: str, kind: str) -> str:
    advice = "auto, which allows for that"
    if kind == ONE_AT_A_TIME:
        advice = (
            "regression for the local slopes: to change one input at a time tells nothing of the rest of "
            "their range. `sabench sample` writes a design that does"
        )
    return f"these runs are {kind}, not independent ones, and that misleads {method}. Use {advice}"


def of_rows(runs: Runs, labels: tuple[str, ...], thorough: bool, of_levels: bool) -> Iterator[str]:
    """What a table's rows are, and if `thorough`, which of its columns cannot be inputs.

    `of_levels` says that the runs' values stand in for the distributions.
    """
    structure = runs.sample.structure
    if structure:
        few = of_levels and structure.kind in (GRID, TRAJECTORIES)
        few = few and all(one.discrete for one in runs.ranked.inputs)
        yield (
            f"the runs are {structure.kind}" + ", so the indices are for these few levels of the inputs" * few
        )
    if structure and (shares := runs.ranked.noise / (runs.outputs.values.var(axis=0) + 1e-300)).max() > 1e-9:
        yield (
            f"replicates of a point differ by noise{_where(shares > 1e-9, labels)}, which is "
            f"{'up to ' * (len(labels) > 1)}{min(shares.max(), 1):.0%} of the variance and belongs to no "
            "input"
        )
    if thorough and not structure:
        derived = list(derived_columns(runs.sample, runs.names))
        yield from [] if derived and is_design(runs.sample) else derived
    if not structure and (pair := shared_values(runs.sample)):
        yield (
            f"many runs share their values of both {runs.names[pair[0]]!r} and {runs.names[pair[1]]!r}. "
            f"{NOT_INDEPENDENT}"
        )


def _is_round(value: float) -> bool:
    """Every huge float is whole, so it must also have few digits, or be a fill value of single precision."""
    if value % 1:
        return False
    short = float(f"{value:.9g}") == value or np.frexp(value)[0] * 2**24 % 1 == 0
    return bool(abs(value) < 2**53 or short or abs(value) == np.finfo(float).max)


def _lies_apart(value: float, rest: Floats, deviations: int) -> bool:
    """Whether a value is so many standard deviations from the nearest of many different others."""
    if len(rest) < 20 or len(np.unique(rest[:1000])) <= 10:
        return False
    # On their own scale: beside a fill value such as 1e30, they would all be rounded to one.
    others = Outputs.standardise(rest, len(rest))
    gap = min(abs(value - float(end[0])) for end in (others.low, others.high))
    return gap > deviations * float(others.scale[0] * others.values.std())


def suspect_values(outputs: Outputs, labels: tuple[str, ...], transform: str | None) -> Iterator[str]:
    """Values that may be no results: a code for a failed run, or the rounding errors of a constant."""
    y, found = outputs.original, {}
    if (flagged := (outputs.scale < 2.4e-7 * np.abs(outputs.mean)) & ~outputs.constant).any():
        yield (
            f"the output varies only past its sixth digit{_where(flagged, labels)}. If it was computed in "
            "single precision, that is rounding"
        )
    for extreme in (outputs.low, outputs.high):
        far = y == extreme
        repeated = far.sum(axis=0) > 1 if np.count_nonzero(far) > len(labels) else np.zeros(len(labels), bool)
        for column, value in enumerate(extreme.tolist()):
            limit = 4 if repeated[column] else 20 if _is_round(value) else None
            if limit and _lies_apart(value, y[~far[:, column], column], limit):
                found[column] = 10**value if transform else value, far[:, column].mean()
    if found:
        value, share = found[min(found)]
        where = _where(np.isin(np.arange(len(labels)), list(found)), labels)
        yield (
            f"{100 * share:.2g}% of the runs share one far value, {value:.9g}{where}. If it marks a failed "
            f"run, pass {option('failed', float(f'{value:.9g}'))} and {option('missing', 'drop')}"
        )


def failure_causes(samples: Sequence[Sample], names: tuple[str, ...], failed: Mask) -> list[str]:
    """The inputs in which failed runs differ from the others, by Smirnov's test at 0.1% in all."""
    x, count = np.concatenate([sample.x for sample in samples]), int(failed.sum())
    if not count < len(x) or samples[0].grouped:
        return []
    bound, found = np.sqrt(np.log(2000 * len(names)) / 2 * len(x) / count / (len(x) - count)), []
    for i, name in enumerate(names):
        levels = level_codes(x[:, i])
        excess = np.bincount(levels, failed) / count - np.bincount(levels, ~failed) / (len(x) - count)
        gaps = np.cumsum(-np.sort(-excess) if i in samples[0].nominal else excess)
        if (distance := np.abs(gaps).max()) <= bound:
            continue
        high, values = gaps[np.abs(gaps).argmax()] < 0, x[failed, i]
        edge, within = float(values.min() if high else values.max()), []
        if i in samples[0].nominal:
            where = f"runs fail more often at some levels of {name}"
        elif np.mean(x[~failed, i] < edge if high else x[~failed, i] > edge) > distance / 2:
            where = f"all {count:,} failed runs have {name} {'>=' if high else '<='} {edge:.4g}"
            within = [(i, edge, sys.float_info.max) if high else (i, -sys.float_info.max, edge)]
        else:
            where = f"runs fail more often at {'high' if high else 'low'} {name}"
        found.append((distance, Finding(where, FAILED_RUNS, unsettled=[name], within=within)))
    return [finding for _, finding in sorted(found, reverse=True)[:3]]


def heavy_tail(outputs: Outputs, labels: tuple[str, ...], transform: str | None) -> Iterator[str]:
    """A note if 1% of the runs hold half of the variance. Of a normal output they hold a twelfth."""
    n = len(outputs.values)
    few = max(1, n // 100)
    squares = outputs.values**2
    with np.errstate(invalid="ignore"):
        shares = np.partition(squares, n - few, axis=0)[n - few :].sum(axis=0) / squares.sum(axis=0)
    if (flagged := shares > 0.5).any():
        least, steadier = outputs.original.min(), option("transform", "rank")
        if least >= 0 and not transform:
            steadier = option("transform", "log") + f" with a {option('floor')} for the zeros" * bool(
                least == 0
            )
        yield Finding(
            f"the output has a heavy tail{_where(flagged, labels)}: {few:,} of {n:,} runs "
            f"hold{'s' * (few == 1)} up to {np.nanmax(shares):.0%} of its variance. Estimates and intervals "
            f"may then be far off; {steadier} is steadier, though it asks another question",
            _HEAVY_TAIL,
        )


def from_intervals(
    estimates: Mapping[str, Floats],
    bounds: Mapping[str, Floats],
    names: tuple[str, ...],
    labels: tuple[str, ...],
    independent: bool,
    known: Collection[str],
) -> Iterator[str]:
    """Notes on wide intervals and on unexplained variance. `known` are the kinds of the other findings."""
    shares = [index for index in ("S1", "ST") if index in bounds]
    if UNDETERMINED not in known:
        yield from _too_few_runs({index: bounds[index] for index in shares}, "Q2" in estimates, labels, known)
    for index in shares:
        low = bounds[index][0]
        if lost := [
            name for name, ends in zip(names, low, strict=True) if (ends <= 0).any() and not (ends > 0).any()
        ]:
            yield Detail(f"{index} is within noise of zero for {the_first(lost)}", OF_INTERVALS)
    if "S1" in bounds and independent:
        # The errors of different inputs are nearly independent, so their margins add in squares.
        found = np.clip(estimates["S1"], 0, None)
        rest, margin = 1 - found.sum(axis=0), np.sqrt(((bounds["S1"][1] - found) ** 2).sum(axis=0))
        if (flagged := (rest > _LARGE_REST) & (rest > margin)).any():
            yield (Detail if "ST" in estimates else Finding)(
                f"the first-order indices leave up to {rest[flagged].max():.0%} of the "
                f"variance{_where(flagged, labels)} to interactions, noise or inputs that are not here. An "
                "input with a small S1 may still matter",
                OF_INTERVALS,
            )


def _too_few_runs(
    bounds: Mapping[str, Floats], fitted: bool, labels: tuple[str, ...], known: Collection[str]
) -> Iterator[str]:
    """A number of runs is promised only where intervals narrow with its root."""
    widths = {index: np.fmax.reduce(ends[1] - ends[0]) for index, ends in bounds.items()}
    # A surrogate's ST is uncertain by all that the fit leaves, and if that is noise, more runs do not help.
    of_fit = widths.pop("ST") if fitted and "ST" in widths else np.zeros(1)
    sampled = np.fmax.reduce(list(widths.values()) or [np.zeros(1)])
    if (flagged := sampled > _WIDE).any():
        widest, which = np.nanmax(sampled), " and ".join(widths)
        times = int(np.ceil(_SAFETY * (2 * widest / _WIDE) ** 2))
        promised = widest < _SATURATED and _HEAVY_TAIL not in known
        advice = (
            f"{times} times as many should bring every interval of {which} under {_WIDE / 2:g}"
            if promised
            else "They cannot tell how many it takes, so make ten times as many and look again"
        )
        sentence = f"too few runs{_where(flagged, labels)}: an interval is {widest:.2f} wide. {advice}"
        yield Finding(sentence, OF_INTERVALS, times=times if promised else None, indices=tuple(widths))
    if (flagged := (of_fit > _WIDE) & ~(of_fit < 1.5 * sampled)).any():
        yield Finding(
            f"an interval of ST is {np.nanmax(of_fit):.2f} wide{_where(flagged, labels)}, mostly because of "
            "what the fit leaves unexplained. More runs narrow it as far as that is no noise",
            OF_INTERVALS,
        )
