"""What a reviewer needs beside the estimates: the inputs, the runs, the method and the files."""

import hashlib
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from sabench.analysis.fit.runs import FittedRuns
from sabench.analysis.fit.tails import FEWEST_BEYOND, quantile
from sabench.analysis.record import Record
from sabench.analysis.transforms import scale_in_words
from sabench.inputs.distributions import GaussianCopula
from sabench.inputs.inputs_file import ANNOTATIONS
from sabench.methods.core.method import Method
from sabench.methods.surrogates.functions import MeanOfNetworks, SumOfKernels, SumOfProducts
from sabench.sampling.cube import FEW_DIMENSIONS
from sabench.sampling.design import Sample
from sabench.support.errors import counted, facts_of, the_first
from sabench.support.identity import library_versions

PROBABILITIES = (0.05, 0.5, 0.95)
_MOST_FILES = 12
_INDICES = (
    "I. M. Sobol' (2001). Global sensitivity indices for nonlinear mathematical models and their Monte Carlo "
    "estimates. Mathematics and Computers in Simulation 55, 271–280.",
    "T. Homma and A. Saltelli (1996). Importance measures in global sensitivity analysis of nonlinear "
    "models. Reliability Engineering & System Safety 52, 1–17.",
)
_POOLING = (
    "M. Lamboni, H. Monod and D. Makowski (2011). Multivariate sensitivity analysis to measure global "
    "contribution of input factors in dynamic models. Reliability Engineering & System Safety 96, 450–459."
)
_FITS = {
    SumOfProducts: (
        "a sparse sum of products of one-input functions, whose coefficients give the indices (Sudret 2008)",
        "B. Sudret (2008). Global sensitivity analysis using polynomial chaos expansions. Reliability "
        "Engineering & System Safety 93, 964–979.",
    ),
    SumOfKernels: (
        "a Gaussian process, with the indices averaged over its posterior (Oakley and O'Hagan 2004)",
        "J. E. Oakley and A. O'Hagan (2004). Probabilistic sensitivity analysis of complex models: a "
        "Bayesian approach. Journal of the Royal Statistical Society B 66, 751–769.",
    ),
    MeanOfNetworks: (
        "an ensemble of small neural networks with Bayesian weight decay (MacKay 1992)",
        "D. J. C. MacKay (1992). A practical Bayesian framework for backpropagation networks. Neural "
        "Computation 4, 448–472.",
    ),
}
_POINTS = {
    "srs": "simple random points",
    "sobol": "scrambled Sobol' points",
    "decorrelated": "scrambled Sobol' points, reordered to make their columns nearly orthogonal",
}


class Origin(NamedTuple):
    """How a page was made."""

    command: str
    sources: Sequence[Path]
    """The files that were read."""
    method: Method | None = None
    """That of the design file, if there is one."""


def input_rows(names: Sequence[str], sample: Sample) -> Iterator[tuple[str, ...]]:
    """For each input its name, distribution, range in the runs, unit and description."""
    for i, name in enumerate(names):
        column, inputs = sample.x[:, i], sample.inputs
        words = [sample.labels[i][int(code)] for code in np.unique(column)] if i in sample.labels else []
        seen = the_first(words) or f"{column.min():.4g} to {column.max():.4g}"
        notes = [inputs.annotation(name, key) if inputs else "" for key in ANNOTATIONS]
        yield name, _distribution(inputs and inputs.entries.get(name)), seen, *notes


def _distribution(entry: Any) -> str:
    if not isinstance(entry, dict):
        return "not stated" if entry is None else f"fixed at {entry}"
    parameters = [
        f"{key} {the_first(list(map(_plain, value)), 6) if isinstance(value, list) else _plain(value)}"
        for key, value in entry.items()
        if key not in ("law", *ANNOTATIONS)
    ]
    return (f"{entry['law']}: " if "law" in entry else "") + "; ".join(parameters)


def _plain(value: Any) -> str:
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def correlations(sample: Sample) -> list[str]:
    if not (sample.inputs and isinstance(copula := sample.inputs.copula, GaussianCopula)):
        return []
    ranks, names = 6 / np.pi * np.arcsin(copula.correlation / 2), sample.inputs.names
    return [f"{names[i]} and {names[j]}, {ranks[i, j]:.3g}" for i, j in np.argwhere(np.triu(ranks, 1))]


