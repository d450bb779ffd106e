"""Finished work, kept by content in a folder of parquet files that are only ever replaced whole."""

import json
import time
import zlib
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from sabench.study.cell import Outcome, Remark
from sabench.study.plan import Planned
from sabench.support.files import atomic_write, remove_own

_FLUSH_SECONDS, _SLOW_SECONDS = 2.0, 0.25
_SCHEMA = pa.schema(
    {
        "key": pa.string(),
        "replicate": pa.int64(),
        "code": pa.string(),
        "estimates": pa.binary(),
        "evaluations": pa.int64(),
        "seconds": pa.float64(),
        "remarks": pa.string(),
        "bounds": pa.binary(),
        "checksum": pa.int64(),
    },
    metadata={"sabench.cache": "1"},
)

_Outcomes = dict[tuple[str, int], tuple[str, Outcome]]


@lru_cache(maxsize=1024)
def _remarks(text: str) -> tuple[Remark, ...]:
    return tuple(Remark(*remark) for remark in json.loads(text))


def _checksum(row: Sequence[Any]) -> int:
    return zlib.crc32(b"|".join(value if isinstance(value, bytes) else str(value).encode() for value in row))


def _is_own(path: Path) -> bool:
    """A damaged file with our kind of name counts as ours."""
    try:
        return b"sabench.cache" in (pq.read_schema(path).metadata or {})
    except (pa.ArrowException, OSError, ValueError):
        return True


class Cache:
    """Outcomes by series and replicate. The caller holds the folder's lock."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._entries: _Outcomes = {}
        self._unsaved: _Outcomes = {}
        self._saved_at = time.monotonic()
        self._files = sorted(folder.glob(f"{'[0-9]' * 9}.parquet"))
        for path in self._files:
            self._load(path)

    @property
    def generation(self) -> list[str]:
        """Changes whenever something is saved."""
        return [path.name for path in self._files]

    def get(self, planned: Planned, replicate: int) -> Outcome | None:
        code, outcome = self._entries.get((planned.key, replicate), (None, None))
        return outcome if code == planned.code else None

    def put(self, planned: Planned, replicate: int, outcome: Outcome) -> None:
        self._entries[planned.key, replicate] = self._unsaved[planned.key, replicate] = planned.code, outcome
        # After a slow fit, the next may be long in coming.
        if time.monotonic() - self._saved_at > _FLUSH_SECONDS or outcome.seconds > _SLOW_SECONDS:
            self.flush()

    def flush(self) -> None:
        if self._unsaved:
            self._write(self._unsaved)

    def compact(self) -> None:
        """Save everything, as one file."""
        if self._unsaved or len(self._files) > 1:
            self._write(self._entries)
            while len(self._files) > 1:
                remove_own(self._files.pop(0), _is_own)

    def _load(self, path: Path) -> None:
        """What is damaged is left out, and so computed again."""
        try:
            table = pq.ParquetFile(path).read()
            table.validate(full=True)
        except (pa.ArrowException, OSError, ValueError):
            return
        if table.schema.equals(_SCHEMA, check_metadata=True):
            for *row, checksum in zip(*table.to_pydict().values(), strict=True):
                if checksum == _checksum(row):
                    key, replicate, code, *numbers, remarks, bounds = row
                    self._entries[key, replicate] = (
                        code,
                        Outcome._make([*numbers, _remarks(remarks), bounds, ""]),
                    )

    def _write(self, entries: _Outcomes) -> None:
        rows = [
            (
                *place,
                code,
                outcome.estimates,
                int(outcome.evaluations),
                float(outcome.seconds),
                json.dumps(outcome.remarks) if outcome.remarks else "[]",
                outcome.bounds,
            )
            for place, (code, outcome) in entries.items()
        ]
        table = pa.table([*map(list, zip(*rows, strict=True)), list(map(_checksum, rows))], schema=_SCHEMA)
        # Later files override earlier ones.
        path = self._folder / f"{int(self._files[-1].stem) + 1 if self._files else 0:09d}.parquet"
        with atomic_write(path, _is_own) as stream:
            pq.write_table(table, stream)
        self._files.append(path)
        self._unsaved = {}
        self._saved_at = time.monotonic()
