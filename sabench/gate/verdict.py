"""The accuracy gate's verdict as text, Markdown or JUnit XML."""

import math
import re
from collections.abc import Iterator
from xml.etree import ElementTree

from sabench.gate.check import GateVerdict
from sabench.gate.compare import Change
from sabench.gate.replicates import ResultKey
from sabench.support.errors import counted, on_one_line
from sabench.support.text import case_and_output

_SHOWN = 15


def headline(verdict: GateVerdict) -> str:
    if not verdict.passed:
        outcome = (
            f", so {verdict.baseline} is not written" if verdict.update else f" against {verdict.baseline}"
        )
        return f"FAILED: {verdict.study} has {counted(len(verdict.faults), 'fault')}{outcome}."
    results = f"{counted(len(verdict.checked), 'result')} of {verdict.study}"
    if verdict.update:
        return f"Wrote {results} to {verdict.baseline}."
    return f"Passed: {results}, no worse than {verdict.baseline}."


def as_text(verdict: GateVerdict) -> str:
    lines = [headline(verdict)]
    for title, findings, rest in _sections(verdict):
        lines += ["", f"{title}:", *(f"  {_line(finding)}" for finding in findings), *rest]
    return "\n".join([*lines, *(f"\nNote: {note}" for note in verdict.notes)])


def as_markdown(verdict: GateVerdict) -> str:
    lines = [f"**{_escaped(headline(verdict))}**"]
    for title, findings, rest in _sections(verdict):
        lines += ["", f"### {title}", "", "| Result | What | Old | New |", "|---|---|---|---|"]
        for key, what, old, new, _ in findings:
            cells = _name(key), what, _value(old), _value(new)
            lines.append(f"| {' | '.join(map(_escaped, cells))} |")
        lines += [f"\n{line.strip()}" for line in rest]
    return "\n".join([*lines, *(f"\nNote: {_escaped(note)}" for note in verdict.notes)])


def as_junit(verdict: GateVerdict) -> str:
    """One test a result, with every finding."""
    faults: dict[ResultKey, list[str]] = {key: [] for key in verdict.checked}
    for finding in verdict.faults:
        faults.setdefault(finding.key, []).append(on_one_line(_change(finding)))
    counts = {"tests": str(len(faults)), "failures": str(sum(map(bool, faults.values()))), "errors": "0"}
    root = ElementTree.Element("testsuites", counts)
    suite = ElementTree.SubElement(root, "testsuite", counts, name=on_one_line(verdict.study))
    for key, changes in faults.items():
        test = ElementTree.SubElement(
            suite, "testcase", classname=on_one_line(verdict.study), name=on_one_line(_name(key))
        )
        if changes:
            ElementTree.SubElement(test, "failure", message="; ".join(changes)).text = "\n".join(changes)
    summary = map(on_one_line, as_text(verdict).split("\n"))
    ElementTree.SubElement(suite, "system-out").text = "\n".join(summary)
    ElementTree.indent(root)
    # ASCII with character references is right in whatever code page the console has.
    return ElementTree.tostring(root, encoding="us-ascii").decode()


FORMATS = {"text": as_text, "markdown": as_markdown, "junit": as_junit}


def _sections(verdict: GateVerdict) -> Iterator[tuple[str, list[Change], list[str]]]:
    for title, findings in (
        ("Worse", verdict.faults),
        ("Worse, and now accepted", verdict.accepted),
        ("Better", verdict.improvements),
    ):
        if findings:
            rest = len(findings) - _SHOWN
            yield title, findings[:_SHOWN], [f"  and {rest:,} more."] if rest > 0 else []


def _name(key: ResultKey) -> str:
    time = "" if key.time is None else f" at t = {key.time:g}"
    return f"{key.method} on {case_and_output(key.case, key.output)}{time}, n = {key.n}, {key.kind}"


def _value(value: float | str) -> str:
    if isinstance(value, str):
        return on_one_line(value)
    return "none" if math.isnan(value) else f"{value:.4g}"


def _change(finding: Change) -> str:
    old = _value(finding.old)
    return f"{finding.what} {old + ' -> ' if old else ''}{_value(finding.new)}"


def _line(finding: Change) -> str:
    return f"{_name(finding.key)}: {_change(finding)}"


def _escaped(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|&~$#@!]|:(?=\S)|(?<=www)\.", r"\\\g<0>", on_one_line(text))
