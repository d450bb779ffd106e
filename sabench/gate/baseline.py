"""The baseline file: JSON with one line a result, and a format version."""

import json
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from sabench.gate.replicates import ReplicateSummary, ResultKey
from sabench.support.errors import FieldError, InputError
from sabench.support.files import write_bytes
from sabench.support.options import Count, Number, Options

FORMAT_VERSION = 1
_FORMAT = "sabench baseline"
_NonNegative = Annotated[Number, Field(ge=0)]

LabelSettings = dict[str, dict[str, dict[str, Any]]]
"""For "cases" and "methods", the options of each label."""


@dataclass(frozen=True)
class Baseline:
    settings: LabelSettings
    profiles: dict[ResultKey, ReplicateSummary]


class _File(Options):
    format: str
    format_version: Count
    cases: dict[str, dict[str, Any]]
    methods: dict[str, dict[str, Any]]
    results: list[dict[str, Any]] = Field(min_length=1)


class _StoredResult(Options):
    case: str
    method: str
    n: Count
    output: str
    time: Number | None
    index: str
    replicates: Count
    ok: Count
    evaluations: int
    factors: tuple[str, ...] = Field(min_length=1)
    reference: list[Number | None]
    mean: list[Number]
    spread: list[_NonNegative]
    joint_spread: _NonNegative
    radius: _NonNegative
    radius_spread: _NonNegative

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if {len(self.reference), len(self.mean), len(self.spread)} != {len(set(self.factors))}:
            raise ValueError("it needs one reference, mean and spread for each factor")
        if self.ok > self.replicates:
            raise ValueError("'ok' is more than 'replicates'")
        return self


def write_baseline(path: Path, baseline: Baseline) -> None:
    """Sorted, rounded and undated, so that a diff shows only what changed."""
    ordered = sorted(baseline.profiles, key=lambda key: key._replace(time=key.time or 0.0))
    parts = [f'"format": "{_FORMAT}"', f'"format_version": {FORMAT_VERSION}']
    for kind, labels in baseline.settings.items():
        lines = [f"{json.dumps(label)}: {json.dumps(labels[label])}" for label in sorted(labels)]
        parts.append(f'"{kind}": {{\n  ' + ",\n  ".join(lines) + "\n}")
    lines = [json.dumps(_record(key, baseline.profiles[key]), allow_nan=False) for key in ordered]
    parts.append('"results": [\n  ' + ",\n  ".join(lines) + "\n]")
    write_bytes(
        path.resolve(), ("{\n" + ",\n".join(parts) + "\n}\n").encode(), lambda old: bool(read_baseline(old))
    )


def _record(key: ResultKey, profile: ReplicateSummary) -> dict[str, Any]:
    def rounded(value: float, digits: int) -> float | None:
        return None if math.isnan(value) else float(f"{value:.{digits}g}")

    return {
        **dict(zip([*ResultKey._fields[:-1], "index"], key, strict=True)),
        "replicates": profile.replicates,
        "ok": profile.ok,
        "evaluations": profile.evaluations,
        "factors": profile.factors,
        # Six digits are twenty times finer than the least change that matters.
        "reference": [rounded(value, 6) for value in profile.reference],
        "mean": [rounded(value, 6) for value in profile.mean],
        "spread": [rounded(value, 3) for value in profile.spread],
        **{name: rounded(getattr(profile, name), 4) for name in ("joint_spread", "radius", "radius_spread")},
    }


def read_baseline(path: Path) -> Baseline:
    if not path.exists():
        raise InputError(f"there is no baseline at {path}. Write one with `sabench check --update`")
    advice = "Restore it, or delete it and write a new one with `sabench check --update`"
    try:
        content = json.loads(path.read_bytes())  # From bytes, json finds the encoding itself.
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        place = f" (line {error.lineno}: {error.msg})" if isinstance(error, json.JSONDecodeError) else ""
        raise InputError(f"{path} is damaged or is not a baseline{place}. {advice}") from None
    if not isinstance(content, dict) or content.get("format") != _FORMAT:
        raise InputError(f"{path} is not a baseline of sabench. Choose another file")
    if isinstance(version := content.get("format_version"), int) and version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format {version}, and this sabench reads up to {FORMAT_VERSION}. Upgrade it"
        )
    profiles: dict[ResultKey, ReplicateSummary] = {}
    place = ""
    try:
        file = _File.parse(content, "key")
        for number, record in enumerate(file.results, 1):
            place = f"in result {number}, "
            key, profile = _parse(record)
            if profiles.setdefault(key, profile) is not profile:
                raise FieldError("an earlier result is repeated")
    except FieldError as error:
        raise InputError(f"{path} is damaged: {place}{str(error).rstrip('.')}. {advice}") from None
    return Baseline({"cases": file.cases, "methods": file.methods}, profiles)


def _parse(record: dict[str, Any]) -> tuple[ResultKey, ReplicateSummary]:
    values = dict(_StoredResult.parse(record, "key"))
    key = ResultKey(*(values.pop(name) for name in [*ResultKey._fields[:-1], "index"]))
    for name in ("reference", "mean", "spread"):
        values[name] = np.array(values[name], dtype=float)
    return key, ReplicateSummary(**values)
