"""Claims of a paper, and their verdicts from stored results."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from sabench.scoring.bootstrap import Bootstrap, Measure, MissingResultsError
from sabench.scoring.lookup import Lookup

REPRODUCED, NOT_REPRODUCED, NOT_TESTABLE = "reproduced", "not reproduced", "not testable"
"""The verdicts on one run of a study."""

SEEDS, NEARLY_ALL_SEEDS = 10, 8
HOLDS, DEPENDS, FAILS, UNTESTED = "holds", "depends on the seed", "fails", "cannot be tested"
"""A claim's standing over the seeds. It holds or fails if it does so on nearly all of them."""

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

    @property
    def criterion(self) -> str:
        low, high = _written(self.at_least), _written(self.at_most)
        if math.isinf(self.at_least) or math.isinf(self.at_most):
            limits = f"at most {high}" if math.isinf(self.at_least) else f"at least {low}"
        else:
            limits = low if self.at_least == self.at_most else f"between {low} and {high}"
        return f"{self.what[0].upper()}{self.what[1:]} should be {limits}."


def alike(what: str, measure: Measure) -> Check:
    return Check(what, measure, 1 / ALIKE, ALIKE)


def as_published(what: str, measure: Measure, value: float) -> Check:
    return Check(what, measure, value - AS_PUBLISHED, value + AS_PUBLISHED)


@dataclass(frozen=True)
class Reading:
    """Another fair reading of a claim's sentence, or of a setting that the paper leaves open."""

    words: str
    """The reading, as the start of a sentence, such as "With bins of equal width"."""
    checks: tuple[Check, ...]
    replaces: tuple[int, ...] | None
    """The places of the claim's own checks that these stand in for, from 0. None means all of them."""


def other_reading(words: str, *checks: Check, replaces: int | tuple[int, ...] | None = None) -> Reading:
    return Reading(words, checks, (replaces,) if isinstance(replaces, int) else replaces)


@dataclass(frozen=True)
class Claim:
    """A statement of a paper. It is reproduced if all of its checks hold."""

    id: str
    section: str
    figure: str
    """The name of the figure or table that shows it."""
    case: str
    statement: str
    criteria: tuple[Check | Reading, ...]
    """The checks that decide it, and other readings, which are shown beside the verdict."""
    output: str = "y"
    comment: str = ""
    """Why it is not reproduced, as far as we know, or why a claim without checks cannot be tested."""
    cause: str = ""
    """Why it fails, if it does so on nearly all seeds. By default that is not known."""
    choice: str = ""
    """A setting that the paper leaves open and that decides the verdict, with our reading of it."""

    @property
    def checks(self) -> list[Check]:
        return [one for one in self.criteria if isinstance(one, Check)]

    @property
    def readings(self) -> list[Reading]:
        return [one for one in self.criteria if isinstance(one, Reading)]


def claim_in(
    section: str,
    case: str,
    id: str,
    figure: int | str,
    statement: str,
    *criteria: Check | Reading,
    **more: str,
) -> Claim:
    """Declare a claim. `figure` is a figure's number or name, and `more` sets further fields of `Claim`.

    Where a section makes many claims about one case, bind the first two arguments with `partial`.
    """
    shown_in = figure if isinstance(figure, str) else f"fig{figure:02d}"
    return Claim(id, section, shown_in, case, statement, criteria, **more)


class Held(NamedTuple):
    """On how many of the seeds a claim holds in the shipped study."""

    seeds: int
    readings: Mapping[str, int]
    """The same under each other reading, by its words."""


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
class OtherVerdict:
    """What the verdict would be under another reading."""

    reading: Reading
    measurements: tuple[Measurement, ...]
    holds: bool
    seeds: int | None

    @property
    def summary(self) -> str:
        word = REPRODUCED if self.holds else NOT_REPRODUCED
        share = "" if self.seeds is None else f" in this run, and holds on {self.seeds} of {SEEDS} seeds"
        return f"{self.reading.words}, it is {word}{share}."

    @property
    def text(self) -> str:
        return " ".join(
            [self.summary, *(f"{one.check.criterion} It is {one.text}." for one in self.measurements)]
        )


