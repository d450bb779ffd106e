"""Level E in plain NumPy: the baseline that the compiled solver is timed and checked against.

Every time and term is computed: 40 terms on the Bromwich line and 15 more for Euler's average, with A = 20.
"""

import numpy as np
from scipy.special import comb

from sabench.cases.level_e.constants import Constants

_BLOCK = 16  # Runs at a time, so that the temporaries stay in the processor's cache.


def dose(x, times, terms=40, averaged=14, damping=20.0, constants=None):
    constants = constants or Constants()
    k = np.arange(terms + averaged + 1)
    weights = (-1.0) ** k * np.exp(damping / 2)
    weights[0] /= 2
    weights[terms:] *= np.cumsum(comb(averaged, np.arange(averaged + 1)))[::-1] / 2.0**averaged
    doses = []
    for start in range(0, len(x), _BLOCK):
        inputs = x[start : start + _BLOCK].T[:, :, None, None]
        elapsed = np.asarray(times)[:, None] - inputs[0]
        started = elapsed > 0
        elapsed = np.where(started, elapsed, 1.0)
        transform = _transform((damping + 2j * np.pi * k) / (2 * elapsed), inputs, constants)
        doses.append((transform.real * started / elapsed) @ weights)
    return np.concatenate(doses)


def _transform(s, inputs, constants):
    start, k_iodine, k_chain, v1, l1, r1, gamma1, v2, l2, r2, gamma2, flow = inputs
    decay = np.array(constants.decay_constants)
    rates, vectors = np.linalg.eig(np.diag(-decay) + np.diag([0, *decay[1:3]], -1))
    modes = np.linalg.solve(vectors, constants.inventories) * np.exp(rates * start[..., None])
    stock = np.moveaxis(modes @ vectors.T, -1, 0)

    iodine = k_iodine * stock[0] / (s + k_iodine + decay[0])
    first = k_chain * stock[1] / (s + k_chain + decay[1])
    second = (k_chain * stock[2] + decay[1] * first) / (s + k_chain + decay[2])
    third = (k_chain * stock[3] + decay[2] * second) / (s + k_chain + decay[3])
    layers = zip((v1, v2), (l1, l2), (r1, r2), (gamma1, gamma2), constants.dispersion_lengths, strict=True)
    for v, length, r, gamma, d in layers:
        retardation = [r, *(gamma * factor for factor in constants.chain_retardations)]
        a = [retardation[i] * (s + decay[i]) for i in range(4)]
        g = [np.exp(length / (2 * d) * (1 - np.sqrt(1 + 4 * d / v * entry))) for entry in a]
        b1, b2 = -decay[1] * retardation[1], -decay[2] * retardation[2]
        g12, g23 = (g[2] - g[1]) / (a[2] - a[1]), (g[3] - g[2]) / (a[3] - a[2])
        third = g[3] * third + b2 * g23 * second + b1 * b2 * (g23 - g12) / (a[3] - a[1]) * first
        second = g[2] * second + b1 * g12 * first
        first, iodine = g[1] * first, g[0] * iodine
    fluxes = iodine, first, second, third
    total = sum(factor * flux for factor, flux in zip(constants.dose_factors, fluxes, strict=True))
    return total * constants.water_intake / flow
