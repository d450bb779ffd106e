"""One sheet of an .xlsx workbook as rows."""

import re
import zipfile
from contextlib import ExitStack
from itertools import islice, repeat
from typing import Any

from sabench.support.errors import Detail, InputError, describe_exception, option, unknown_name
from sabench.support.global_state import ignoring_warnings
from sabench.tables.body import Block, read_body
from sabench.tables.cells import is_number, is_text
from sabench.tables.source import MAX_SHEET_CELLS, MAX_WORKBOOK_BYTES, Cell, NamedColumns, Row, Source


def read_excel(
    source: Source, sheet: str | int | None, decimal: str | None, header: bool | None
) -> NamedColumns:
    source.unit = "row"
    try:
        with ignoring_warnings(""):  # They are about styles and extensions, which hold no values.
            rows = _sheet_rows(source, sheet, *_survey(source))
    except InputError:
        raise
    except Exception as error:  # openpyxl lets the errors of its zip and XML parsers through.
        raise source.fault(f"the workbook is damaged ({describe_exception(error)})") from None
    return read_body(source, [Block(lambda: rows, is_last=True)], header, decimal, None)


def _survey(source: Source) -> tuple[bool, set[int]]:
    """Whether a workbook has formulas, and the last rows of its sheets.

    It refuses other archives and large ones. zipfile unpacks no more than a part declares.
    """
    with zipfile.ZipFile(source.path) as archive:
        parts = archive.namelist()
        if not any(part.endswith("workbook.xml") for part in parts):
            raise source.fault("this is an .ods, .xlsb or other zip file. Save the table as .xlsx or CSV")
        size = sum(part.file_size for part in archive.infolist())
        if size > MAX_WORKBOOK_BYTES:
            raise source.fault(
                f"the workbook unpacks to {size:,} bytes, past the limit of {MAX_WORKBOOK_BYTES:,}. "
                "Save the sheet as CSV"
            )
        has_formulas, last_rows = False, set[int]()
        for xml in (archive.read(part) for part in parts if "worksheets/" in part):
            has_formulas |= any(f"{start}f{end}".encode() in xml for start in "<:" for end in " >/")
            last_rows.update(map(int, re.findall(rb'row r="(\d{1,9})"', xml[-1_000_000:])[-1:]))
        return has_formulas, last_rows


def _sheet_rows(
    source: Source, wanted: str | int | None, has_formulas: bool, last_rows: set[int]
) -> list[Row]:
    from openpyxl import load_workbook

    declared = {}
    with ExitStack() as stack:

        def sheets(data_only: bool) -> dict[str, Any]:
            # From a stream, since openpyxl judges a path by its suffix.
            stream = stack.enter_context(source.path.open("rb"))
            book = load_workbook(stream, read_only=True, data_only=data_only, keep_links=False)
            for sheet in book.worksheets:
                # Some programs declare a wrong size, so it counts only if the file has that row.
                declared[sheet.title] = sheet.max_row if sheet.max_row in last_rows else 0
                sheet.reset_dimensions()
            return {sheet.title: sheet for sheet in book.worksheets}

        values = sheets(data_only=True)
        source.sheet = title = _choose(source, values, wanted)
        formulas = sheets(data_only=False)[title].iter_rows() if has_formulas else repeat(())
        rows, width = [], 0
        for line, (cells, written) in enumerate(zip(values[title].iter_rows(), formulas, strict=False), 1):
            for cell, formula in zip(cells, written, strict=False):
                if formula.data_type == "f" and cell.value is None and cell.data_type != "str":
                    raise source.fault(
                        "a formula has no saved value. Open the workbook in a spreadsheet and save it again",
                        line,
                        formula.column_letter,
                    )
            row = [_cell(cell.value) for cell in cells]
            while row and row[-1] == "":
                row.pop()
            width = max(width, len(row))
            source.check_size(max(line, declared[title]), max(width, 1), MAX_SHEET_CELLS)
            rows.append(Row(line, row, _is_comment(row)))
    for kept in rows:
        kept.cells.extend([""] * (width - len(kept.cells)) if kept.cells else [])
    return rows


def _is_comment(cells: list[Cell]) -> bool:
    return len(cells) == 1 and str(cells[0]).startswith("#") and is_text(cells[0])


def _cell(value: Any) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value).strip()


def _choose(source: Source, sheets: dict[str, Any], wanted: str | int | None) -> str:
    titles = list(sheets)
    if wanted is not None:
        matches = [title for title in titles if title.strip().casefold() == str(wanted).strip().casefold()]
        matches += [title for i, title in enumerate(titles, 1) if str(i) == str(wanted)]
        if not matches:
            raise source.fault(unknown_name("sheet", wanted, titles))
        return matches[0]
    if len(titles) == 1:
        return titles[0]
    tables = [title for title, sheet in sheets.items() if sheet.sheet_state == "visible" and _has_runs(sheet)]
    if len(tables) != 1:
        raise source.fault(f"choose a sheet with {option('sheet')}: {', '.join(map(repr, tables or titles))}")
    source.notes.append(Detail(f"Read sheet {tables[0]!r}, the only visible one with a table of numbers."))
    return tables[0]


def _has_runs(sheet: Any) -> bool:
    rows = islice(sheet.iter_rows(values_only=True), 200)
    return sum(any(is_number(_cell(value)) for value in row) for row in rows) > 1
