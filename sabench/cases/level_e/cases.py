"""Level E as test cases, with the references that `benchmarks/level_e_references.py` writes."""

import json
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field, field_validator

from sabench.cases.base import Case, CaseSpec, Output, Overview
from sabench.cases.distribution_measures import with_stored_measures
from sabench.cases.level_e.constants import CHAIN_INPUTS, DISTRIBUTIONS, GRIDS, SCALAR_OUTPUTS, Constants
from sabench.cases.level_e.solver import dose_curves, true_peaks
from sabench.cases.reference import Reference
from sabench.inputs.distributions import Inputs
from sabench.support.errors import InputError, quoted, unknown_name
from sabench.support.options import Number, listed
from sabench.support.types import Floats

FOLDER = Path(__file__).with_name("references")


def stored_reference(case: str, grid: str | None, outputs: int) -> Reference:
    """For the first `outputs` columns of a case on a named grid, or none if the grid has no name."""
    if grid is None:
        return Reference()
    stored = json.loads((FOLDER / f"{case}-{grid}.json").read_text(encoding="utf-8"))
    values, errors = (
        {index: np.array(rows[:outputs], dtype=float) for index, rows in stored[key].items()}
        for key in ("values", "standard_errors")
    )
    return Reference(
        S1=values["S1"],
        ST=values["ST"],
        mean=values["mean"],
        variance=values["variance"],
        source=f"numerical, from {stored['model_runs']:,} runs",
        standard_errors=errors,
    )


MAX_TIMES = 1_000
_QUANTILES = {"median": 0.5, "q75": 0.75, "q95": 0.95, "q99": 0.99}


class LevelE(CaseSpec, Constants):
    """Dose from a waste repository: iodine and a decay chain cross two layers of rock."""

    name = "level_e"
    suite = "Level E"
    overview_tables: ClassVar[tuple[str, ...]] = ("curves", "peak_times")
    input_names: ClassVar[tuple[str, ...]] = tuple(DISTRIBUTIONS)
    nuclide: ClassVar[str | None] = None
    parts: ClassVar[dict[str, str]] = {"iodine": "I-129", "chain": "chain"}

    times: (
        Annotated[
            tuple[Annotated[Number, Field(gt=0, le=1e15)], ...], Field(min_length=1, max_length=MAX_TIMES)
        ]
        | str
    ) = "default"
    peak: Literal["grid", "true"] = "grid"
    time_series: bool = True

    @field_validator("times", mode="before")
    @classmethod
    def _a_name_or_rising_years(cls, times: Any) -> Any:
        if isinstance(times, str):
            if times not in GRIDS:
                raise ValueError(f"is a list of years or a grid's name: {unknown_name('grid', times, GRIDS)}")
            return times
        times = listed(times)
        if not times or not all(isinstance(time, int | float) for time in times):
            raise ValueError(f"is a list of years or one of {quoted(list(GRIDS))}")
        if (np.diff(times) <= 0).any():
            raise ValueError("must rise from each year to the next")
        return times

    @field_validator("peak", mode="before")
    @classmethod
    def _true_without_quotes(cls, peak: Any) -> Any:
        return "true" if peak is True else peak

    @property
    def grid(self) -> Floats:
        return GRIDS[self.times] if isinstance(self.times, str) else np.array(self.times)

    def model(self, x: Floats) -> Floats:
        x = self._all_inputs(x)
        doses = dose_curves(x, self.grid, self.nuclide, self)
        y = np.empty((len(x), len(SCALAR_OUTPUTS) + self.time_series * len(self.grid)))
        y[:, [0, 2]] = self._peaks(x, doses)
        with np.errstate(divide="ignore"):  # A custom grid can end before anything arrives.
            y[:, [1, 3]] = np.log10(y[:, [0, 2]])
        if self.time_series:
            y[:, len(SCALAR_OUTPUTS) :] = doses
        return y

    def overview(self, x: Floats) -> Overview:
        """Dose curves and peak times, in total and by their source."""
        x, grid = self._all_inputs(x), self.grid
        parts = {part: dose_curves(x, grid, nuclide, self) for part, nuclide in self.parts.items()}
        total = np.sum(list(parts.values()), axis=0)
        curves = [
            {"part": part, "time": time, "mean": column.mean()}
            | dict(zip(_QUANTILES, np.quantile(column, list(_QUANTILES.values())), strict=True))
            for part, doses in ({"total": total} | parts if len(parts) > 1 else parts).items()
            for time, column in zip(grid, doses.T, strict=True)
        ]
        peak_times = self._peaks(x, total)[:, 1]
        nearest_step = np.abs(np.log(grid / peak_times[:, None])).argmin(axis=1)
        source = np.argmax([doses[np.arange(len(x)), nearest_step] for doses in parts.values()], axis=0)
        if self.peak == "true":
            peak_times = 10 ** (np.rint(8 * np.log10(peak_times)) / 8)
        bins = np.union1d(peak_times, grid if self.peak == "grid" else [])
        counts = [
            {"part": part, "time": time, "runs": int(np.sum(peak_times[source == number] == time))}
            for number, part in enumerate(parts)
            for time in bins
        ]
        return {"curves": curves, "peak_times": counts}

    def build(self) -> Case:
        outputs = [Output(name) for name in SCALAR_OUTPUTS]
        outputs += [Output("dose", float(time)) for time in self.grid if self.time_series]
        inputs = Inputs({name: DISTRIBUTIONS[name] for name in self.input_names})
        # Any changed setting that is not named here leaves the case without a reference.
        changed = self.changed_settings().keys() - {"times", "time_series"}
        grid_name = self.times if isinstance(self.times, str) and not changed else None
        reference = stored_reference(self.name, grid_name, len(outputs))
        if (self.name, grid_name) == (LevelE.name, "default"):
            reference = with_stored_measures(reference, self.name)
        return Case(self.model, inputs, reference, tuple(outputs))

    def _all_inputs(self, x: Floats) -> Floats:
        return x

    def _peaks(self, x: Floats, doses: Floats) -> Floats:
        if self.peak == "true":
            return true_peaks(x, self.nuclide, self)
        return np.column_stack([doses.max(axis=1), self.grid[doses.argmax(axis=1)]])


class LevelEIodine(LevelE):
    """Level E with iodine alone and its true peak, as in the PAMINA review."""

    name = "level_e_iodine"
    input_names: ClassVar[tuple[str, ...]] = tuple(name for name in DISTRIBUTIONS if name not in CHAIN_INPUTS)
    nuclide: ClassVar[str | None] = "I-129"
    parts: ClassVar[dict[str, str]] = {"iodine": "I-129"}

    peak: Literal["grid", "true"] = "true"

    def _all_inputs(self, x: Floats) -> Floats:
        if np.ndim(x) != 2 or np.shape(x)[1] != len(self.input_names):
            raise InputError(f"x must have shape (runs, 9), with the columns {', '.join(self.input_names)}")
        everything = np.ones((len(x), len(DISTRIBUTIONS)))  # The chain's inputs have no effect on iodine.
        everything[:, [name in self.input_names for name in DISTRIBUTIONS]] = x
        return everything
