/* The text is known to end in a newline, so a loop over digits needs no other bound. Each reader
 * of a cell returns the place after it, or NULL if the cell is not plain. */
#include "scan.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
enum { READS_WORDS = true }; /* the first byte of text is then a word's lowest */
#else
enum { READS_WORDS = false };
#endif

enum { EXACT_DIGITS = 19, MOST_DIGITS = 64, EXACT_POWER = 22 };

static const double POWERS[2 * EXACT_POWER + 1] = {
    1e-22, 1e-21, 1e-20, 1e-19, 1e-18, 1e-17, 1e-16, 1e-15, 1e-14, 1e-13, 1e-12, 1e-11,
    1e-10, 1e-9,  1e-8,  1e-7,  1e-6,  1e-5,  1e-4,  1e-3,  1e-2,  1e-1,  1e0,   1e1,
    1e2,   1e3,   1e4,   1e5,   1e6,   1e7,   1e8,   1e9,   1e10,  1e11,  1e12,  1e13,
    1e14,  1e15,  1e16,  1e17,  1e18,  1e19,  1e20,  1e21,  1e22,
};

/* Without its sign, the number is `digits` times ten to the `exponent`, if `is_short`. */
typedef struct {
    const char *first; /* digit */
    ptrdiff_t count, exponent;
    uint64_t digits;
    bool is_negative, is_short;
} decimal;

static inline unsigned digit(char c) { return (unsigned char)c - (unsigned)'0'; }

static inline const char *read_digits(const char *at, uint64_t *digits) {
    for (; digit(*at) < 10; at++) *digits = *digits * 10 + digit(*at);
    return at;
}

/* The same, four bytes at a time, which is faster for the long runs after a decimal mark. */
static inline const char *read_many_digits(const char *at, const char *end, uint64_t *digits) {
    for (uint32_t word; READS_WORDS && end - at >= 4; at += 4) {
        memcpy(&word, at, 4);
        word ^= 0x30303030;
        if (((word + 0x76767676) | word) & 0x80808080) break; /* a byte is over 9 */
        word = (word * (1 + (10 << 8)) >> 8) & 0x00FF00FF;
        *digits = *digits * 10000 + (word * (1 + (100 << 16)) >> 16);
    }
    return read_digits(at, digits);
}

static inline const char *read_decimal(const char *at, const char *end, char mark,
                                       decimal *number) {
    number->is_negative = *at == '-';
    number->first = at += number->is_negative;
    number->digits = 0;
    number->exponent = 0;
    at = read_digits(at, &number->digits);
    number->count = at - number->first;
    if (!number->count) return NULL;
    if (*at == mark) {
        const char *fraction = at + 1;
        at = read_many_digits(fraction, end, &number->digits);
        number->exponent = fraction - at;
        number->count += at - fraction;
    }
    if ((*at | 0x20) == 'e') {
        const bool is_down = at[1] == '-';
        const char *first = at + 1 + (is_down || at[1] == '+');
        uint64_t power = 0;
        at = read_digits(first, &power);
        if (at == first || at - first > 3) return NULL;
        number->exponent += is_down ? -(ptrdiff_t)power : (ptrdiff_t)power;
    }
    number->is_short = number->exponent >= -EXACT_POWER && number->exponent <= EXACT_POWER;
    if (number->count > EXACT_DIGITS) {
        if (number->count > MOST_DIGITS) return NULL;
        ptrdiff_t significant = number->count; /* leading zeros cannot overflow `digits` */
        for (const char *c = number->first; *c == '0' || *c == mark; c++) significant -= *c == '0';
        number->is_short &= significant <= EXACT_DIGITS;
    }
    return at;
}

/* The C library's value. It is given the digits without their mark, which the locale decides. */
static double exactly(const char *first, ptrdiff_t count, ptrdiff_t exponent, scan_type type) {
    char text[MOST_DIGITS + 16];
    for (ptrdiff_t i = 0; i < count; first++)
        if (digit(*first) < 10) text[i++] = *first;
    snprintf(text + count, 16, "e%d", (int)exponent);
    return type == SCAN_FLOAT32 ? strtof(text, NULL) : strtod(text, NULL);
}

/* The product is within two units of a double's last place. That decides the nearest float, unless
 * it lies as close to the midpoint of two. */
static inline const char *read_float32(const char *at, const char *end, char mark, float *cell) {
    decimal number;
    if (!(at = read_decimal(at, end, mark, &number))) return NULL;
    double value = 0;
    uint64_t bits = 1 << 28;
    if (number.is_short && number.digits <= INT64_MAX) {
        value = (double)(int64_t)number.digits * POWERS[EXACT_POWER + number.exponent];
        memcpy(&bits, &value, sizeof bits);
    }
    if ((bits & ((1 << 29) - 1)) - ((1 << 28) - 4) <= 8 || value > 1e38)
        value = exactly(number.first, number.count, number.exponent, SCAN_FLOAT32);
    const float size = (float)value;
    uint32_t word;
    memcpy(&word, &size, sizeof word);
    word |= (uint32_t)number.is_negative << 31; /* a branch on the sign would be mispredicted */
    memcpy(cell, &word, sizeof word);
    return at;
}

/* Most writers give every number the same few places. Expecting so many lets the processor run
 * ahead to the next cell, which it cannot do while it counts them. */
