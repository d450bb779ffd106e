"""How many random faults the tests catch: `python tests/mutation.py COUNT [--seed N]`.

It edits one operator, call or number at a time in a copy of the project, and runs the tests that reach that
line. The first use records which those are, which takes as long as the whole suite. Remove
`results/mutation/reach.json` after a change of the code, or give `--learn` the test files that have changed.
Verdicts are kept in that folder, so an interrupted run goes on, and a later one tries only the survivors.

An edit gets a limited time, so the share that is caught is a lower bound. Read the survivors: some edits do
not change what the code does.
"""

import argparse
import ast
import json
import os
import random
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from queue import Queue
from typing import NamedTuple

import pytest

ROOT = Path(__file__).parents[1]
FOLDER = ROOT / "results/mutation"
TARGETS = "methods", "scoring", "gate", "analysis"
OPPOSITES = [
    (ast.Add, ast.Sub),
    (ast.Mult, ast.Div),
    (ast.BitAnd, ast.BitOr),
    (ast.And, ast.Or),
    (ast.Lt, ast.GtE),
    (ast.Gt, ast.LtE),
    (ast.Eq, ast.NotEq),
    (ast.Is, ast.IsNot),
    (ast.In, ast.NotIn),
    *[("min", "max"), ("minimum", "maximum"), ("argmin", "argmax"), ("any", "all"), ("sum", "mean")],
]
SWAPS = dict(OPPOSITES) | {second: first for first, second in OPPOSITES}


class Edit(NamedTuple):
    file: str
    line: int
    column: int
    old: str
    new: str

    def __str__(self):
        return f"{self.file}:{self.line}: {' '.join(self.old.split())} -> {self.new}"


def replacement(node):
    """The source of an expression with one fault, or None if it has no place for one."""
    wrong = type(node)(**vars(node))
    match node:
        case ast.BinOp(op=op) | ast.BoolOp(op=op) | ast.AugAssign(op=op) if type(op) in SWAPS:
            wrong.op = SWAPS[type(op)]()
        case ast.Compare(ops=[op, *others]):
            wrong.ops = [SWAPS[type(op)](), *others]
        case ast.UnaryOp(op=ast.Not() | ast.USub() | ast.Invert()):
            wrong = node.operand
        case ast.Name(id=name) if name in SWAPS:
            wrong.id = SWAPS[name]
        case ast.Attribute(attr=name) if name in SWAPS:
            wrong.attr = SWAPS[name]
        case ast.Constant(value=bool(value)):
            wrong.value = not value
        case ast.Constant(value=int(value) | float(value)):
            wrong.value = 2 * value or 1
        case _:
            return None
    return ast.unparse(wrong) if isinstance(node, ast.stmt) else f"({ast.unparse(wrong)})"


def possible_edits():
    """All of them in the bodies of functions."""
    for path in sorted(path for name in TARGETS for path in (ROOT / "sabench" / name).rglob("*.py")):
        text, file = path.read_text(encoding="utf-8"), path.relative_to(ROOT).as_posix()
        functions = [node for node in ast.walk(ast.parse(text)) if isinstance(node, ast.FunctionDef)]
        nodes = [node for one in functions for statement in one.body for node in ast.walk(statement)]
        # Python 3.11 does not give the right positions inside an f-string.
        in_text = {inner for node in nodes if isinstance(node, ast.JoinedStr) for inner in ast.walk(node)}
        lines = text.encode().splitlines(keepends=True)
        for node in dict.fromkeys(nodes):
            if node not in in_text and (new := replacement(node)):
                whole = b"".join(lines[node.lineno - 1 : node.end_lineno])
                end = len(whole) - len(lines[node.end_lineno - 1]) + node.end_col_offset
                yield Edit(file, node.lineno, node.col_offset, whole[node.col_offset : end].decode(), new)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol(item):
    """With this file as pytest's plug-in, record the lines that each test reaches, and its time."""

    from coverage import Coverage

    tracer = Coverage(data_file=None, include=[f"{ROOT}/sabench/{name}/*" for name in TARGETS])
    tracer.set_option("run:disable_warnings", ["no-data-collected"])
    start = time.process_time()
    with tracer.collect():
        outcome = yield
    seconds, data = time.process_time() - start, tracer.get_data()
    lines = {Path(file).relative_to(ROOT).as_posix(): data.lines(file) for file in data.measured_files()}
    with (FOLDER / f"{os.getpid()}.lines").open("a") as record:
        print(json.dumps([item.nodeid, [seconds, lines]]), file=record)
    return outcome


