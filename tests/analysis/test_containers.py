"""Inputs and outputs in users' containers.

Every output is x1 + w·x2 on uniform inputs, so the index of x2 is w² / (1 + w²), and names its own cell.
"""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from scipy import sparse, stats

import sabench
from sabench.support.errors import InputError

xr = pytest.importorskip("xarray")

INPUTS = {"flow": stats.uniform(), "depth": stats.uniform()}
WEIGHTS = np.array([[0.5, 1, 2], [3, 0.25, 1.5]])
DESIGN = sabench.sample(INPUTS, "sobol", 1024)
X = np.random.default_rng(0).random((300, 2))
RUNS = [f"r{i}" for i in range(len(X))]
SHUFFLE = np.random.default_rng(1).permutation(len(X))


def model(x, weights=2.0):
    return (x[:, 0] + np.multiply.outer(np.transpose(weights), x[:, 1])).T


def assert_true_shares(found, weights=2.0):
    squares = np.square(weights)
    expected = np.stack([1 / (1 + squares), squares / (1 + squares)], axis=-1)
    assert np.shape(found) == expected.shape
    np.testing.assert_allclose(found, expected, atol=0.01)


def assert_exact_fit(x, y):
    """A linear fit explains everything only if each output is paired with its own run."""
    result = sabench.analyze(x, y, "regression")
    np.testing.assert_allclose(result["R2"], 1)
    return result


def labelled_map(x):
    coords = {"lat": ("lat", [50.5, 51], {"units": "degrees"}), "lon": [7, 8, 9], "run": np.arange(len(x))}
    return xr.DataArray(model(x, WEIGHTS), coords, ("run", "lat", "lon"), name="head")


DATASET = xr.Dataset({"flow": ("run", X[:, 0]), "depth": ("run", X[:, 1])}, {"run": RUNS})
DOSE = xr.DataArray(model(X), {"run": RUNS}, name="dose")


@pytest.mark.parametrize(
    "x", [DATASET, DATASET.to_dataarray("input"), DATASET.to_dataarray("input").T, DATASET.to_dataframe()]
)
@pytest.mark.parametrize(
    "y", [DOSE[SHUFFLE], DOSE[SHUFFLE].to_dataset(), {"dose": DOSE[SHUFFLE].to_series()}]
)
def test_runs_are_matched_by_label_and_names_are_kept(x, y):
    result = assert_exact_fit(x, y)
    assert (result.inputs, result.outputs) == (("flow", "depth"), ("dose",))


def test_stacked_dimensions_are_matched_and_come_out_of_a_store(tmp_path):
    levels = {"layer": ("run", np.arange(300) // 20), "member": ("run", np.arange(300) % 20)}
    x, y = (one.drop_vars("run").assign_coords(levels).set_index(run=[*levels]) for one in (DATASET, DOSE))
    assert_exact_fit(x, y[SHUFFLE])
    result = sabench.estimate(
        lambda x: labelled_map(x).stack(cell=["lat", "lon"]), INPUTS, "pce", 32, store=tmp_path
    )
    assert_true_shares(
        result.to_xarray().ST.set_index(cell=["lat", "lon"]).unstack().transpose(..., "input"), WEIGHTS
    )


def test_labels_that_cannot_be_matched_are_refused():
    with pytest.raises(InputError, match=r"lacks runs by their labels: 1, such as 'r0'"):
        sabench.analyze(DATASET, DOSE[1:])
    with pytest.raises(InputError, match="some are repeated"):
        sabench.analyze(DATASET, DOSE.assign_coords(run=["r1", *RUNS[1:]]))
    with pytest.raises(InputError, match="do not count the runs"):
        DESIGN.analyze(xr.DataArray(model(DESIGN.x), {"seed": np.arange(4096) * 7919 % 10007}))
    with pytest.raises(InputError, match="could lie along 'time' or 'case'"):
        sabench.analyze(X, xr.DataArray(model(X, np.arange(300)).T, dims=("time", "case")))


def test_a_table_without_labels_pairs_by_position_only_with_runs_in_order():
    assert_exact_fit(pd.DataFrame(X), DOSE)
    with pytest.raises(InputError, match="lacks runs"):
        sabench.analyze(pd.DataFrame(X), DOSE[SHUFFLE])


def test_a_map_gives_indices_of_its_shape():
    result = sabench.estimate(lambda x: model(x, WEIGHTS), INPUTS, "sobol", pairs=True, confidence=0.95)
    assert_true_shares(result.S1, WEIGHTS)
    assert (result.interval("ST")[0].shape, result.S2.shape) == ((2, 3, 2), (2, 3, 2, 2))
    assert result.outputs[3] == "y[1, 0]"


def test_a_design_matches_numbered_runs_and_gives_the_coordinates_back():
    y = (
        labelled_map(DESIGN.x)
        .sortby(-xr.DataArray(DESIGN.x[:, 0], dims="run"))
        .transpose("lat", "run", "lon")
    )
    indices = DESIGN.analyze(y, confidence=0.95).to_xarray()
    assert_true_shares(indices.ST.transpose("lat", "lon", "input"), WEIGHTS)
    assert indices.S1.sel(lat=51, lon=7, input="depth") == pytest.approx(0.9, abs=0.01)
    assert indices.lat.attrs == {"units": "degrees"}
    assert (indices.S1_low < indices.S1_high).all()


def test_a_dict_of_series_gives_a_dict_of_indices():
    result = DESIGN.analyze({"dose": model(DESIGN.x, WEIGHTS[0]), "peak": model(DESIGN.x)})
    assert_true_shares(result.S1["dose"], WEIGHTS[0])
    assert_true_shares(result.S1["peak"])
    assert_true_shares(result.to_xarray().dose_ST, WEIGHTS[0])


def test_variables_on_the_same_axes_lie_along_one_dimension():
    head = labelled_map(DESIGN.x)
    indices = DESIGN.analyze(xr.Dataset({"head": head, "turned": head.copy(data=head[:, ::-1])})).to_xarray()
    assert_true_shares(indices.S1.sel(output="turned"), WEIGHTS[::-1])


def test_a_cell_without_any_value_is_left_out_and_fails_no_run():
    y = model(DESIGN.x, WEIGHTS)
    y[:, 0, 1] = np.nan
    result = DESIGN.analyze(y)
    assert_true_shares(result.S1, np.where(WEIGHTS == 1, np.nan, WEIGHTS))
    assert result.notes == ("left out y[0, 1]: no run has a finite value there",)
    assert np.isnan(sabench.analyze(DESIGN.x, y, "summary")["mean"][0, 1])
    y[5, 1, 1] = np.nan
    with pytest.raises(InputError, match="in 1 of 4,096 runs"):
        DESIGN.analyze(y)


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
@pytest.mark.parametrize(
    "held",
    [
        np.matrix,
        sparse.csr_matrix,
        lambda values: values.astype(">f8"),
        lambda values: np.rec.fromarrays(values.T.astype(">f8")),
        lambda values: pa.table(pd.DataFrame(values)),
    ],
)
def test_unusual_array_types_are_read(held):
    assert_exact_fit(held(X), held(model(X, [2.0])))
