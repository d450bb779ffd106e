"""The compiled solver. `docs/level-e.md` derives it.

It is one file because numba's cache does not see an edit to a function in another.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.extending import intrinsic
from numpy.polynomial import Chebyshev, Polynomial

from sabench.support.compiled import cached_njit
from sabench.support.types import Floats

# Without forced inlining, the process that compiles rounds otherwise than one that loads the cache.
compiled = cached_njit(error_model="numpy", forceinline=True)
# Only for code in which every value is finite.
vectorised = cached_njit(error_model="numpy", fastmath=True, forceinline=True)


def _polynomial(taylor: list[float], terms: int, low: float, high: float) -> Any:
    """A compiled function that stands for a power series from `low` to `high`, with only so many terms.

    Each higher power is traded for lower ones by a Chebyshev polynomial (Lanczos's economisation). The rest
    is summed in pairs (Estrin's scheme), whose steps need not wait for each other as Horner's do. It is
    written out, since a loop within the loop would stop the vectoriser.
    """
    coefficients = np.array(taylor)
    while len(coefficients) > terms:
        chebyshev = Chebyshev.basis(len(coefficients) - 1, (low, high)).convert(kind=Polynomial).coef
        coefficients = (coefficients - coefficients[-1] / chebyshev[-1] * chebyshev)[:-1]

    @intrinsic
    def evaluate(typing_context: Any, x: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            def joined(lower: Any, higher: Any, power: Any) -> Any:
                return builder.fadd(
                    builder.fmul(higher, power, flags=["contract"]), lower, flags=["contract"]
                )

            parts, power = [context.get_constant(types.float64, c) for c in coefficients], arguments[0]
            while len(parts) > 1:
                pairs = [joined(parts[i], parts[i + 1], power) for i in range(0, len(parts) - 1, 2)]
                parts, power = pairs + parts[2 * len(pairs) :], builder.fmul(power, power)
            return parts[0]

        return types.float64(types.float64), generate

    return evaluate


# Each errs by under 5e-16 on its reduced range.
_FACTORIALS, _HALF_LOG_2 = [float(math.factorial(power)) for power in range(26)], math.log(2) / 2
_exp = _polynomial([1 / one for one in _FACTORIALS[:16]], 11, -_HALF_LOG_2, _HALF_LOG_2)
_cos_of_root = _polynomial([(-1) ** i / one for i, one in enumerate(_FACTORIALS[::2])], 9, 0, math.pi**2 / 4)
_sinc_of_root = _polynomial(
    [(-1) ** i / one for i, one in enumerate(_FACTORIALS[1::2])], 8, 0, math.pi**2 / 4
)


def _type_float_from_bits(typing_context: Any, bits: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(types.float64))

    return types.float64(types.int64), generate


_float_from_bits: Any = intrinsic(_type_float_from_bits)


@vectorised
def times(factor: float, z: complex) -> complex:
    """Numba would make the factor complex, and multiply by its zero part too."""
    return complex(factor * z.real, factor * z.imag)


@vectorised
def inverse(z: complex) -> complex:
    return times(1 / (z.real**2 + z.imag**2), z.conjugate())


@vectorised
def sqrt(z: complex) -> complex:
    """The complex square root, for Re z > 0."""
    real = math.sqrt(0.5 * (math.sqrt(z.real**2 + z.imag**2) + z.real))
    return complex(real, 0.5 * z.imag / real)


@vectorised
def exp(z: complex) -> complex:
    """The complex exponential, for Re z < 700. Under exp(-200) it is 0: subnormal products are slow."""
    real = max(z.real, -200.0)
    twos = np.rint(real * (1 / math.log(2)))
    size = _exp(real - twos * math.log(2)) * _float_from_bits((np.int64(np.int32(twos)) + 1023) << 52)
    size = size if z.real > -200.0 else 0.0
    half = 0.5 * z.imag - math.pi * np.rint(z.imag * (0.5 / math.pi))
    cos, sin = _cos_of_root(half * half), half * _sinc_of_root(half * half)
    return complex(size * (cos * cos - sin * sin), size * 2 * sin * cos)


FLOOR = 1e-9
"""A dose under this share of the largest one asked for in its run is returned as 0."""

_DAMPING = 25.0  # Aliasing is exp(-25) of the peak, and rounding errors grow by exp(25 / 2).
_AVERAGED = 24
_EULER = np.cumsum([math.comb(_AVERAGED, j) for j in range(_AVERAGED)])[::-1] / 2.0**_AVERAGED
_TILTS = np.array([0.25, 0.6, 0.85, 1.0, 1.4, 2.0, 3.0, 5.0, 10.0])  # Where the bounds are tight.


class Nuclides(NamedTuple):
    """`Constants` for compiled code: iodine first, then the chain."""

    inventories: tuple[float, ...]
    decay: tuple[float, ...]
    dose_factors: tuple[float, ...]
    """Times the water intake. 0 for a nuclide that is not asked for."""
    retardations: tuple[float, ...]
    dispersion: tuple[float, ...]


class _Path(NamedTuple):
    """The way of iodine or of the chain in one run."""

    leach: float
    half_peclet: tuple[float, float]
    slowness: tuple[float, float]
    """4 d / v, times R_I or gamma_C."""


class _Parameters(NamedTuple):
    start: float
    iodine: _Path
    chain: _Path
    stock: tuple[float, ...]
    """What is left when containment ends, over the stream's flow."""
    weights: Floats
    """Of the terms of the inversion."""


@vectorised
def _exponent(path: _Path, layer: int, a: complex) -> complex:
    return times(path.half_peclet[layer], 1 - sqrt(1 + times(path.slowness[layer], a)))


@vectorised
def _transfer(path: _Path, a: complex) -> complex:
    """What both layers together multiply a flux by."""
    return exp(_exponent(path, 0, a) + _exponent(path, 1, a))


@vectorised
def _node(term: int, elapsed: float) -> complex:
    # Midpoints keep s off the real axis, the only place where two diagonal entries can be equal.
    return complex(_DAMPING / 2 / elapsed, (term + 0.5) * (math.pi / elapsed))


@vectorised
def _iodine_dose(run: _Parameters, nuclides: Nuclides, elapsed: float) -> float:
    path, weights, total = run.iodine, run.weights, 0.0
    for term in range(len(weights)):
        a = _node(term, elapsed) + nuclides.decay[0]
        total += weights[term] * (_transfer(path, a) * inverse(a + path.leach)).imag
    return total * path.leach * run.stock[0] * nuclides.dose_factors[0] / elapsed


@vectorised
def _chain_dose(run: _Parameters, nuclides: Nuclides, elapsed: float) -> float:
    path, weights, total = run.chain, run.weights, 0.0
    decay, factors, retardation = nuclides.decay[1:], nuclides.dose_factors[1:], nuclides.retardations
    for term in range(len(weights)):
        s = _node(term, elapsed)
        first = times(run.stock[1], inverse(s + (path.leach + decay[0])))
        second = (run.stock[2] + times(decay[0], first)) * inverse(s + (path.leach + decay[1]))
        third = (run.stock[3] + times(decay[1], second)) * inverse(s + (path.leach + decay[2]))
        a = (
            times(retardation[0], s + decay[0]),
            times(retardation[1], s + decay[1]),
            times(retardation[2], s + decay[2]),
        )
        # The matrix's eigenvectors. gamma_C cancels in them, so they serve both layers.
        first_second = times(decay[0] * retardation[0], inverse(a[1] - a[0]))
        second_third = times(decay[1] * retardation[1], inverse(a[2] - a[1]))
        first_third = times(decay[1] * retardation[1], first_second * inverse(a[2] - a[0]))
        # Decouple the members, carry each across the layers, and couple them again.
        second -= first_second * first
        third = (third - second_third * second - first_third * first) * _transfer(path, a[2])
        first, second = first * _transfer(path, a[0]), second * _transfer(path, a[1])
        second, third = second + first_second * first, third + second_third * second + first_third * first
        total += weights[term] * (
            factors[0] * first.imag + factors[1] * second.imag + factors[2] * third.imag
        )
    return total * path.leach / elapsed


@compiled
def _weights(peclet: float) -> Floats:
    """A front is √(2 / Pe) of its arrival time wide, and the terms must resolve it."""
    terms = 8 * math.ceil((_AVERAGED + 2.5 * math.sqrt(peclet)) / 8)
    weights = np.full(terms, math.exp(_DAMPING / 2))
    weights[::2] *= -1
    weights[-_AVERAGED:] *= _EULER
    return weights


@compiled
def _set_up(x: Floats, nuclides: Nuclides) -> _Parameters:
    start, k_iodine, k_chain, v1, l1, r1, gamma1, v2, l2, r2, gamma2, flow = x
    d1, d2 = nuclides.dispersion
    half_peclet = l1 / (2 * d1), l2 / (2 * d2)
    amount, decay = nuclides.inventories, nuclides.decay
    # Bateman's solution, with the decoupling of `_chain_dose`.
    first_second = decay[1] / (decay[2] - decay[1])
    second_third = decay[2] / (decay[3] - decay[2])
    first_third = decay[2] * first_second / (decay[3] - decay[1])
    second = amount[2] - first_second * amount[1]
    third = (amount[3] - second_third * second - first_third * amount[1]) * math.exp(-decay[3] * start) / flow
    second *= math.exp(-decay[2] * start) / flow
    first = amount[1] * math.exp(-decay[1] * start) / flow
    stock = (
        amount[0] * math.exp(-decay[0] * start) / flow,
        first,
        second + first_second * first,
        third + second_third * second + first_third * first,
    )
    return _Parameters(
        start,
        _Path(k_iodine, half_peclet, (4 * d1 / v1 * r1, 4 * d2 / v2 * r2)),
        _Path(k_chain, half_peclet, (4 * d1 / v1 * gamma1, 4 * d2 / v2 * gamma2)),
        stock,
        _weights(2 * (half_peclet[0] + half_peclet[1])),
    )


@compiled
def _bound(
    path: _Path, retardation: float, source: float, slowest_decay: float, elapsed: Floats, out: Floats
) -> None:
    """The logarithm of an upper bound on a dose at each time (Chernoff's).

    If the source is at most `source` exp(s u) at every time u, the dose is at most that times g(R s).
    That holds for each s down to -`slowest_decay`.
    """
    out[:] = np.inf
    slowness = retardation * max(path.slowness)
    for tilt in _TILTS:
        s = max((tilt**2 - 1) / slowness, -slowest_decay)
        a = complex(retardation * s)
        level = math.log(source) + (_exponent(path, 0, a) + _exponent(path, 1, a)).real
        for step in range(len(elapsed)):
            out[step] = min(out[step], level + s * elapsed[step]) if elapsed[step] > 0 else -np.inf


@compiled
def _curve(run: _Parameters, nuclides: Nuclides, elapsed: Floats, out: Floats) -> None:
    """The dose at each time, skipping those that a bound shows to be under the floor."""
    bounds = np.empty((2, len(elapsed)))
    iodine_source = run.iodine.leach * run.stock[0] * nuclides.dose_factors[0]
    _bound(run.iodine, 1.0, iodine_source, run.iodine.leach, elapsed, bounds[0])
    # No atom of the chain moves faster than its fastest member, or harms more than its worst.
    chain_source = run.chain.leach * sum(run.stock[1:]) * max(nuclides.dose_factors[1:])
    _bound(run.chain, min(nuclides.retardations), chain_source, 0.0, elapsed, bounds[1])
    out[:] = 0
    largest, needed = 0.0, -np.inf
    for part in range(2):
        # Starting at the likely peak raises the floor at once.
        likely = int(np.argmax(bounds[part]))
        for offset in range(len(elapsed)):
            step = (likely + offset) % len(elapsed)
            if bounds[part, step] > needed:
                at = elapsed[step]
                found = _chain_dose(run, nuclides, at) if part else _iodine_dose(run, nuclides, at)
                # Far out in a tail, the bound is smaller than the inversion's noise.
                out[step] += min(max(found, 0.0), math.exp(bounds[part, step]))
                if out[step] > largest:
                    largest, needed = out[step], math.log(FLOOR * out[step])
    for step in range(len(elapsed)):
        out[step] = out[step] if out[step] >= FLOOR * largest else 0.0


@compiled
def dose_curves(x: Floats, at: Floats, nuclides: Nuclides, out: Floats) -> None:
    for row in range(len(x)):
        run = _set_up(x[row], nuclides)
        _curve(run, nuclides, at - run.start, out[row])


@compiled
def _transit(path: _Path) -> float:
    """The mean travel time through both layers, R l / v."""
    return (path.half_peclet[0] * path.slowness[0] + path.half_peclet[1] * path.slowness[1]) / 2


@compiled
def _climb(run: _Parameters, nuclides: Nuclides, log_time: float, step: float) -> tuple[float, float]:
    """The local maximum near a scanned point, by parabolas through ever closer points."""
    doses = np.empty(3)
    for _ in range(4):
        _curve(run, nuclides, np.exp(log_time + step * np.arange(-1, 2)), doses)
        curvature = doses[0] - 2 * doses[1] + doses[2]
        if curvature < 0:
            log_time += step * min(1.0, max(-1.0, (doses[0] - doses[2]) / (2 * curvature)))
        step /= 4
    return doses[1], math.exp(log_time)


@compiled
def true_peaks(x: Floats, nuclides: Nuclides, out: Floats) -> None:
    """The largest dose over all time, and its time: a scan finer than any front, then each summit."""
    for row in range(len(x)):
        run = _set_up(x[row], nuclides)
        earliest, latest = _transit(run.iodine) / 10, 3 * _transit(run.iodine) + 3 / run.iodine.leach
        if max(nuclides.dose_factors[1:]) > 0:
            earliest = min(earliest, _transit(run.chain) * min(nuclides.retardations) / 10)
            latest = max(latest, 3 * _transit(run.chain) * max(nuclides.retardations) + 3 / run.chain.leach)
        step = min(0.15, 1 / math.sqrt(sum(run.iodine.half_peclet)))
        log_times = np.arange(math.log(earliest), math.log(latest) + step, step)
        doses = np.empty(len(log_times))
        _curve(run, nuclides, np.exp(log_times), doses)
        peak, elapsed = doses.max(), math.exp(log_times[np.argmax(doses)])
        # The scan can miss a summit's top by an eighth, so the highest point need not be on the highest one.
        contender = 0.8 * peak
        for at in range(1, len(doses) - 1):
            if doses[at] > contender and doses[at - 1] <= doses[at] >= doses[at + 1]:
                summit = _climb(run, nuclides, log_times[at], step)
                if summit[0] > peak:
                    peak, elapsed = summit
        out[row, 0], out[row, 1] = peak, run.start + elapsed
