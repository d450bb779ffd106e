"""Find the verdicts that depend on the seed: `python benchmarks/claim_stability.py [STUDY ...]`.

Runs each study that reproduces a paper under the seeds 1, 2 and 3, and records the claims whose verdict
changes. Reports mark those as marginal.
"""

import json
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from sabench.papers.registry import find_paper, marginal_file
from sabench.scoring.claims import judge, tally
from sabench.scoring.lookup import Lookup
from sabench.study.reader import read_study, shipped_studies
from sabench.study.runner import run_study
from sabench.study.store import read_results

SEEDS = (1, 2, 3)


def verdicts(study, seed):
    reseeded = {
        key: tuple(replace(one, seed=seed) for one in getattr(study, key)) for key in ("series", "samples")
    }
    with tempfile.TemporaryDirectory() as scratch:
        stored = read_results(run_study(replace(study, **reseeded), Path(scratch)).path.parent)
    return {one.claim.id: one for one in judge(find_paper(study.reproduces).claims, Lookup(stored))}


def main() -> None:
    for study in map(read_study, sys.argv[1:] or shipped_studies()):
        if study.reproduces:
            by_seed = [verdicts(study, seed) for seed in SEEDS]
            words = {claim: [of_seed[claim].word for of_seed in by_seed] for claim in by_seed[0]}
            marginal = {claim: found for claim, found in words.items() if len(set(found)) > 1}
            text = json.dumps(marginal, indent=1, sort_keys=True) + "\n"
            marginal_file(study.reproduces).write_text(text, encoding="utf-8")
            either = sum(one.too_close or claim in marginal for claim, one in by_seed[0].items())
            print(study.name, tally(list(by_seed[0].values())), f"marginal: {either}", flush=True)


if __name__ == "__main__":
    main()
