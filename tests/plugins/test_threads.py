"""A black box that calls the model from several threads."""

import numpy as np
import pytest

import sabench

THREADED = """
from concurrent.futures import ThreadPoolExecutor
import numpy as np

def repeatable(model, k, n, rng):
    parts = list(rng.random((100, 2, k)))
    in_turn = [model(part) for part in parts]
    with ThreadPoolExecutor(4) as threads:
        at_once = list(threads.map(model, parts))
    return np.full(k, np.mean(np.equal(in_turn, at_once)))
"""


@pytest.mark.slow
def test_each_thread_gets_its_own_outputs(study):
    study(THREADED, "mine.py")
    entry = "{black_box: mine.py:repeatable, time_limit: 20}"
    text = f"replicates: 2\nsizes: [200]\ncases: [ishigami]\nmethods: [{entry}]"
    rows = sabench.run(study(text), jobs=1).query("index == 'S1'")
    np.testing.assert_array_equal(rows[["estimate", "evaluations"]], [[1, 400]] * 6)
