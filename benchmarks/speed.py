"""Speed beside the peers, and the distance to the floor: `python benchmarks/speed.py`.

Everything goes through the public API, on one thread, on the g-function with 8 inputs. Times are CPU times,
but for the last two. It exits with 1 if an answer differs from the peer's.
"""

import os
import subprocess
import sys
import tempfile
import time
import warnings
from functools import partial

import numpy as np
import openturns as ot
from SALib.analyze import rbd_fast
from scipy import stats
from threadpoolctl import threadpool_limits

import sabench

from timing import best_of, shortest, show

warnings.simplefilter("ignore", RuntimeWarning)  # SALib takes the spread of no resamples.
CASE = sabench.case("sobol_g")
K, RUNS, OUTPUTS, BASE = len(CASE.inputs), 10_000, 25, 8_192
PROBLEM = {"num_vars": K, "names": list(CASE.inputs), "bounds": [[0, 1]] * K}
ROUNDING = 1e-10
_SPELL = 0.03
"""Seconds of calls in one turn."""

easi = partial(sabench.analyze, method="easi", harmonics=10, bias_correction=True)  # As `rbd_fast`.


def fastest(rounds, *contenders):
    return shortest(rounds, contenders, time.process_time, _SPELL)


def runs_of_case(n):
    x = np.random.default_rng(0).random((n, K))
    return x, CASE.model(x)


def salib(x, y, resamples):
    first = np.array(rbd_fast.analyze(PROBLEM, x, y, num_resamples=resamples, seed=1)["S1"])
    # Its correction takes n for the degrees of freedom, and ours n - 1.
    return 1 - (1 - first) * (1 - 20 / len(y)) / (1 - 20 / (len(y) - 1))


def race(what, ours, theirs, target, tolerance, rounds=7):
    difference = np.abs(np.subtract(ours(), theirs())).max()  # This also loads all that they import.
    if not difference <= tolerance:
        raise SystemExit(f"{what}: the answers differ by {difference:.2g}, and may by {tolerance:.2g}")
    our_time, their_time = fastest(rounds, ours, theirs)
    details = f"{1000 * our_time:.3g} ms against {1000 * their_time:.3g} ms, answers within {difference:.0e}"
    show(f"{what}: times as fast", their_time / our_time, f"≥ {target:<5} {details}")


def beside_the_peers():
    x, y = runs_of_case(RUNS)
    many = np.column_stack([y**power for power in np.linspace(0.5, 2, OUTPUTS)])
    columns = np.ascontiguousarray(many.T)
    race("easi, beside SALib without resamples", lambda: easi(x, y).S1, lambda: salib(x, y, 0), 5, ROUNDING)
    race(
        f"easi on {OUTPUTS} outputs, beside {OUTPUTS} such calls",
        lambda: easi(x, many).S1,
        lambda: [salib(x, column, 0) for column in columns],
        60,
        ROUNDING,
    )
    race(
        "easi with intervals, beside SALib with 100 resamples",
        lambda: easi(x, y, confidence=0.95).S1,
        lambda: salib(x, y, 100),
        100,
        ROUNDING,
    )
    points, values = ot.Sample(x), ot.Sample(y[:, None])
    race(
        "rank, beside OpenTURNS",
        lambda: sabench.analyze(x, y, "rank").S1,
        lambda: np.array(ot.RankSobolSensitivityAlgorithm(points, values).getFirstOrderIndices()),
        30,
        2 / RUNS,  # The variance may be taken over n or n - 1.
    )
    laws = [stats.uniform()] * K

    def our_sobol():
        found = sabench.estimate(CASE.model, laws, "sobol", BASE)
        return found.S1, found.ST

    def scipy_sobol():
        found = stats.sobol_indices(func=lambda x: CASE.model(x.T), n=BASE, dists=laws, rng=0)
        return found.first_order, found.total_order

    # The scrambles differ. Each is closer to the truth than the standard error of random points.
    race("sobol with its model, beside SciPy", our_sobol, scipy_sobol, 3, BASE**-0.5)
    points = np.asfortranarray(runs_of_case(BASE * (K + 2))[0])
    whole, model = fastest(7, our_sobol, lambda: CASE.model(points))
    show("sobol: time over the model's own", whole / model)


def over_the_floor():
    methods = ("easi", "rank", "cosi", "cr_ecv")
    print(f"\nms, and in brackets the time over one argsort an input\n{'n':>9} {'argsort':>9}", end="")
    print("".join(f"{method:>16}" for method in methods))
    for n in (1_000, 10_000, 100_000, 1_000_000):
        x, y = runs_of_case(n)
        floor, *times = 1000 * fastest(
            3 if n > 100_000 else 7,
            partial(np.argsort, np.ascontiguousarray(x.T)),
            *(partial(sabench.analyze, x, y, method) for method in methods),
        )
        print(f"{n:>9,} {floor:>9.3g}" + "".join(f"{f'{ms:.3g} ({ms / floor:.1f})':>16}" for ms in times))


def the_command():
    x, y = runs_of_case(2_000)
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(
            f"{folder}/runs.csv",
            np.column_stack([x, y]),
            delimiter=",",
            header="a,b,c,d,e,f,g,h,y",
            comments="",
        )
        run = partial(subprocess.run, cwd=folder, check=True, stdout=subprocess.DEVNULL)
        analyze = [
            sys.executable,
            "-m",
            "sabench",
            "analyze",
            "runs.csv",
            "--output",
            "y",
            "--method",
            "easi",
        ]
        times = best_of(
            9,
            command=lambda: run(analyze),
            imports=lambda: run([sys.executable, "-c", "import numpy, pandas"]),
        )
    show(
        "sabench analyze, over importing NumPy and pandas",
        times["command"] / times["imports"],
        f"≤ 1.8   {times['command']:.2f} s",
    )


def several_outputs():
    case = sabench.case("level_e", time_series=False)
    x = sabench.sample(case.inputs).x
    y = case.model(x)
    auto = partial(sabench.analyze, x, y, confidence=0.95)
    times = best_of(2, one=partial(auto, jobs=1), all=auto)
    show(
        f"auto on Level E's {y.shape[1]} outputs, all {os.cpu_count()} cores beside one: times as fast",
        times["one"] / times["all"],
        f"        {times['all']:.1f} s",
    )


def main() -> None:
    ot.TBB.SetThreadsNumber(1)
    with threadpool_limits(1):
        print("In a new process")
        beside_the_peers()
        # After one large array, glibc keeps freed memory at hand (see mallopt(3)), for us and for the peers.
        np.empty(30 * 2**20, np.uint8)
        print("\nIn a process that has had an array of 30 MB")
        beside_the_peers()
        over_the_floor()
    the_command()
    several_outputs()


if __name__ == "__main__":
    main()
