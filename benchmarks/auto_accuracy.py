"""auto beside the peers at 1,024 runs: `python benchmarks/auto_accuracy.py`.

It runs the study `auto-vs-peers`, which takes over an hour the first time. Or name results files.
"""

import sys
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import sabench
from sabench.plotting.style import PALETTE, RC
from sabench.study.reader import read_study

from timing import best_of, show

FLOOR = 1e-4
PICTURE = Path(__file__).parents[1] / "reports/pictures/auto-vs-peers.png"
ON_A_TABLE = ["salib_rbd_fast", "openturns_rank"]


def errors(rows, index):
    """RMSE over inputs and replicates, (functions, methods). NaN unless every estimate is there."""
    rows = rows[rows["index"] == index]
    squares = ((rows["estimate"] - rows["reference"]) ** 2).groupby(
        [rows["case"], rows["method"]], sort=False
    )
    return np.sqrt(squares.agg(lambda one: one.mean(skipna=False))).unstack().clip(lower=FLOOR)


def geometric_mean(values):
    return np.exp(np.log(values).mean())


def draw(panels):
    """The README's picture. Each panel has a title, the peers' label, our errors and theirs."""
    import matplotlib.style
    from matplotlib.figure import Figure

    with matplotlib.style.context(["default", RC]):
        figure = Figure(figsize=(9, 3.4), layout="constrained")
        for axes, (title, label, ours, theirs) in zip(
            figure.subplots(1, 2, sharey=True), panels, strict=True
        ):
            places = np.arange(len(ours))
            axes.vlines(places, ours, theirs, color="#bbbbbb", zorder=1)
            axes.plot(places, theirs, "s", color=PALETTE[5], markerfacecolor="white", label=label)
            axes.plot(places, ours, "o", color=PALETTE[0], label="auto")
            axes.set_xticks(places, ours.index, rotation=90)
            axes.set(title=title, yscale="log", ylim=(0.7 * FLOOR, 0.3))
            axes.yaxis.set_major_formatter("{x:g}")
            axes.grid(axis="y")
            axes.legend(loc="upper left", ncols=2, handletextpad=0, columnspacing=0.8)
        figure.axes[0].set_ylabel("RMSE of S1 at 1,024 runs")
        figure.supxlabel(
            "Kind of function, and number of inputs. Errors under 10⁻⁴ are shown as 10⁻⁴.", fontsize=9
        )
        figure.savefig(PICTURE, dpi=130)


def main() -> None:
    rows = pd.concat(map(pd.read_parquet, sys.argv[1:])) if sys.argv[1:] else sabench.run("auto-vs-peers")
    first, total = errors(rows, "S1"), errors(rows, "ST")
    peers = first.drop(columns=["auto", "auto-table"])
    best, on_a_table = peers.min(axis=1), peers[ON_A_TABLE].min(axis=1)
    own, table = first["auto"] / best, first["auto-table"] / on_a_table
    columns = {"auto": first["auto"], "best peer": best, "which": peers.idxmin(axis=1), "ratio": own}
    columns |= {"on a table": first["auto-table"], "peer": on_a_table, "ratio ": table}
    print(pd.DataFrame(columns).to_string(float_format="{:.2g}".format))
    show("S1, own design: error over the best peer's", geometric_mean(own[best > FLOOR]), "≤ 0.5")
    show("S1, own design: on the worst function", own.max(), "≤ 3")
    show("S1, random table: error over that of RBD-FAST or rank", geometric_mean(table), "≤ 0.5")
    show("S1, random table: on the worst function", table.max(), "≤ 3")
    totals = total["auto"] / total.drop(columns=["auto", "auto-table"]).min(axis=1)
    show(f"ST, own design: error over the best peer's ({totals.count()} functions)", geometric_mean(totals))
    show("ST, own design: on the worst function", totals.max())

    draw(
        [
            ("Own design, known distributions", "best of SALib, SciPy and OpenTURNS", first["auto"], best),
            (
                "Random table, unknown distributions",
                "better of RBD-FAST and rank",
                first["auto-table"],
                on_a_table,
            ),
        ]
    )

    seconds = []
    for spec in list(read_study("auto-vs-peers").cases.values()):
        case = spec.build()
        run = partial(sabench.estimate, case.model, case.inputs, n=1024, sampling="sobol")
        with threadpool_limits(1):
            run(method="auto")  # The imports.
            times = best_of(1, auto=partial(run, method="auto"), chaos=partial(run, method="openturns_chaos"))
        seconds.append((times["auto"], times["chaos"]))
        print(f"{spec.kind}-{spec.k}: auto {times['auto']:.2f} s, chaos {times['chaos']:.1f} s", flush=True)
    ours, chaos = np.transpose(seconds)
    show("The chaos fit's time over auto's: of the sums", chaos.sum() / ours.sum(), "≥ 20")
    show("The chaos fit's time over auto's: geometric mean", geometric_mean(chaos / ours), "≥ 20")
    show("The chaos fit's time over auto's: median", np.median(chaos / ours))


if __name__ == "__main__":
    main()
