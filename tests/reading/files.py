"""Writing one sample in the many ways that laboratories do."""

import io

import numpy as np
import pandas as pd
import xlwt

from fiberld_core.estimation.settings import Settings
from fiberld_core.one_core.screening import screen
from fiberld_core.reading.options import ReadOptions
from fiberld_core.reading.reader import read
from fiberld_core.reading.source import Source


def reading(content, many=False, **options):
    content = content.encode() if isinstance(content, str) else content
    return read(Source("core.txt", content), ReadOptions(**options), many)


def sample(content, **options):
    return screen(reading(content, **options).core(None), Settings())


def left_out(account):
    return {item.reason: item.lines for item in account.left_out}


def workbook(kind, sheets):
    """`sheets` holds rows of cells."""
    content = io.BytesIO()
    if kind == "xls":
        book = xlwt.Workbook()
        for title, rows in sheets.items():
            sheet = book.add_sheet(title)
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    sheet.write(row, column, cell)
        book.save(content)
        return content.getvalue()
    with pd.ExcelWriter(content, engine={"xlsx": "openpyxl", "ods": "odf"}[kind]) as writer:
        for title, rows in sheets.items():
            table = pd.DataFrame([dict(enumerate(row)) for row in rows])
            table.to_excel(writer, sheet_name=title, header=False, index=False)
    return content.getvalue()


def random_file(lengths, rng):
    """The lengths, which have four decimals, in a random dress."""

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    kind = pick("text", "text", "text", "text", "xlsx", "xls", "ods")
    delimiter, unit = pick(",", ";", "\t", " "), pick("mm", "mm", "µm")
    mark = "." if delimiter == "," else pick(".", ",")
    as_text = kind == "text" or pick(False, True)
    has_header, has_ids = pick(True, True, False), pick(True, False)
    has_widths = has_header and pick(True, False)
    if delimiter == "," and not (has_ids or has_widths):
        mark = pick(".", ",")

    def cell(value, digits):
        return f"{value:.{digits}f}".replace(".", mark) if as_text else round(float(value), digits)

    columns = {}
    if has_ids:
        columns[pick("ID", "No", "Particle")] = [str(row + 1) for row in range(len(lengths))]
    values = [cell(x, 4) if unit == "mm" else cell(1000 * x, 1) for x in lengths]
    units_row = has_header and pick(False, False, True)
    name = pick("Length", "length", "Längd", "FiberLength")
    columns[name if units_row else pick(name, f"{name}[{unit}]", f"{name}_{unit}")] = values
    if has_widths:
        columns["Width"] = [cell(x, 1) for x in rng.uniform(20, 40, len(lengths))]
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    for _ in range(pick(0, 0, 3)):
        gap = [pick("NA", "NaN", "n/a")] * len(columns) if pick(True, False) else []
        rows.insert(rng.integers(1, len(rows)), gap)
    if units_row:
        rows.insert(
            0, [unit if key == name else "µm" if key == "Width" else "-" for key in columns]
        )
    if has_header:
        titles = pick(
            [], [["Fiber analysis of spruce"]], [["Instrument: FQA 3"], ["Date: 1.2.2020"], []]
        )
        rows = [*titles, list(columns), *rows]
    if delimiter != " " and len(columns) > 1 and pick(False, False, True):
        rows = [["", *row] if len(row) > 1 else row for row in rows]
    if kind != "text":
        return workbook(kind, {"Data": rows})
    if delimiter == " ":
        lines = ["".join(f"{entry:>18}" for entry in row) for row in rows]
    else:
        quote = pick("", "", '"')
        lines = [delimiter.join(f"{quote}{entry}{quote}" for entry in row) for row in rows]
    end = pick("\n", "\r\n", "\r")
    text = end.join(lines) + pick("", end, end * 3)
    return text.encode(pick("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"))


def four_decimals(lengths):
    return np.round(lengths[(lengths > 0.002) & (lengths < 4.999)], 4)
