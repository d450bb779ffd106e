"""Claims of a paper, and their verdicts from stored results."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sabench.scoring.bootstrap import Bootstrap, Measure, MissingResultsError
from sabench.scoring.lookup import Lookup

REPRODUCED, NOT_REPRODUCED, NOT_TESTABLE = "reproduced", "not reproduced", "not testable"

# The papers speak in words. Every claim reads those words through this one table.
CLEAR_BIAS = 3.5
"""Standard errors. Beyond it a method "overestimates" or "underestimates"; within it, it is "unbiased"."""
ALIKE = 1.5
"""Errors within this factor are "the same", "comparable" or "no better"."""
MUCH = 2.0
"""This factor is "much" or "drastically". A plain "better" needs only the right order."""
GOOD = 0.05
"""The error of a "good" estimate."""
EXACT = 0.01
"""The error of an "exact" one, and the smallest index that is "noticeable"."""
NEARLY_ALL = 0.8
AS_PUBLISHED = 0.02
"""The distance from a printed index."""
CONVERGING = 0.5
"""Over ten or more times the runs, an error that falls below this share of itself "converges"."""


def _written(value: float, digits: int = 3) -> str:
    return f"{value:.{digits}g}".replace("-", "−")


@dataclass(frozen=True)
class Check:
    """A measured number and the range that the claim puts it in, ends included."""

    what: str
    measure: Measure
    at_least: float = -math.inf
    at_most: float = math.inf

    @property
    def criterion(self) -> str:
        low, high = _written(self.at_least), _written(self.at_most)
        if math.isinf(self.at_least) or math.isinf(self.at_most):
            return f"{self.what}: " + (f"at most {high}" if math.isinf(self.at_least) else f"at least {low}")
        return f"{self.what}: " + (low if self.at_least == self.at_most else f"{low} to {high}")


def alike(what: str, measure: Measure) -> Check:
    return Check(what, measure, 1 / ALIKE, ALIKE)


def as_published(what: str, measure: Measure, value: float) -> Check:
    return Check(what, measure, value - AS_PUBLISHED, value + AS_PUBLISHED)


@dataclass(frozen=True)
class Claim:
    """A statement of a paper. It is reproduced if all of its checks hold."""

    id: str
    section: str
    figure: str
    """The name of the figure or table that shows it."""
    case: str
    statement: str
    checks: tuple[Check, ...]
    output: str = "y"
    comment: str = ""
    """Why it is not reproduced, as far as we know, or why a claim without checks cannot be tested."""


def claim_in(
    section: str,
    case: str,
    prefix: str,
    name: str,
    figure: int,
    statement: str,
    *checks: Check,
    comment: str = "",
) -> Claim:
    """A claim. Bind the first three arguments for a section on one case whose figures are numbered."""
    return Claim(f"{prefix}-{name}", section, f"fig{figure:02d}", case, statement, checks, comment=comment)


@dataclass(frozen=True)
class Measurement:
    check: Check
    value: float
    error: float

    @property
    def holds(self) -> bool:
        return self.check.at_least <= self.value <= self.check.at_most

    @property
    def text(self) -> str:
        uncertain = self.error > 1e-9 * abs(self.value)
        return _written(self.value) + f" ± {_written(self.error, 2)}" * uncertain


@dataclass(frozen=True)
class Verdict:
    claim: Claim
    word: str
    measurements: tuple[Measurement, ...]
    reason: str
    marginal: bool = False


def judge(claims: Sequence[Claim], results: Lookup, marginal: Collection[str] = ()) -> list[Verdict]:
    return [judge_claim(claim, results, claim.id in marginal) for claim in claims]


def tally(verdicts: list[Verdict]) -> dict[str, int]:
    words = [verdict.word for verdict in verdicts]
    return {word: words.count(word) for word in (REPRODUCED, NOT_REPRODUCED, NOT_TESTABLE)}


def judge_claim(claim: Claim, results: Lookup, marginal: bool = False) -> Verdict:
    if not claim.checks:
        return Verdict(claim, NOT_TESTABLE, (), claim.comment)
    evidence = Bootstrap(results, claim.case, claim.output)
    try:
        measurements = tuple(_measure(check, evidence) for check in claim.checks)
    except MissingResultsError as missing:
        return Verdict(claim, NOT_TESTABLE, (), f"The results lack: {missing}.")
    if all(measurement.holds for measurement in measurements):
        return Verdict(claim, REPRODUCED, measurements, "", marginal)
    return Verdict(claim, NOT_REPRODUCED, measurements, claim.comment, marginal)


def _measure(check: Check, evidence: Bootstrap) -> Measurement:
    with np.errstate(divide="ignore", invalid="ignore"):  # A resample may repeat one replicate throughout.
        value, *resampled = np.squeeze(check.measure(evidence)).tolist()
    if math.isnan(value):
        raise MissingResultsError(f"what is needed for “{check.what}”")
    finite = [one for one in resampled if math.isfinite(one)]
    return Measurement(check, value, float(np.std(finite)) if finite else 0.0)


def claims_table(verdicts: list[Verdict]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "id": verdict.claim.id,
            "source": f"section {verdict.claim.section}",
            "claim": verdict.claim.statement,
            "criterion": "; ".join(check.criterion for check in verdict.claim.checks) or "none",
            "measured": "; ".join(one.text for one in verdict.measurements) or "nothing",
            "verdict": verdict.word,
            "marginal": verdict.marginal,
            "figure": verdict.claim.figure,
            "comment": verdict.reason,
        }
        for verdict in verdicts
    )