def design_text(sample: Sample, method: Method) -> str:
    if not sample.stream:
        rows = sample.structure.kind if sample.structure else "taken as a random sample"
        return f"a given table, whose rows are {rows}"
    sampling = method.design.settings().get("sampling")
    sampling = "sobol" if sampling == "decorrelated" and sample.x.shape[1] <= FEW_DIMENSIONS else sampling
    points = _POINTS.get(sampling, f"points of the kind {sampling}") if sampling else ""
    return (
        points
        if method.design.name == "any sample"
        else f"the design “{method.design.name}”" + f" on {points}" * bool(points)
    )


def quantile_rows(
    fitted: FittedRuns, confidence: float, most: int
) -> list[tuple[str, list[tuple[str, str]]]]:
    """For `most` outputs at even steps, the name and each quantile with its interval."""
    supported = [one for one in PROBABILITIES if min(one, 1 - one) * fitted.samples >= FEWEST_BEYOND]
    varying, rows = [column for column, fit in enumerate(fitted.fits) if fit], []
    for column in varying[:: math.ceil(len(varying) / most)]:
        found = {
            one: fitted.physical(np.array(quantile(fitted, column, one, confidence))) for one in supported
        }
        cells = [
            (f"{found[one][0]:.4g}", "{:.4g} to {:.4g}".format(*found[one][1:]))
            if one in found
            else ("–", "too few runs")
            for one in PROBABILITIES
        ]
        rows.append((fitted.label(column), cells))
    return rows


def method_paragraph(result: Record, design: str) -> tuple[str, list[str]]:
    """A paragraph for a paper, and the works that it cites."""
    method, fitted, settings = result.estimator, result.fitted, result.settings
    what, references = "Sensitivities", list[str]()
    if "S1" in result and "ST" in result:
        what = "First-order and total-effect indices (Sobol' 2001; Homma and Saltelli 1996)"
        references += _INDICES
    source = "" if fitted else f" ({method.source})"
    sentences = [
        f"{what} of {scale_in_words(settings.transform, settings.floor, settings.above)} were estimated with "
        f"the method {method.name}{source} of sabench {library_versions()['sabench']}, from "
        f"{counted(result.evaluations, 'model run')}. The points were {design}."
    ]
    if failed := sum(facts_of(result.notes, "failed")):
        sentences.append(f"That leaves out {counted(failed, 'run')} that failed.")
    if fitted:
        cores = dict.fromkeys(type(fit.function.core) for fit in fitted.fits if fit)
        laws = "the stated distributions" if fitted.inputs else "the distributions that the runs show"
        sentences.append(
            f"The surrogate was {', or for other outputs '.join(_FITS[core][0] for core in cores)}. It was "
            f"tested by cross-validation, and the indices are those under {laws}."
        )
        references += [_FITS[core][1] for core in cores]
    else:
        summary = str(type(method).__doc__).partition("\n")[0]
        sentences.append(f"Its manual describes the method as “{summary}”")
    if result.series:
        sentences.append("Indices were pooled over the outputs by their variances (Lamboni et al. 2011).")
        references.append(_POOLING)
    if result.bounds and settings.confidence:
        sentences.append(f"The intervals have a nominal level of {100 * settings.confidence:g}%.")
    return " ".join(sentences), references


def checksums(sources: Sequence[Path]) -> list[tuple[str, str]]:
    """The SHA-256 of each file. The many files of a folder get one, of theirs in the order of their names."""
    files = [path for path in dict.fromkeys(sources) if path.is_file()]
    digests = {}
    for path in files:
        with path.open("rb") as stream:
            digests[path] = hashlib.file_digest(stream, "sha256").hexdigest()
    rows = []
    for folder in dict.fromkeys(path.parent for path in files):
        own = [path for path in files if path.parent == folder]
        if len(own) <= _MOST_FILES:
            rows += [(str(path), digests[path]) for path in own]
        else:
            together = hashlib.sha256("".join(digests[path] for path in sorted(own)).encode()).hexdigest()
            rows.append((f"{len(own):,} files in {folder}, as one checksum of theirs", together))
    return rows
