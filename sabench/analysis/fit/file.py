"""A fit as a file. Every release must open every version.

It is a zip archive of `fit.json` and of arrays in NumPy's format, which the JSON names. Nothing in it is
code, and no array of objects is read. The archive's checksums show damage.
"""

import io
import json
import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from sabench.analysis.fit.runs import FittedRuns
from sabench.analysis.observations import Settings
from sabench.analysis.output_shape import OutputShape, OutputVariable
from sabench.inputs.inputs_file import DescribedInputs, described
from sabench.methods.core.runs import OutputFit
from sabench.methods.surrogates.functions import (
    FittedFunction,
    MeanOfNetworks,
    Piecewise,
    ProductOfKernels,
    SumOfKernels,
    SumOfProducts,
)
from sabench.support.errors import InputError, describe_exception, option
from sabench.support.files import marked, overwritable, require_replaceable, write_bytes
from sabench.support.identity import library_versions

FORMAT, VERSION = "sabench fit", 1
_INDEX, _MOST_BYTES = "fit.json", 2**31
OWN_FIT = marked(rb'\APK\x03\x04[\s\S]{26}fit\.json\{"format": "sabench fit"')
_CORES: dict[str, Any] = {
    "products": SumOfProducts,
    "networks": MeanOfNetworks,
    "kernels": SumOfKernels,
    "product of kernels": ProductOfKernels,
}
"""Users' files hold these tags, and each class's arrays in their order, so neither ever changes."""
_PLAIN = ("method", "independent", "samples", "x", "y")
_OPTIONAL = ("failed", "failed_within", "contradicted")


def write_fit(runs: FittedRuns, path: Path, overwrite: bool) -> None:
    is_own, arrays = overwritable if overwrite else OWN_FIT, list[np.ndarray]()
    require_replaceable(path, is_own, f"Choose another name, or pass {option('overwrite', True)}")

    def stored(array: np.ndarray) -> dict[str, int]:
        arrays.append(array.astype(str) if array.dtype == object else array)
        return {"array": len(arrays) - 1}

    content = {"format": FORMAT, "version": VERSION, "versions": library_versions()}
    content |= {key: getattr(runs, key) for key in (*_PLAIN, *_OPTIONAL, "names")} | {
        "labels": list(runs.labels.items()),
        "laws": runs.inputs and described(runs.inputs, runs.x).content,
        "scale": runs.settings.model_dump(include={"transform", "floor", "above"}),
        "by_name": runs.form.by_name,
        "outputs": [
            [one.name, dict(one.sizes), {name: coord[:2] for name, coord in one.coords.items()}]
            for one in runs.form.variables
        ],
        "fits": [fit and _entry(fit) for fit in runs.fits],
    }
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        # With no date, so that the same fit gives the same file.
        archive.writestr(zipfile.ZipInfo(_INDEX), json.dumps(content, default=stored))
        for number, array in enumerate(arrays):
            np.save(part := io.BytesIO(), array, allow_pickle=False)
            archive.writestr(zipfile.ZipInfo(f"{number}.npy"), part.getvalue(), zipfile.ZIP_DEFLATED)
    write_bytes(path, buffer.getvalue(), is_own)


def _entry(fit: OutputFit) -> dict[str, Any]:
    if not isinstance(fit.function, FittedFunction):
        raise InputError(
            f"a fit's file holds data only, and {fit.account} needs its library's code. "
            "The fits of auto, pce and kriging can be saved"
        )
    tables, core, link = fit.function
    tag = next(tag for tag, kind in _CORES.items() if isinstance(core, kind))
    return {
        "account": fit.account, "offset": fit.offset, "unit": fit.unit, "held_out": fit.held_out,
        "tables": list(tables.items()), "core": [tag, *core], "link": link,
    }  # fmt: skip


def read_fit(path: Path) -> FittedRuns:
    if not path.is_file():
        raise InputError(f"there is no file {path}")
    content = io.BytesIO(path.read_bytes())
    try:
        with zipfile.ZipFile(content) as archive:
            return _read(archive, path)
    except _LaterFormatError:
        raise
    except (
        zipfile.BadZipFile, zlib.error, ValueError, LookupError, TypeError, AttributeError, EOFError, OSError,
        NotImplementedError, RuntimeError, MemoryError,
    ) as error:  # fmt: skip
        raise InputError(f"{path} is damaged, or is no fit of sabench: {describe_exception(error)}") from None


class _LaterFormatError(InputError):
    """The file is sound, but a later release wrote it."""


def _read(archive: zipfile.ZipFile, path: Path) -> FittedRuns:
    def restored(entry: dict[str, Any]) -> Any:
        if entry.keys() != {"array"} or not isinstance(entry["array"], int):
            return entry
        return np.load(io.BytesIO(archive.read(f"{entry['array']}.npy")), allow_pickle=False)

    if sum(member.file_size for member in archive.infolist()) > _MOST_BYTES:
        raise ValueError(f"it would unpack to over {_MOST_BYTES:,} bytes")
    head = json.loads(text := archive.read(_INDEX))
    if head["format"] != FORMAT:
        raise ValueError("another format")
    if head["version"] > VERSION:
        raise _LaterFormatError(
            f"{path} has format version {head['version']}, from a later sabench. Upgrade to open it"
        )
    content = json.loads(text, object_hook=restored)
    variables = [
        OutputVariable(name, sizes, {key: (axes, values) for key, (axes, values) in coords.items()})
        for name, sizes, coords in content["outputs"]
    ]
    runs = FittedRuns(
        **{key: content[key] for key in _PLAIN},
        **{key: content[key] for key in _OPTIONAL if key in content},
        names=tuple(content["names"]),
        labels={i: tuple(words) for i, words in content["labels"]},
        inputs=content["laws"] and DescribedInputs(content["laws"]),
        form=OutputShape(tuple(variables), content["by_name"]),
        settings=Settings.parse(content["scale"]),
        fits=[entry and _fit(entry) for entry in content["fits"]],
    )
    outputs = {len(runs.fits), runs.y.shape[1], len(runs.form.labels)}
    if runs.x.shape != (len(runs.y), len(runs.names)) or len(outputs) > 1:
        raise ValueError("its parts do not fit together")
    for column, errors in enumerate(runs.errors):  # So that nothing fails later.
        if errors and not np.isfinite(runs.predict(column, runs.x[:2])).all():
            raise ValueError("it predicts no number")
    return runs


def _fit(entry: dict[str, Any]) -> OutputFit:
    tag, *arrays = entry["core"]
    tables = {i: Piecewise(*table) for i, table in entry["tables"]}
    function = FittedFunction(tables, _CORES[tag](*arrays), entry["link"] and Piecewise(*entry["link"]))
    return OutputFit(function, entry["offset"], entry["unit"], entry["held_out"], entry["account"])
