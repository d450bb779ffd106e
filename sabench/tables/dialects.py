"""Text that simulators write in their own ways: touching fields, fixed columns, and counts for a header."""

import re
from itertools import pairwise

from sabench.support.errors import Detail
from sabench.tables.cells import is_number
from sabench.tables.source import Source

# Fortran drops the letter before an exponent of three digits. After one of two, a field needs no sign.
_REAL = r"(?:\d+\.\d*|\.\d+)(?:[eEdDqQ](?:[-+]\d\d(?=\d?\.)|[-+]?\d+)|[-+][1-3]\d\d(?![\d.]))?(?![eEdD])"
_FIELD = re.compile(rf"(?:^[-+]?|[-+]|(?<=[eEdDqQ][-+]\d\d)){_REAL}|^[-+]?\d+(?=[-+])")
_MAY_TOUCH = re.compile(r"\d[-+]\d*\.|[eEdDqQ][-+]\d+\.")
_RANGE = re.compile(r"\d{1,3}(?:\.\d\d?)?-\d{1,3}\.\d\d?")
_SIMLAB_SAMPLE = re.compile(r"\s*0\s*\n\s*(?P<runs>\d+)\s*\n\s*(?P<width>[1-9]\d*)\s*\n\s*0[ \t]*\n")
_SIMLAB_OUTPUTS = re.compile(
    r"\s*(?P<width>\d+)\s*\n(?P<names>(?:.*\n){1,200}?)\s*time ?= ?no\s*\n\s*(?P<runs>\d+)[ \t]*\n",
    re.IGNORECASE,
)


def spaced_fields(line: str) -> list[str]:
    """The words of a line, with numbers parted that fill their columns and touch: 1.0E+00-5.678E-01."""
    if not _MAY_TOUCH.search(line):
        return line.split()
    fields: list[str] = []
    for word in line.split():
        parts = _FIELD.findall(word)
        # A short pair such as 0.5-1.0 is more likely a range, and so a level.
        fields += parts if "".join(parts) == word and not _RANGE.fullmatch(word) else [word]
    return fields


def word_ends(line: str) -> list[int]:
    return [word.end() for word in re.finditer(r"\S+", line)]


def cut_at(line: str, ends: list[int]) -> list[str]:
    """The cells of a line in fixed columns. The last takes all that is left."""
    return [line[start:end].strip() for start, end in pairwise([0, *ends[:-1], len(line)])]


def as_plain_table(source: Source, text: str, is_whole: bool) -> str:
    """The start of a file, with a usual heading for SimLab's or DSSAT's. Lines keep their numbers."""
    if found := _SIMLAB_SAMPLE.match(text) or _SIMLAB_OUTPUTS.match(text):
        return _without_counts(source, text, found, is_whole)
    marked = re.finditer(r"(?m)^@ *[A-Z][^,;\t\n]* [^,;\t\n]*$", text)
    headers = [found for found in marked if not any(map(is_number, found[0].split()))]
    if len(headers) > 1:
        raise source.fault(
            "a second table starts here. Keep one, or read the file with `sabench evaluate --read`",
            1 + text.count("\n", 0, headers[1].start()),
        )
    if headers:
        [found] = headers
        header, body = found[0].replace("@", " ", 1), text[found.end() :]
        banner = re.sub(r"(?m)^(?=.*\S)", "# ", text[: found.start()])
        ends, lines = word_ends(header), body.split("\n")
        # DSSAT pads the name of a text column with dots to its width, and the text may hold spaces.
        whole_words = not any(
            re.fullmatch(r"\S\S", line[end - 1 : end + 1]) for line in lines for end in ends[:-1]
        )
        if is_whole and ".." in header and whole_words:
            header = "\t".join(name.strip(".") for name in header.split())
            body = "\n".join("\t".join(cut_at(line, ends)) if line.strip() else "" for line in lines)
        return banner + header + body
    return text


def _without_counts(source: Source, text: str, heading: re.Match[str], is_whole: bool) -> str:
    """SimLab counts the runs and the columns above the table, and may describe the inputs below it."""
    runs, width = int(heading["runs"]), int(heading["width"])
    names = [name.strip() for name in heading.groupdict().get("names", "").splitlines() if name.strip()]
    lines = text[heading.end() :].split("\n")
    filled = [i for i, line in enumerate(lines) if line.strip()]
    rows = [i for i in filled if len(cells := lines[i].split()) == width and any(map(is_number, cells))]
    if not rows or rows[0] != filled[0] or (width == 1 and not names and len(filled) != runs):
        return text  # It is a column of whole numbers, which began like those counts by chance.
    if is_whole:
        if len(filled) < runs or filled[runs : runs + 1] == rows[runs : runs + 1] != []:
            raise source.fault(f"SimLab's heading counts {runs:,} runs, but {len(rows):,} follow")
        lines = lines[: filled[runs - 1] + 1]
    source.notes.append(Detail("Read as a SimLab file, without the lines around its table."))
    header = "\t".join(f'"{name}"' for name in names)
    return "\n" * (heading[0].count("\n") - 1) + "\n".join([header, *lines]) + "\n" * is_whole
