"""auto beside the peers on the stored leaderboard: `python benchmarks/auto_accuracy.py`.

It computes nothing, and draws the manual's picture.
"""

from itertools import product
from pathlib import Path

import matplotlib.style
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from sabench.plotting.style import PALETTE, RC
from sabench.scoring.noise import under_own_convention
from sabench.study.leaderboard import shipped_study, stored_rows

FLOOR, RESAMPLES = 5e-4, 2000
PICTURE = Path(__file__).parents[1] / "docs/pictures/auto-vs-peers.png"
STUDY = shipped_study()
PEERS = [label for label, method in STUDY.methods.items() if method.package]
ROWS = pd.concat(map(stored_rows, ["auto", "auto-table", *PEERS]))
ROWS = under_own_convention(ROWS, STUDY.describe()["noise"])
ROWS["suite"] = ROWS["case"].map(STUDY.describe()["suites"])
ROWS["case"] = ROWS["case"].where(ROWS["output"] == "y", ROWS["output"])


def errors(index, n, *suites):
    """RMSE over inputs and replicates, (cases, methods). NaN unless every estimate is there."""
    rows = ROWS[(ROWS["index"] == index) & (ROWS["n"] == n) & ROWS["suite"].isin(suites)]
    squares = ((rows["estimate"] - rows["reference"]) ** 2).groupby(
        [rows["case"], rows["method"]], sort=False
    )
    found = np.sqrt(squares.agg(lambda one: one.mean(skipna=False))).unstack(sort=False).clip(lower=FLOOR)
    peers = found.filter(PEERS)
    return found.assign(best=peers.min(axis=1), which=peers.idxmin(axis=1))


def ratio(index, n, suite, own="auto", rival=None):
    """One method's RMSE over a rival's, by default the best peer's on each case, with a 95% interval.

    It is the geometric mean over the cases. Each resample draws the cases, and the replicates of both methods
    on each. Also returns the largest ratio on any case.
    """
    rows = ROWS[(ROWS["index"] == index) & (ROWS["n"] == n) & (ROWS["suite"] == suite)]
    squares = (
        ((rows["estimate"] - rows["reference"]) ** 2).groupby([rows.case, rows.method, rows.replicate]).mean()
    )
    rng, found = np.random.default_rng(0), errors(index, n, suite)

    def resampled(case, method):
        """The logarithm of the RMSE, and then its resamples."""
        replicates = squares[case, method].to_numpy()
        drawn = np.vstack([replicates, rng.choice(replicates, (RESAMPLES, len(replicates)))])
        return np.log(np.sqrt(drawn.mean(axis=1)).clip(FLOOR))

    logs = np.array(
        [resampled(case, own) - resampled(case, rival or best) for case, best in found["which"].items()]
    )
    cases = rng.integers(len(logs), size=(len(logs), RESAMPLES))
    low, high = np.exp(np.quantile(logs[cases, 1 + np.arange(RESAMPLES)].mean(axis=0), [0.025, 0.975]))
    return f"{np.exp(logs[:, 0].mean()):.2f} ({low:.2f}–{high:.2f})", f"{np.exp(logs[:, 0].max()):.1f}"


def intervals():
    """Of `auto` on the scoring halves of `wide` and `noisy`, over the three sizes."""
    rows = ROWS[(ROWS["method"] == "auto") & ROWS["suite"].isin(["wide", "noisy"])]
    margin, keys = 2 * rows["reference_se"], ["case", "index", "n"]
    rows = rows.assign(
        covered=rows["reference"].between(rows["low"] - margin, rows["high"] + margin),
        largest=rows.groupby([*keys, "replicate"])["reference"].rank(ascending=False, method="first") <= 5,
        width=rows["high"] - rows["low"],
        square=(rows["estimate"] - rows["reference"]) ** 2,
    )
    widths = rows.groupby(keys)["width"].median() / np.sqrt(rows.groupby(keys)["square"].mean()).clip(FLOOR)
    found = {
        "covered": rows.groupby(keys[:2])["covered"].mean(),
        "of the five largest": rows[rows["largest"]].groupby(keys[:2])["covered"].mean(),
        "at the worst size": rows[rows["largest"]].groupby(keys)["covered"].mean().groupby(keys[:2]).min(),
        "width": widths.groupby(keys[:2]).median(),
        "at the widest": widths.groupby(keys[:2]).max(),
    }
    print(pd.DataFrame(found).unstack().round(2).to_string())
    print(
        f"In all {rows['covered'].mean():.1%} are covered (≥ 90%), with a median width of "
        f"{widths.median():.1f} (≤ 8)"
    )


def draw():
    with matplotlib.style.context(["default", RC]):
        figure = Figure(figsize=(9, 5.6), layout="constrained")
        panels = figure.subplots(2, 2, sharey="row", height_ratios=(9, 14)).ravel()
        groups = [(128, "wide", "noisy"), (1024, "simulators", "Level E")]
        for axes, ((n, *suites), index) in zip(panels, product(groups, ("S1", "ST")), strict=True):
            found = errors(index, n, *suites)
            places = np.arange(len(found))
            axes.hlines(places, found["auto"], found["best"], color="#bbbbbb", zorder=1)
            axes.plot(found["best"], places, "s", color=PALETTE[5], mfc="white", label="best peer on each")
            axes.plot(found["auto"], places, "o", color=PALETTE[0], label="auto")
            axes.set_yticks(places, found.index.str.replace("_", " "))
            axes.set(xlabel=f"RMSE of {index} at {n:,} runs", xscale="log", xlim=(0.7 * FLOOR, 0.3))
            axes.set_ylim(len(found) - 0.5, -0.5)
            axes.xaxis.set_major_formatter("{x:g}")
            axes.grid(axis="x")
        figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=2)
        figure.supxlabel(
            "Above, many inputs or noise. Below, simulators and four outputs of Level E. Errors under "
            f"{FLOOR} count as that.",
            fontsize=9,
        )
        figure.savefig(PICTURE, dpi=130)


def main() -> None:
    for index in ("S1", "ST"):
        found = errors(index, 1024, "simulators", "Level E")
        print(index, found[["auto", "best", "which"]].to_string(float_format="{:.2g}".format), sep="\n")
    print("Targets on the simulators at 1,024 runs: S1 ≤ 0.5, ST ≤ 0.4, the worst case ≤ 2. Elsewhere: ≤ 1.")
    print("On wide, over sklearn_gp: ≤ 0.85, and the worst case ≤ 2.")
    print("| Suite | Runs | Over | S1 | ST | Worst case |")
    for suite in (
        "simulators",
        "metafunction",
        "analytic",
        "Level E",
        "wide",
        "noisy",
        "wide tuning",
        "noisy tuning",
    ):
        sizes = sorted(set(ROWS.query("suite == @suite and method == 'auto'")["n"]), reverse=True)
        for rival in (None, "sklearn_gp") if suite == "wide" else (None,):
            for n in sizes:
                (first, worst), (total, other) = (
                    ratio(index, n, suite, rival=rival) for index in ("S1", "ST")
                )
                print(
                    f"| {suite} | {n:,} | {rival or 'the best peer'} | {first} | {total} | {worst}, {other} |"
                )
    print(
        "From a random table, over RBD-FAST (target ≤ 0.45):",
        ratio("S1", 1024, "simulators", "auto-table", "salib_rbd_fast")[0],
    )
    intervals()
    draw()


if __name__ == "__main__":
    main()
