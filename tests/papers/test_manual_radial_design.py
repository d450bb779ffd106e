"""The one radial design of the gsa-module manual, from which a claim's comment quotes."""

import numpy as np
import pytest
from scipy.stats import qmc

SHIFT = 4
"""The rows between a block's base point and the point that gives its steps."""


def effects(model, k, blocks):
    points = qmc.Sobol(2 * k, scramble=False).random_base2(12)
    ends, found = iter(points[SHIFT:, k:]), []
    for start in points[:blocks, :k]:
        end = next(one for one in ends if (one != start).all())
        found.append(
            (model(np.where(np.eye(k, dtype=bool), end, start)) - model(start[None])) / (end - start)
        )
    return np.array(found)


def quadratic(x):
    products = [[0, 80, 60, 40], [0, 30, 0.73, 0.18], [0, 0, 0.64, 0.93], [0, 0, 0, 0.06]]
    return x @ [0.05, 0.59, 10, 0.21] + np.einsum("ni,ij,nj->n", x, products, x)


def ishigami(unit):
    x1, x2, x3 = (np.pi * (2 * unit - 1)).T
    return np.sin(x1) * (1 + 0.1 * x3**4) + 7 * np.sin(x2) ** 2


def test_it_gives_the_printed_column_for_40_blocks():
    found = effects(quadratic, 4, 40)
    assert found.mean(axis=0) == pytest.approx([87.11, 69.36, 40.50, 20.19], abs=0.01)
    assert found.std(axis=0) == pytest.approx([31.99, 24.10, 17.31, 11.53], abs=0.01)


@pytest.mark.parametrize(("blocks", "quoted"), [(30, 11.7), (3000, 15.0)])
def test_it_gives_the_quoted_mean_size_of_ishigamis_second_effect(blocks, quoted):
    assert np.abs(effects(ishigami, 3, blocks)[:, 1]).mean() == pytest.approx(quoted, abs=0.05)
