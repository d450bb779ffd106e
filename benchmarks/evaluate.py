"""What `sabench evaluate` and a store add to a run: `python benchmarks/evaluate.py [MOST_RUNS]`.

The program is `echo`, one at a time, beside a plain loop that starts it as often.
"""

import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from scipy import stats

import sabench
from sabench.external.evaluate import Evaluation

from timing import show

INPUTS = {name: stats.uniform() for name in "abcde"}
SIZES = (1_000, int(sys.argv[1]) if sys.argv[1:] else 100_000)


def milliseconds(work, runs):
    start = time.perf_counter()
    work()
    return 1000 * (time.perf_counter() - start) / runs


def costs(runs, folder):
    sabench.sample(INPUTS, "easi", runs).save(folder / "design.csv")
    (folder / "deck").write_text("{{a:.6E}} {{b}} {{c}} {{d}} {{e}}")

    def program():
        Evaluation(folder / "design.csv", "echo {{a}}", [folder / "deck"], [], None, folder / "out.csv").run(
            1
        )

    def function():
        sabench.estimate(sum, INPUTS, "easi", runs, vectorized=False, store=folder / "store")

    alone = milliseconds(
        lambda: [subprocess.run(["echo", "1"], capture_output=True, check=True) for _ in range(1000)], 1000
    )
    own = milliseconds(program, runs) - alone
    show(
        f"{runs:,} runs: ms a run beyond starting the program", own, f"≤ 5; starting it takes {alone:.2g} ms"
    )
    show("  ms a run to find that all are done", milliseconds(program, runs))
    show("  ms a run of a stored Python function", milliseconds(function, runs), "≤ 5")
    return own


def main() -> None:
    found = []
    for runs in SIZES:
        with TemporaryDirectory() as folder:
            found.append(costs(runs, Path(folder)))
    show("Cost of a run in the larger design, over that in the smaller", found[1] / found[0], "≈ 1")


if __name__ == "__main__":
    main()
