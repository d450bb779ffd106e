"""The shape and the names of a model's outputs. Estimators see flat columns, and users get theirs back."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from math import prod
from typing import Any

import numpy as np

from sabench.inputs.distributions import default_names
from sabench.support.types import Floats


@dataclass(frozen=True)
class OutputVariable:
    """What one run gives under one name: a number, a series or a map."""

    name: str
    sizes: Mapping[str, int] = field(default_factory=dict)
    """The length of each axis, by its name."""
    coords: Mapping[str, tuple[Any, ...]] = field(default_factory=dict)
    """Each coordinate as xarray takes it: its axes, its values and perhaps its attributes."""

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.sizes.values())

    def labels(self) -> list[str]:
        """A name for each cell, such as `dose[time=10]` or `y[0, 3]`."""
        steps = [
            [f"{axis}={step}" for step in _texts(self.coords[axis][1])]
            if axis in self.coords
            else range(size)
            for axis, size in self.sizes.items()
        ]
        return [self.name + f"[{', '.join(map(str, cell))}]" * bool(cell) for cell in product(*steps)]


def _texts(values: np.ndarray) -> list[str]:
    if values.dtype.kind == "M":
        return np.datetime_as_string(values, "auto").tolist()
    return [str(value).removesuffix(".0") for value in values]


@dataclass(frozen=True)
class OutputShape:
    variables: tuple[OutputVariable, ...]
    by_name: bool = False
    """Whether the outputs came by name, as in a dict or a DataFrame, and not as one array."""

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """A name for each flat column."""
        first = self.variables[0]
        if not self.by_name and len(first.sizes) == 1:
            [(axis, size)] = first.sizes.items()
            if axis not in first.coords:
                return default_names(size, "y")
            if first.coords[axis][1].dtype.kind in "OU":
                return tuple(map(str, first.coords[axis][1]))
        return tuple(label for variable in self.variables for label in variable.labels())

    def split(self, values: Floats) -> list[Floats]:
        """Values of shape (flat columns, ...) as an array for each variable, with its axes first."""
        ends = np.cumsum([prod(variable.shape) for variable in self.variables])
        return [
            part.reshape((*variable.shape, *values.shape[1:]))
            for variable, part in zip(self.variables, np.split(values, ends[:-1]), strict=True)
        ]

    def restored(self, values: Floats) -> Any:
        """Values of shape (flat columns, ...) arranged as the outputs were. Named numbers make one axis."""
        if not self.by_name:
            return self.split(values)[0][()]
        if not any(variable.sizes for variable in self.variables):
            return values
        return {one.name: part[()] for one, part in zip(self.variables, self.split(values), strict=True)}

    def dataset(self, indices: Mapping[str, tuple[Floats, dict[str, Any]]], attrs: dict[str, Any]) -> Any:
        """An xarray Dataset. Each index is given as (flat columns, ...), with its further axes' labels."""
        try:
            import xarray as xr
        except ImportError:
            raise ImportError("to_xarray needs xarray. Install it with `pip install xarray`") from None

        taken = {name for one in self.variables for name in (*one.sizes, *one.coords)}

        def free(axis: str) -> str:
            return free(f"{axis}_") if axis in taken else axis

        names, arrays = [one.name for one in self.variables], {}
        same_axes = len({tuple(one.sizes.items()) for one in self.variables}) == 1
        for index, (values, axes) in indices.items():
            further = {free(axis): labels for axis, labels in axes.items()}
            parts = [
                xr.DataArray(part, {**one.coords, **further}, (*one.sizes, *further))
                for one, part in zip(self.variables, self.split(values), strict=True)
            ]
            if not self.by_name:
                arrays[index] = parts[0]
            elif same_axes and not any(
                one.coords.keys() ^ self.variables[0].coords for one in self.variables
            ):
                stacked = xr.concat(parts, free("output"), coords="different", compat="equals", join="outer")
                arrays[index] = stacked.assign_coords({free("output"): names})
            else:
                arrays |= {f"{name}_{index}": part for name, part in zip(names, parts, strict=True)}
        aligned = xr.align(*arrays.values(), join="outer")
        return xr.Dataset(dict(zip(arrays, aligned, strict=True)), attrs=attrs)
