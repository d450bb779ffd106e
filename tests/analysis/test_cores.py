"""Several outputs on several cores give what one core does."""

import os
import time

import numpy as np
import pytest

import sabench
from sabench.support.sharing import map_on_cores

X = np.random.default_rng(0).random((200, 3))
Y = np.column_stack([np.ones(200), X[:, 0] + X[:, 1] ** 2, np.random.default_rng(1).random(200), X[:, 2]])


@pytest.mark.slow
@pytest.mark.parametrize("method", ["auto", "pce", "kriging", "shapley", "delta"])
def test_each_output_gets_the_numbers_that_it_has_alone(method):
    together = sabench.analyze(X, Y, method, confidence=0.9, jobs=2).to_frame().set_index("output")
    columns = ["estimate", "low", "high"]
    assert together.loc["y1", "estimate"].isna().all()
    for column in (1, 3):
        alone = sabench.analyze(X, Y[:, column], method, confidence=0.9).to_frame()
        np.testing.assert_allclose(together.loc[f"y{column + 1}", columns], alone[columns], atol=1e-6)


def test_a_note_names_the_outputs_that_it_is_about():
    [note] = [note for note in sabench.analyze(X, Y, "pce").notes if "poor" in note]
    assert note.startswith("for y3, the fit is poor")  # Only that one is noise.


def test_a_bad_number_of_jobs_is_refused():
    with pytest.raises(sabench.InputError, match="jobs must be a whole number"):
        sabench.analyze(X, Y, jobs=0)


@pytest.mark.slow
@pytest.mark.parametrize("crash", [False, True])
def test_a_worker_joins_long_work_and_its_crash_loses_nothing(tmp_path, crash):
    here, sign = os.getpid(), tmp_path / "a worker came"

    def work(item):
        if os.getpid() != here:
            sign.touch()
            if crash:
                os._exit(1)
        deadline = time.monotonic() + 120
        while not sign.exists() and time.monotonic() < deadline:
            time.sleep(0.05)
        return item * item, os.getpid()

    squares, processes = zip(*map_on_cores(work, range(5), jobs=2), strict=True)
    assert sign.exists()
    assert squares == (0, 1, 4, 9, 16)
    assert len(set(processes)) == (1 if crash else 2)
