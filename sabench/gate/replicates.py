"""The few numbers that the accuracy gate keeps of a distribution of estimates."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from sabench.methods.registry import INDICES
from sabench.scoring.errors import Errors, covers
from sabench.study.cell import FAILED, OK, SKIPPED
from sabench.support.types import Floats

_LARGEST = 1e150
"""Its square is still a number."""
INTERVALS = " intervals"
"""The end of the `kind` of a result that describes the intervals of an index, and not its estimates."""


class ResultKey(NamedTuple):
    """A result: one index of one output, for all inputs and replicates."""

    case: str
    method: str
    n: int
    output: str
    time: float | None
    kind: str
    """The index. A tuple has a method of that name."""


@dataclass(frozen=True)
class ReplicateSummary:
    """The arrays have one value for each of `factors`."""

    replicates: int
    """One, if the design is not random."""
    ok: int
    """The replicates with an estimate for every factor. The rest describes these."""
    evaluations: int
    factors: tuple[str, ...]
    reference: Floats
    """NaN where there is none."""
    mean: Floats
    spread: Floats
    joint_spread: float
    """Of the average over the factors, which holds their correlation."""
    radius: float
    """The mean square root of a replicate's distance from the median. The root tames heavy tails."""
    radius_spread: float
    extremes: Floats | None = None
    """The lowest and the highest estimates, (2, factors). A baseline does not keep them."""

    @property
    def errors(self) -> Errors:
        return Errors.of_moments(self.mean, self.spread, self.reference)


@dataclass(frozen=True)
class Measured:
    """A result of the run that is being checked."""

    profile: ReplicateSummary | None
    """None if no replicate is whole."""
    failed: bool = False
    message: str = ""
    """Why some estimate is failed or skipped."""
    unit: float = 1.0
    """The size of the quantity: 1, unless it changes with the output's unit, as a mean or an effect does."""
    reference_se: Mapping[str, float] = field(default_factory=dict)
    """The standard error of each factor's reference."""


def profile(
    estimates: Floats, reference: Floats, factors: tuple[str, ...], runs: int
) -> ReplicateSummary | None:
    """The summary of estimates (replicates, factors), which are NaN where there is none."""
    offered = np.isfinite(estimates).any(axis=0)
    whole = estimates[:, offered]
    whole = whole[np.isfinite(whole).all(axis=1)]
    if not whole.size:
        return None
    ok = len(whole)
    ddof = min(1, ok - 1)
    # Points lie closer to their own centre than to the true one, and the more so the fewer they are.
    squares = np.mean((whole - np.median(whole, axis=0)) ** 2, axis=1) * ok / (ok - ddof)
    radii = squares**0.25
    return ReplicateSummary(
        replicates=len(estimates),
        ok=ok,
        evaluations=runs,
        factors=tuple(factors[i] for i in np.flatnonzero(offered)),
        reference=reference[offered],
        mean=whole.mean(axis=0),
        spread=whole.std(axis=0, ddof=ddof),
        joint_spread=float(whole.mean(axis=1).std(ddof=ddof)),
        radius=float(radii.mean()),
        radius_spread=float(radii.std(ddof=ddof)),
        extremes=np.array([np.nanmin(estimates[:, offered], 0), np.nanmax(estimates[:, offered], 0)]),
    )


def split(rows: pd.DataFrame) -> Iterator[tuple[ResultKey, pd.DataFrame]]:
    for _, part in rows.groupby([*ResultKey._fields[:-1], "index"], dropna=False, sort=False):
        first = part.iloc[0]
        time = None if pd.isna(first["time"]) else float(first["time"])
        yield (
            ResultKey(first["case"], first["method"], int(first["n"]), first["output"], time, first["index"]),
            part,
        )


def arrays(part: pd.DataFrame) -> tuple[Floats, Floats, tuple[str, ...], int]:
    """The rows of one result as the arguments of `profile`."""
    row, replicates = pd.factorize(part["replicate"])
    column, factors = pd.factorize(part["factor"].fillna(""))
    estimates, reference = np.full((len(replicates), len(factors)), np.nan), np.empty(len(factors))
    estimates[row, column] = part["estimate"].where(part["status"] == OK)
    reference[column] = part["reference"]
    return estimates, reference, tuple(factors), int(part["evaluations"].max())


def measure(rows: pd.DataFrame) -> dict[ResultKey, Measured]:
    huge = rows["estimate"].abs() > _LARGEST
    rows = rows.assign(
        estimate=rows["estimate"].mask(huge),
        status=rows["status"].mask(huge, FAILED),
        message=rows["message"].mask(huge, f"an estimate is past {_LARGEST:g}, too large to compare"),
    )
    parts = dict(split(rows))
    measured = {}
    for key, part in parts.items():
        failed, skipped = (part["message"][part["status"] == status] for status in (FAILED, SKIPPED))
        index = INDICES[key.kind]
        unit = _size(part) if index.has_unit else 1.0
        is_level = index.is_level and key.kind != "variance"
        if is_level and (variance := parts.get(key._replace(kind="variance"))) is not None:
            unit = max(unit, math.sqrt(_size(variance)))  # A mean or a quantile of zero is no unit.
        measured[key] = Measured(
            profile(*arrays(part)),
            failed=not failed.empty,
            message=next(iter([*failed, *skipped]), ""),
            unit=unit,
            reference_se=dict(zip(part["factor"].fillna(""), part["reference_se"].fillna(0), strict=True)),
        )
        if index.share and "low" in part and (intervals := _intervals(part)):
            measured[key._replace(kind=key.kind + INTERVALS)] = Measured(intervals)
    return measured


def _intervals(part: pd.DataFrame) -> ReplicateSummary | None:
    """For each replicate, the share of its intervals that miss the true value, and their mean width.

    Less is better for both, so their reference is zero. None without intervals or without true values.
    """
    runs, part = int(part["evaluations"].max()), part.dropna(subset=["low", "high", "reference"])
    low, high, reference, error = part[["low", "high", "reference", "reference_se"]].fillna(0).to_numpy().T
    scores = pd.DataFrame({"share of misses": ~covers(low, high, reference, error), "width": high - low})
    means = scores.groupby(part["replicate"].to_numpy()).mean()
    return profile(means.to_numpy(float).clip(max=_LARGEST), np.zeros(2), tuple(means), runs)


def _size(part: pd.DataFrame) -> float:
    return float(part["reference"].fillna(part["estimate"]).fillna(0).abs().max())
