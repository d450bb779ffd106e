"""Fits as files, from Python and from the shell."""

import io
import json
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from commands import refusal, succeed
from scipy import stats

import sabench

RELEASED = Path(sabench.__file__).parents[1] / "tests/released/fit-1"
LAWS = {"flow": stats.loguniform(1, 100), "depth": stats.norm(2, 0.5)}


@pytest.fixture
def saved(study):
    fit = sabench.estimate(lambda x: np.log(x[:, 0]) * x[:, 1], LAWS, n=64).surrogate
    fit.save("model.fit")
    return fit


def rewritten(name, content):
    with zipfile.ZipFile("model.fit") as old, zipfile.ZipFile("other.fit", "w") as new:
        for member in old.namelist():
            new.writestr(member, content if member == name else old.read(member))
    return "other.fit"


@pytest.mark.slow
def test_a_loaded_fit_gives_the_same_answers(saved):
    loaded, points = sabench.load_surrogate("model.fit"), [[10, 2], [3, 2.5]]
    pd.testing.assert_frame_equal(loaded.to_frame(points), saved.to_frame(points))
    assert loaded.quantile(0.9) == pytest.approx(saved.quantile(0.9))


def test_version_1_opens_with_each_kind_of_fit():
    """Its three outputs are a sum of products, a Gaussian process and networks, and each was run here."""
    fit, points = sabench.load_surrogate(RELEASED / "model.fit"), pd.read_csv(RELEASED / "predictions.csv")
    assert all(kind in repr(fit) for kind in ("sum of products", "Gaussian process", "networks"))
    found = fit.to_frame(points)
    np.testing.assert_allclose(found, points[found.columns], rtol=1e-4, atol=1e-6)
    np.testing.assert_allclose(found["plane"], points["a"] + 2 * (points["rock"] == "salt"), atol=1e-4)


@pytest.mark.slow
def test_any_damage_is_refused_or_harmless(saved):
    whole, expected = Path("model.fit").read_bytes(), saved.predict([[10, 2]])
    variants = [whole[: len(whole) // 2], b"", b"flow,depth\n1,2\n"]
    for place in np.random.default_rng(0).integers(len(whole), size=60):
        variants.append(whole[:place] + bytes([whole[place] ^ 0x41]) + whole[place + 1 :])
    refused = 0
    for content in variants:
        Path("other.fit").write_bytes(content)
        try:
            assert sabench.load_surrogate("other.fit").predict([[10, 2]]) == expected
        except sabench.InputError:
            refused += 1
    assert refused > 50  # The rest is in parts of the archive that hold no data, such as its dates.


def test_an_array_of_objects_is_never_unpickled(saved):
    class Trap:
        def __reduce__(self):
            return Path("sprung").touch, ()

    np.save(content := io.BytesIO(), np.array([Trap()]), allow_pickle=True)
    with pytest.raises(ValueError, match="is damaged"):
        sabench.load_surrogate(rewritten("0.npy", content.getvalue()))
    assert not Path("sprung").exists()


def test_a_later_version_asks_for_an_upgrade(saved):
    with pytest.raises(ValueError, match="from a later sabench"):
        sabench.load_surrogate(rewritten("fit.json", json.dumps({"format": "sabench fit", "version": 2})))


def test_only_an_earlier_fit_is_replaced(saved):
    saved.save("model.fit")
    Path("thesis.txt").write_text("mine")
    with pytest.raises(ValueError, match="overwrite"):
        saved.save("thesis.txt")
    assert Path("thesis.txt").read_text() == "mine"


def test_from_the_shell(study):
    x = np.random.default_rng(0).random((60, 2))
    pd.DataFrame({"a": x[:, 0], "b": x[:, 1], "y": x @ [1, 2]}).to_csv("runs.csv", index=False)
    succeed("analyze runs.csv --output y --save-fit y.fit")
    Path("points.csv").write_text("b;a;y\n0,5;0,25;7\n3;0,5;7\n")
    for _ in range(2):
        assert (
            "outside the range of the runs in b" in succeed("predict y.fit points.csv --out new.csv").stderr
        )
    written = pd.read_csv("new.csv")
    assert list(written) == ["b", "a", "y (given)", "y", "y_low", "y_high"]
    assert written["y"][0] == pytest.approx(1.25, abs=1e-4)
    assert "--overwrite" in refusal("predict y.fit points.csv --out runs.csv")
    assert "has none to save" in refusal("analyze runs.csv --output y --method easi --save-fit y.fit")