@dataclass(frozen=True)
class Verdict:
    """The verdict on a claim in one run, beside how often the claim holds over the seeds."""

    claim: Claim
    word: str
    measurements: tuple[Measurement, ...]
    reason: str
    seeds: int | None = None
    """On how many seeds it holds. None if it has no check, or if no shares are stored."""
    others: tuple[OtherVerdict, ...] = ()

    @property
    def all_measurements(self) -> list[Measurement]:
        return [*self.measurements, *(one for other in self.others for one in other.measurements)]

    @property
    def standing(self) -> str:
        """The verdict over the seeds. Without stored shares, this run stands for them."""
        if self.seeds is None:
            return {REPRODUCED: HOLDS, NOT_REPRODUCED: FAILS, NOT_TESTABLE: UNTESTED}[self.word]
        return _standing(self.seeds)

    @property
    def turning(self) -> list[OtherVerdict]:
        """The other readings under which the claim has another standing."""
        return [one for one in self.others if one.seeds is not None and _standing(one.seeds) != self.standing]

    @property
    def rescuing(self) -> list[OtherVerdict]:
        """The other readings under which the claim holds on nearly all seeds, although it does not itself."""
        return [one for one in self.turning if _standing(one.seeds or 0) == HOLDS]

    @property
    def too_close(self) -> bool:
        """Whether the checks that are too close to call could turn the verdict."""
        if failing := [one for one in self.measurements if not one.holds]:
            return all(one.too_close for one in failing)
        return any(one.too_close for one in self.measurements)

    @property
    def marginal(self) -> bool:
        return self.too_close or self.seeds not in (None, 0, SEEDS)

    @property
    def lasting_cause(self) -> str:
        """Why the claim fails on nearly all seeds, whatever this run gave. Empty if it does not."""
        return (self.claim.cause or NOT_KNOWN) if self.standing == FAILS else ""

    @property
    def cause(self) -> str:
        """Why it is not reproduced in this run. That is chance only if enough other seeds reproduce it."""
        return (self.lasting_cause or CHANCE) if self.word == NOT_REPRODUCED else ""

    @property
    def disagrees(self) -> bool:
        """Whether it fails on nearly all seeds, and no open setting explains that."""
        return self.lasting_cause in (ERROR_IN_PAPER, NOT_KNOWN)


def _standing(seeds: int) -> str:
    return HOLDS if seeds >= NEARLY_ALL_SEEDS else FAILS if SEEDS - seeds >= NEARLY_ALL_SEEDS else DEPENDS


def judge(claims: Sequence[Claim], results: Lookup, held: Mapping[str, Held] | None = None) -> list[Verdict]:
    return [judge_claim(claim, results, (held or {}).get(claim.id)) for claim in claims]


def tally(verdicts: list[Verdict]) -> dict[str, int]:
    """The number of claims with each verdict in this run."""
    words = [verdict.word for verdict in verdicts]
    return {word: words.count(word) for word in (REPRODUCED, NOT_REPRODUCED, NOT_TESTABLE)}


def standing_counts(verdicts: list[Verdict]) -> dict[str, int]:
    """The number of claims with each standing over the seeds."""
    words = [verdict.standing for verdict in verdicts]
    return {word: words.count(word) for word in (HOLDS, DEPENDS, FAILS, UNTESTED)}


def judge_claim(claim: Claim, results: Lookup, held: Held | None = None) -> Verdict:
    if not claim.checks:
        return Verdict(claim, NOT_TESTABLE, (), claim.comment)
    evidence, seeds = Bootstrap(results, claim.case, claim.output), held.seeds if held else None
    try:
        measurements = tuple(_measure(check, evidence) for check in claim.checks)
    except MissingResultsError as missing:
        return Verdict(claim, NOT_TESTABLE, (), f"The results lack: {missing}.", seeds)
    others = []
    for reading in claim.readings:
        with suppress(MissingResultsError):
            own = tuple(_measure(check, evidence) for check in reading.checks)
            replaced = range(len(measurements)) if reading.replaces is None else reading.replaces
            kept = [one for place, one in enumerate(measurements) if place not in replaced]
            holds = all(one.holds for one in (*kept, *own))
            others.append(
                OtherVerdict(reading, own, holds, held.readings.get(reading.words) if held else None)
            )
    if all(one.holds for one in measurements):
        return Verdict(claim, REPRODUCED, measurements, "", seeds, tuple(others))
    return Verdict(claim, NOT_REPRODUCED, measurements, claim.comment, seeds, tuple(others))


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
            "held": math.nan if verdict.seeds is None else verdict.seeds / SEEDS,
            "other_reading": " ".join(one.text for one in verdict.others),
        }
        for verdict in verdicts
    )
