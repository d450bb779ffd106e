"""The fields of any `Sample` as JSON, so that opening a design never depends on drawing it again."""

import base64
import sys
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from sabench.inputs.inputs_file import DescribedInputs
from sabench.sampling.design import Sample
from sabench.support.types import Floats

_STORED_ELSEWHERE = ("x", "inputs", "nominal")
_COLLECTIONS: dict[str, type] = {"tuple": tuple, "list": list, "frozenset": frozenset, "dict": dict}


def layout_of(sample: Sample) -> dict[str, Any]:
    names = [field.name for field in fields(sample) if field.name not in _STORED_ELSEWHERE]
    return {"kind": type(sample).__name__, "fields": {name: encode(getattr(sample, name)) for name in names}}


def restore(layout: Mapping[str, Any], x: Floats, inputs: DescribedInputs) -> Sample:
    kind = {kind.__name__: kind for kind in _descendants(Sample)}[layout["kind"]]
    records = vars(sys.modules[kind.__module__])
    values = {name: decode(value, records) for name, value in layout["fields"].items()}
    return kind(x=x, inputs=inputs, nominal=inputs.nominal, **values)


def _descendants(kind: type[Sample]) -> Iterator[type[Sample]]:
    yield kind
    for child in kind.__subclasses__():
        yield from _descendants(child)


def encode(value: Any) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, np.ndarray):
        return _pack(value)
    if isinstance(value, slice):
        return {"slice": [encode(part) for part in (value.start, value.stop, value.step)]}
    if is_dataclass(value) or hasattr(value, "_fields"):
        names = [field.name for field in fields(value)] if is_dataclass(value) else value._fields
        return {
            "record": type(value).__name__,
            "fields": {name: encode(getattr(value, name)) for name in names},
        }
    if isinstance(value, dict):
        return {"dict": [encode(item) for item in value.items()]}
    if type(value) in _COLLECTIONS.values():
        return {type(value).__name__: [encode(item) for item in value]}
    raise TypeError(f"a design's layout cannot hold a {type(value).__name__}")


def decode(value: Any, records: Mapping[str, Any]) -> Any:
    """`records` has the named tuples and dataclasses that `value` may name."""
    if not isinstance(value, dict):
        return value
    if "array" in value:
        packed = np.frombuffer(zlib.decompress(base64.b64decode(value["array"])), dtype=value["stored"])
        return packed.astype(value["dtype"]).reshape(value["shape"])
    if "record" in value:
        record: Any = records[value["record"]]
        if not (hasattr(record, "_fields") or hasattr(record, "__dataclass_fields__")):
            raise TypeError(f"{value['record']} is no part of a layout")
        return record(**{name: decode(item, records) for name, item in value["fields"].items()})
    ((kind, items),) = value.items()
    return slice(*items) if kind == "slice" else _COLLECTIONS[kind](decode(item, records) for item in items)


def _pack(array: np.ndarray) -> dict[str, Any]:
    stored = array.dtype
    if stored.kind in "iu" and array.size and array.min() >= 0:
        stored = np.min_scalar_type(array.max())
    stored = stored.newbyteorder("<")
    return {
        "dtype": array.dtype.name,
        "shape": list(array.shape),
        "stored": stored.str,
        "array": base64.b64encode(zlib.compress(array.astype(stored).tobytes())).decode(),
    }
