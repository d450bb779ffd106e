"""Run folders for a cluster with its own queue: written today, and found in some state later.

The file that marks a folder as unfinished says how far its job has got.
"""

import shlex
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from sabench.evaluation.launch import write_folder
from sabench.evaluation.program import JOB, STDERR, STDOUT, UNFINISHED, Launch
from sabench.support.files import marked, write_bytes
from sabench.support.text import to_csv

LIST, COMMANDS = "runs.csv", "commands.txt"
_PREPARED = b"prepared\n"
_SCRIPT = f"""#!/bin/sh
# One run of a design. Once the program has ended well, this script does nothing.
cd "$(dirname "$0")" || exit
[ -e {UNFINISHED} ] || exit 0
echo started > {UNFINISHED}
{{command}} < /dev/null > {STDOUT} 2> {STDERR}
status=$?
if [ $status -eq 0 ]; then rm {UNFINISHED}; else echo "exit $status" > {UNFINISHED}; fi
exit $status
"""


def prepare_folder(launch: Launch, folder: Path) -> None:
    """Write a run's decks, and a script that runs its command and records how that ended."""
    script = _SCRIPT.format(command=shlex.join(launch.command))
    write_folder(launch, folder, {JOB: script.encode(errors="surrogateescape")})
    (folder / JOB).chmod(0o755)
    (folder / UNFINISHED).write_bytes(_PREPARED)


def is_prepared(folder: Path) -> bool:
    return (folder / JOB).exists()


def _state(folder: Path) -> bytes:
    return (folder / UNFINISHED).read_bytes() if (folder / UNFINISHED).exists() else b""


def exit_status(folder: Path) -> int | None:
    """The status with which a run's script saw its program fail, or None."""
    word, _, status = _state(folder).strip().partition(b" ")
    return int(status) if word == b"exit" and status.isdigit() else None


def was_run_by_hand(folder: Path, launch: Launch) -> bool:
    """Whether a prepared folder has new files although its script has not started.

    Nothing then says whether the program has ended.
    """
    if _state(folder) != _PREPARED:
        return False
    prepared = (folder / UNFINISHED).stat().st_mtime_ns
    ours = {folder / name for name in (*launch.files, JOB, UNFINISHED)}
    files = filter(Path.is_file, folder.rglob("*"))
    return any(path not in ours or path.stat().st_mtime_ns > prepared for path in files)


def write_lists(root: Path, runs: pd.DataFrame) -> None:
    """List each `run` with its `folder` and `command`, as a table and as lines for a shell.

    Finished runs keep their lines, since the jobs of an array that waits in a queue go by line number.
    """
    write_bytes(root / LIST, to_csv(runs), marked(rb"\A\W*run,folder,command\r?\n"))
    lines = [
        f"sh {shlex.quote(str(Path(folder, JOB)))}" if is_prepared(Path(folder)) else f": no {JOB} is needed"
        for folder in runs["folder"]
    ]
    content = "".join(f"{line}\n" for line in lines).encode(errors="surrogateescape")
    write_bytes(root / COMMANDS, content, marked(JOB.encode()))


def ranges(numbers: Sequence[int]) -> list[str]:
    """Rising numbers as a job array takes them: 3, 7-9."""
    known = set(numbers)
    starts = [number for number in numbers if number - 1 not in known]
    ends = [number for number in numbers if number + 1 not in known]
    return [str(start) if start == end else f"{start}-{end}" for start, end in zip(starts, ends, strict=True)]
