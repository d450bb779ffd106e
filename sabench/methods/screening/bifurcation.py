"""Sequential bifurcation (Bettonvil and Kleijnen 1996, as in Badea and Bolado 2008, section 4.4).

Switching on the first j inputs gives a response r(j), and the inputs i + 1 to j have the effect r(j) - r(i).
If all effects have one sign, a group with a small effect holds no large one, and need not be split.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import BeforeValidator, Field

from sabench.methods.core.indices import common
from sabench.methods.core.method import Method
from sabench.methods.core.outputs import CONSTANT_OUTPUT
from sabench.methods.core.runs import AdaptiveRuns, Estimates, Runs
from sabench.sampling.levels import Halving, two_levels
from sabench.support.errors import FieldError, the_first, unknown_name
from sabench.support.numbers import is_constant
from sabench.support.options import Number, listed
from sabench.support.types import Floats, Group, Integers, Mask

_ROUNDING = 64 * np.finfo(float).eps
_NO_CHANGE = "no run changed the output: it is constant, or effects of opposite signs cancel"
_NOT_ISOLATED = "an input that stays in a group has no effect of its own"


class Groups(NamedTuple):
    """Consecutive inputs between the cuts so far."""

    cuts: Integers
    effects: Floats
    """(groups, outputs), with exact zeros for rounding errors."""

    @property
    def sizes(self) -> Integers:
        return np.diff(self.cuts)

    @property
    def shares(self) -> Floats:
        """Each group's share of the summed sizes of the effects: of the whole, if the signs are right."""
        total = np.abs(self.effects).sum(axis=0)
        return np.abs(self.effects) / np.where(total > 0, total, 1.0)

    def listing(self, chosen: Mask, names: tuple[str, ...]) -> str:
        """Largest first, with its effect if there is one output."""
        labels = []
        for group in sorted(np.flatnonzero(chosen), key=self.shares.max(axis=1).__getitem__, reverse=True):
            first, last = names[self.cuts[group]], names[self.cuts[group + 1] - 1]
            effect = f" ({self.effects[group, 0]:.4g})" if self.effects.shape[1] == 1 else ""
            labels.append((first if first == last else f"{first} to {last}") + effect)
        return the_first(labels)


class Bifurcation(Method):
    """Sequential bifurcation: halves the group with the largest effect. Each effect's sign must be known.

    With r(j) the output when the first j inputs are on, the inputs i + 1 to j have the effect r(j) - r(i).
    """

    name = "bifurcation"
    source = "Bettonvil and Kleijnen 1996"
    indices = common("effect", "active")
    design: Halving = Halving()

    decreasing: Annotated[tuple[str, ...], BeforeValidator(listed)] = Field(
        default=(), description="Names of the inputs that lower the output. The others are taken to raise it."
    )
    threshold: Number = Field(
        default=0.01,
        ge=0,
        lt=1,
        description="The share of the effect of all inputs above which a group is split, or an input is "
        "active.",
    )

    def targets(self, names: tuple[str, ...]) -> dict[str, list[Group]]:
        for place, name in enumerate(self.decreasing):
            if name not in names:
                raise FieldError(
                    f"'decreasing' has the {unknown_name('input', name, names)}", ("decreasing", place)
                )
        return super().targets(names)

    def estimate(self, runs: Runs) -> Estimates:
        assert isinstance(runs, AdaptiveRuns)
        k, falls = len(runs.names), np.isin(runs.names, self.decreasing)
        levels = two_levels(runs.inputs)
        off, on = np.where(falls, levels[::-1], levels)
        outputs: dict[int, Floats] = {}
        runs.evaluations, cut = 0, k
        while cut:
            points = self.design.points(off, on, cut)
            runs.evaluations += len(points)
            with runs.untimed():
                outputs[cut] = runs.evaluate(points).original.copy()  # A model may reuse its array.
            outputs.setdefault(0, outputs[k][::-1])
            groups = self._groups(outputs)
            cut = self._next_cut(groups) if runs.evaluations + self.design.runs_per_cut <= runs.n else 0
        seen = np.concatenate(list(outputs.values()))
        constant = is_constant(seen.min(axis=0), seen.max(axis=0))
        effect, active = self._of_inputs(groups)
        effect[:, constant] = active[:, constant] = np.nan
        unchanged = CONSTANT_OUTPUT if len(groups.effects) == k else _NO_CHANGE
        return Estimates(
            {"effect": np.where(falls[:, None], 0.0 - effect, effect), "active": active},
            self._notes(groups, runs.names),
            {column: unchanged if flat else _NOT_ISOLATED for column, flat in enumerate(constant)},
        )

    def _groups(self, outputs: dict[int, Floats]) -> Groups:
        cuts = sorted(outputs)
        y = np.array([outputs[cut][: self.design.runs_per_cut] for cut in cuts])
        # An interaction of two inputs is the same in a run and its mirror, so it drops out.
        effects = np.diff((y[:, 0] - y[:, 1]) / 2 if self.design.mirror else y[:, 0], axis=0)
        effects[np.abs(effects) <= _ROUNDING * np.abs(y).max(axis=(0, 1))] = 0.0
        return Groups(np.array(cuts), effects)

    def _next_cut(self, groups: Groups) -> int:
        """The middle of the group with the largest share in any output, or 0 if the search is over."""
        # No effect at all may be a cancellation, so the search then goes on through the longest group.
        priority = groups.shares.max(axis=1) if groups.effects.any() else groups.sizes
        group = np.argmax(priority := np.where(groups.sizes > 1, priority, 0))
        return (
            int(groups.cuts[group] + (groups.sizes[group] + 1) // 2)
            if priority[group] > self.threshold
            else 0
        )

    def _of_inputs(self, groups: Groups) -> tuple[Floats, Floats]:
        """A group speaks for its inputs only if it is small, and no large effect has the wrong sign."""
        alone, large = groups.sizes[:, None] == 1, groups.shares > self.threshold
        trusted = ~(large & (groups.effects < 0)).any(axis=0) & groups.effects.any(axis=0)
        effect = np.where(alone | trusted & (groups.effects == 0), groups.effects, np.nan)
        active = np.where(alone | trusted & ~large, large, np.nan)
        return effect.repeat(groups.sizes, axis=0), active.repeat(groups.sizes, axis=0)

    def _notes(self, groups: Groups, names: tuple[str, ...]) -> list[str]:
        together, large = groups.sizes > 1, (groups.shares > self.threshold).any(axis=1)
        remarks: dict[str, Any] = {
            "the runs contradict the assumed signs, so effects may have cancelled within a group. Correct "
            "'decreasing', or use morris. Against the assumption": (groups.effects < 0).any(axis=1),
            "the budget ran out before these groups were split": together & large,
            f"groups within {self.threshold:g} of the whole effect": together
            & ~large
            & groups.effects.any(axis=1),
        }
        lowering = f"falls with {the_first(self.decreasing)} and rises with the other inputs"
        return [
            f"assumes that the output {lowering if self.decreasing else 'rises with every input'}. "
            "Effects of opposite signs can cancel unseen",
            *(f"{text}: {groups.listing(of, names)}" for text, of in remarks.items() if of.any()),
        ]
