"""A study, resolved: what is to be computed, with nothing left to defaults."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from pydantic import Field, field_validator

from sabench.analysis.observations import Settings
from sabench.cases.base import CaseSpec, built, suite_of
from sabench.methods.core.method import Method
from sabench.support.identity import library_versions
from sabench.support.options import Count, Number, Options
from sabench.support.types import SizeMeans

FILTERS = ("case", "method", "n", "output", "index")


class Limit(Options):
    """The largest RMSE allowed in each result that has a reference and passes the filters."""

    rmse: Number = Field(gt=0)
    case: str | None = None
    method: str | None = None
    n: Count | None = None
    output: str | None = None
    index: str | None = None

    @field_validator("case", "method", mode="before")
    @classmethod
    def _labels_are_text(cls, label: Any) -> Any:
        if isinstance(label, int | float):
            raise ValueError("is a label, so put it in quotes")
        return label

    def covers(self, result: Mapping[str, Any]) -> bool:
        return all(getattr(self, key) in (None, result[key]) for key in FILTERS)


@dataclass(frozen=True)
class Series:
    """The replicates of one method on one case at one size."""

    case: str
    method: str
    n: int
    replicates: int
    seed: int
    size_means: SizeMeans
    settings: Settings

    def describe(self) -> dict[str, Any]:
        return {
            key: value for key, value in vars(self).items() if key != "settings"
        } | self.settings.changed_settings()


@dataclass(frozen=True)
class KeptSample:
    """Points and outputs that are stored as they are, for a figure to show."""

    name: str
    case: CaseSpec
    method: Method
    n: int
    seed: int


@dataclass(frozen=True)
class Study:
    name: str
    cases: dict[str, CaseSpec]
    """By label, like `methods`."""
    methods: dict[str, Method]
    series: tuple[Series, ...]
    samples: tuple[KeptSample, ...] = ()
    reproduces: str | None = None
    """The paper whose figures and claims the report shows."""
    limits: tuple[Limit, ...] = ()
    origin: dict[str, str] | None = None
    """The `name` and `digest` of its file."""
    reference_budgets: Mapping[str, int] = field(default_factory=dict)
    """For the cases with `reference: compute`."""

    def describe(self) -> dict[str, Any]:
        """Plain data for the results file, so that a reader needs neither the study file nor its code."""
        return {
            "name": self.name,
            "reproduces": self.reproduces,
            "cases": {label: {"case": spec.name, **spec.settings()} for label, spec in self.cases.items()},
            "methods": {
                label: {"method": method.name, **method.settings()} for label, method in self.methods.items()
            },
            "series": [series.describe() for series in self.series],
            "suites": {label: suite_of(spec) for label, spec in self.cases.items()},
            "noise": {label: noise for label, spec in self.cases.items() if (noise := _noise_of(spec))},
            "table_methods": [label for label, method in self.methods.items() if method.needs_only_a_table],
        }

    def versions(self) -> dict[str, str]:
        """Of all libraries that compute its numbers, the peers included."""
        versions = dict(library_versions())
        for spec in (*self.cases.values(), *self.methods.values()):
            versions |= spec.package_versions()
        return versions


def _noise_of(spec: CaseSpec) -> dict[str, Any] | None:
    """The share of a case's variance that is noise, and whether its true total effects include that."""
    others = built(spec).reference.others
    if np.size(others.get("noise_share", ())) != 1:
        return None
    return {"share": np.asarray(others["noise_share"]).item(), "in_totals": "ST_without_noise" in others}
