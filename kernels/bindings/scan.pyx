# cython: language_level=3, boundscheck=False, wraparound=False
"""The scan of plain decimals. `fasthar.readers.formats.text.regular` is its only caller."""

cimport numpy as cnp
from libc.stdlib cimport calloc, free

import numpy as np

cnp.import_array()

cdef extern from "scan.h" nogil:
    ctypedef enum scan_type:
        SCAN_FLOAT32, SCAN_FLOAT64, SCAN_INT64
    ctypedef struct scan_column:
        scan_type type
        void *cells
    size_t scan_count_lines(const char *text, size_t size)
    bint scan_rows(const char *text, size_t size, char separator, char mark,
                   const scan_column *columns, size_t width, size_t rows)

TYPES = {np.float32: SCAN_FLOAT32, np.float64: SCAN_FLOAT64, np.int64: SCAN_INT64}


def scan(const unsigned char[::1] lines, str separator, str mark, size_t width, types):
    """An array for each column in `types`, or None unless they hold plain decimals alone."""
    cdef size_t size = lines.shape[0], rows
    if not size:
        return None
    cdef const char *text = <const char *>&lines[0]
    cdef char between = ord(separator), point = ord(mark)
    cdef bint is_plain
    with nogil:
        rows = scan_count_lines(text, size)
    if rows * width > size:  # a cell takes a byte at least, which bounds what is allocated
        return None
    cdef scan_column *columns = <scan_column *>calloc(width, sizeof(scan_column))
    if not columns:
        raise MemoryError
    try:
        block = {}
        for column, kind in types.items():
            if not 0 <= column < width:
                raise IndexError(f"no column {column} among {width}")
            columns[<size_t>column].type = TYPES[kind]
            block[column] = np.empty(rows, kind)
            columns[<size_t>column].cells = cnp.PyArray_DATA(block[column])
        with nogil:
            is_plain = scan_rows(text, size, between, point, columns, width, rows)
    finally:
        free(columns)
    return block if is_plain else None
