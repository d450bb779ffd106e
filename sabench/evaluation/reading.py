"""Reading the folder of a finished run, which is a step of its own: it can be done again without a run."""

import pickle
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path, PurePath
from typing import Any

import numpy as np
import pandas as pd

from sabench.analysis.containers import has_own_index
from sabench.evaluation.collect import Output, advice_to_parse, collected, require_numbers, rises
from sabench.evaluation.placeholders import Values, filled
from sabench.evaluation.program import STDOUT
from sabench.evaluation.store import RunRecord
from sabench.plugins.locate import locate, start_session
from sabench.plugins.sandbox import call_isolated
from sabench.support.errors import InputError, option, quoted
from sabench.support.identity import digest
from sabench.support.numbers import real_array
from sabench.tables.columns import DATE

_PARSE_SECONDS = 3_600.0


class FolderReader:
    """Takes the files to `collect` from a run's folder, and what the user's function `read` finds there."""

    def __init__(self, collect: Sequence[str], read: str | None) -> None:
        self.files = list(dict.fromkeys(collect)) or [STDOUT] * (read is None)
        self.parser, names = None, list(self.files)
        if read is not None:
            start_session()
            self.parser = locate("read", read, {}, Path.cwd(), arguments=1)
            try:
                call_isolated(self.parser, _loaded, (), _PARSE_SECONDS)
            except InputError as error:
                raise InputError(f"{option('read', read)} {error}") from None
            modules = pickle.loads(self.parser.plugin_source).modules.values()
            names.append(f"{read} {digest([module.source.hex() for module in modules])[:12]}")
        self.name = " + ".join(names)
        """Tells this way of reading from others."""

    def needed(self, values: Values) -> list[str]:
        return [filled(name, values) for name in self.files]

    def read(self, folder: Path, values: Values, seconds: float | None) -> RunRecord:
        """The record of a run whose program ended well. It has failed if its folder cannot be read."""
        outputs, endings = dict[str, Output](), {}
        try:
            for name, own in zip(self.files, self.needed(values), strict=True):
                outputs[name], endings[name] = collected(folder / own)
            if self.parser:
                outputs[self.parser.name] = self._parsed(folder)
            return RunRecord(_joined(outputs), "", seconds, self.name, endings)
        except InputError as error:
            return RunRecord(None, str(error), seconds, self.name)

    def _parsed(self, folder: Path) -> Output:
        assert self.parser is not None
        try:
            return call_isolated(self.parser, _parse, (folder.absolute(),), _PARSE_SECONDS)
        except InputError as error:
            raise InputError(f"{self.parser.reference} could not read it: {error}") from None


def _loaded(*_: Any) -> None:
    """A call that only has the user's file imported, so that a fault in it shows before any run."""


def _parse(function: Any, options: Mapping[str, Any], model: Any, folder: Path) -> Output:
    """The user's function on a folder, as columns. This runs in that function's own process."""
    found = function(folder)
    if isinstance(found, Mapping) and any(has_own_index(one) and len(one) > 1 for one in found.values()):
        found = pd.DataFrame(found)  # This matches the series on their times.
    if isinstance(found, pd.DataFrame):
        is_column = has_own_index(found)
        if is_column and not any(found.index.names):
            found = found.rename_axis("time") if found.index.dtype.kind in "fmM" else found
        found = found.reset_index(drop=not is_column or found.index.name in found.columns)
    if found is None:
        raise InputError("it returned None, and not a dict of numbers or 1-D arrays, or a DataFrame")
    pairs = list(found.items()) if hasattr(found, "items") else [("y", found)]
    output = {str(name): _cells(values, str(name)) for name, values in pairs}
    if len(output) < len(pairs):
        raise InputError("it returned two columns of one name")
    require_numbers(output)
    return output


def _cells(values: Any, name: str) -> list[Any]:
    if np.ndim(values) > 1 or not np.size(values):
        raise InputError(f"{name!r} must be a number or a 1-D array, got the shape {np.shape(values)}")
    column = pd.Series(values if np.ndim(values) else [np.asarray(values)[()]])
    kind = pd.api.types.infer_dtype(column)
    if kind.startswith("date"):
        return column.astype(str).tolist()
    if kind.startswith("timedelta"):
        return pd.to_timedelta(column).dt.total_seconds().tolist()
    return column.tolist() if kind == "string" else real_array(column, repr(name)).tolist()


def _joined(outputs: Mapping[str, Output]) -> Output:
    """The columns from several sources side by side.

    Series whose first columns have one name and are times are matched on those. Any other name that two
    sources share gets each file's name before it.
    """
    series = {source: one for source, one in outputs.items() if len(one) > 1 and _rows(one) > 1}
    firsts = [next(iter(one.items())) for one in series.values()]
    outputs, joined = dict(outputs), Output()
    if len(series) > 1 and len({name for name, _ in firsts}) == 1:
        time, steps = firsts[0]
        is_same = all(own == steps for _, own in firsts)
        if is_same or all(rises(own) for _, own in firsts) or all(_are_dates(own) for _, own in firsts):
            joined[time] = steps if is_same else sorted({step for _, own in firsts for step in own})
            for source, one in series.items():
                rest = {name: cells for name, cells in one.items() if name != time}
                outputs[source] = rest if is_same else _at_times(rest, one[time], joined[time])
    counts = Counter([*joined, *(name for one in outputs.values() for name in one)])
    stems = {source: PurePath(source).stem for source in outputs}
    for source, one in outputs.items():
        prefix = stems[source] if len(set(stems.values())) == len(stems) else source
        joined |= {name if counts[name] == 1 else f"{prefix}.{name}": cells for name, cells in one.items()}
    lengths = {len(cells): name for name, cells in joined.items() if len(cells) > 1}
    if len(lengths) > 1:
        shown = " and ".join(f"{quoted(name)} has {size:,}" for size, name in list(lengths.items())[:2])
        raise InputError(f"its series must have one length, but {shown} values. {advice_to_parse()}")
    return joined


def _are_dates(cells: list[Any]) -> bool:
    return len(set(cells)) == len(cells) and all(DATE.fullmatch(str(cell)) for cell in cells)


def _rows(output: Output) -> int:
    return max(map(len, output.values()))


def _at_times(columns: Output, own: list[Any], times: list[Any]) -> Output:
    """Columns with NaN at the times that only another source has. Scalars stay as they are."""
    return {
        name: pd.Series(cells, own).reindex(times).tolist() if len(cells) == len(own) else cells
        for name, cells in columns.items()
    }
