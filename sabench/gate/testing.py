"""The accuracy gate as one line of a test."""

import os
from pathlib import Path

from sabench.gate.check import check_study
from sabench.gate.verdict import as_text
from sabench.study.reader import read_study


def assert_accuracy(
    study: str | os.PathLike[str], baseline: str | os.PathLike[str], *, jobs: int | None = None
) -> None:
    """Compute a study afresh, and raise `AssertionError` if it is less accurate than its baseline.

    Parameters
    ----------
    study : path, or the name of a shipped study
    baseline : path
        Written by `sabench check STUDY --baseline FILE --update`.
    jobs : int, optional
        Worker processes. The default is one a core.

    Examples
    --------
    With `mine.yaml` and its baseline in the current folder:

    >>> sabench.assert_accuracy("mine.yaml", "baseline.json", jobs=1)
    Passed: 1 result of mine, no worse than baseline.json.
    """
    __tracebackhide__ = True  # pytest then points at the caller's line.
    verdict = check_study(read_study(study), Path(baseline), jobs=jobs)
    if not verdict.passed:
        raise AssertionError(as_text(verdict))
    print(as_text(verdict))
