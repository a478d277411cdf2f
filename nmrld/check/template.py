"""The forms that ask for what a study lacks: a sample sheet and a ``study.toml``."""

import csv
import io
from collections.abc import Iterable
from typing import NamedTuple

from nmrld.check.profiles import Rule
from nmrld.files.tables import as_text_cell, column_letter
from nmrld.terms.fields import FIELDS

_STUDY_LINES = {
    "creators": 'creators = [{ name = "", orcid = "", affiliation = "" }]',
    "keywords": "keywords = []",
    "license": 'license = ""  # An SPDX id such as CC-BY-4.0, or a URL',
}


class _Row(NamedTuple):
    file: str
    analysis: str
    keys: frozenset[str]


class Gaps:
    """The fields that each analysis lacks."""

    def __init__(self) -> None:
        self.rows: list[_Row] = []
        self.required: set[str] = set()
        self.about_study: list[Rule] = []

    def add(self, file: str, analysis: str, broken: Iterable[Rule]) -> None:
        asking = [rule for rule in broken if rule.field in FIELDS and rule.severity != "info"]
        self.required.update(rule.field for rule in asking if rule.severity == "violation")
        self.rows.append(_Row(file, analysis, frozenset(rule.field for rule in asking)))

    def missing(self) -> list[str]:
        return [key for key in FIELDS if any(key in row.keys for row in self.rows)]

    def common(self) -> list[str]:
        return [key for key in self.missing() if all(key in row.keys for row in self.rows)]

    def hint(self, key: str) -> str:
        field = FIELDS[key]
        allowed = (
            f"one of: {', '.join(field.choices)}" if field.choices else f"such as {field.example}"
        )
        unit = f", with a unit like {' or '.join(field.target.units)}" if field.target.units else ""
        need = "required" if key in self.required else "recommended"
        return f"{field.meaning} ({need}){unit}; {allowed}"

    def table(self, keys: list[str]) -> tuple[list[str], list[tuple[list[str], _Row]]]:
        """The headings that say what a row is about, and the rows that lack any of ``keys``."""
        rows = [row for row in self.rows if not row.keys.isdisjoint(keys)]
        headings = ["file", "analysis"] if any(row.analysis for row in rows) else ["file"]
        return headings, [([row.file, row.analysis][: len(headings)], row) for row in rows]


def study_toml(gaps: Gaps, keys: list[str]) -> bytes:
    lines = [
        "# Fill in what holds for every analysis of this study. An empty value is ignored.",
        "",
    ]
    for rule in gaps.about_study:
        lines += [
            f"# The study's {rule.label}",
            _STUDY_LINES.get(rule.field, f'{rule.field} = ""'),
            "",
        ]
    for key in keys:
        lines += [f"# {gaps.hint(key)}", f'{key} = ""', ""]
    return "\n".join(lines).encode()


def sheet_csv(gaps: Gaps, keys: list[str], delimiter: str) -> bytes:
    headings, rows = gaps.table(keys)
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter)
    writer.writerow([*headings, *keys])
    writer.writerow(
        ["# This row of hints is ignored", *[""] * (len(headings) - 1), *map(gaps.hint, keys)]
    )
    for start, row in rows:
        writer.writerow(
            [*map(as_text_cell, start), *("" if key in row.keys else "-" for key in keys)]
        )
    return text.getvalue().encode("utf-8-sig")  # Excel needs the mark to read UTF-8.


def sheet_xlsx(gaps: Gaps, keys: list[str]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.styles import Alignment, Font, PatternFill
    from openpyxl.worksheet.datavalidation import DataValidation

    headings, rows = gaps.table(keys)
    workbook = Workbook()
    sheet = workbook.worksheets[0]
    sheet.title = "samples"
    sheet.append([*headings, *keys])
    sheet.append(["# Fill in the yellow cells", *[""] * (len(headings) - 1), *map(gaps.hint, keys)])
    for line, (start, row) in enumerate(rows, 3):
        for column, text in enumerate(start, 1):
            sheet.cell(line, column, text).data_type = "s"  # Never a formula.
        for column, key in enumerate(keys, len(start) + 1):
            cell = sheet.cell(line, column)
            cell.fill = PatternFill("solid", fgColor="FFF6CC" if key in row.keys else "E4E4E4")
            cell.number_format = "yyyy-mm-dd" if key == "date" else "@"  # Keeps version 3.10 whole.
    for n, key in enumerate([*headings, *keys]):
        letter = column_letter(n)
        sheet.column_dimensions[letter].width = 42 if n == 0 else 28
        sheet.cell(1, n + 1).font = Font(bold=True)
        sheet.cell(2, n + 1).font = Font(italic=True, color="666666")
        sheet.cell(2, n + 1).alignment = Alignment(wrap_text=True, vertical="top")
        if key in FIELDS and FIELDS[key].choices:
            choices = DataValidation(type="list", formula1=f'"{",".join(FIELDS[key].choices)}"')
            choices.add(f"{letter}3:{letter}{len(rows) + 2}")
            sheet.add_data_validation(choices)
    sheet.freeze_panes = f"{column_letter(len(headings))}3"
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()