typedef struct {
    int places; /* 0 if nothing is expected */
    uint64_t digits, after, both; /* in a word: the places, the next byte's top bit, all top bits */
} fixed_point;

enum { FIXED_BYTES = 12 }; /* that are looked at: a sign, two digits, the mark and a word */

static fixed_point like(const char *cell, const char *end, char mark) {
    const char *point = memchr(cell, mark, (size_t)(end - cell));
    const int places = point && READS_WORDS && end - point <= 8 ? (int)(end - point) - 1 : 0;
    const uint64_t digits = ((uint64_t)1 << 8 * places) - 1, after = (uint64_t)0x80 << 8 * places;
    return (fixed_point){places, digits, after, (digits & 0x8080808080808080) | after};
}

/* A number under 100 with up to seven places is never near the midpoint of two floats. */
static inline const char *read_fixed(const char *at, char mark, fixed_point form, float *cell) {
    static const double SCALES[] = {1e-8, -1e-8};
    const bool is_negative = *at == '-';
    at += is_negative;
    uint64_t whole = digit(*at++), word;
    if (whole > 9) return NULL;
    if (*at != mark) {
        if (digit(*at) > 9 || at[1] != mark) return NULL;
        whole = whole * 10 + digit(*at++);
    }
    memcpy(&word, at + 1, 8);
    word ^= 0x3030303030303030;
    at += 1 + form.places;
    const uint64_t over_nine = (word + 0x7676767676767676) | word;
    if ((over_nine & form.both) != form.after || (*at | 0x20) == 'e') return NULL;
    word = ((word & form.digits) * (1 + (10 << 8)) >> 8) & 0x00FF00FF00FF00FF;
    word = (word * (1 + (100 << 16)) >> 16) & 0x0000FFFF0000FFFF;
    word = word * (1 + ((uint64_t)10000 << 32)) >> 32;
    *cell = (float)((double)(int64_t)(whole * 100000000 + word) * SCALES[is_negative]);
    return at;
}

/* One operation on two exact doubles is correctly rounded. */
static inline const char *read_float64(const char *at, const char *end, char mark, double *cell) {
    decimal number;
    if (!(at = read_decimal(at, end, mark, &number))) return NULL;
    double value;
    if (!number.is_short || number.digits > (uint64_t)1 << 53)
        value = exactly(number.first, number.count, number.exponent, SCAN_FLOAT64);
    else if (number.exponent < 0)
        value = (double)(int64_t)number.digits / POWERS[EXACT_POWER - number.exponent];
    else
        value = (double)(int64_t)number.digits * POWERS[EXACT_POWER + number.exponent];
    *cell = number.is_negative ? -value : value;
    return at;
}

static inline const char *read_int64(const char *at, const char *end, int64_t *cell) {
    const bool is_negative = *at == '-';
    const char *first = at + is_negative;
    uint64_t digits = 0;
    at = read_many_digits(first, end, &digits);
    if (at == first || at - first > EXACT_DIGITS || digits > INT64_MAX) return NULL;
    *cell = is_negative ? -(int64_t)digits : (int64_t)digits;
    return at;
}

static inline const char *skip(const char *at, char separator) {
    for (; *at != separator && *at != '\n' && *at != '\r'; at++)
        if (*at == '"') return NULL;
    return at;
}

static inline const char *read_cell(const char *at, const char *end, char separator, char mark,
                                    scan_column column, size_t row) {
    while (*at == ' ') at++;
    switch (column.type) {
    case SCAN_FLOAT32: return read_float32(at, end, mark, (float *)column.cells + row);
    case SCAN_FLOAT64: return read_float64(at, end, mark, (double *)column.cells + row);
    case SCAN_INT64: return read_int64(at, end, (int64_t *)column.cells + row);
    default: return skip(at, separator);
    }
}

#ifdef __x86_64__
#include "lanes.h"
#endif

size_t scan_count_lines(const char *text, size_t size) {
    size_t count = 0, i = 0;
    for (; i + 128 <= size; i += 128) { /* sums of bytes, which compilers vectorise */
        uint8_t part = 0;
        for (size_t j = 0; j < 128; j++) part += text[i + j] == '\n';
        count += part;
    }
    for (; i < size; i++) count += text[i] == '\n';
    return count;
}

bool scan_rows(const char *text, size_t size, char separator, char mark,
               const scan_column *columns, size_t width, size_t rows) {
    if (!size || !width || text[size - 1] != '\n' || separator == '\n' || mark == '\n')
        return false;
    const char *at = text, *const end = text + size;
    size_t first = 0;
#ifdef __x86_64__
    if (has_lanes() && !(at = read_batches(at, end, separator, mark, columns, width, rows, &first)))
        return false;
#endif
    fixed_point form = {0};
    for (size_t row = first; row < rows; row++) {
        if (at == end) return false;
        for (const scan_column *column = columns;; column++) {
            const bool is_float32 = column->type == SCAN_FLOAT32;
            const char *after = NULL;
            if (is_float32 && form.places && end - at >= FIXED_BYTES)
                after = read_fixed(at, mark, form, (float *)column->cells + row);
            if (!after) {
                if (!(after = read_cell(at, end, separator, mark, *column, row))) return false;
                if (is_float32 && row == first) form = like(at, after, mark);
            }
            at = after;
            if (column == columns + width - 1) break;
            if (*at++ != separator) return false;
        }
        if (*at == '\r') at++;
        if (*at++ != '\n') return false;
    }
    return at == end;
}
