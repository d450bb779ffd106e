"""Distributions that a user states for a plain table, checked against its values."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from sabench.analysis import diagnosis
from sabench.external.matching import ROUNDING
from sabench.external.rows import codes, numbers
from sabench.inputs.distributions import excess_distance
from sabench.inputs.inputs_file import DescribedInputs
from sabench.methods.core.dependence import one_of_each_block
from sabench.sampling.cube import AnySample
from sabench.sampling.design import Sample
from sabench.sampling.recognition import recognise
from sabench.support.errors import InputError, option
from sabench.tables.read import Table


def distributions_for(distributions: DescribedInputs, names: Sequence[str], table: Table) -> DescribedInputs:
    """The distributions of the columns `names`, in their order and under their names."""
    column_of = {}
    for name in distributions.names:
        with suppress(InputError):
            column_of[name] = table.column(name)
    entries = {column: distributions.content["inputs"][name] for name, column in column_of.items()}
    for name in names:
        if name not in entries:
            raise InputError(f"{option('laws')} has no distribution for the input {name!r}")
    pairs = [
        [column_of.get(str(a)), column_of.get(str(b)), value]
        for a, b, value in distributions.content.get("rank_correlation") or []
    ]
    return DescribedInputs(
        {
            "inputs": {name: entries[name] for name in names},
            "rank_correlation": [pair for pair in pairs if pair[0] in names and pair[1] in names],
        }
    )


def with_distributions(
    sample: Sample, table: Table, names: Sequence[str], distributions: DescribedInputs
) -> tuple[Sample, list[str]]:
    """The sample with its distributions, and notes where it does not follow them."""
    sample = replace(sample, structure=recognise(sample.x))
    independent = one_of_each_block(sample) if sample.structure else slice(None)
    x, notes = np.empty_like(sample.x), AnySample().notes(distributions, len(sample.x))
    for i, name in enumerate(names):
        column, (low, high) = table.frame[name], distributions.support[i]
        values = (
            codes(table, column, distributions.labels[i])
            if i in distributions.labels
            else numbers(table, column)
        )
        x[:, i] = np.clip(values, low, high)
        if (
            outside := np.abs(values - x[:, i]) > ROUNDING * np.minimum(np.abs(values), np.ptp(values))
        ).any():
            row = int(outside.argmax())
            raise InputError(
                f"{table.place(row)}: {name!r} is {values[row]:.6g}, outside its distribution's range of "
                f"{low:.6g} to {high:.6g}"
            )
        if distance := excess_distance(x[independent, i], distributions[name], len(names)):
            notes.append(
                f"the values of {name!r} do not follow its distribution: their distribution functions are "
                f"{distance:.2f} apart. Indices depend on the distributions, and these may describe neither"
            )
    sample = replace(sample, x=x, inputs=distributions, nominal=distributions.nominal)
    if distributions.independent:
        notes += diagnosis.correlation(sample, distributions.names)
    return sample, notes
