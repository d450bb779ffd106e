"""Two engineering formulas that are standard tests of surrogates and of sensitivity methods."""

import math
from functools import partial
from typing import Any, ClassVar

import numpy as np

from sabench.cases.base import Case, CaseSpec
from sabench.cases.moments import ProductTerm, _powers, terms_reference
from sabench.cases.reference import exact_reference
from sabench.inputs.distributions import Inputs, LogUniform, Uniform
from sabench.support.types import Floats, Group


class Borehole(CaseSpec):
    """Flow of water through a borehole between two aquifers, with all inputs uniform on their ranges."""

    name = "borehole"
    distributions: ClassVar[dict[str, Uniform]] = {
        "rw": Uniform(0.05, 0.15),
        "r": Uniform(100, 50_000),
        "Tu": Uniform(63_070, 115_600),
        "Hu": Uniform(990, 1110),
        "Tl": Uniform(63.1, 116),
        "Hl": Uniform(700, 820),
        "L": Uniform(1120, 1680),
        "Kw": Uniform(9855, 12_045),
    }
    orders: ClassVar[tuple[int, ...]] = (8, 10, 4, 2, 5, 2, 7, 5)
    """Gauss nodes an input. The flow is linear in the heads, and nearly flat in the transmissivities."""

    @staticmethod
    def _flow(*inputs: Floats) -> Floats:
        rw, r, Tu, Hu, Tl, Hl, L, Kw = inputs
        return 2 * math.pi * Tu * (Hu - Hl) / (np.log(r / rw) * (1 + Tu / Tl) + 2 * L * Tu / (rw**2 * Kw))

    def model(self, x: Floats) -> Floats:
        return self._flow(*x.T)

    def build(self) -> Case:
        nodes, weights = [], []
        for (name, distribution), order in zip(self.distributions.items(), self.orders, strict=True):
            points, weight = np.polynomial.legendre.leggauss(order)
            in_logs = name == "r"  # It enters by its logarithm, and dr = r d(log r).
            nodes.append(
                (LogUniform(distribution.low, distribution.high) if in_logs else distribution).ppf(
                    (points + 1) / 2
                )
            )
            weight = weight * nodes[-1] if in_logs else weight
            weights.append(weight / weight.sum())
        flow = self._flow(*np.ix_(*nodes))

        def given(values: Floats, group: Group) -> Floats:
            """The mean over the inputs outside the group, on the grid of those in it."""
            for i in reversed(range(len(weights))):
                if i not in group:
                    values = np.average(values, axis=i, weights=weights[i], keepdims=True)
            return values

        mean = given(flow, ()).item()

        def closed_variance(group: Group) -> float:
            squares = (given(flow, group) - mean) ** 2
            return given(np.broadcast_to(squares, flow.shape), ()).item()

        reference = exact_reference(8, closed_variance, mean=mean, source="eight-dimensional quadrature")
        return Case(self.model, Inputs(self.distributions), reference)


class WingWeight(CaseSpec):
    """Weight of a light aircraft's wing: a product of powers of uniform inputs, plus the paint."""

    name = "wing_weight"
    distributions: ClassVar[dict[str, Uniform]] = {
        "Sw": Uniform(150, 200),
        "Wfw": Uniform(220, 300),
        "A": Uniform(6, 10),
        "Lambda": Uniform(-10, 10),  # Degrees.
        "q": Uniform(16, 45),
        "taper": Uniform(0.5, 1),
        "tc": Uniform(0.08, 0.18),
        "Nz": Uniform(2.5, 6),
        "Wdg": Uniform(1700, 2500),
        "Wp": Uniform(0.025, 0.08),
    }

    def model(self, x: Floats) -> Floats:
        Sw, Wfw, A, sweep, q, taper, tc, Nz, Wdg, Wp = x.T
        cosine = np.cos(np.radians(sweep))
        shape = (A / cosine**2) ** 0.6 * taper**0.04 * (100 * tc / cosine) ** -0.3
        return 0.036 * Sw**0.758 * Wfw**0.0035 * q**0.006 * shape * (Nz * Wdg) ** 0.49 + Sw * Wp

    def build(self) -> Case:
        powers = {0: 0.758, 1: 0.0035, 2: 0.6, 4: 0.006, 5: 0.04, 6: -0.3, 7: 0.49, 8: 0.49}
        factors: dict[int, Any] = {i: partial(pow, exp=power) for i, power in powers.items()}
        structure = ProductTerm(
            0.036 * 100**-0.3, {**factors, 3: lambda sweep: np.cos(np.radians(sweep)) ** -0.9}
        )
        paint = ProductTerm(1.0, {0: np.positive, 9: np.positive})
        reference = terms_reference(
            [structure, paint], [distribution.support() for distribution in self.distributions.values()]
        )
        return Case(self.model, Inputs(self.distributions), reference)


class Bungee(CaseSpec):
    """The lowest height of a jumper, H - 2 · 9.8 M / (1.5 σ)."""

    name = "bungee"
    stretch: ClassVar[float] = 2 * 9.8 / 1.5

    def model(self, x: Floats) -> Floats:
        return x[:, 0] - self.stretch * x[:, 1] / x[:, 2]

    def build(self) -> Case:
        distributions = {"H": Uniform(40, 60), "M": Uniform(67, 74), "sigma": Uniform(20, 40)}
        reference = _powers(
            [1, -self.stretch], [[1, 0, 0], [0, 1, 1]], list(distributions.values()), [1, 1, -1]
        )
        return Case(self.model, Inputs(distributions), reference)
