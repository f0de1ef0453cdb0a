/* Fuzzes the scan of plain decimals: `make fuzz`, or `fuzz_scan [CASES [SEED]]`.
 *
 * Each case is a generated table, often mangled, in memory of exactly its size, so that
 * AddressSanitizer sees any step outside. What the scan accepts must have the C library's values,
 * and it must accept every table that was not mangled. */
#include <errno.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "scan.h"

enum { MOST_COLUMNS = 5, FEW_ROWS = 6, MOST_ROWS = 160, CELL = 128 }; /* vectors take 64 */

typedef struct {
    char text[MOST_COLUMNS * MOST_ROWS * CELL], separator, mark;
    size_t size, width;
    scan_column columns[MOST_COLUMNS];
} table;

static uint64_t state;

static size_t below(size_t limit) {
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (size_t)(state >> 33) % limit;
}

static char *write_digits(char *at, size_t count) {
    const size_t zeros = below(4) ? 0 : below(count + 1);
    for (size_t i = 0; i < count; i++) *at++ = i < zeros ? '0' : (char)('0' + below(10));
    return at;
}

static char *write_cell(char *at, scan_type type, char mark, size_t places) {
    if (below(2)) *at++ = '-';
    if (type == SCAN_INT64) return write_digits(at, 1 + below(18));
    if (places && below(8)) {
        at = write_digits(at, 1 + below(3));
        *at++ = mark;
        return write_digits(at, places);
    }
    if (!below(4)) { /* at or near the midpoint of two floats, where rounding twice goes wrong */
        const double odd = (double)((1 << 24) + 2 * below(1 << 23) + 1);
        const double midpoint = ldexp(odd, -(int)below(40));
        const int size = sprintf(at, "%.*e", 14 + (int)below(12), midpoint);
        at[1] = mark;
        return at + size;
    }
    at = write_digits(at, 1 + below(below(4) ? 3 : 25));
    if (below(8)) {
        *at++ = mark;
        at = write_digits(at, below(below(4) ? 9 : 30));
    }
    if (!below(4))
        at += sprintf(at, below(2) ? "e%d" : "E%+03d",
                      below(8) ? (int)below(60) - 30 : (int)below(700) - 350);
    return at;
}

static void generate(table *t) {
    t->separator = ",;\t"[below(3)];
    t->mark = t->separator != ',' && below(2) ? ',' : '.';
    t->width = 1 + below(MOST_COLUMNS);
    for (size_t i = 0; i < t->width; i++) t->columns[i].type = (scan_type)below(4);
    const size_t places = below(2) * below(10); /* that most cells have, or 0 */
    char *at = t->text;
    for (size_t rows = 1 + below(below(8) ? FEW_ROWS : MOST_ROWS); rows--; *at++ = '\n') {
        for (size_t i = 0; i < t->width; i++) {
            if (i) *at++ = t->separator;
            if (!below(16)) *at++ = ' ';
            at = write_cell(at, t->columns[i].type, t->mark, places);
        }
        if (!below(4)) *at++ = '\r';
    }
    t->size = (size_t)(at - t->text);
}

static void mangle(table *t) {
    static const char LIKELY[] = "\n\r\",;\t .-+eE09/:";
    const size_t at = below(t->size), after = t->size - at - 1, way = below(4);
    if (way == 0) {
        t->size = at;
    } else if (way == 1) {
        memmove(t->text + at, t->text + at + 1, after);
        t->size--;
    } else {
        if (way == 2) memmove(t->text + at + 1, t->text + at, ++t->size - at - 1);
        t->text[at] = below(4) ? LIKELY[below(sizeof LIKELY)] : (char)below(256);
    }
}

static size_t size_of(scan_type type) { return type == SCAN_FLOAT32 ? 4 : 8; }

static bool agrees(const table *t, size_t rows) {
    const char *at = t->text;
    for (size_t cell = 0; cell < rows * t->width; cell++, at++) {
        const scan_column column = t->columns[cell % t->width];
        static char text[sizeof t->text];
        char *end = text, *read;
        for (; *at != t->separator && *at != '\n'; at++)
            if (*at != '\r') *end++ = *at == t->mark ? '.' : *at;
        *end = 0;
        if ((*at == '\n') != (cell % t->width == t->width - 1)) return false;
        if (column.type == SCAN_SKIP) continue;
        union { float single; double twice; int64_t whole; } right;
        errno = 0;
        if (column.type == SCAN_FLOAT32) right.single = strtof(text, &read);
        else if (column.type == SCAN_FLOAT64) right.twice = strtod(text, &read);
        else right.whole = strtoll(text, &read, 10);
        if (read != end || read == text || (column.type == SCAN_INT64 && errno)) return false;
        const size_t size = size_of(column.type);
        if (memcmp(&right, (char *)column.cells + cell / t->width * size, size)) return false;
    }
    return true;
}

int main(int count, char **arguments) {
    const long cases = count > 1 ? atol(arguments[1]) : 100000;
    state = count > 2 ? strtoull(arguments[2], NULL, 10) : 1;
    long accepted = 0;
    for (long i = 0; i < cases; i++) {
        static table t;
        generate(&t);
        const size_t damage = below(4);
        for (size_t j = 0; j < damage && t.size; j++) mangle(&t);
        char *text = malloc(t.size);
        memcpy(text, t.text, t.size);
        const size_t lines = scan_count_lines(text, t.size);
        const size_t rows = damage && !below(16) ? below(lines + 3) : lines;
        for (size_t j = 0; j < t.width; j++)
            t.columns[j].cells = malloc(rows * size_of(t.columns[j].type));
        const bool is_plain =
            scan_rows(text, t.size, t.separator, t.mark, t.columns, t.width, rows);
        if (is_plain ? rows != lines || !agrees(&t, rows) : !damage) {
            printf("case %ld was %s:\n", i, is_plain ? "misread" : "declined");
            fwrite(t.text, 1, t.size, stdout);
            return 1;
        }
        accepted += is_plain;
        for (size_t j = 0; j < t.width; j++) free(t.columns[j].cells);
        free(text);
    }
    printf("%ld cases, of which the scan accepted %ld: all right\n", cases, accepted);
    return 0;
}
