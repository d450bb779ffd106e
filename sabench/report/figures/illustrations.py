"""How the methods work, shown on kept samples with the estimators' own code."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from sabench.methods.core.ranks import Partition, RankedInput, sqrt_bins
from sabench.methods.variance.easi import along_plough_track
from sabench.methods.variance.fourier import harmonic_digits, line_spectrum
from sabench.methods.variance.polynomial import orthonormal_polynomials
from sabench.plotting.base import Plot
from sabench.plotting.canvas import canvas
from sabench.plotting.marks import entitle, line_key, logarithmic, point_key
from sabench.plotting.style import INK, PALETTE
from sabench.sampling.design import Sample
from sabench.scoring.lookup import Lookup
from sabench.study.side_tables import SAMPLE

_POINTS = "#8d949c"
_ORDERS = {
    1: ("one input", PALETTE[0], "o"),
    2: ("two inputs", PALETTE[1], "s"),
    3: ("three inputs", PALETTE[5], "^"),
}


@dataclass(frozen=True)
class FittedScatter(Plot[Lookup]):
    """The output against inputs, with a polynomial of some degree in each bin."""

    sample: str
    factors: tuple[str, ...]
    fit_name: str
    degree: int
    bins: int | Literal["sqrt"]
    partition: Partition = "width"

    def numbers(self, results: Lookup) -> pd.DataFrame:
        runs = results.side_table(SAMPLE, self.sample)
        if not {*self.factors, "y"} <= set(runs):
            return pd.DataFrame()
        pieces = []
        for factor in self.factors:
            [ranked] = RankedInput.each_of(Sample(x=runs[[factor]].to_numpy()))
            bins = sqrt_bins(len(runs)) if self.bins == "sqrt" else self.bins
            starts = ranked.bin_starts(bins, self.partition)[1:]
            in_bins = zip(
                np.split(ranked.x, starts), np.split(runs["y"].to_numpy()[ranked.order], starts), strict=True
            )
            for number, (x, y) in enumerate(in_bins):
                basis = orthonormal_polynomials(x, self.degree)
                pieces.append(
                    pd.DataFrame({"factor": factor, "bin": number, "x": x, "y": y, "fit": basis @ y @ basis})
                )
        return pd.concat(pieces)

    def draw(self, numbers: pd.DataFrame) -> Figure:
        legend = [point_key(".", "model runs", _POINTS), line_key(self.fit_name, width=2.2)]
        figure, all_axes = canvas(len(self.factors), columns=len(self.factors), legend=legend, gutter=0.5)
        for axes, (factor, rows) in zip(all_axes, numbers.groupby("factor", sort=False), strict=True):
            axes.plot(rows["x"], rows["y"], ".", color=_POINTS, markersize=3)
            for _, piece in rows.groupby("bin"):
                axes.plot(piece["x"], piece["fit"], color=INK, linewidth=2.2, solid_capstyle="butt")
            axes.set_xlabel(factor)
            entitle(axes, f"Share of variance: {rows['fit'].var() / rows['y'].var():.2f}")
        all_axes[0].set_ylabel("y")
        return figure


@dataclass(frozen=True)
class SignalsAndSpectrum(Plot[Lookup]):
    """Runs along a curve whose frequencies are powers of 2M + 1, and the output's spectrum by interaction."""

    sample: str
    harmonics: int
    floor: float = 1e-5
    """The smallest share of a line that is drawn."""
    named: int = 0
    """How many of the strongest lines get their frequency written beside them."""

    def order(self, runs: pd.DataFrame) -> pd.DataFrame:
        """The runs in the order of the curve."""
        return runs

    def numbers(self, results: Lookup) -> pd.DataFrame:
        runs = results.side_table(SAMPLE, self.sample)
        k = runs.shape[1] - 1
        if k not in _ORDERS or len(runs) < (2 * self.harmonics + 1) ** k:
            return pd.DataFrame()
        runs = self.order(runs).reset_index(drop=True)
        inputs = np.count_nonzero(harmonic_digits(k, self.harmonics), axis=0)
        y = runs[["y"]].to_numpy()
        shares = line_spectrum(y, len(inputs) - 1)[:, 0] / (len(y) * y.var())
        spectrum = pd.DataFrame({"frequency": np.arange(len(inputs)), "inputs": inputs, "share": shares})
        return pd.concat([runs, spectrum], axis=1)

    def draw(self, numbers: pd.DataFrame) -> Figure:
        factors = numbers.columns[: numbers.columns.get_loc("y")]
        legend = [point_key(marker, f"line of {name}", colour) for name, colour, marker in _ORDERS.values()]
        figure, all_axes = canvas(len(factors) + 3, height=0.9, between=0.22, right=0.3)
        # The spectrum is what the figure is about, so it gets the room of two panels.
        spare = all_axes.pop()
        all_axes[-1].set_position(Bbox.union([all_axes[-1].get_position(), spare.get_position()]))
        spare.remove()
        for axes, column in zip(all_axes, [*factors, "y"], strict=False):
            # Thousands of points would make the vector copy heavy and no sharper.
            axes.plot(numbers[column], ".", color=INK, markersize=1.8, mew=0, rasterized=True)
            axes.set(xlim=(0, len(numbers)), ylabel=column)
            entitle(axes, f"{'Output' if column == 'y' else 'Input'} {column} along the curve, by run")
        axes, floor = all_axes[-1], self.floor
        for inputs, (_, colour, marker) in _ORDERS.items():
            lines = numbers[(numbers["inputs"] == inputs) & (numbers["share"] > floor)]
            axes.vlines(lines["frequency"], floor, lines["share"], color=colour, linewidth=0.8)
            axes.plot(lines["frequency"], lines["share"], marker, color=colour, markersize=3)
        for frequency, share in numbers.nlargest(self.named, "share")[["frequency", "share"]].to_numpy():
            axes.annotate(
                f"{frequency:.0f}",
                (frequency, share),
                (4, 0),
                textcoords="offset points",
                va="center",
                fontsize=7.5,
            )
        axes.set(title="Spectrum of the output", xlabel="Frequency", ylabel="Variance share", ylim=(floor, 1))
        axes.set_xlim(0, numbers["frequency"].max())
        logarithmic(axes, "y")
        axes.legend(
            *zip(*legend, strict=True), loc="lower right", bbox_to_anchor=(1, 1), ncols=3, borderaxespad=0
        )
        return figure


@dataclass(frozen=True)
class SortedSignalsAndSpectrum(SignalsAndSpectrum):
    """The same for any sample, which EASI's plough track puts in order."""

    def order(self, runs: pd.DataFrame) -> pd.DataFrame:
        return runs.iloc[along_plough_track(runs.iloc[:, :-1].to_numpy(), self.harmonics)]
