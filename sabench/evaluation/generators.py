"""The random generators of a model that is copied to worker processes.

Every copy of a generator would draw the same numbers, and the model's noise would then vanish. So each task
gives them a stream of its own.
"""

import hashlib
import io
import pickle
import random
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, NamedTuple

import cloudpickle
import numpy as np

from sabench.plugins.fingerprint import reached_values
from sabench.support.identity import digest

_KINDS = (np.random.Generator, np.random.RandomState, random.Random)


class Generators(NamedTuple):
    """To be pickled together with the model, so that they stay the ones that its copy draws from."""

    copied: list[Any]
    in_modules: bool
    """Whether the model reaches others in modules, which a worker imports and does not get a copy of."""
    state: str
    """A hash of their states, so that a seeded model gives the same numbers again."""

    def reseed(self, function: Callable[..., Any], task: Any) -> None:
        found = [*self.copied, *(_among(reached_values(function)) if self.in_modules else ())]
        for place, generator in enumerate({id(one): one for one in found}.values()):
            seed = int(digest(self.state, task, place), 16)
            if isinstance(generator, np.random.Generator):
                generator.bit_generator.state = type(generator.bit_generator)(seed).state
            else:
                generator.seed(seed if isinstance(generator, random.Random) else seed % 2**32)


def generators_of(function: Callable[..., Any]) -> Generators:
    copied: list[Any] = []

    class Finder(cloudpickle.Pickler):
        def reducer_override(self, item: Any) -> Any:
            copied.extend(_among([item]))
            return super().reducer_override(item)

    with suppress(Exception):  # The workers' pool says why a model cannot be sent.
        Finder(io.BytesIO()).dump(function)
    others = [one for one in _among(reached_values(function)) if not any(one is own for own in copied)]
    states = [one.bit_generator.state if hasattr(one, "bit_generator") else one for one in (*copied, *others)]
    return Generators(copied, bool(others), hashlib.sha256(pickle.dumps(states)).hexdigest())


def _among(values: Iterable[Any]) -> list[Any]:
    """The system's own source of randomness has no state to copy."""
    return [one for one in values if isinstance(one, _KINDS) and not isinstance(one, random.SystemRandom)]
