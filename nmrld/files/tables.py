"""Tables from CSV, TSV and xlsx files, as rows of text with their line numbers."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from datetime import date, datetime, time
from typing import NamedTuple

from nmrld.errors import InputError
from nmrld.files.decoding import decode
from nmrld.files.source import too_large
from nmrld.model.options import MEGABYTE, Limits

csv.field_size_limit(64 * MEGABYTE)
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


class Exact(str):
    """A number that a workbook stores as a number, so its decimal mark is not in doubt."""

    __slots__ = ()


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


class Table(NamedTuple):
    header: Row
    rows: list[Row]
    delimiter: str = ""
    other_sheets: tuple[str, ...] = ()


def column_letter(column: int) -> str:
    """
    >>> column_letter(0), column_letter(27)
    ('A', 'AB')
    """
    more, last = divmod(column, 26)
    return (column_letter(more - 1) if more else "") + chr(ord("A") + last)


def split_rows(text: str, delimiter: str) -> Iterator[Row]:
    """The rows that are not empty, with the blanks around each cell taken off."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != "\t")
    line = 1
    try:
        for cells in reader:
            if any(stripped := [cell.strip() for cell in cells]):
                yield Row(line, stripped)
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"can't be read as a table ({error}); check its quotes", line) from None


def _cell_text(value: object, number_format: str) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return f"{value * 100:.12g} %" if "%" in number_format else Exact(f"{value:.15g}")
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    return value.isoformat() if isinstance(value, date) else str(value or "").strip()


def _worksheets(content: bytes, limits: Limits) -> dict[str, list[Row]]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(info.file_size for info in archive.infolist()) > limits.table_mb * MEGABYTE:
                raise too_large(limits.table_mb, "table_mb")
        with warnings.catch_warnings(action="ignore"):
            workbook = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            sheets = {}
            for sheet in workbook.worksheets:
                sheet.reset_dimensions()  # type: ignore[attr-defined]
                rows = (
                    Row(line, [_cell_text(c.value, c.number_format or "") for c in cells])
                    for line, cells in enumerate(sheet.iter_rows(), 1)
                )
                sheets[sheet.title] = [row for row in rows if any(row.cells)]
            return sheets
    except InputError:
        raise
    except Exception as error:  # openpyxl has no common base for what a damaged file raises.
        raise InputError(f"can't be read as a workbook ({error}); save it again as .xlsx") from None


def _from_header(rows: list[Row], score: Callable[[Row], int]) -> tuple[int, list[Row]]:
    """The rows from the likeliest header on, which need not be the first line."""
    scores = [score(row) for row in rows[:30]]
    best = max(scores, default=0)
    return best, rows[scores.index(best) :] if best else []


def read_table(content: bytes, limits: Limits, header_score: Callable[[Row], int]) -> Table | None:
    """The table under the row that looks most like a header, whatever the separator or sheet."""
    if content.startswith(_OLD_EXCEL):
        raise InputError("is an old or password-protected workbook; save it as plain .xlsx")
    if is_workbook := content.startswith(b"PK\x03\x04"):
        candidates = _worksheets(content, limits)
    else:
        text = re.sub(r"\Asep=.\n", "\n", decode(content))
        candidates = {mark: list(split_rows(text, mark)) for mark in "\t,;|"}
    found = {key: _from_header(rows, header_score) for key, rows in candidates.items()}
    best = max(found, key=lambda key: found[key][0], default="")
    if not best or not found[best][0]:
        return None
    header, *rows = found[best][1]
    if not is_workbook:
        return Table(header, rows, best)
    return Table(header, rows, "", tuple(key for key in found if key != best and found[key][0]))
