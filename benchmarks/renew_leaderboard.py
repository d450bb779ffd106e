"""Renew the results that `sabench compare` reads: `python benchmarks/renew_leaderboard.py [LABEL ...]`.

Each method is stored as soon as it is done, and an interrupted one goes on where it was. All of them need the
extra `peers`.
"""

import argparse
import sys
import time
from dataclasses import replace
from pathlib import Path

from sabench.study.leaderboard import shipped_study, store_method
from sabench.study.runner import run_study
from sabench.study.store import read_results
from sabench.support.errors import unknown_name


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("labels", nargs="*", metavar="LABEL")
    parser.add_argument("--suite", action="append", help="renew only these, such as wide, and keep the rest")
    asked, study = parser.parse_args(), shipped_study()
    cases = [label for label, spec in study.cases.items() if not asked.suite or spec.suite in asked.suite]
    for label in asked.labels or study.methods:
        if label not in study.methods:
            sys.exit(unknown_name("label", label, study.methods))
        method, start = study.methods[label], time.monotonic()
        if method.package and not method.package_versions():
            sys.exit(f"{label} needs {method.package}")
        if series := tuple(one for one in study.series if one.method == label and one.case in cases):
            alone = replace(study, name="renewal", methods={label: method}, series=series)
            finished = run_study(alone, Path("results"))
            store_method(read_results(finished.path.parent), label, kept=study.cases.keys() - set(cases))
            print(f"{label}: {time.monotonic() - start:.0f} s", *finished.failures, sep="\n  ", flush=True)


if __name__ == "__main__":
    main()
