"""Fourier methods with their own designs: FAST, extended FAST, RBD and their hybrid."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from pydantic import Field

from sabench.inputs.distributions import Inputs
from sabench.methods.core.groups import GroupIndices
from sabench.methods.core.indices import common
from sabench.methods.core.method import Method
from sabench.methods.core.outputs import Outputs, centred
from sabench.methods.core.ranks import adjusted_r2
from sabench.methods.core.runs import Estimates, Runs
from sabench.sampling.curves import BalanceSample, CurveSample, ExtendedCurves, FastCurve, RandomBalance
from sabench.sampling.frequencies import ORDER
from sabench.sampling.shared_curves import ClassicCurve, HybridBalance, HybridSample
from sabench.support.options import Count
from sabench.support.types import Floats, Group, Integers, Mask, SizeMeans

HARMONICS_HELP = "M, the number of harmonics."
BIAS_CORRECTION_HELP = "Take off the share that 2M terms explain of pure noise."


def line_spectrum(y: Floats, highest: int) -> Floats:
    """The sum of squares at each frequency from 0 to `highest`, which is below Nyquist.

    `y` is (..., runs, outputs). The mean, at frequency 0, counts for nothing.
    """
    coefficients = np.fft.rfft(y, axis=-2)[..., : highest + 1, :]
    coefficients[..., 0, :] = 0
    return (coefficients.real**2 + coefficients.imag**2) * (2 / y.shape[-2])


def harmonic_digits(k: int, harmonics: int) -> Integers:
    """Each frequency 0, 1, ... as Σ α_i (2M + 1)^(k - i) with |α_i| ≤ M, (inputs, frequencies).

    A frequency belongs to the interaction of the inputs whose α is not 0.
    """
    base = 2 * harmonics + 1
    highest = base**k // 2
    return (np.arange(highest + 1) + highest) // base ** np.arange(k)[::-1, None] % base - harmonics


@dataclass(frozen=True)
class Spectra:
    """Each frequency's share of the variance along each curve."""

    shares: Floats
    """(curves, frequencies, outputs)"""
    frequencies: Integers
    """(curves, inputs)"""
    harmonics: int

    @cached_property
    def involved(self) -> Mask:
        """On a curve with powers of 2M + 1: whether a line involves an input, (inputs, frequencies)."""
        return harmonic_digits(self.frequencies.shape[1], self.harmonics) != 0

    def main_effect(self, curve: int, i: int) -> Floats:
        return self.shares[curve, self.frequencies[curve, i] * np.arange(1, self.harmonics + 1)].sum(axis=0)


