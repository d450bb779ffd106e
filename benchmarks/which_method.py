"""Which method for how many inputs and runs: `python benchmarks/which_method.py`.

It computes nothing, and draws the manual's picture from the stored leaderboard.
"""

from itertools import pairwise
from pathlib import Path

import matplotlib.style
import numpy as np
import pandas as pd
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from sabench.cases.base import DEPENDENT_SUITE, built
from sabench.plotting.style import RC
from sabench.scoring.noise import under_own_convention
from sabench.study.leaderboard import shipped_study, stored_rows

FLOOR, RUNS, EDGES = 5e-4, (64, 128, 256, 1024), (2, 6, 13, 25, 101)
PICTURE = Path(__file__).parents[1] / "docs/pictures/which-method.png"


def errors():
    """The RMSE by index, band of inputs, runs, method and case, on the scoring cases without `noisy`."""
    study = shipped_study()
    described = study.describe()
    others = DEPENDENT_SUITE, "noisy", "noisy tuning", "wide tuning"
    cases = [case for case in study.cases if described["suites"][case] not in others]
    rows = pd.concat(stored_rows(label, cases, ["S1", "ST"]) for label in study.methods)
    rows = under_own_convention(rows[rows["n"].isin(RUNS)], described["noise"])
    inputs = {case: len(built(study.cases[case]).inputs) for case in cases}
    rows["band"] = np.digitize(rows["case"].map(inputs), EDGES) - 1
    squares = (rows["estimate"] - rows["reference"]) ** 2
    by_case = squares.groupby([rows[key] for key in ("index", "band", "n", "method", "case", "output")])
    return np.sqrt(by_case.mean().where(by_case.count() == by_case.size())).clip(lower=FLOOR)


def leaders(of_cell):
    """The geometric mean of each method that answers every case, the least first."""
    logs = np.log(of_cell).unstack("method")
    return np.exp(logs.loc[:, logs.notna().all()].mean()).sort_values()


def draw(axes, of_index, title):
    shades = np.full((len(EDGES) - 1, len(RUNS)), np.nan)
    for (band, n), of_cell in of_index.groupby(level=["band", "n"]):
        found, place = leaders(of_cell.droplevel(["band", "n"])), RUNS.index(n)
        shades[band, place], shown = found.iloc[0], dict.fromkeys([*found.index[:2], "auto"])
        for line, method in enumerate(shown):
            text, weight = f"{method} {found[method]:.2g}", "normal" if line else "bold"
            axes.text(place, band - 0.22 + 0.22 * line, text, ha="center", va="center", size=8, weight=weight)
    axes.imshow(shades, cmap="Blues", norm=LogNorm(FLOOR, 0.5), aspect="auto")
    axes.set_xticks(range(len(RUNS)), [f"{n:,}" for n in RUNS])
    axes.set_yticks(range(len(shades)), [f"{low} to {high - 1}" for low, high in pairwise(EDGES)])
    axes.set(title=title, xlabel="Model runs", ylabel="Inputs")


def main() -> None:
    found = errors()
    with matplotlib.style.context(["default", RC]):
        figure = Figure(figsize=(9, 7.4), layout="constrained")
        titles = {"S1": "First-order indices", "ST": "Total effects"}
        for axes, (index, title) in zip(figure.subplots(2), titles.items(), strict=True):
            draw(axes, found[index], f"{title}: the two methods with the least RMSE, and auto")
        figure.savefig(PICTURE, dpi=120)


if __name__ == "__main__":
    main()
