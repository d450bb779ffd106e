"""Two search curves that the built-in methods do not offer, as plug-ins of `configs/review.yaml`."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from sabench.sampling.curves import zigzag
from sabench.sampling.frequencies import interference_free
from sabench.support.types import Floats

Model = Callable[[Floats], Floats]


def _shares(model: Model, frequencies: Floats, n: int) -> Floats:
    """Each frequency's share of the variance, along n steps of a curve without phases."""
    y = model(zigzag(np.outer(np.arange(n) / n, frequencies) + 0.25 + 0.125 / n))
    return 2 * np.abs(np.fft.rfft(y - y.mean()) / n) ** 2 / y.var()


def efast_as_in_r(model: Model, k: int, n: int, _: Generator) -> dict[str, Floats]:
    """Extended FAST as we recall it from R's package sensitivity, which the review used.

    At n = 1,000 three inputs have the fast frequency 124 and the slow ones 1 and 15.
    """
    harmonics = np.arange(1, 5)
    fast = (n - 1) // (2 * len(harmonics))
    slow = np.floor(np.linspace(1, fast // (2 * len(harmonics)), k - 1))
    shares = np.array([_shares(model, np.insert(slow, i, fast), n) for i in range(k)])
    return {"S1": shares[:, fast * harmonics].sum(axis=1), "ST": 1 - shares[:, : fast // 2 + 1].sum(axis=1)}


def fast_in_any_order(model: Model, k: int, n: int, rng: Generator) -> Floats:
    """Classic FAST with two harmonics, and its frequencies dealt to the inputs at random."""
    frequencies = rng.permutation(interference_free(k))
    shares = _shares(model, frequencies.astype(float), n)
    return shares[frequencies] + shares[2 * frequencies]
