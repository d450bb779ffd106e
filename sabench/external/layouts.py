"""A sample's layout as JSON, so that opening a design never depends on drawing it again."""

import base64
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from sabench.inputs.inputs_file import DescribedInputs
from sabench.sampling.curves import BalanceSample, CurveSample
from sabench.sampling.design import Sample
from sabench.sampling.factorial import FactorialSample
from sabench.sampling.morris import OneAtATimeSample
from sabench.sampling.pick_freeze import Pairing, PickFreezeSample
from sabench.sampling.replicated import ReplicatedSample
from sabench.sampling.shared_curves import HybridSample
from sabench.support.types import Floats

_LAYOUTS: dict[str, tuple[type[Sample], tuple[str, ...]]] = {
    "Sample": (Sample, ()),
    "BalanceSample": (BalanceSample, ("frequencies", "orders")),
    "CurveSample": (CurveSample, ("frequencies", "harmonics")),
    "FactorialSample": (FactorialSample, ("masks", "signs")),
    "HybridSample": (HybridSample, ("frequencies", "orders", "shuffles")),
    "OneAtATimeSample": (OneAtATimeSample, ("radial", "levels")),
    "PickFreezeSample": (PickFreezeSample, ("blocks", "first_order", "total", "mirrored", "renewed")),
    "ReplicatedSample": (ReplicatedSample, ("levels",)),
}
"""Each tag with its class and its keys beside `stream`. Users' files hold these, so they never change."""
_ATTRIBUTES = {"mirrored": "ba", "renewed": "bc"}
"""Where an attribute is not named like its key."""
_PAIRING_KEYS = ("base", "other", "hybrids")


def layout_of(sample: Sample) -> dict[str, Any]:
    tag, keys = {kind: (tag, keys) for tag, (kind, keys) in _LAYOUTS.items()}[type(sample)]
    values = {key: encode(getattr(sample, _ATTRIBUTES.get(key, key))) for key in ("stream", *keys)}
    return {"kind": tag, "fields": values}


def restore(layout: Mapping[str, Any], x: Floats, inputs: DescribedInputs) -> Sample:
    kind, keys = _LAYOUTS[layout["kind"]]
    values = {_ATTRIBUTES.get(key, key): decode(layout["fields"][key]) for key in ("stream", *keys)}
    return kind(x=x, inputs=inputs, nominal=inputs.nominal, labels=inputs.labels, **values)


def encode(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return _pack(value)
    if isinstance(value, slice):
        return {"slice": [encode(part) for part in (value.start, value.stop, value.step)]}
    if isinstance(value, Pairing):
        return {"record": "Pairing", "fields": dict(zip(_PAIRING_KEYS, map(encode, value), strict=True))}
    if isinstance(value, tuple):
        return {"tuple": [encode(item) for item in value]}
    return value.item() if isinstance(value, np.generic) else value


def decode(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    if "array" in value:
        packed = np.frombuffer(zlib.decompress(base64.b64decode(value["array"])), dtype=value["stored"])
        return packed.astype(value["dtype"]).reshape(value["shape"])
    if "record" in value:
        return Pairing(*(decode(value["fields"][key]) for key in _PAIRING_KEYS))
    return slice(*value["slice"]) if "slice" in value else tuple(map(decode, value["tuple"]))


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
