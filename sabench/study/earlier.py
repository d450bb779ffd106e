"""Stored rows that a run of part of a study keeps, although the cache no longer has them."""

import json
import logging
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from sabench.study.plan import Planned
from sabench.study.spec import Study
from sabench.support.errors import the_first

_log = logging.getLogger("sabench")


def code_of_series(finished: Iterable[Planned]) -> list[list[Any]]:
    """For the results' metadata: what computed each series."""
    return [[*_place(planned.series.describe()), planned.code] for planned in finished]


def _place(series: Mapping[str, Any]) -> tuple[str, str, int]:
    return series["case"], series["method"], series["n"]


def still_valid(study: Study, lacking: Sequence[Planned], stored: Mapping[str, Any]) -> list[Planned]:
    """Those of some series that are stored with today's settings, and not known to be from other code."""
    if not (lacking and stored):
        return []
    old, new = stored["study"], json.loads(json.dumps(study.describe()))
    series, codes = {_place(one): one for one in old["series"]}, stored.get("codes")
    code_of = {(case, method, n): code for case, method, n, code in codes or ()}
    kept, outdated = list[Planned](), list[Planned]()
    for planned in lacking:
        case, method, _ = place = _place(planned.series.describe())
        if place not in series or (codes is not None and place not in code_of):
            continue
        same = series[place] == planned.series.describe() and all(
            old[kind][label] == new[kind][label] for kind, label in (("cases", case), ("methods", method))
        )
        (kept if same and code_of.get(place, planned.code) == planned.code else outdated).append(planned)
    for which, fate in (
        (outdated, "are from other settings or code, and are left out"),
        (kept if codes is None else [], "are kept as an earlier release stored them"),
    ):
        if methods := list(dict.fromkeys(planned.series.method for planned in which)):
            _log.warning("Rows of %s %s. Run the whole study to renew them.", the_first(methods), fate)
    return kept


def with_earlier_rows(table: pa.Table, path: Path, kept: Sequence[Planned]) -> pa.Table:
    def of_kept(rows: pa.Table) -> pa.Array:
        places = pc.binary_join_element_wise(rows["case"], rows["method"], rows["n"].cast(pa.string()), "\n")
        wanted = ["\n".join(map(str, _place(planned.series.describe()))) for planned in kept]
        return pc.is_in(places, pa.array(wanted))

    if not kept:
        return table
    earlier = pq.read_table(path).replace_schema_metadata()
    parts = [table.filter(pc.invert(of_kept(table))), earlier.filter(of_kept(earlier))]
    return pa.concat_tables(parts, promote_options="default")
