"""Columns that name a run and are no input."""

import re

import numpy as np
import pandas as pd

from sabench.tables.columns import DATE

SAVED_INDEX = "it is a saved index"
_RUN_NUMBER, LABEL = "it is a run number, by its name and whole values", "it is a label of the runs"
_COUNT = "it has no name and counts the rows"
RUN_NAMES = (_RUN_NUMBER, LABEL, _COUNT)
"""The reasons given for a column that tells the runs apart."""

_INDEX = re.compile(r"unnamed: ?\d+|__index_level_\d+__|level_0|\.\.\.1", re.IGNORECASE)
_RUN = r"(?:run|row|sample|sim|simulation|reali[sz]ation|trial|case|obs|observation|iter|iteration|job)"
_NUMBER = r"(?:id|no|nr|num|number|nummer|index|idx|name|label|#|n°|№)"
_CERTAIN = re.compile(rf"{_RUN}[ _.-]*{_NUMBER}\.?|#[ _]?{_RUN}|run|id|#", re.IGNORECASE)
_LIKELY = re.compile(
    rf"{_RUN}|{_NUMBER}\.?|.+[ _.-]id|(?:real|exp|experiment|member|scenario|lauf)[ _.-]*{_NUMBER}",
    re.IGNORECASE,
)
_MESSAGE = re.compile(r"(?:\w+[ _.])?(?:message|msg|log|remark|comment)s?", re.IGNORECASE)
_OF_A_JOB = re.compile(r"warnings|errors|hours|minutes|seconds|elapsed.*|exit[ _]?code|status", re.IGNORECASE)
_FILE = re.compile(r".*\w\.[A-Za-z]\w{1,6}")


def job_records(frame: pd.DataFrame) -> dict[str, str]:
    """The columns in which a table of jobs, such as jEPlus's, says how each went, with that reason."""
    messages = [name for name in frame if frame[name].dtype == object and _MESSAGE.fullmatch(name)]
    # Without a job's id and message before it, a column such as "hours" is an input.
    if not (messages and any(name.casefold().startswith("job") for name in frame)):
        return {}
    after = frame.columns[frame.columns.get_loc(messages[0]) :]
    return dict.fromkeys([*messages, *filter(_OF_A_JOB.fullmatch, after)], "it tells how the job went")


def why_identifier(name: str, values: np.ndarray, is_first: bool) -> str | None:
    """Values alone never decide for a named column of numbers: an input may well be 1, 2, 3, ...

    `name` is empty if the file gives none.
    """
    name = _bare(name)
    if values.dtype == object:
        return _why_label(name, values)
    is_saved = bool(_INDEX.fullmatch(name))
    if name and not (is_saved or _CERTAIN.fullmatch(name) or _LIKELY.fullmatch(name)):
        return None
    if not name:
        return _COUNT if is_first and counts_rows(values) else None
    present = values[np.isfinite(values)]
    if not len(present) or (present != present.round()).any():
        return None
    if _CERTAIN.fullmatch(name) or len(np.unique(present)) == len(present):
        return SAVED_INDEX if is_saved else _RUN_NUMBER
    return None


def _bare(name: str) -> str:
    return name.strip("[](){}<>'\"$%*: ") or name


def names_runs(name: str) -> bool:
    """Whether a heading says that its column numbers or labels the runs."""
    return bool(_CERTAIN.fullmatch(_bare(name)))


def may_name_runs(name: str) -> bool:
    """Whether a heading may stand over the runs' ids, in a table that repeats them."""
    return bool(_LIKELY.fullmatch(_bare(name)))


def why_mixed_identifier(name: str, values: np.ndarray) -> str | None:
    """Why numbers among words (0, 1, base) are ids. It takes a name or a count: a typo must hide no input."""
    whole = np.sort([float(cell) for cell in values if cell and cell.isdecimal()])
    counted = counts_rows(whole) and len(set(values)) == len(values)
    return (
        LABEL
        if counted or names_runs(name) or (_LIKELY.fullmatch(_bare(name)) and len(set(values)) == len(values))
        else None
    )


def counts_rows(values: np.ndarray) -> bool:
    if values.dtype == object or len(values) < 3 or values[0] not in (0, 1):
        return False
    return bool((values == values[0] + np.arange(len(values))).all())


def _why_label(name: str, values: np.ndarray) -> str | None:
    present = values[pd.notna(values)]
    levels = pd.unique(present)
    if len(levels) and all(map(DATE.fullmatch, levels[:1_000])):
        return "it holds dates or times"
    if len(levels) == len(present) > 2 or _CERTAIN.fullmatch(name):
        return LABEL
    if 2 * len(levels) > len(present) > 2 and all(" " in text or _FILE.fullmatch(text) for text in levels):
        is_measured = any(text[:1].isdigit() and not _FILE.fullmatch(text) for text in levels)
        return None if is_measured else "it holds messages or the names of files"
    return None
