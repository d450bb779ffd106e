"""A new design, or more runs for one that exists."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from sabench.analysis.given_runs import with_groups
from sabench.analysis.observations import draw_sample
from sabench.analysis.repeats import repeats_for_intervals, require_repeatable, require_writable, size_of_each
from sabench.external.description import (
    TAG_LENGTH,
    TAG_LETTERS,
    Description,
    description_path,
    read_description,
)
from sabench.external.fingerprint import digest, fingerprint, verify
from sabench.external.layouts import layout_of
from sabench.external.points import check_format
from sabench.inputs.inputs_file import DescribedInputs
from sabench.methods.core.method import Method
from sabench.methods.registry import configure_method
from sabench.sampling.cube import SEQUENCES, AnySample
from sabench.sampling.design import Design, Sample
from sabench.sampling.pick_freeze import PickFreeze
from sabench.support.errors import InputError, counted, option
from sabench.support.types import Floats, SizeMeans

MAX_RUNS, MAX_VALUES = 5_000_000, 100_000_000
"""Within what the table reader can open again."""

Drawn = tuple[Description, Floats]


def draw_design(
    inputs: DescribedInputs,
    name: str,
    options: Mapping[str, Any],
    *,
    n: int,
    size_means: SizeMeans,
    seed: int,
    repeats: int | None,
    file: Path,
) -> Drawn:
    """The points that `sabench.estimate` would run with the same arguments."""
    method = configure_method(name, options)
    if (earlier := method.with_earlier_design(options)) and _was_drawn(earlier, inputs, seed, file):
        method = earlier
    require_writable(method)
    if (grouped := with_groups(method, inputs)[0]) is not method:
        method, options = grouped, {**options, "groups": grouped.settings()["groups"]}
    design = method.design
    method.targets(inputs.names)  # A misspelt group must not cost the model runs.
    count = repeats or repeats_for_intervals(design)
    base = base_size(method, inputs, n, size_means, count)
    check_format(file, count * design.runs(inputs, base), len(inputs))
    empty = Description(
        file=file.name,
        method=name,
        options={key: value for key, value in options.items() if key not in design.settings()},
        design=design.name,
        design_options=design.settings(),
        n=base,
        seed=seed,
        laws=inputs.content,
        batches=[],
        repeats=[],
        points={},
    )
    return _more_repeats(empty, np.empty((0, len(inputs))), method, count)


def _was_drawn(method: Method, inputs: DescribedInputs, seed: int, file: Path) -> bool:
    """Whether the file holds this design already, at any size. Model runs may hang on its points."""
    with suppress(InputError):
        old = read_description(description_path(file))
        return (old.design_options, old.laws, old.seed) == (method.design.settings(), inputs.content, seed)
    return False


def base_size(method: Method, inputs: DescribedInputs, n: int, size_means: SizeMeans, repeats: int) -> int:
    base = size_of_each(method, inputs, n, size_means, repeats)
    runs = repeats * method.design.runs(inputs, base)
    if runs > MAX_RUNS or runs * len(inputs) > MAX_VALUES:
        raise InputError(
            f"{runs:,} runs × {len(inputs)} inputs is past the limit of {MAX_RUNS:,} runs or {MAX_VALUES:,} "
            "values in a written design"
        )
    return base


def extend_design(
    old: Description, x: Floats, n: int | None, size_means: SizeMeans, repeats: int | None
) -> Drawn:
    """Grow to a larger `n` or to more `repeats`. The runs so far keep their ids and points."""
    method = old.configured()
    if (n is None) == (repeats is None):
        raise InputError(
            f"{option('extend', True)} needs the new total: either {option('n')} or {option('repeats')}"
        )
    if n is not None:
        return _more_rows(old, x, method, base_size(method, old.inputs, n, size_means, len(old.repeats)))
    assert repeats is not None
    if repeats <= len(old.repeats):
        raise InputError(f"the design has {counted(len(old.repeats), 'repeat')} already. Give the new total")
    base_size(method, old.inputs, old.n, "base_sample", repeats)
    return _more_repeats(old, x, method, repeats)


def _draw(design: Design, inputs: DescribedInputs, n: int, stream: tuple[int, ...]) -> Sample:
    with np.errstate(over="ignore"):
        sample = draw_sample(design, inputs, n, stream)
    if not (finite := np.isfinite(sample.x).all(axis=0)).all():
        raise InputError(
            f"the distribution of {inputs.names[finite.argmin()]!r} gives infinite values. Truncate it"
        )
    return sample


def _more_repeats(old: Description, x: Floats, method: Method, count: int) -> Drawn:
    require_repeatable(method, count)
    design = method.design
    repeats, parts = list(old.repeats), [x]
    for repeat in range(len(repeats), count):
        sample, start = _draw(design, old.inputs, old.n, (old.seed, repeat)), sum(map(len, parts))
        repeats.append({"rows": [[start, start + len(sample.x)]], "layout": layout_of(sample)})
        parts.append(sample.x)
    return _with_batch(replace(old, repeats=repeats), parts)


def _more_rows(old: Description, x: Floats, method: Method, n: int) -> Drawn:
    design, k = _extendable(old, method.design), len(old.inputs)
    before, after = design.rows(old.n), design.rows(n)
    if after <= before:
        raise InputError(
            f"the design has a base size of {before:,} already. Give the new total, a larger one"
        )
    repeats, parts, redrawn = [], [x], x.copy()
    for repeat, (stored, rows) in enumerate(zip(old.repeats, old.rows, strict=True)):
        blocks = len(rows) // before
        if design.sampling in SEQUENCES:  # The same scrambling continues the same sequence.
            whole = _draw(design, old.inputs, n, (old.seed, repeat)).x.reshape(blocks, after, k)
            redrawn[rows], added = whole[:, :before].reshape(-1, k), whole[:, before:].reshape(-1, k)
        else:
            any_size = design.model_copy(update={"power_of_two": False})
            added = _draw(any_size, old.inputs, after - before, (old.seed, repeat, before)).x
        new_rows = sum(map(len, parts)) + np.arange(len(added))
        merged = np.hstack([rows.reshape(blocks, -1), new_rows.reshape(blocks, -1)]).ravel()
        spans = np.split(merged, np.flatnonzero(np.diff(merged) != 1) + 1)
        repeats.append(stored | {"rows": [[int(span[0]), int(span[-1]) + 1] for span in spans]})
        parts.append(added)
    try:
        verify(redrawn, old.points, old.inputs.names, old.ids)
    except InputError:
        versions = " and ".join(map(" ".join, old.batches[0].get("versions", {}).items()))
        advice = f"Extend it with {versions}, which wrote it" if versions else "Add repeats instead"
        raise InputError(
            f"cannot continue the Sobol' sequence of {old.title}: the installed NumPy and SciPy scramble it "
            f"in another way. {advice}"
        ) from None
    return _with_batch(replace(old, n=n, repeats=repeats), parts)


def _extendable(old: Description, design: Design) -> AnySample | PickFreeze:
    if not isinstance(design, AnySample | PickFreeze):
        reason = "only plain and pick-freeze designs can"
    elif design.sampling not in ("srs", *SEQUENCES):
        reason = f"only srs, sobol and decorrelated points can, and it has {design.sampling}"
    elif not design.scramble:
        reason = "unscrambled points sit in the middle of cells that depend on n"
    else:
        return design
    advice = (
        f". Add repeats with {option('extend', True)} {option('repeats', 'R')}"
        if design.random and not design.pairs_at_random
        else ""
    )
    raise InputError(f"{old.title} cannot grow to a larger n: {reason}{advice}")


def _with_batch(old: Description, parts: Sequence[Floats]) -> Drawn:
    """The design with a further batch of runs. `parts` are the points so far, then the new ones.

    The tag that starts the new ids is a hash, so equal tags mean equal points in an equal layout.
    """
    x = np.concatenate(parts)
    identity = json.dumps([digest(x), old.design, old.inputs.names, list(old.inputs.labels.values())])
    hashed = hashlib.sha256(identity.encode()).digest()[:TAG_LENGTH]
    batch = {
        "tag": "".join(TAG_LETTERS[byte % len(TAG_LETTERS)] for byte in hashed),
        "runs": len(x) - len(parts[0]),
        "versions": {name: version(name) for name in ("numpy", "scipy")},
    }
    return replace(old, batches=[*old.batches, batch], points=fingerprint(x)), x
