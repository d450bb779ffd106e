"""Run the examples of pages, and put in their output and pictures: `python docs/replay.py [PAGE ...]`.

Each page starts in a folder with the files of `examples/leaching`. The tests run the pages in the same way.

- A block whose first line is `# NAME.EXT` is written to that file.
- Any other `python` block is run, after the earlier ones.
- In a `console` block, each line `$ COMMAND` is run. After the fence, `lines=1-9,20-` picks from the last
  command's output, and `status=1` is its exit status.
- A picture `![TEXT](PATH "FILE")` is a copy of the FILE that the examples made.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(r"(?ms)^```(\w+)([^\n]*)\n(.*?)^```")
PICTURE = re.compile(r'!\[[^]]*\]\((\S+) "([^"]+)"\)')
_WIDEST = 1400


def replayed(text, folder):
    """The page with what its commands print now."""
    shutil.copytree(ROOT / "examples/leaching", folder, dirs_exist_ok=True)
    names = {"__name__": "__main__"}

    def block(found):
        language, settings, body = found.groups()
        if language == "console":
            body = _session(body, folder, **dict(re.findall(r"(\w+)=(\S+)", settings)))
        elif name := re.match(r"# ([\w./-]+\.\w+)\n", body):
            (folder / name[1]).parent.mkdir(parents=True, exist_ok=True)
            (folder / name[1]).write_text(body, encoding="utf-8")
        elif language == "python":
            exec(body, names)
        return f"```{language}{settings}\n{body}```"

    with chdir(folder):
        return BLOCK.sub(block, text)


def _session(body, folder, lines=None, status=0):
    commands, shown = re.findall(r"(?m)^\$ (.*)", body), []
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for command in commands:
        done = subprocess.run(
            command, shell=True, cwd=folder, env=os.environ | {"PATH": path}, encoding="utf-8",
            stdout=subprocess.PIPE, stderr=subprocess.STDOUT, check=False,
        )  # fmt: skip
        last = command is commands[-1]
        if done.returncode != int(status) * last:
            raise RuntimeError(f"{command} ended with status {done.returncode}:\n{done.stdout}")
        printed = done.stdout.replace(f"{folder.resolve()}{os.sep}", "").splitlines()
        shown += [f"$ {command}", *(_picked(printed, lines) if last and lines else printed)]
    return "".join(f"{line.rstrip()}\n" for line in shown)


def _picked(printed, ranges):
    kept, end = [], 0
    for first, last in re.findall(r"(\d+)-(\d*)", ranges):
        kept += ["..."] * (int(first) > end + 1) + printed[
            int(first) - 1 : (end := int(last or len(printed)))
        ]
    return kept + ["..."] * (end < len(printed))


def store_picture(source, target):
    """With a palette, which takes a third of the space."""
    picture = Image.open(source).convert("RGB")
    picture.thumbnail((_WIDEST, 10 * _WIDEST), Image.Resampling.LANCZOS)
    picture.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(target, optimize=True)


if __name__ == "__main__":
    for page in [Path(name).resolve() for name in sys.argv[1:]] or PAGES:
        with tempfile.TemporaryDirectory() as folder:
            text = replayed(page.read_text(encoding="utf-8"), Path(folder))
            page.write_text(text, encoding="utf-8")
            for target, source in PICTURE.findall(text):
                store_picture(Path(folder, source), page.parent / target)
