/* A scan of delimited text that holds only plain decimals, such as -9.81 or 3.7E-1.
 *
 * It gives the correctly rounded value of every cell, or declines the whole text. It allocates
 * nothing, and does not depend on the locale. */
#ifndef FASTHAR_SCAN_H
#define FASTHAR_SCAN_H

#include <stdbool.h>
#include <stddef.h>

typedef enum { SCAN_SKIP, SCAN_FLOAT32, SCAN_FLOAT64, SCAN_INT64 } scan_type;

typedef struct {
    scan_type type; /* a skipped column may hold any text without quotes */
    void *cells;    /* room for a value of that type from each row */
} scan_column;

size_t scan_count_lines(const char *text, size_t size);

/* Reads `rows` lines of `width` cells, each line ended by LF or CRLF. Returns false, with the
 * cells undefined, if the text is anything else. `mark` is the decimal mark. */
bool scan_rows(const char *text, size_t size, char separator, char mark,
               const scan_column *columns, size_t width, size_t rows);

#endif
