"""A call leaves the settings of its process as it found them, also beside calls from other threads."""

import pickle
import random
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import matplotlib
import numpy as np
import pytest
from threadpoolctl import ThreadpoolController

import sabench
from sabench.methods.peers.adapters import _contained
from sabench.methods.registry import METHODS, PEERS
from sabench.plotting.canvas import house_style
from sabench.support.parallel import one_blas_thread

from helpers import UNIT_SQUARE, linear

QUICK = {"openturns_chaos": {"terms": 10}, "openturns_omp": {"terms": 10}, "pybass": {"iterations": 100}}


def state():
    return {
        "NumPy": pickle.dumps(np.random.get_state()),  # noqa: NPY002
        "random": random.getstate(),
        "errors": np.geterr(),
        "warnings": (list(warnings.filters), warnings.formatwarning, warnings.showwarning),
        "stdout": sys.stdout,
        "rcParams": {key: repr(matplotlib.rcParams[key]) for key in matplotlib.rcParams if key != "backend"},
    }


@pytest.mark.parametrize("method", dict.fromkeys([*METHODS, *PEERS]))
def test_a_method_changes_nothing(method):
    if method in PEERS:
        pytest.importorskip(PEERS[method].module)
    pytest.importorskip("sklearn.gaussian_process")  # A library may add a filter of its own as it loads.
    before = state()
    sabench.estimate(linear, UNIT_SQUARE, method, 300, **QUICK.get(method, {}))
    assert state() == before


def overlapping(context, look):
    """What `look` finds in a second thread's context, after the first thread has left its own."""
    second_is_in = threading.Event()
    first_has_left = threading.Event()

    def second():
        with context():
            second_is_in.set()
            first_has_left.wait(10)
            return look()

    with ThreadPoolExecutor(1) as threads:
        with context():
            found = threads.submit(second)
            second_is_in.wait(0.3)  # Peers take turns, so there the second cannot come in yet.
        first_has_left.set()
        return found.result()


@pytest.mark.parametrize("context", [house_style, _contained])
def test_overlapping_calls_keep_their_settings_and_leave_none(context):
    def look():
        return matplotlib.rcParams["font.size"], warnings.filters[0]

    before = state()
    with context():
        alone = look()
    assert overlapping(context, look) == alone
    assert state() == before


def test_overlapping_calls_keep_one_blas_thread_and_give_the_others_back():
    def counts():
        return {one["num_threads"] for one in blas.info()}

    with one_blas_thread():
        blas = ThreadpoolController().select(user_api="blas")
    with ThreadPoolExecutor(1) as other:  # While a thread lives, threadpoolctl may obey no other.
        limit = other.submit(blas.limit, limits=2).result()
    try:
        assert overlapping(one_blas_thread, counts) == {1}
        assert counts() == {2}
    finally:
        limit.restore_original_limits()


def test_a_model_draws_and_prints_as_usual_under_a_peer(capsys):
    def noisy(x):
        print("running")
        draws.append(np.random.random())  # noqa: NPY002
        return linear(x)

    draws = []
    for _ in range(2):
        sabench.estimate(noisy, UNIT_SQUARE, "scipy_sobol", 16)
    assert len(set(draws)) == len(draws) == capsys.readouterr().out.count("running")
