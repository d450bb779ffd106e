"""What the real models share: an optional library, and a reference that holds for its numbers only."""

import importlib.util
import json
from abc import abstractmethod
from pathlib import Path
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from sabench.cases.base import Case
from sabench.cases.reference import Reference
from sabench.cases.simulators.base import Simulator
from sabench.support.errors import InputError
from sabench.support.types import Floats

REFERENCES = Path(__file__).with_name("references.json")
"""Written by `benchmarks/real_references.py`, with the library's version and a few runs."""
_BATCH = 4096  # The libraries keep every hour or year of every run in memory.
_TOLERANCE = 1e-6  # Above the rounding of another machine, and far below what would move an index.


class RealModel(Simulator):
    suite = "real"

    @model_validator(mode="after")
    def _is_installed(self) -> Self:
        if importlib.util.find_spec(self.package) is None:
            raise ValueError(
                f"needs {self.package}: install the extra `real` with `pip install '.[real]'` "
                "in the folder of sabench's source"
            )
        return self

    @abstractmethod
    def simulate(self, given: dict[str, Floats]) -> Floats:
        """Return the output of each run of a batch, from the values of each input by its name."""

    def model(self, x: Floats) -> Floats:
        batches = (x[start : start + _BATCH] for start in range(0, len(x), _BATCH))
        return np.concatenate(
            [self.simulate(dict(zip(self.distributions, batch.T, strict=True))) for batch in batches]
        )

    def record(self) -> dict[str, Any]:
        """Return the stored `reference`, the library's `version`, and the runs `x` and `y` that it gave."""
        return json.loads(REFERENCES.read_bytes())[self.name]

    def build(self) -> Case:
        """Another version of the library is accepted only if it repeats the stored runs."""
        record, installed = self.record(), self.package_versions().get(self.package)
        if installed != record["version"] and not np.allclose(
            self.model(np.array(record["x"])), record["y"], rtol=_TOLERANCE, atol=0
        ):
            raise InputError(
                f"{self.package} {installed} gives other numbers than those behind the reference of "
                f"{self.name}. Run `pip install {self.package}=={record['version']}`"
            )
        return Case(self.model, self.inputs(), Reference(**record["reference"]))