def reach_of_tests(changed):
    path = FOLDER / "reach.json"
    known = json.loads(path.read_text()) if path.exists() else {}
    if changed or not known:
        command = [sys.executable, "-m", "pytest", "-q", "-n", "auto", "--dist", "loadgroup", *changed]
        subprocess.run([*command, "-p", "mutation"], cwd=ROOT, check=True)
        known = {test: found for test, found in known.items() if not test.startswith(tuple(changed))}
        for record in FOLDER.glob("*.lines"):
            known |= dict(map(json.loads, record.read_text().splitlines()))
            record.unlink()
        path.write_text(json.dumps(known))
    return known


def tests_for(edit, reach, seconds):
    """Of the tests that reach the edit, all recorded answers, and then the quickest of the others.

    Each test function gets one of its cases before any gets a second.
    """
    found = [test for test, (_, lines) in reach.items() if edit.line in lines.get(edit.file, ())]
    # Coverage does not see into compiled code.
    found = found or [test for test, (_, lines) in reach.items() if lines.get(edit.file)]
    folder, turns, ranked = Path(edit.file).parent.name, defaultdict(int), []
    for test in sorted(found, key=lambda test: reach[test][0]):
        if test.startswith("tests/test_recorded_answers.py"):
            yield test
            continue
        turns[function := test.partition("[")[0]] += 1
        nearness = 1 + 3 * (f"/{folder}/" in test) + 10 * (Path(edit.file).stem in function)
        ranked.append(((reach[test][0] + 0.05) * turns[function] / nearness, test))
    for _, test in sorted(ranked):
        if seconds > 0:
            seconds -= reach[test][0] + 0.01
            yield test.removesuffix("@" + test.rpartition("@")[2])  # pytest-xdist appends its group.


def verdict_on(edit, copy, tests, seconds):
    if not tests:
        return "survived"
    source = (ROOT / edit.file).read_bytes()
    start = sum(map(len, source.splitlines(keepends=True)[: edit.line - 1])) + edit.column
    (copy / edit.file).write_bytes(
        source[:start] + edit.new.encode() + source[start + len(edit.old.encode()) :]
    )
    command = [sys.executable, "-m", "pytest", "-xq", "--tb=no", "-p", "no:cacheprovider", *tests]
    environment = os.environ | {"PYTHONPATH": str(copy), "OPENBLAS_NUM_THREADS": "1"}
    with subprocess.Popen(
        command, cwd=copy, env=environment, stdout=subprocess.DEVNULL, start_new_session=True
    ) as process:
        try:
            return {0: "survived", 1: "caught"}.get(process.wait(60 + 4 * seconds), "could not run")
        except subprocess.TimeoutExpired:
            return "hung"
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            (copy / edit.file).write_bytes(source)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", type=int)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--seconds", type=float, default=20, help="of tests for each edit")
    parser.add_argument("--learn", nargs="*", default=[], metavar="FILE")
    asked = parser.parse_args()
    FOLDER.mkdir(parents=True, exist_ok=True)
    reach, path, copies = reach_of_tests(asked.learn), FOLDER / f"seed-{asked.seed}.json", Queue()
    verdicts = json.loads(path.read_text()) if path.exists() else {}
    edits = random.Random(asked.seed).sample(list(possible_edits()), asked.count)

    def judged(edit):
        if verdicts.get(str(edit)) in ("caught", "hung"):
            return verdicts[str(edit)]
        copy = copies.get()
        try:
            return verdict_on(edit, copy, list(tests_for(edit, reach, asked.seconds)), asked.seconds)
        finally:
            copies.put(copy)

    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(os.cpu_count()) as threads:
        for number in range(os.cpu_count()):
            skipped = shutil.ignore_patterns(".*", "mutation", "reports", "site")
            copies.put(Path(shutil.copytree(ROOT, f"{scratch}/{number}", ignore=skipped)))
        for edit, verdict in zip(edits, threads.map(judged, edits), strict=True):
            verdicts[str(edit)] = verdict
            path.write_text(json.dumps(verdicts, indent=0))
            if verdict != "caught":
                print(f"{verdict}: {edit}", flush=True)
    print(dict(Counter(verdicts[str(edit)] for edit in edits)))


if __name__ == "__main__":
    main()
