"""The runner's cost beside the work that it runs.

    python benchmarks/harness.py [--case C ...]

A round takes about four minutes.
Each ratio is measured for the whole command, with the start of Python and its libraries, and again for a
process that has already started.
"""

import argparse
import resource
import subprocess
import sys
import tempfile
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

from threadpoolctl import threadpool_limits

from sabench.methods.core.method import apply_method
from sabench.papers.registry import find_paper
from sabench.report.build import build_report
from sabench.study.cell import Experiment
from sabench.study.plan import plan
from sabench.study.reader import read_study
from sabench.study.runner import run_study
from sabench.study.spec import Study
from sabench.study.store import read_results

from timing import best_of, show


def bare_loop(study: Study):
    """Sampling, models and estimators, with nothing around them and nothing kept."""
    methods = defaultdict(list)
    for planned in plan(study):
        if isinstance(planned.work, Experiment):
            for replicate in range(planned.replicates):
                methods[planned.work, replicate].append(planned.method)

    def loop():
        with threadpool_limits(1):
            for (experiment, replicate), readers in methods.items():
                [runs] = experiment.observe(replicate).repeats
                for method in readers:
                    apply_method(method, runs)

    return loop


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--case", action="append", default=[])
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    study = read_study("pamina")
    study = replace(
        study, series=tuple(one for one in study.series if one.case in (arguments.case or [one.case]))
    )

    def afresh(of: Study, jobs: int):
        return lambda: run_study(of, Path(tempfile.mkdtemp(dir=scratch)), jobs=jobs)

    def command(*flags: str):
        cases = [f"--case={case}" for case in arguments.case]
        call = [
            sys.executable,
            "-m",
            "sabench",
            "run",
            "pamina",
            "--no-report",
            "--results",
            scratch,
            *cases,
            *flags,
        ]
        return lambda: subprocess.run(call, check=True, capture_output=True)

    with tempfile.TemporaryDirectory() as scratch:
        # First, while this process is small: a child's peak counts what it inherits.
        command("--jobs=2")()
        show(
            "largest process of the command, MB",
            resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024,
            "< 500",
        )
        times = best_of(
            arguments.rounds,
            bare=bare_loop(study),
            command_one=command("--fresh", "--jobs=1"),
            command_two=command("--fresh", "--jobs=2"),
            command_rerun=command(),
            started_one=afresh(study, 1),
            started_two=afresh(study, 2),
            started_rerun=lambda: run_study(study, Path(scratch), jobs=2),
            report=lambda: build_report(
                read_results(Path(scratch, study.name)),
                find_paper(study.reproduces),
                Path(scratch, "report"),
                jobs=1,
            ),
        )
        show("sampling, models and estimators alone, s", times["bare"])
        show("the report against the sweep, on one worker", times["report"] / times["started_one"], "< 1")
        for kind in ("command", "started"):
            one, two, rerun = (times[f"{kind}_{run}"] for run in ("one", "two", "rerun"))
            show(f"{kind}: two workers, s", two)
            show(f"{kind}: time that the harness adds, %", 100 * (one / times["bare"] - 1), "≤ 10")
            show(f"{kind}: two workers against one", one / two, "≥ 1.7")
            show(f"{kind}: unchanged rerun against the first, on two workers", rerun / two, "≤ 0.1")

        few = replace(
            study, series=tuple(replace(one, replicates=10) for one in study.series if one.n <= 1000)
        )
        many = replace(few, series=tuple(replace(one, replicates=100) for one in few.series))
        growth = best_of(arguments.rounds, few=afresh(few, 2), many=afresh(many, 2))
        show("started: 100 replicates against 10, n ≤ 1,000", growth["many"] / growth["few"], "≤ 11")


if __name__ == "__main__":
    main()
