"""The results file and its format version."""

import io
import json
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyarrow as pa
import pyarrow.parquet as pq

from sabench.support.errors import InputError
from sabench.support.files import write_bytes
from sabench.support.identity import library_versions

if TYPE_CHECKING:
    import pandas as pd


FORMAT_VERSION = 1
RESULTS_FILE = "results.parquet"
SIDE_FOLDER, LOG_FOLDER = "tables", "logs"
_METADATA_KEY = b"sabench"
_SEAL, _SEAL_LENGTH = b"size and crc32: ", 20
_TOTAL_EFFECTS = pa.schema(
    dict.fromkeys(["case", "output", "factor"], pa.string())
    | dict.fromkeys(["time", "reference", "reference_se"], pa.float64())
)


@dataclass(frozen=True)
class Stored:
    """All that a report may read."""

    rows: "pd.DataFrame"
    study: dict[str, Any]
    versions: dict[str, str]
    side_tables: dict[tuple[str, str], "pd.DataFrame"]
    """By kind, and by the label of the case or the name of the sample."""
    total_effects: "pd.DataFrame | None" = None
    """The cases' true ST, by which other measures' rankings are judged. No method need have estimated it."""
    origin: dict[str, str] | None = None
    """The `name` and `digest` of the study file."""
    focus: str | None = None
    """The label of a user's method, among stored results of all the others."""
    command: str = ""
    """The command that put it there."""


def write_table(path: Path, table: pa.Table, packed: bool = False, **metadata: Any) -> None:
    """Write a table with the file's size and checksum among its metadata. `packed` is small and slow."""
    described = {"format_version": FORMAT_VERSION, "versions": library_versions(), **metadata}
    table, buffer = table.replace_schema_metadata({_METADATA_KEY: json.dumps(described)}), io.BytesIO()
    scattered = [name for name in ("estimate", "low", "high") if name in table.column_names]
    packing = {
        "compression": "zstd",
        "compression_level": 19,
        "use_byte_stream_split": scattered,
        "use_dictionary": [name for name in table.column_names if name not in scattered],
    }
    with pq.ParquetWriter(buffer, table.schema, **(packing if packed else {})) as writer:
        writer.write_table(table)
        writer.add_key_value_metadata({"sabench.seal": _SEAL + b"0" * _SEAL_LENGTH})
    content = buffer.getvalue()
    at = content.rindex(_SEAL) + len(_SEAL)
    write_bytes(path, content[:at] + _seal_of(content, at) + content[at + _SEAL_LENGTH :], is_own_table)


def _seal_of(content: bytes, at: int) -> bytes:
    view = memoryview(content)
    return b"%012x%08x" % (len(content), zlib.crc32(view[at + _SEAL_LENGTH :], zlib.crc32(view[:at])))


def is_damaged(path: Path) -> bool:
    """Whether bytes of a file that we wrote have changed in place. One saved anew has another size."""
    content = path.read_bytes()
    at = content.rfind(_SEAL) + len(_SEAL)
    stored, found = content[at : at + _SEAL_LENGTH], _seal_of(content, at)
    return at >= len(_SEAL) and stored[:12] == found[:12] and stored != found


def is_own_table(path: Path) -> bool:
    return is_damaged(path) or bool(read_metadata(path))


def read_metadata(path: Path) -> dict[str, Any]:
    try:
        metadata = json.loads(pq.ParquetFile(path).schema_arrow.metadata[_METADATA_KEY])
        version = int(metadata["format_version"])
    except (pa.ArrowException, OSError, KeyError, TypeError, ValueError):
        raise InputError(
            f"{path} is damaged or was not written by sabench. Move it away and run again"
        ) from None
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format {version}, and this sabench reads up to {FORMAT_VERSION}. Upgrade it"
        )
    return metadata


def read_results(folder: Path, name: str = RESULTS_FILE) -> Stored:
    path = folder / name
    if not path.is_file():
        raise InputError(f"there are no results at {path}. Run the study first, or set --results")
    _require_whole(path)
    metadata = read_metadata(path)
    side_tables = {
        (entry["kind"], entry["of"]): read_frame(side_path)
        for entry in metadata["side_tables"]
        if (side_path := folder / SIDE_FOLDER / Path(entry["file"]).name).is_file()
    }
    total_effects = pa.Table.from_pylist(metadata.get("total_effects", []), _TOTAL_EFFECTS).to_pandas()
    return Stored(
        read_frame(path),
        metadata["study"],
        metadata["versions"],
        side_tables,
        total_effects,
        metadata.get("origin"),
    )


def _require_whole(path: Path) -> None:
    if is_damaged(path):
        raise InputError(f"{path} is damaged. Run the study again, which rebuilds it")


def read_frame(path: Path) -> "pd.DataFrame":
    _require_whole(path)
    try:
        return pq.ParquetFile(path).read().to_pandas()
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"cannot read {path}: {error}. Move it away and run again") from None
