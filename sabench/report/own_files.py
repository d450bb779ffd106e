"""How a page, a picture or a report's file is known for our own, also if an earlier release wrote it."""

import zlib
from pathlib import Path

from sabench.support.files import marked, overwritable, remove_own, require_replaceable, write_bytes

OWN_PICTURE = marked(rb"Software\0sabench|<dc:title>sabench</dc:title>|/Creator \(sabench\)")
OWN_TABLES = {
    "summary.csv": marked(rb"\A\W*case,output,time,index,factor,method,n,evaluations,ok,.*,seconds\r?\n"),
    "leaderboard.csv": marked(rb"\A\W*index,case,output,method,budget,.*,worst_place[,\r\n]"),
    "suites.csv": marked(rb"\A\W*index,method,budget,.*,suite,knowledge\r?\n"),
    "duels.csv": marked(rb"\A\W*index,case,output,rival,.*,outcome\r?\n"),
    "table.tex": marked(rb"\A% Written by sabench compare"),
    "protocol.txt": marked(rb"\AWe compared .* with sabench "),
    "claims.csv": marked(rb"\A\W*id,source,claim,criterion,measured,verdict,.*comment[,\r\n]"),
}
_OWN_PAGE = marked(r"\A\s*<!DOCTYPE html>[\s\S]* · sabench</title>".encode())
_FIGURE_SUFFIXES = (".png", ".svg", ".pdf", ".csv")


def own_report_page(path: Path) -> bool:
    return _OWN_PAGE(path) and b'href="summary.csv"' in path.read_bytes()


def own_result_page(path: Path) -> bool:
    return _OWN_PAGE(path) and not own_report_page(path)


class FigureFolder:
    """A report's `figures`, with the listing of what we wrote there.

    A line of it has a figure's name, or once that is drawn, a file's name and checksum.
    """

    def __init__(self, path: Path) -> None:
        self.path, self._listing = path, path / ".written"
        lines = self._listing.read_text(errors="replace").splitlines() if self._listing.is_file() else []
        self._listed = {name: checksum for name, _, checksum in (line.partition(" ") for line in lines)}

    def is_own(self, path: Path) -> bool:
        if path.name in self._listed:
            return self._listed[path.name] == _checksum(path)
        return path.stem in self._listed and path.suffix in _FIGURE_SUFFIXES

    def start(self, names: list[str]) -> None:
        """Claim the files of these figures, and remove those of an earlier report that this one lacks."""
        files = [path for path in self.path.glob("*.*") if path.suffix in _FIGURE_SUFFIXES]
        for path in files:
            if path.stem in names:
                require_replaceable(path, self.is_own)
        for path in files:
            if path.stem not in names:
                remove_own(path, self.is_own)
        self._write(dict.fromkeys(names, ""))

    def finish(self) -> None:
        self._write(
            {path.name: _checksum(path) for path in sorted(self.path.glob("*.*")) if self.is_own(path)}
        )

    def _write(self, listed: dict[str, str]) -> None:
        self._listed = listed
        write_bytes(
            self._listing,
            "".join(f"{name} {value}\n" for name, value in listed.items()).encode(),
            overwritable,
        )


def _checksum(path: Path) -> str:
    return f"{zlib.crc32(path.read_bytes().replace(bytes([13]), b'')):08x}"  # Git may change the line ends.
