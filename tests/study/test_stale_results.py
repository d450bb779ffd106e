"""What the cache knows, and what it does when it cannot know or is damaged."""

import os
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from commands import refusal, succeed

import sabench
from sabench.plugins.locate import locate, start_session

from helpers import UNIT_SQUARE, comparable

STUDY = "{cases: [switch], methods: [easi, rank], sizes: [50], replicates: 3}"
RESULTS = Path("results/study/results.parquet")
IMPORTS = [
    "import {0}",
    "from {0} import VALUE",
    "from {1} import {2}",
    "def later():\n    import {0}",
    "try:\n    from {0} import *\nexcept ImportError:\n    pass",
    "import importlib\nimportlib.import_module('{0}')",
]


def key(reference):
    start_session()
    return locate("given_data", reference, {}, Path.cwd()).digest


@pytest.mark.parametrize("seed", range(20))
def test_the_key_covers_every_module_that_can_be_imported_and_no_other(seed, study, monkeypatch):
    rng = np.random.default_rng(seed)
    monkeypatch.syspath_prepend(".")
    Path("pkg/sub").mkdir(parents=True)
    chain = rng.permutation(["pkg.a", "pkg.b", "pkg.sub.c", "pkg.sub.d"]).tolist()
    reached, unused = chain[:3], Path(chain[3].replace(".", "/") + ".py")
    files = [Path(rng.choice(["mine.py", "pkg/__init__.py"]))]
    files += [Path(name.replace(".", "/") + ".py") for name in reached]
    for path in (unused, Path("pkg/__init__.py")):
        path.write_text("VALUE = 1\n")
    for path, name in zip(files, [*reached, None], strict=True):
        relative = name and path.parts[0] == "pkg" and rng.random() < 0.3
        target = name.replace("pkg.", "." * (len(path.parts) - 1), 1) if relative else name
        line = (
            (IMPORTS[1] if relative else rng.choice(IMPORTS)).format(target, *name.rsplit(".", 1))
            if name
            else ""
        )
        path.write_text(f"{line}\nVALUE = 1\ndef f(x, y): pass\n")
    reference = "mine.py:f" if files[0].name == "mine.py" else "pkg:f"
    seen = {key(reference)}
    unused.write_text("VALUE = 2\n")
    assert key(reference) in seen
    for path in files:
        path.write_text(path.read_text().replace("VALUE = 1", "VALUE = 2"))
        assert key(reference) not in seen
        seen.add(key(reference))


@pytest.mark.parametrize(
    "line", ["importlib.import_module(name)", "exec(text)", "sys.path.append(place); import elsewhere"]
)
def test_what_the_key_cannot_know_is_computed_again(line, study):
    study(f"def f(x, y):\n    {line}\n", "mine.py")
    assert key("mine.py:f") != key("mine.py:f")


def test_the_key_covers_a_file_that_is_read_by_name_and_not_a_log(study):
    study("DATA = 'w.txt'\ndef f(x, y):\n    open('log', 'a').write('.')\n    return open(DATA)\n", "mine.py")
    study("1", "w.txt")
    before = key("mine.py:f")
    study("..", "log")
    assert key("mine.py:f") == before
    study("2", "w.txt")
    assert key("mine.py:f") != before


@pytest.mark.slow
@pytest.mark.parametrize("how", ["name", "closure"])
def test_an_edit_behind_a_package_gives_new_numbers(how, study, monkeypatch):
    monkeypatch.syspath_prepend(Path.cwd())
    Path("edited").mkdir()
    study("from .impl import f", "edited/__init__.py")

    def closure(x, y):
        import edited

        return edited.f(x, y)

    method = {"given_data": "edited:f"} if how == "name" else closure
    for value in (0.25, 0.75):  # The same size within a second, which Python's own bytecode would miss.
        study(f"def f(x, y): return [{value}, 0]", "edited/impl.py")
        rows = sabench.run({"cases": ["switch"], "methods": [method], "sizes": [20], "replicates": 1}, jobs=1)
        assert rows["estimate"][0] == value


@pytest.mark.slow
def test_workers_follow_the_callers_folder_and_environment(tmp_path, monkeypatch):
    def model(x):
        [name] = os.listdir("inside")  # noqa: PTH208
        return x[:, 0] * 0 + float(name) + float(os.environ["SHIFT"])

    case = {"case": sabench.Case(model, UNIT_SQUARE), "label": "mine"}
    for value in (1, 2):
        (tmp_path / f"{value}/inside/{value}").mkdir(parents=True)
        monkeypatch.chdir(tmp_path / str(value))
        monkeypatch.setenv("SHIFT", str(10 * value))
        rows = sabench.run(
            {"cases": [case], "methods": ["summary"], "sizes": [20, 30], "replicates": 2}, jobs=2
        )
        assert set(rows["estimate"][rows["index"] == "mean"]) == {11 * value}


@pytest.mark.slow
@pytest.mark.parametrize("file", ["cache/*.parquet", "results.parquet"])
def test_no_flipped_bit_changes_a_number(file, study):
    path, rng = study(STUDY), np.random.default_rng(0)
    expected = comparable(sabench.run(path, jobs=1))
    for _ in range(25):
        [victim] = RESULTS.parent.glob(file)
        content = bytearray(victim.read_bytes())
        content[rng.integers(len(content))] ^= 1 << rng.integers(8)
        victim.write_bytes(content)
        if victim == RESULTS:
            assert "damaged" in refusal("report study.yaml")
        else:
            RESULTS.unlink()
        pd.testing.assert_frame_equal(comparable(sabench.run(path, jobs=1)), expected)


def test_a_part_of_a_study_keeps_the_other_rows_without_the_cache(study, caplog):
    expected = comparable(sabench.run(study(STUDY), jobs=1))
    shutil.rmtree(RESULTS.parent / "cache")
    for _ in range(2):
        succeed("run study.yaml --method easi --no-report --jobs 1")
        pd.testing.assert_frame_equal(comparable(pd.read_parquet(RESULTS)), expected)
    study(STUDY.replace("replicates: 3", "replicates: 3, seed: 2"))
    succeed("run study.yaml --method easi --no-report --jobs 1")
    assert set(pd.read_parquet(RESULTS)["method"]) == {"easi"}
    assert "Rows of rank are from other settings" in caplog.text


@pytest.mark.slow
def test_a_report_says_when_the_results_are_another_studys(study, cli):
    first, second = (
        study(
            f"{{name: same, cases: [switch], methods: [{name}], sizes: [50], replicates: 1}}", f"{name}.yaml"
        )
        for name in ("easi", "rank")
    )
    sabench.run(first, jobs=1)
    assert "easi.yaml as it was when it ran" in cli("report", second, "--jobs", 1).stderr
