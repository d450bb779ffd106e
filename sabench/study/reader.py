"""From a study file to a `Study`. Every fault is found here, before any work starts."""

import itertools
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, field_validator

from sabench.analysis.observations import Settings
from sabench.cases.base import Case, CaseSpec, built
from sabench.methods.core.method import Method
from sabench.plugins.locate import start_session
from sabench.study.catalogue import MAX_NAME_LENGTH, Catalogue, Entry, case_catalogue, method_catalogue
from sabench.study.limits import read_limits
from sabench.study.spec import KeptSample, Series, Study
from sabench.support.errors import (
    FieldError,
    InputError,
    Location,
    NotApplicableError,
    quoted,
    require_printable,
    unknown_name,
)
from sabench.support.identity import digest
from sabench.support.options import Count, Options, Whole, listed, located
from sabench.support.types import SizeMeans
from sabench.support.yaml_reader import Document, read_yaml

MAX_SERIES = 100_000
"""Combinations of case, method and size."""
MAX_FITS = 2_000_000
"""The same, times replicates."""
MAX_ROWS = 30_000_000

_PACKAGE = Path(__file__).parents[1]
_NO_FOLDER = re.compile(r'[/\\:*?"<>|]|^[. ]|[. ]$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)', re.IGNORECASE)
_Listed = Annotated[tuple[Any, ...], BeforeValidator(listed), Field(min_length=1)]


class _Sweep(Settings):
    seed: Whole = Field(default=1, ge=0)
    replicates: Count = 25
    sizes: Annotated[tuple[Count, ...], BeforeValidator(listed)] = Field(
        default=(100, 300, 1000, 3000, 10000), min_length=1
    )
    size_means: SizeMeans = "base_sample"
    cases: _Listed = ()
    methods: _Listed = ()

    @field_validator("sizes", mode="before")
    @classmethod
    def _no_thousands_commas(cls, sizes: Any) -> Any:
        if isinstance(sizes, list) and 0 in sizes[1:]:
            raise ValueError("has a size of 0: write 1000 or 1_000, as a comma starts the next size")
        return sizes


class _StudyFile(_Sweep):
    name: str
    reproduces: str | None = None
    samples: Annotated[tuple[Any, ...], BeforeValidator(listed), Field(max_length=100)] = ()
    limits: Annotated[tuple[Any, ...], BeforeValidator(listed), Field(max_length=1000)] = ()
    sweeps: Annotated[tuple[Any, ...] | None, BeforeValidator(listed)] = None

    @field_validator("name")
    @classmethod
    def _one_plain_folder(cls, name: str) -> str:
        if not (0 < len(name.encode()) <= MAX_NAME_LENGTH) or _NO_FOLDER.search(name):
            raise ValueError(
                f"becomes a folder, so it needs 1 to {MAX_NAME_LENGTH} bytes without "
                '/ \\ : * ? " < > | and without a dot or space at either end'
            )
        return name

    @field_validator("reproduces")
    @classmethod
    def _a_known_paper(cls, name: str | None) -> str | None:
        papers = [path.parent.name.replace("_", "-") for path in sorted(_PACKAGE.glob("papers/*/figures.py"))]
        if name not in (None, *papers):
            raise ValueError(f"names an {unknown_name('paper', name, papers).rstrip('.')}")
        return name


class _SampleBlock(Options):
    name: str
    case: Any
    method: Any = "summary"
    n: Count = Field(le=100_000)


def read_study(study: str | os.PathLike[str] | Mapping[str, Any]) -> Study:
    start_session()
    if isinstance(study, Mapping):
        return _resolve(dict(study), Path("study"))
    document = read_yaml(find_study(study))
    with document.blame():
        return replace(_resolve(document.content, document.path), origin=_origin(document))


def read_name(study: str | os.PathLike[str]) -> tuple[str, dict[str, str]]:
    """The name and origin alone: stored results must open even if the file no longer resolves."""
    document = read_yaml(find_study(study))
    with document.blame():
        return _read_top(document.content, document.path.stem).name, _origin(document)


def _origin(document: Document) -> dict[str, str]:
    content = {key: value for key, value in document.content.items() if key != "limits"}
    return {"name": document.path.name, "digest": digest(content)}


def _read_top(content: Any, stem: str) -> _StudyFile:
    if not isinstance(content, dict):
        raise FieldError("a study needs the keys 'cases' and 'methods', each with a list")
    require_printable(str(content.get("name", stem)), "the name of a folder", "name")
    return _StudyFile.parse({"name": stem} | content, "key")


