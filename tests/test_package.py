"""The shape of the package, and what a new method must bring."""

import ast
import doctest
import re
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

import numpy as np
import pytest

import sabench
from sabench.cases.level_e import dose
from sabench.methods.registry import INDICES, METHODS
from sabench.study.reader import read_study

ROOT = Path(__file__).parents[1]
TREES = {path: ast.parse(path.read_bytes()) for path in ROOT.glob("sabench/*/**/*.py")}
LAYERS = re.findall(r"(?m)^\| `(\w+)` \|", (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8"))


@pytest.mark.slow
def test_a_folder_imports_only_from_those_above_it_in_the_map():
    for path, tree in TREES.items():
        allowed = LAYERS[: LAYERS.index(path.relative_to(ROOT).parts[1]) + 1]
        for node in ast.walk(tree):
            assert not (isinstance(node, ast.Import) and any(one.name == "sabench" for one in node.names)), (
                path
            )
            if isinstance(node, ast.ImportFrom) and node.module.startswith("sabench."):
                assert node.module.split(".")[1] in allowed, f"{path} imports {node.module}"


@pytest.mark.slow
def test_no_files_import_each_other_in_a_circle():
    graph = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts): [
            node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)
        ]
        for path, tree in TREES.items()
    }
    assert len(list(TopologicalSorter(graph).static_order())) >= len(graph)


def test_no_class_name_is_defined_twice():
    classes = [node for tree in TREES.values() for node in tree.body if isinstance(node, ast.ClassDef)]
    assert not [
        name for name, count in Counter(node.name.lstrip("_") for node in classes).items() if count > 1
    ]


@pytest.mark.parametrize("name", METHODS)
def test_a_method_is_declared_in_full_and_guarded(name):
    method = METHODS[name]
    assert method.name == name
    assert "source" in vars(method), f"give {method.__name__} a `source`"
    assert "\n\n" in method.__doc__, f"give the formula of {name} in its docstring, below the first line"
    for index, declared in method.all_indices().items():
        assert INDICES[index] == declared, f"another method declares {index} differently: rename it"
    guarded = {one.name for one in read_study("ci").methods.values()}
    assert name in guarded, f"add {name} to configs/ci.yaml, and update results/ci-baseline.json"
    baseline = (ROOT / "results/ci-baseline.json").read_text(encoding="utf-8")
    assert f'"method": "{name}"' in baseline, (
        "run sabench check ci --baseline results/ci-baseline.json --update"
    )


@pytest.mark.parametrize("name", [*sorted(set(sabench.__all__) - {"InputError"}), "dose"])
def test_the_example_of_a_public_name_runs(name, study, cli):
    if name == "assert_accuracy":
        path = study("{cases: [ishigami], methods: [easi], sizes: [100]}", "mine.yaml")
        cli("check", path, "--baseline", "baseline.json", "--update", "--jobs", 1)
    text = (dose if name == "dose" else getattr(sabench, name)).__doc__
    names = {"np": np, "sabench": sabench, "Path": Path}
    example = doctest.DocTestParser().get_doctest(text, names, name, None, 0)
    failed, tried = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    assert tried
    assert not failed
