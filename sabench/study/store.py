"""The results file and its format version."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyarrow as pa
import pyarrow.parquet as pq

from sabench.study.identity import library_versions
from sabench.support.errors import InputError
from sabench.support.files import atomic_write

if TYPE_CHECKING:
    import pandas as pd


FORMAT_VERSION = 1
RESULTS_FILE = "results.parquet"
SIDE_FOLDER = "tables"
_METADATA_KEY = b"sabench"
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


def write_table(path: Path, table: pa.Table, **metadata: Any) -> None:
    described = {"format_version": FORMAT_VERSION, "versions": library_versions(), **metadata}
    with atomic_write(path) as stream:
        pq.write_table(table.replace_schema_metadata({_METADATA_KEY: json.dumps(described)}), stream)


def read_metadata(path: Path) -> dict[str, Any]:
    try:
        metadata = json.loads(pq.ParquetFile(path).schema_arrow.metadata[_METADATA_KEY])
        version = int(metadata["format_version"])
    except (pa.ArrowException, KeyError, TypeError, ValueError):
        raise InputError(
            f"{path} is damaged or was not written by sabench. Move it away and run again"
        ) from None
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format {version}, and this sabench reads up to {FORMAT_VERSION}. Upgrade it"
        )
    return metadata


def read_results(folder: Path) -> Stored:
    path = folder / RESULTS_FILE
    if not path.is_file():
        raise InputError(f"there are no results at {path}. Run the study first, or set --results")
    metadata = read_metadata(path)
    side_tables = {
        (entry["kind"], entry["of"]): _read_frame(side_path)
        for entry in metadata["side_tables"]
        if (side_path := folder / SIDE_FOLDER / Path(entry["file"]).name).is_file()
    }
    total_effects = pa.Table.from_pylist(metadata.get("total_effects", []), _TOTAL_EFFECTS).to_pandas()
    return Stored(_read_frame(path), metadata["study"], metadata["versions"], side_tables, total_effects)


def _read_frame(path: Path) -> "pd.DataFrame":
    try:
        return pq.ParquetFile(path).read().to_pandas()
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"cannot read {path}: {error}. Move it away and run again") from None
