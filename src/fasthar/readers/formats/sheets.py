"""Excel's workbooks."""

import fastexcel
import polars as pl

from ...errors import FastharError
from .. import limits
from ..containers.members import Member


def sheets(member: Member) -> list[Member]:
    """Each sheet of a workbook as CSV, so that it is read as leniently as CSV is."""

    content = member.whole(limits.SPREADSHEET_BYTES)
    try:
        book = fastexcel.read_excel(content)
        frames = {}
        for name in book.sheet_names:
            sheet = book.load_sheet(name, header_row=None, dtypes="string")
            frames[name] = sheet.to_polars() if sheet.height else pl.DataFrame()
    except BaseException as error:  # its Rust core reports some damage as a panic
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise FastharError("is a damaged spreadsheet, or another kind of document") from error
    return [
        Member.of_bytes(f"{name}.csv", frame.write_csv(include_header=False).encode())
        for name, frame in frames.items()
        if frame.width
    ]