def curve_spectra(sample: CurveSample, outputs: Outputs) -> Spectra:
    y = centred(outputs.values.reshape(len(sample.frequencies), -1, outputs.values.shape[1]))
    shares = line_spectrum(y, (y.shape[1] - 1) // 2) / np.einsum("cij,cij->cj", y, y)[:, None]
    return Spectra(shares, sample.frequencies, sample.harmonics)


class CurveMethod(Method):
    indices = common("S1", "ST")
    truncated = frozenset({"S1", "ST", "S2", "S_closed"})


class Fast(CurveMethod, GroupIndices):
    """Fourier amplitude sensitivity test on one curve that resolves all interactions.

    The total effect is one minus the share of the lines that do not involve the input. It needs at least
    7^k runs, and what lies beyond harmonic M is lost to S1.
    """

    name = "fast"
    source = "Plischke et al. 2009, 4.4.2"
    design: FastCurve = FastCurve()

    def estimate(self, runs: Runs) -> Estimates:
        spectra = runs.shared(curve_spectra)
        first = np.array([spectra.main_effect(0, i) for i in range(len(runs.names))])
        total = 1 - ~spectra.involved @ spectra.shares[0, : spectra.involved.shape[1]]
        return Estimates({"S1": first, "ST": total, **self.of_groups(spectra, runs.names)})

    def closed(self, spectra: Spectra, group: Group) -> Floats:
        outside = np.delete(spectra.involved, group, axis=0).any(axis=0)
        return spectra.shares[0, np.flatnonzero(~outside)].sum(axis=0)


class Efast(CurveMethod):
    """Extended FAST, with one curve an input.

    The total effect is one minus the share of the frequencies up to half the input's own. With simple
    frequencies the other inputs move together, and the estimates need not converge.
    """

    name = "efast"
    source = "Saltelli, Tarantola and Chan 1999"
    design: ExtendedCurves = ExtendedCurves()

    def estimate(self, runs: Runs) -> Estimates:
        spectra = runs.shared(curve_spectra)
        first = np.array([spectra.main_effect(i, i) for i in range(len(runs.names))])
        total = 1 - spectra.shares[:, : spectra.frequencies[0, 0] // 2 + 1].sum(axis=1)
        return Estimates({"S1": first, "ST": total})


class Rbd(Method):
    """Random balance design: one shuffled curve serves all inputs (Tarantola et al. 2006).

    It has the biases of `easi`.
    """

    name = "rbd"
    source = "Tarantola, Gatelli and Mara 2006"
    indices = common("S1")
    design: RandomBalance = RandomBalance()

    harmonics: Count = Field(default=6, description=HARMONICS_HELP)
    bias_correction: bool = Field(default=False, description=BIAS_CORRECTION_HELP)

    def smallest_sample(self, k: int) -> int:
        return 2 * self.harmonics + 2

    def estimate(self, runs: Runs) -> Estimates:
        sample, y = runs.sample, runs.outputs.values
        assert isinstance(sample, BalanceSample)
        explained = [
            line_spectrum(y.take(order, axis=0), self.harmonics * frequency)[::frequency].sum(axis=0)
            for order, frequency in zip(sample.orders, sample.frequencies, strict=True)
        ]
        first = np.array(explained) / (y**2).sum(axis=0)
        return Estimates({"S1": self._corrected(first, sample) if self.bias_correction else first})

    def _corrected(self, first: Floats, sample: BalanceSample) -> Floats:
        return adjusted_r2(first, 2 * self.harmonics, len(sample.x))


class ClassicFast(CurveMethod):
    """Classic FAST: first-order indices from one curve with interference-free frequencies.

    It needs 2M max(ω) + 1 runs: 313 for 5 inputs and 8,377 for 20. Interactions of higher order still fall
    on the inputs' harmonics. With more runs, wider frequencies keep most of them off.
    """

    name = "classic_fast"
    source = "Cukier et al. 1973"
    indices = common("S1")
    design: ClassicCurve = ClassicCurve()

    def estimate(self, runs: Runs) -> Estimates:
        spectra = runs.shared(curve_spectra)
        return Estimates({"S1": np.array([spectra.main_effect(0, i) for i in range(len(runs.names))])})


class Hfr(Rbd):
    """Hybrid FAST-RBD: frequencies separate groups of inputs, and shuffles the inputs of a group.

    Inputs that share a shuffle add no noise to each other's spectrum, so the bias is below that of `rbd`.
    """

    name = "hfr"
    source = "Tarantola, Gatelli and Mara 2006"
    truncated = frozenset({"S1"})
    design: HybridBalance = HybridBalance()  # type: ignore[assignment]  # Frozen, and it draws a BalanceSample.

    harmonics: Count = Field(default=ORDER, description=HARMONICS_HELP)

    def smallest_sample(self, k: int) -> int:
        return 2 * self.harmonics * max(self.design.chosen(k)) + 2

    def base_size(self, inputs: Inputs, n: int, size_means: SizeMeans) -> int:
        self.design.require_separate_lines(len(inputs), self.harmonics)
        return super().base_size(inputs, n, size_means)

    def _corrected(self, first: Floats, sample: BalanceSample) -> Floats:
        """Noise is what no input on the same curve explains, so `rbd`'s correction would take too much."""
        assert isinstance(sample, HybridSample)
        together, terms = sample.shuffles[:, None] == sample.shuffles, 2 * self.harmonics
        freedom = len(sample.x) - 1 - terms * together.sum(axis=1, keepdims=True)
        return first - terms * (1 - together @ first) / freedom
