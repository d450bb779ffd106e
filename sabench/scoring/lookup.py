"""Quick selections from stored results, with a record of what was asked for and is not there."""

from collections.abc import Sequence
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from sabench.study.store import Stored
from sabench.support.types import Integers

_NO_CODE = -2  # To pandas, -1 is an empty cell.


class Lookup:
    def __init__(self, stored: Stored) -> None:
        self.stored = stored
        self._positions = stored.rows.groupby(["case", "output", "index", "method"], sort=False).indices
        # Claims make thousands of selections, so they narrow down positions and touch the table once.
        self._coded = {column: _coded(stored.rows[column]) for column in ("factor", "n")}
        self._missing: list[str] = []

    @cached_property
    def factors(self) -> dict[str, list[str]]:
        """The inputs of each case in their own order, then any groups of them."""
        pairs = self.stored.rows[["case", "factor"]].dropna().drop_duplicates()
        return pairs.groupby("case")["factor"].agg(list).to_dict()

    def rows(
        self,
        case: str,
        index: str,
        methods: Sequence[str],
        *,
        output: str = "y",
        factors: Sequence[str] | None = None,
        sizes: Sequence[int] | None = None,
    ) -> pd.DataFrame:
        """The rows of any status, in the order of `methods`."""
        parts = []
        for method in methods:
            at = self._positions.get((case, output, index, method), np.arange(0))
            absent = [] if len(at) else [""]
            for column, wanted, wording in (("factor", factors, " for "), ("n", sizes, " at n = ")):
                if wanted is not None and len(at):
                    codes, code_of = self._coded[column]
                    matches = (
                        codes[at] == np.array([code_of.get(value, _NO_CODE) for value in wanted])[:, None]
                    )
                    at = at[matches.any(axis=0)]
                    if lacking := list(compress(wanted, ~matches.any(axis=1))):
                        absent.append(wording + ", ".join(map(str, lacking)))
            self._missing += [f"{method} on {case}{detail}" for detail in absent]
            parts.append(at)
        rows = self.stored.rows.take(np.concatenate(parts))
        rows.index = pd.RangeIndex(len(rows))
        return rows

    def side_table(self, kind: str, of: str) -> pd.DataFrame:
        """A case's overview or a kept sample. Empty if the results lack it."""
        if (kind, of) not in self.stored.side_tables:
            self._missing.append(f"the {kind.replace('_', ' ')} of {of}")
        return self.stored.side_tables.get((kind, of), pd.DataFrame())

    def take_missing(self) -> list[str]:
        """What the selections since the last call lacked."""
        missing, self._missing = self._missing, []
        return list(dict.fromkeys(missing))


def _coded(column: pd.Series) -> tuple[Integers, dict[Any, int]]:
    codes, values = pd.factorize(column)
    return codes, {value: code for code, value in enumerate(values)}
