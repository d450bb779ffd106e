"""How often each claim of the papers holds: `python benchmarks/claim_stability.py [STUDY ...]`.

Runs each study that reproduces a paper on the seeds 1 to 10, and rewrites the paper's `held.json`, from which
reports take the shares. The runs are kept in `results/seeds`, so it resumes after an interruption, and after
an edit of the claims it only judges them again.
"""

import json
import sys
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import numpy as np

from sabench.papers.pamina.values import PRINTED_GRID
from sabench.papers.registry import find_paper, held_file
from sabench.scoring.claims import REPRODUCED, SEEDS, Held, judge, standing_counts
from sabench.scoring.lookup import Lookup
from sabench.study import side_tables
from sabench.study.reader import read_study, shipped_studies
from sabench.study.runner import run_study
from sabench.study.store import read_results
from sabench.support.identity import digest

RESULTS = Path(__file__).parents[1] / "results/seeds"
FEW_REPLICATES = 3


def results_of(study, folder, jobs=None):
    finished = run_study(study, folder, jobs=jobs)
    assert not finished.failures, finished.failures[0]
    return read_results(finished.path.parent)


def reduced_results(study, folder, jobs=None):
    """The study with few replicates, which is quick enough for the tests."""
    # Of the printed time grid, the figures and claims read ECV alone. The tests fail if they lack anything.
    needed = (one for one in study.series if one.case != PRINTED_GRID or one.method == "ECV")
    few = tuple(replace(one, replicates=min(one.replicates, FEW_REPLICATES)) for one in needed)
    with patch.object(side_tables, "OVERVIEW_RUNS", 2_000):
        return results_of(replace(study, series=few), folder, jobs)


def on_seed(study, seed):
    reseeded = {
        key: tuple(replace(one, seed=seed) for one in getattr(study, key)) for key in ("series", "samples")
    }
    return Lookup(results_of(replace(study, **reseeded), RESULTS / str(seed)))


def signature(verdict):
    """What a share rests on: the claim's criteria, and what they measure in the reduced study."""
    checks = [one.check.criterion for one in verdict.all_measurements]
    values = [
        float(f"{one.value:.6g}") if np.isfinite(one.value) else None for one in verdict.all_measurements
    ]
    return {
        "criteria": digest(checks, [one.reading.replaces for one in verdict.others])[:8],
        "reduced": values,
    }


def held(verdicts):
    """From the verdicts on one claim, one for each seed."""
    others = zip(*(one.others for one in verdicts), strict=True)
    return Held(
        sum(one.word == REPRODUCED for one in verdicts),
        {same[0].reading.words: sum(one.holds for one in same) for same in others},
    )


def renew(study):
    claims = [claim for claim in find_paper(study.reproduces).claims if claim.checks]
    by_seed = [judge(claims, on_seed(study, seed)) for seed in range(1, SEEDS + 1)]
    few, entries, shares = Lookup(reduced_results(study, RESULTS / "reduced", jobs=1)), [], {}
    for verdict, *of_seeds in zip(judge(claims, few), *by_seed, strict=True):
        name = verdict.claim.id
        if untested := [one for one in of_seeds if not one.measurements]:
            sys.exit(f"{name}: {untested[0].reason}")
        shares[name] = held(of_seeds)
        entries.append(f" {json.dumps(name)}: {json.dumps(shares[name]._asdict() | signature(verdict))}")
        values = np.array([[one.value for one in each.all_measurements] for each in of_seeds])
        ranges = "; ".join(
            f"{low:.3g} to {high:.3g}" for low, high in zip(values.min(0), values.max(0), strict=True)
        )
        print(f"{name}: {shares[name].seeds} of {SEEDS} {shares[name].readings or ''} ({ranges})")
    held_file(study.reproduces).write_text("{\n" + ",\n".join(entries) + "\n}\n", encoding="utf-8")
    everything = judge(find_paper(study.reproduces).claims, on_seed(study, 1), shares)
    print(study.name, standing_counts(everything), flush=True)


if __name__ == "__main__":
    for study in map(read_study, sys.argv[1:] or shipped_studies()):
        if study.reproduces:
            renew(study)
