"""Correlation and regression on values and on ranks (the PAMINA review, section 5.2.1)."""

from collections.abc import Iterator
from itertools import combinations
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from sabench.inputs.distributions import Inputs
from sabench.methods.core.indices import Index, common
from sabench.methods.core.least_squares import input_ranks
from sabench.methods.core.method import MAX_DESIGN_VALUES, GivenData, factor_name
from sabench.methods.core.runs import Estimates, Runs, Unavailable
from sabench.methods.screening.regression_terms import Response, Terms
from sabench.methods.surrogates.fit_quality import of_outputs
from sabench.sampling.recognition import GRID
from sabench.support.errors import NotApplicableError, the_first
from sabench.support.options import Number
from sabench.support.types import Floats, Group

MAX_TERMS = 2_000
MAX_STEPWISE_TERMS = 300
_P_TO_ENTER = 0.05
_INFLATED = 100
_RELIABLE = 0.6
"""The review's least R² for trusting a regression."""


class Regression(GivenData):
    """Pearson and Spearman correlations, and signed standardised and partial coefficients of a regression.

    SRC and PCC describe the model only as far as R² is near 1, and SRRC and PRCC as far as the rank R² is.
    """

    name = "regression"
    source = "Badea and Bolado 2008, 5.2.1"
    misled_by = frozenset()  # Moments of the runs hold in any design.
    indices = {
        "pearson": Index("Pearson correlation", ranks=True, correlation=True),
        "spearman": Index("Spearman correlation", ranks=True, correlation=True),
        **{name: Index(name, ranks=True) for name in ("SRC", "SRRC")},
        **{name: Index(name, ranks=True, correlation=True) for name in ("PCC", "PRCC")},
        **common("R2", "R2_rank"),
    }
    optional_indices = {
        "SRC2": Index("SRC of a square or product"),
        "step": Index("step of entry", interval=False),
        "R2_step": Index("R² after entry", interval=False),
    }

    quadratic: bool = Field(default=False, description="Add each input's square, and give its `SRC2`.")
    interactions: bool = Field(default=False, description="Add each pair's product, and give its `SRC2`.")
    stepwise: bool = Field(
        default=False,
        description="Also give each term's `step` of entry in forward selection, and `R2_step`.",
    )
    p_to_enter: Number = Field(
        default=_P_TO_ENTER,
        gt=0,
        le=1,
        description="Selection stops when the best term's F test has a larger p-value. 1 orders all terms.",
    )

    @model_validator(mode="after")
    def _entry_needs_selection(self) -> Self:
        if self.p_to_enter != _P_TO_ENTER and not self.stepwise:
            raise ValueError("'p_to_enter' needs stepwise: true")
        return self

    @property
    def without_reference(self) -> frozenset[str]:
        """A case's true values are those of the regression on the inputs alone."""
        extended = self.quadratic or self.interactions
        return frozenset(self.indices) - {"pearson", "spearman"} if extended else frozenset()

    def _groups(self, k: int) -> list[Group]:
        squares = [(i, i) for i in range(k) if self.quadratic]
        return [*((i,) for i in range(k)), *squares, *combinations(range(k * self.interactions), 2)]

    def targets(self, names: tuple[str, ...]) -> dict[str, list[Group]]:
        terms = self._groups(len(names))
        selected = terms if self.stepwise else []
        extra = {"SRC2": terms[len(names) :], "step": selected, "R2_step": selected}
        return super().targets(names) | {index: groups for index, groups in extra.items() if groups}

    def smallest_sample(self, k: int) -> int:
        return len(self._groups(k)) + 2

    def check(self, inputs: Inputs | None) -> None:
        if inputs is not None:
            self._require_within_limits(len(self._groups(len(inputs))), 1)

    def _require_within_limits(self, columns: int, n: int) -> None:
        most = min(MAX_STEPWISE_TERMS if self.stepwise else MAX_TERMS, MAX_DESIGN_VALUES // n)
        if columns > most:
            raise NotApplicableError(
                f"would fit {columns:,} coefficients, past the limit of {most:,} for this size and these "
                "options"
            )

    def estimate(self, runs: Runs) -> Estimates:
        from scipy.stats import rankdata

        sample = runs.ranked
        k, outputs, groups = sample.k, sample.outputs, self._groups(sample.k)
        widths = [ranked.levels - 1 if i in sample.nominal else 1 for i, ranked in enumerate(sample.inputs)]
        columns = sum(
            widths[group[0]] * (widths[group[1]] if group[0] < group[-1] else 1)
            for group in groups
            if not (group[1:] == group[:1] and group[0] in sample.nominal)
        )
        self._require_within_limits(columns, sample.n)
        values, ranks = (Terms(x, sample.nominal, groups) for x in (sample.x, input_ranks(sample)))
        y = Response.of(sample.y, outputs.mean / outputs.scale)
        ranked_y = Response.of(rankdata(outputs.original, axis=0))
        estimates: dict[str, Floats | Unavailable] = {
            "pearson": values.correlations(y)[:k],
            "spearman": ranks.correlations(ranked_y)[:k],
        }
        targets = self.targets(runs.names)
        if sample.n < columns + 2:
            too_few = Unavailable(f"needs at least {columns + 2} runs, with a term for each level of text")
            return Estimates(dict.fromkeys(targets, too_few) | estimates)
        (src, pcc, r2), (srrc, prcc, rank_r2) = values.fit(y), ranks.fit(ranked_y)
        # Ranks bend an exact relation between inputs, which separates nothing.
        srrc[values.collinear] = prcc[values.collinear] = np.nan
        estimates |= {"SRC": src[:k], "SRRC": srrc[:k], "PCC": pcc[:k], "PRCC": prcc[:k]}
        estimates |= {"R2": r2, "R2_rank": rank_r2, "SRC2": src[k:]}
        labels, reasons = np.array([factor_name(group, runs.names) for group in groups]), []
        if (collinear := values.collinear | ranks.collinear).any():
            where = "" if values.collinear.any() else " in their ranks"
            reasons.append(
                f"{the_first(labels[collinear].tolist())} are collinear{where}, so their effects cannot be "
                "separated"
            )
        if self.stepwise and (structure := runs.sample.structure) and structure.kind != GRID:
            refusal = Unavailable(f"its F tests need independent runs, and these are {structure.kind}")
            estimates["step"] = estimates["R2_step"] = refusal
        elif self.stepwise:
            estimates["step"], estimates["R2_step"] = values.stepwise(y, self.p_to_enter)
            reasons.append("a term that stepwise selection leaves out has no step")
        notes = [*_doubts(values, labels, np.fmax(r2, rank_r2)[0][~outputs.constant])]
        if sample.nominal:
            text = the_first([runs.names[i] for i in sorted(sample.nominal)])
            notes.append(f"text has no order ({text}): its measures are of all its levels, and have no sign")
        undefined = dict.fromkeys(range(len(y.rounding)), "; ".join(reasons)) if reasons else {}
        return Estimates({index: estimates[index] for index in targets}, notes, undefined)


def _doubts(terms: Terms, labels: np.ndarray, best_fits: Floats) -> Iterator[str]:
    if (inflated := (terms.inflation > _INFLATED) & ~terms.collinear).any():
        yield (
            f"{the_first(labels[inflated].tolist())} are nearly collinear (variance inflation above "
            f"{_INFLATED}), so their coefficients are unstable"
        )
    if (poor := best_fits < _RELIABLE).any():
        where = of_outputs(poor)
        yield f"R² and rank R² are below {_RELIABLE}{where}: the regression may miss inputs that matter"