def _resolve(content: Any, path: Path) -> Study:
    top = _read_top(content, path.stem)
    cases, methods = case_catalogue(path.parent), method_catalogue(path.parent)
    default_cases, default_methods = cases.read(top.cases, ()), methods.read(top.methods, ())
    defaults = {key: content[key] for key in _Sweep.model_fields if key in content}

    series: dict[tuple[str, str, int], Series] = {}
    tally = _Tally()
    blocks: dict[Location, Any] = {
        ("sweeps", position): block for position, block in enumerate(top.sweeps or ())
    }
    for location, block in (blocks or {(): {}}).items():
        with located(*location):
            if not isinstance(block, dict):
                raise FieldError(f"a sweep is a block of keys such as cases and sizes, got {quoted(block)}")
            sweep = _Sweep.parse(defaults | block, "key")
            tally.add_sweep(sweep)
        case_labels = cases.use(cases.read(sweep.cases, location) if "cases" in block else default_cases)
        method_entries = methods.read(sweep.methods, location) if "methods" in block else default_methods
        method_labels = methods.use(method_entries)
        for case, entry in itertools.product(case_labels, method_entries):
            _require_fit(entry, case, built(cases.by_label[case]))
        settings = Settings.parse({key: getattr(sweep, key) for key in Settings.model_fields})
        with located(*location):
            for case, method, n in itertools.product(case_labels, method_labels, sweep.sizes):
                new = Series(case, method, n, sweep.replicates, sweep.seed, sweep.size_means, settings)
                series[case, method, n] = _overlap(series.get((case, method, n), new), new)
                tally.add_series(new, built(cases.by_label[case]), methods.by_label[method])
    samples: dict[str, KeptSample] = {}
    for position, block in enumerate(top.samples):
        with located("samples", position):
            sample = _read_sample(block, top.seed, cases, methods)
            if samples.setdefault(sample.name, sample) != sample:
                raise FieldError(f"two samples are named {sample.name!r}", ("name",))
    study = Study(
        top.name,
        cases.by_label,
        methods.by_label,
        tuple(series.values()),
        tuple(samples.values()),
        top.reproduces,
        reference_budgets=cases.reference_budgets,
    )
    return replace(study, limits=read_limits(top.limits, study))


def _require_fit(method: Entry[Method], label: str, case: Case) -> None:
    """Options that name inputs must name those of the case."""
    try:
        method.spec.targets(case.inputs.names)
    except FieldError as error:
        raise FieldError(f"on {label!r}, {error}", (*method.location, *error.location)) from None


def _read_sample(block: Any, seed: int, cases: Catalogue[CaseSpec], methods: Catalogue[Method]) -> KeptSample:
    if not isinstance(block, dict):
        raise FieldError(f"a sample is a block with a name, a case and n, got {quoted(block)}")
    sample = _SampleBlock.parse(block, "key")
    case, method = cases.find(sample.case), methods.find(sample.method)
    try:
        method.base_size(built(case).inputs, sample.n, "base_sample")
    except InputError as error:
        raise FieldError(f"the sample {sample.name!r} {error}", ("n",)) from None
    return KeptSample(sample.name, case, method, sample.n, seed)


class _Tally:
    """Holds a study to its limits while it is read, so that a refusal is quick and has a line."""

    def __init__(self) -> None:
        self._series = self._fits = self._rows = 0

    def add_sweep(self, sweep: _Sweep) -> None:
        for key in ("cases", "methods"):
            if not getattr(sweep, key):
                raise FieldError(f"{key!r} is required")
        series = len(sweep.cases) * len(sweep.methods) * len(sweep.sizes)
        self._series += series
        self._fits += series * sweep.replicates
        if self._series > MAX_SERIES:
            raise FieldError(f"past the limit of {MAX_SERIES:,} cases × methods × sizes", ("sizes",))
        if self._fits > MAX_FITS:
            raise FieldError(
                f"past the limit of {MAX_FITS:,} cases × methods × sizes × replicates", ("replicates",)
            )

    def add_series(self, series: Series, case: Case, method: Method) -> None:
        self._rows += (
            series.replicates * len(case.outputs) * sum(map(len, method.targets(case.inputs.names).values()))
        )
        if self._rows > MAX_ROWS:
            raise FieldError(f"past the limit of {MAX_ROWS:,} rows of results", ("replicates",))
        try:
            with suppress(NotApplicableError):
                method.base_size(case.inputs, series.n, series.size_means)
        except InputError as error:
            raise FieldError(f"on {series.case!r}, {error}", ("sizes",)) from None


def _overlap(old: Series, new: Series) -> Series:
    for key in ("seed", "size_means", *Settings.model_fields):
        if old.describe().get(key) != new.describe().get(key):
            raise FieldError(
                f"{new.method!r} on {new.case!r} at n = {new.n} is in an earlier sweep with another {key}. "
                "Give one of the two another label",
                (key,),
            )
    return replace(old, replicates=max(old.replicates, new.replicates))


def shipped_studies() -> dict[str, Path]:
    folder = _PACKAGE / "configs" if (_PACKAGE / "configs").is_dir() else _PACKAGE.parent / "configs"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def find_study(study: str | os.PathLike[str]) -> Path:
    path, shipped = Path(study), shipped_studies()
    if path.exists() and not path.is_dir():
        return path
    if str(study) in shipped:
        return shipped[str(study)]
    nearby = sorted(map(str, path.parent.glob("*.y*ml")))[:20]
    raise InputError("no such file: " + unknown_name("study", str(study), [*shipped, *nearby]))
