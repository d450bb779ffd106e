"""What a result says, in a few sentences: which inputs matter, which can be fixed, and how sure that is."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from sabench.analysis.aggregate import aggregated, shares_of
from sabench.analysis.diagnosis import OF_INTERVALS
from sabench.analysis.record import Record
from sabench.analysis.transforms import analysed_as
from sabench.analysis.wording import estimate_text, leading_index
from sabench.methods.registry import INDICES
from sabench.support.errors import kind_of, the_first

NEGLIGIBLE = 0.02
"""A share of the variance under which an input is not said to matter."""
MOST_OUTPUTS = 3
"""More are answered in short, or as a whole if they are a series."""
_MOST_NAMED, _MOST_IN_SHORT = 4, 12


def as_a_whole(result: Record, times: Sequence[float] | None) -> Record:
    """Pool a long series into one index an input, with notes to match. Leave any other result as it is."""
    long = times is not None and len(result.outputs) > MOST_OUTPUTS
    if not (long and result.repeats and any(map(result.__contains__, shares_of(result.estimator)))):
        return result
    pooled = aggregated(result)
    shared = [note for note in result.notes if kind_of(note) != OF_INTERVALS]
    pooled = replace(pooled, notes=(*shared, *pooled.notes))
    return replace(pooled, notes=(*pooled.notes, *pooled.doubts()))


def answers(result: Record) -> list[str]:
    """A paragraph for each of a few outputs, a line for each of a dozen, and one sentence for more."""
    if not (index := leading_index(list(result.estimates))):
        return []
    # An input that another one follows closely has a small total effect, however much the two matter.
    index = "S1" if index == "ST" and "S1" in result and not result.independent else index
    named = partial(analysed_as, transform=result.settings.transform, above=result.settings.above)
    subjects = list(map(named, result.outputs))
    if result.series:
        subjects = ["all outputs together" + f", each as {named('y')}" * result.settings.changes_output]
    columns = [i for i in range(len(subjects)) if np.isfinite(result.values(index)[:, i]).any()]
    if len(subjects) <= MOST_OUTPUTS:
        return [f"For {subjects[i]}: {' '.join(_sentences(result, index, i))}" for i in columns]
    if len(subjects) <= _MOST_IN_SHORT:
        found = [f"For {subjects[i]}: {next(_sentences(result, index, i))}" for i in columns]
    else:
        leaders = Counter(
            result.factors[index][top[0]] if (top := _leaders(result, index, i)[0]) else "no input clearly"
            for i in columns
            if not _predicts_nothing(result, i)
        )
        counts = [f"{name} leads in {count:,}" for name, count in leaders.most_common()]
        found = [f"Of the {len(subjects):,} outputs, {the_first(counts, 5)}."] * bool(counts)
    return found + ([f"For all outputs: {fixing(result)}"] if "ST" in result and result.bounds else [])


def _listed(names: Sequence[str]) -> str:
    return f"{', '.join(names[:-1])} and {names[-1]}" if 1 < len(names) <= 8 else the_first(names, 4)


def _in_short(factor: str | None) -> str | None:
    """A large group by its first members."""
    members = (factor or "").split(":")
    return f"the group of {the_first(members, 3)}" if len(members) > _MOST_NAMED else factor


def _predicts_nothing(result: Record, column: int) -> bool:
    """On pure noise, a chance correlation of three standard errors gives a Q² of 9 / n."""
    return "Q2" in result and bool(result.values("Q2")[0, column] <= min(9 / result.evaluations, 0.1))


def _ends_of_sizes(result: Record, index: str, column: int) -> np.ndarray:
    values, ends = result.values(index)[:, column], result.ends(index)[..., column]
    return ends if INDICES[index].share else np.where(values < 0, -ends[::-1], ends)


def _leaders(result: Record, index: str, column: int) -> tuple[list[int], list[int]]:
    """The few inputs that stand out, and all inputs, each with the largest first."""
    values, share = result.values(index)[:, column], INDICES[index].share
    sizes = np.nan_to_num(values if share else np.abs(values), nan=-np.inf)
    order, low = np.argsort(-sizes, kind="stable"), _ends_of_sizes(result, index, column)[0]
    clear = (sizes >= max(sizes.max() / 4, NEGLIGIBLE * share)) & (sizes > 0) & ~(low <= 0)
    return order[clear[order]][:_MOST_NAMED].tolist(), order.tolist()


def _sentences(result: Record, index: str, column: int) -> Iterator[str]:
    if _predicts_nothing(result, column):
        quality = estimate_text("Q2", result.values("Q2")[0, column])
        yield f"These runs cannot rank the inputs: the fit predicts no better than the mean (Q² = {quality})."
        yield (
            "That takes more runs, or fewer inputs. If the output is mostly noise, average "
            "repeated runs. If a few runs dwarf the rest, analyse its logarithm or its ranks."
        )
        return
    values, (low, high) = result.values(index)[:, column], _ends_of_sizes(result, index, column)
    (top, order), names, title = (
        _leaders(result, index, column),
        np.array(list(map(_in_short, result.factors[index]))),
        INDICES[index].title,
    )
    if top:
        figures = ", ".join(estimate_text(index, values[i]) for i in top)
        how = "most" if top == order[: len(top)] else "beyond the noise"
        yield f"{_listed(names[top].tolist())} matter{'s' * (len(top) == 1)} {how} ({title} {figures})."
        rivals = [i for i in order if i != top[0] and high[i] >= low[top[0]]]
        if np.isnan(low[top[0]]):
            yield "There are no intervals to say how sure that is."
        elif rivals:
            yield f"Within the intervals, {_listed(names[rivals].tolist())} could equal {names[top[0]]}."
        elif len(names) > 1:
            yield f"The lead of {names[top[0]]} is clear of all intervals."
    else:
        yield f"no input's {title} stands out from the noise."
    if index == "S1" and "ST" in result:
        totals = result.values("ST")[:, column]
        if len(shared := [i for i in top if totals[i] < values[i] / 2]) > 1:
            yield f"Since {_listed(names[shared].tolist())} depend on other inputs, they matter together."
    if "ST" in result and (result.bounds or not result.independent):
        yield fixing(result, column)
    elif index == "S1" and "ST" not in result:
        yield "Without total effects, this cannot show that an input may be fixed."


def fixing(result: Record, column: int | None = None) -> str:
    """Which inputs can be fixed together, for one output or for all."""
    if not result.independent:
        return "The inputs are dependent, so a small total effect does not let one be fixed."
    share, columns = result.fixable_share, slice(None) if column is None else [column]
    if (chosen := result.fixable_for(columns)) is None:
        return "Without intervals of the total effects, this cannot show that an input may be fixed."
    names, low = np.array(result.factors["ST"]), np.fmax.reduce(result.ends("ST")[0][:, columns], axis=1)
    fixable, open_ = names[chosen].tolist(), names[~chosen & (low < share)].tolist()
    sentences = []
    if fixable:
        effect = "together loses little: their joint" if fixable[1:] else "loses little: its"
        sentences.append(f"Fixing {_listed(fixable)} {effect} total effect is under {share:g}.")
    if fixable and (series := result.series):
        # Pooling hides an input that matters only at times of small variance.
        totals = np.nan_to_num(series.values("ST")) * chosen[:, None]
        i, time = np.unravel_index(totals.argmax(), totals.shape)
        if totals[i, time] > share:
            sentences.append(
                f"That holds for the pooled variance only: for {series.outputs[time]}, {names[i]} has a "
                f"total effect of {totals[i, time]:.3f}."
            )
    if open_:
        sentences.append(
            f"These runs do not show that {_listed(open_)} can be fixed{' as well' * bool(fixable)}"
            + (", since small effects add up." if len(open_) > 2 else ".")
        )
    return " ".join(sentences) or "No input can be fixed."
