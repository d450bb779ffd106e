"""auto beside the peers on the stored leaderboard: `python benchmarks/auto_accuracy.py`.

It computes nothing, and draws the manual's picture.
"""

from pathlib import Path

import matplotlib.style
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from sabench.plotting.style import PALETTE, RC
from sabench.study.leaderboard import shipped_study, stored_rows

from timing import show

FLOOR = 5e-4
PICTURE = Path(__file__).parents[1] / "docs/pictures/auto-vs-peers.png"
STUDY = shipped_study()
PEERS = [label for label, method in STUDY.methods.items() if method.package]
ROWS = pd.concat(map(stored_rows, ["auto", "auto-table", *PEERS]))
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


def geometric_mean(values):
    return np.exp(np.log(values).mean(skipna=False))


def draw():
    with matplotlib.style.context(["default", RC]):
        figure = Figure(figsize=(9, 3.8), layout="constrained")
        for axes, index in zip(figure.subplots(1, 2, sharey=True), ("S1", "ST"), strict=True):
            found = errors(index, 1024, "simulators", "Level E")
            places = np.arange(len(found))
            axes.hlines(places, found["auto"], found["best"], color="#bbbbbb", zorder=1)
            axes.plot(found["best"], places, "s", color=PALETTE[5], mfc="white", label="best peer on each")
            axes.plot(found["auto"], places, "o", color=PALETTE[0], label="auto")
            axes.set_yticks(places, found.index.str.replace("_", " "))
            axes.set(xlabel=f"RMSE of {index} at 1,024 runs", xscale="log", xlim=(0.7 * FLOOR, 0.3))
            axes.set_ylim(len(found) - 0.5, -0.5)
            axes.xaxis.set_major_formatter("{x:g}")
            axes.grid(axis="x")
        figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=2)
        figure.supxlabel(
            f"The last four are outputs of Level E. Errors under {FLOOR} count as that.", fontsize=9
        )
        figure.savefig(PICTURE, dpi=130)


def main() -> None:
    for index, target in ("S1", 0.5), ("ST", 0.4):
        found = errors(index, 1024, "simulators", "Level E")
        print(index, found[["auto", "best", "which"]].to_string(float_format="{:.2g}".format), sep="\n")
        for n in (128, 256, 1024):
            ratios = errors(index, n, "simulators").eval("auto / best")
            show(
                f"{index}, simulators, {n} runs: over the best peer",
                geometric_mean(ratios),
                f"≤ {target if n == 1024 else 1}",
            )
        show(f"{index}, simulators: on the worst", ratios.max(), "≤ 2")
        for suite in ("analytic", "metafunction"):
            show(
                f"{index}, {suite}: over the best peer",
                geometric_mean(errors(index, 1024, suite).eval("auto / best")),
            )
    table = errors("S1", 1024, "simulators")
    show(
        "S1, simulators, random table: over RBD-FAST",
        geometric_mean(table["auto-table"] / table["salib_rbd_fast"]),
        "≤ 0.45",
    )
    draw()


if __name__ == "__main__":
    main()
