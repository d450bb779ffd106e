"""A study's absolute limits on RMSE, which `sabench check` enforces."""

from collections.abc import Iterable
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from sabench.cases.base import built
from sabench.cases.reference import reference_for
from sabench.study.spec import FILTERS, Limit
from sabench.support.errors import FieldError, quoted, unknown_name
from sabench.support.options import located

if TYPE_CHECKING:
    from sabench.study.spec import Study


def read_limits(blocks: Iterable[Any], study: "Study") -> tuple[Limit, ...]:
    limits: list[Limit] = []
    results: list[dict[str, Any]] = []
    for position, block in enumerate(blocks):
        with located("limits", position):
            if not isinstance(block, dict):
                raise FieldError(f"a limit is a block such as {{index: S1, rmse: 0.05}}, got {quoted(block)}")
            limits.append(Limit.parse(block, "key"))
            results = results or _results(study)
            _require_match(limits[-1], results)
    return tuple(limits)


def _results(study: "Study") -> list[dict[str, Any]]:
    @cache
    def scored(label: str, method: str) -> dict[tuple[str, str], bool]:
        case = built(study.cases[label])
        found: dict[tuple[str, str], bool] = {}
        for index, groups in study.methods[method].targets(case.inputs.names).items():
            known = np.zeros(len(case.outputs), dtype=bool)
            for group in () if index in study.methods[method].without_reference else groups:
                known |= np.isfinite(reference_for(case.reference, index, group)[0])
                known |= label in study.reference_budgets and index in ("S1", "ST", "mean", "variance")
            for output, is_known in zip(case.outputs, known, strict=True):
                found[output.name, index] = found.get((output.name, index), False) or bool(is_known)
        return found

    return [
        {
            "case": one.case,
            "method": one.method,
            "n": one.n,
            "output": output,
            "index": index,
            "known": known and not one.settings.changes_output,
        }
        for one in study.series
        for (output, index), known in scored(one.case, one.method).items()
    ]


def _require_match(limit: Limit, results: list[dict[str, Any]]) -> None:
    """A limit that matches nothing would pass for ever."""
    for key in FILTERS:
        if (wanted := getattr(limit, key)) is None:
            continue
        choices = dict.fromkeys(str(result[key]) for result in results)
        results = [result for result in results if result[key] == wanted]
        if not results:
            raise FieldError(f"this limit matches no result: {unknown_name(key, wanted, choices)}", (key,))
    if not any(result["known"] for result in results):
        raise FieldError("this limit matches no result that has a reference value, so there is no RMSE")
