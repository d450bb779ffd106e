"""Renew the results that `sabench compare` reads: `python benchmarks/renew_leaderboard.py [LABEL ...]`.

Each method is stored as soon as it is done. All of them need the extra `peers`.
"""

import sys
import time
from dataclasses import replace
from pathlib import Path

from sabench.study.leaderboard import shipped_study, store_method
from sabench.study.runner import run_study
from sabench.study.store import read_results
from sabench.support.errors import unknown_name


def main() -> None:
    study = shipped_study()
    for label in sys.argv[1:] or study.methods:
        if label not in study.methods:
            sys.exit(unknown_name("label", label, study.methods))
        method, start = study.methods[label], time.monotonic()
        if method.package and not method.package_versions():
            sys.exit(f"{label} needs {method.package}")
        series = tuple(one for one in study.series if one.method == label)
        alone = replace(study, name="renewal", methods={label: method}, series=series)
        finished = run_study(alone, Path("results"))
        store_method(read_results(finished.path.parent), label)
        print(f"{label}: {time.monotonic() - start:.0f} s", *finished.failures, sep="\n  ", flush=True)


if __name__ == "__main__":
    main()
