"""Claims of a paper, and their verdicts from stored results."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from sabench.scoring.bootstrap import Bootstrap, Measure, MissingResultsError
from sabench.scoring.lookup import Lookup

REPRODUCED, NOT_REPRODUCED, NOT_TESTABLE = "reproduced", "not reproduced", "not testable"

ERROR_IN_PAPER, OPEN_SETTING = "an error in the paper", "a setting that it does not give"
CHANCE, NOT_KNOWN = "chance", "not known"
TOO_CLOSE = "too close to call"

# The papers speak in words. Every claim reads those words through this one table.
ALIKE = 1.5
"""Errors within this factor are "the same", "comparable" or "no better"."""
MUCH = 2.0
"""This factor is "much" or "drastically". "Better" and "clearly better" need only the right order."""
GOOD = 0.05
"""The error of a "good" estimate. A larger one is "wrong", or says that the runs are "not enough"."""
EXACT = 0.01
"""The error of an "exact" one, and the smallest index that is "noticeable"."""
NEARLY_ALL = 0.8
AS_PUBLISHED = 0.02
"""The distance from a printed index."""
CONVERGING = 0.5
"""An error "converges" if it falls below this share of itself over the last tenfold of the sizes."""
CLOSE = 2.0
"""Standard errors from its limit, within which a check is too close to call."""


def _written(value: float, digits: int = 3) -> str:
    return f"{float(f'{value:.{digits}g}'):,.12g}".replace("-", "−")


@dataclass(frozen=True)
class Check:
    """A measured number and the range that the claim puts it in, ends included."""

    what: str
    """The subject of a sentence, in the paper's terms."""
    measure: Measure
    at_least: float = -math.inf
    at_most: float = math.inf
    decides: bool = True
    """False for the other reading of a setting that the paper leaves open. That is shown beside ours."""

    @property
    def criterion(self) -> str:
        low, high = _written(self.at_least), _written(self.at_most)
        if math.isinf(self.at_least) or math.isinf(self.at_most):
            limits = f"at most {high}" if math.isinf(self.at_least) else f"at least {low}"
        else:
            limits = low if self.at_least == self.at_most else f"between {low} and {high}"
        sentence = f"{self.what[0].upper()}{self.what[1:]} should be {limits}."
        return sentence if self.decides else f"For comparison only: {sentence}"


def alike(what: str, measure: Measure) -> Check:
    return Check(what, measure, 1 / ALIKE, ALIKE)


def as_published(what: str, measure: Measure, value: float) -> Check:
    return Check(what, measure, value - AS_PUBLISHED, value + AS_PUBLISHED)


def for_comparison(check: Check) -> Check:
    return replace(check, decides=False)


@dataclass(frozen=True)
class Claim:
    """A statement of a paper. It is reproduced if all of its deciding checks hold."""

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
    cause: str = ""
    """Should it fail. By default chance where the verdict is marginal, and otherwise not known."""
    choice: str = ""
    """A setting that the paper leaves open and that decides the verdict, with our reading of it."""


def claim_in(
    section: str,
    case: str,
    prefix: str,
    name: str,
    figure: int | str,
    statement: str,
    *checks: Check,
    **why: str,
) -> Claim:
    """A claim. Bind the first three arguments for a section on one case."""
    shown_in = figure if isinstance(figure, str) else f"fig{figure:02d}"
    return Claim(f"{prefix}-{name}", section, shown_in, case, statement, checks, **why)


@dataclass(frozen=True)
class Measurement:
    check: Check
    value: float
    error: float

    @property
    def holds(self) -> bool:
        return self.check.at_least <= self.value <= self.check.at_most

    @property
    def uncertain(self) -> bool:
        return self.error > 1e-9 * abs(self.value)

    @property
    def too_close(self) -> bool:
        distance = min(abs(self.value - limit) for limit in (self.check.at_least, self.check.at_most))
        return self.uncertain and distance < CLOSE * self.error

    @property
    def text(self) -> str:
        """With the digits that tell the value from its limits."""
        limits = [limit for limit in (self.check.at_least, self.check.at_most) if limit != self.value]
        digits = next(
            (n for n in range(3, 9) if _written(self.value, n) not in [_written(one, n) for one in limits]), 9
        )
        return _written(self.value, digits) + f" ± {_written(self.error, 2)}" * self.uncertain


@dataclass(frozen=True)
class Verdict:
    claim: Claim
    word: str
    measurements: tuple[Measurement, ...]
    reason: str
    changes_with_seed: bool = False

    @property
    def too_close(self) -> bool:
        """Whether the checks that are too close to call could turn the verdict."""
        deciding = [one for one in self.measurements if one.check.decides]
        if failing := [one for one in deciding if not one.holds]:
            return all(one.too_close for one in failing)
        return any(one.too_close for one in deciding)

    @property
    def marginal(self) -> bool:
        return self.too_close or self.changes_with_seed

    @property
    def cause(self) -> str:
        if self.word != NOT_REPRODUCED:
            return ""
        return self.claim.cause or (CHANCE if self.marginal else NOT_KNOWN)

    @property
    def disagrees(self) -> bool:
        """Whether it fails, and neither chance nor an open setting explains that."""
        return self.cause in (ERROR_IN_PAPER, NOT_KNOWN)


def judge(claims: Sequence[Claim], results: Lookup, marginal: Collection[str] = ()) -> list[Verdict]:
    return [judge_claim(claim, results, claim.id in marginal) for claim in claims]


def tally(verdicts: list[Verdict]) -> dict[str, int]:
    words = [verdict.word for verdict in verdicts]
    return {word: words.count(word) for word in (REPRODUCED, NOT_REPRODUCED, NOT_TESTABLE)}


def judge_claim(claim: Claim, results: Lookup, changes_with_seed: bool = False) -> Verdict:
    if not claim.checks:
        return Verdict(claim, NOT_TESTABLE, (), claim.comment)
    evidence, measurements = Bootstrap(results, claim.case, claim.output), []
    for check in claim.checks:
        try:
            measurements.append(_measure(check, evidence))
        except MissingResultsError as missing:
            if check.decides:
                return Verdict(claim, NOT_TESTABLE, (), f"The results lack: {missing}.")
    if all(one.holds for one in measurements if one.check.decides):
        return Verdict(claim, REPRODUCED, tuple(measurements), "", changes_with_seed)
    return Verdict(claim, NOT_REPRODUCED, tuple(measurements), claim.comment, changes_with_seed)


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
            "criterion": " ".join(check.criterion for check in verdict.claim.checks) or "none",
            "measured": "; ".join(
                one.text + f" ({TOO_CLOSE})" * one.too_close for one in verdict.measurements
            )
            or "nothing",
            "verdict": verdict.word,
            "marginal": verdict.marginal,
            "figure": verdict.claim.figure,
            "cause": verdict.cause,
            "comment": f"{verdict.reason} {verdict.claim.choice}".strip(),
        }
        for verdict in verdicts
    )
