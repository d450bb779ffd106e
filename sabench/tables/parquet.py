"""A parquet file, one column at a time so that only one is ever held twice."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet

from sabench.support.numbers import output_array
from sabench.tables.cells import decimal_mark
from sabench.tables.columns import Column
from sabench.tables.source import MAX_BYTES, NamedColumns, Row, Source


def read_parquet(source: Source, decimal: str | None) -> NamedColumns:
    source.unit = "row"
    try:
        with pyarrow.parquet.ParquetFile(source.path) as file:
            about, names = file.metadata, file.schema_arrow.names
            source.check_size(about.num_rows, len(names))
            if sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups)) > MAX_BYTES:
                raise source.fault(f"the file unpacks past the limit of {MAX_BYTES:,} bytes")
            if not about.num_rows:
                raise source.fault("there are no runs")
            lines = np.arange(1, about.num_rows + 1)
            values = [
                _values(source, name, file.reader.read_column(i), lines, decimal)
                for i, name in enumerate(names)
            ]
    except (pa.ArrowException, OSError) as error:
        raise source.fault(f"cannot be read as parquet: {error}") from None
    return NamedColumns([name.strip() for name in names], values, lines)


def _values(source: Source, name: str, cells: Any, lines: np.ndarray, decimal: str | None) -> np.ndarray:
    if pa.types.is_nested(cells.type):
        source.faults[name.strip()] = source.fault(
            "holds lists or records. Give each value a column", column=name
        )
        return np.full(len(lines), "a list", dtype=object)
    if pa.types.is_integer(cells.type) or pa.types.is_floating(cells.type):
        return np.array(output_array(cells.to_numpy()))
    texts = cells.cast(pa.string()).fill_null("").combine_chunks()
    head = (Row(line, [text.strip()]) for line, text in enumerate(texts[:2_000].to_pylist(), 1))
    is_written = pa.types.is_decimal(cells.type)  # By Arrow, with a point.
    mark = "." if is_written else decimal or decimal_mark(source, head, [name], None)
    column = Column(source, name.strip(), mark, bool(decimal))
    column.add(texts, lines)
    return column.finish()
