"""Designs that look at the first runs before they ask for more."""

from abc import abstractmethod

from sabench.methods.core.runs import Runs
from sabench.sampling.cube import AnySample
from sabench.sampling.design import Sample


class StagedSample(AnySample):
    """Each stage is the one before with more rows. `whole` is the sample that one stage would have been."""

    @property
    @abstractmethod
    def staged(self) -> bool:
        """Whether its options ask for more than one stage."""

    @abstractmethod
    def first_stage(self, whole: Sample) -> Sample: ...

    @abstractmethod
    def next_stage(self, whole: Sample, last: Sample, runs: Runs, confidence: float | None) -> Sample | str:
        """From the `runs` of the `last` stage that did not fail. To stop, a note that says how it went."""
