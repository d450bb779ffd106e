"""Independent repeats of a design. `estimate` and `sabench sample` must count and size them alike."""

from sabench.inputs.distributions import Inputs
from sabench.methods.core.method import Method
from sabench.methods.core.stages import StagedSample
from sabench.sampling.design import AdaptiveDesign, Design
from sabench.support.errors import InputError, naming
from sabench.support.types import SizeMeans

DEFAULT_REPEATS = 5


def repeats_for_intervals(design: Design) -> int:
    return DEFAULT_REPEATS if design.intervals_need_repeats and design.random else 1


def require_repeatable(method: Method, repeats: int) -> None:
    if repeats > 1 and (method.design.pairs_at_random or not method.design.random):
        raise InputError(f"repeats of {method.name} would share one bias. Use a larger n")


def size_of_each(method: Method, inputs: Inputs, n: int, size_means: SizeMeans, repeats: int) -> int:
    """The base size of a repeat. A budget of model runs is shared among them."""
    shared = repeats > 1 and size_means == "model_runs"
    with naming(method.name, f" in each of {repeats} repeats" if shared else ""):
        return method.base_size(inputs, n // repeats if shared else n, size_means)


def require_writable(method: Method) -> None:
    design = method.design
    if isinstance(design, AdaptiveDesign) or (isinstance(design, StagedSample) and design.staged):
        raise InputError(
            f"{method.name} chooses its points as it runs, so they cannot be written. Use sabench.estimate"
        )
