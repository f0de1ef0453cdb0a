"""Parsing lines in which every row fits the header and every wanted cell has its type.

polars is the reference. The compiled scan is its twin for plain decimals, and declines the rest.
"""

import numpy as np

from ..tables import Block, Types

try:
    from ..._scan import scan
except ImportError:  # installed without a compiler
    scan = None  # type: ignore[assignment]


def parse(
    lines: bytes | memoryview, separator: str, mark: str, width: int, types: Types
) -> Block | None:
    """Some columns of whole lines, whose decimal mark is `mark`; None if they are irregular."""
    if separator in (" ", mark):
        return None
    is_scannable = scan is not None and str not in types.values()
    scanned = scan(lines, separator, mark, width, types) if is_scannable else None
    return scanned or by_polars(bytes(lines), separator, mark, width, types)


def by_polars(lines: bytes, separator: str, mark: str, width: int, types: Types) -> Block | None:
    import polars as pl

    from ..frames import DTYPES, as_column

    if mark == "," and b"." in lines:
        return None
    try:
        frame = pl.read_csv(
            lines,
            has_header=False,
            separator=separator,
            schema={str(i): DTYPES[types.get(i, str)] for i in range(width)},
            columns=sorted(types) if len(types) < width else None,
            decimal_comma=mark == ",",
        )
    except pl.exceptions.PolarsError:
        return None
    # A row with a cell too many or too few would put numbers under the wrong names.
    separators = np.count_nonzero(np.frombuffer(lines, np.uint8) == ord(separator))
    if separators != len(frame) * (width - 1):
        return None
    return {i: as_column(frame[str(i)], kind) for i, kind in types.items()}
