/* The scan with AVX-512: eight rows side by side, each lane with its own place in the text. A cell
 * that is out of the ordinary goes to `read_cell`, which alone may decline it. */
#include <immintrin.h>

#define WIDE __attribute__((target("avx512f,avx512dq,avx512vl,avx512bw,avx512cd,bmi,popcnt")))
#define LANE_WISE WIDE static inline __attribute__((always_inline))

/* Each step is taken for a whole batch of rows before the next, since within one vector every step
 * waits for the last. No word that is loaded starts after its row's newline. */
enum { LANES = 8, VECTORS = 8, BATCH = VECTORS * LANES, LOOK = 64, MOST_WORDS = 4 };
#define EACH(number, batch) for (numbers *number = (batch); number < (batch) + VECTORS; number++)

typedef int64_t words __attribute__((vector_size(8 * LANES)));
typedef uint64_t bytes __attribute__((vector_size(8 * LANES)));
typedef __m512d doubles;
typedef __mmask8 lanes;

static bool has_lanes(void) {
    return __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") &&
           __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512cd");
}

typedef struct {
    words place, next; /* after the digits so far, and the byte there; 0 if that is not known */
    words digits;      /* as an integer, which may have wrapped */
    doubles value, divisor;
    lanes live, sure, is_negative; /* where digits may follow; and where the value is right */
} numbers;

LANE_WISE words each(int64_t x) { return (words)_mm512_set1_epi64(x); }
LANE_WISE lanes equal(words a, words b) { return _mm512_cmpeq_epi64_mask((__m512i)a, (__m512i)b); }
LANE_WISE lanes is(words a, unsigned char c) { return equal(a, each(c)); }
LANE_WISE lanes under(doubles a, double b) { return _mm512_cmplt_pd_mask(a, _mm512_set1_pd(b)); }

LANE_WISE words pick(lanes which, words yes, words no) {
    return (words)_mm512_mask_blend_epi64(which, (__m512i)no, (__m512i)yes);
}

/* These shifts give 0 for a count of 64. */
LANE_WISE bytes up(bytes x, words bits) {
    return (bytes)_mm512_sllv_epi64((__m512i)x, (__m512i)bits);
}
LANE_WISE bytes down(bytes x, words bits) {
    return (bytes)_mm512_srlv_epi64((__m512i)x, (__m512i)bits);
}

LANE_WISE doubles ten_to(words power) { /* from 0 to 15 */
    const double *table = POWERS + EXACT_POWER;
    return _mm512_permutex2var_pd(_mm512_loadu_pd(table), (__m512i)power,
                                  _mm512_loadu_pd(table + 8));
}

/* The gather instruction is slower than this on AMD, and on Intel's patched processors. */
LANE_WISE bytes words_at(const char *text, const words *places) {
    __m512i found = _mm512_setzero_si512();
#pragma GCC unroll 8
    for (int k = 0; k < LANES; k++) {
        int64_t word;
        memcpy(&word, text + ((const volatile int64_t *)places)[k], sizeof word);
        found = _mm512_mask_set1_epi64(found, 1 << k, word);
    }
    return (bytes)found;
}

/* Drops the first byte of `word` where it is `c`. */
LANE_WISE lanes pass_over(char c, bytes *word, words *place) {
    const lanes found = is((words)*word & 255, c);
    *word = (bytes)pick(found, (words)(*word >> 8), (words)*word);
    *place = pick(found, *place + 1, *place);
    return found;
}

/* An initialiser would clear the whole structure in memory, at a fifth of the scan's time. */
LANE_WISE void begin(numbers *number, words place, lanes live) {
    number->place = place, number->live = live, number->next = number->digits = each(0);
    number->value = _mm512_setzero_pd(), number->divisor = _mm512_set1_pd(1);
}

/* Appends the digits that `word` starts with, and returns ten to the power of their count. */
LANE_WISE doubles append_digits(numbers *number, bytes word, const scan_type type) {
    const bytes x = word ^ 0x3030303030303030;
    const bytes over_nine = ((x + 0x7676767676767676) | x) & 0x8080808080808080;
    const words unused = (words)_mm512_lzcnt_epi64((__m512i)(~over_nine & (over_nine - 1)));
    const words bits = pick(number->live, (64 - unused) & ~7, each(0));
    const __m512i pairs =
        _mm512_maddubs_epi16((__m512i)up(x, 64 - bits), _mm512_set1_epi16(0x010A));
    const __m512i fours = _mm512_madd_epi16(pairs, _mm512_set1_epi32(0x00010064));
    const bytes run = (bytes)_mm512_mul_epu32(fours, (__m512i)each(10000)) + ((bytes)fours >> 32);
    const doubles power = ten_to(bits >> 3);
    number->value = _mm512_fmadd_pd(number->value, power, _mm512_cvtepi64_pd((__m512i)run));
    if (type == SCAN_INT64)
        number->digits = (words)((bytes)number->digits * (bytes)_mm512_cvtpd_epi64(power) + run);
    number->place += bits >> 3;
    number->next = pick(number->live, (words)down(word, bits) & 255, number->next);
    number->live &= is(number->next, 0);
    return power;
}

LANE_WISE void read_wholes(const char *text, const scan_type type, const words *places,
                           numbers *batch) {
    lanes live = 0;
    EACH(number, batch) {
        begin(number, *places, 255);
        bytes word = words_at(text, places++);
        pass_over(' ', &word, &number->place);
        number->is_negative = pass_over('-', &word, &number->place);
        number->sure = ~under(append_digits(number, word, type), 10);
        live |= number->live;
    }
    for (int i = 1; live && i < MOST_WORDS; i++) {
        live = 0;
        EACH(number, batch) {
            append_digits(number, words_at(text, &number->place), type);
            live |= number->live;
        }
    }
}

LANE_WISE void read_fractions(const char *text, char mark, numbers *batch) {
    EACH(number, batch) {
        number->live = is(number->next, mark);
        number->place = pick(number->live, number->place + 1, number->place);
    }
    for (int i = 0, live = 1; live && i < MOST_WORDS; i++) {
        live = 0;
        EACH(number, batch) {
            number->divisor *= append_digits(number, words_at(text, &number->place), SCAN_FLOAT64);
            live |= number->live;
        }
    }
}

LANE_WISE void read_exponents(const char *text, numbers *batch) {
    EACH(number, batch) {
        const lanes present = is(number->next | 0x20, 'e');
        if (!present) continue;
        numbers exponent;
        begin(&exponent, number->place + 1, present);
        bytes word = words_at(text, &number->place) >> 8;
        const lanes is_down = pass_over('-', &word, &exponent.place);
        const lanes is_up = pass_over('+', &word, &exponent.place);
        const doubles size = append_digits(&exponent, word, SCAN_FLOAT64);
        const lanes is_usual = ~under(size, 10) & under(size, 1e4) & under(exponent.value, 16) &
                               ~(is_down & is_up) & under(number->divisor, 2e22);
        const doubles power = ten_to((words)_mm512_cvtpd_epi64(exponent.value));
        number->sure &= ~present | is_usual;
        number->divisor =
            _mm512_mask_mul_pd(number->divisor / power, is_down, number->divisor, power);
        number->place = pick(present, exponent.place, number->place);
        number->next = pick(present, exponent.next, number->next);
    }
}

/* Returns the lanes whose values are surely right. */
LANE_WISE lanes store_values(const numbers *number, const scan_type type, void *cells, size_t row) {
    if (type == SCAN_INT64) {
        const words whole =
            pick(number->is_negative, (words) - (bytes)number->digits, number->digits);
        memcpy((int64_t *)cells + row, &whole, sizeof whole);
        return under(number->value, 9.2e18);
    }
    const doubles size = number->value / number->divisor;
    const doubles value = _mm512_mask_xor_pd(size, number->is_negative, size, _mm512_set1_pd(-0.0));
    if (type == SCAN_FLOAT64) { /* one operation on two exact doubles */
        _mm512_storeu_pd((double *)cells + row, value);
        return under(number->value, 0x1p53) & ~under(number->divisor, 1) &
               under(number->divisor, 2e22);
    }
    /* As in read_float32, but after more roundings. */
    _mm256_storeu_ps((float *)cells + row, _mm512_cvtpd_ps(value));
    const words from_midpoint = (((words)size + (1 << 28) + 16) & ((1 << 29) - 1)) >> 5;
    return ~is(from_midpoint, 0) & under(size, 1e38) & under(number->divisor, 1e37);
}

/* Reads one column of a batch, and moves each of `places` past the separator, or onto the end of
 * its line. Returns false if the text is not plain. */
LANE_WISE bool read_column(const char *text, const char *end, char separator, char mark,
                           const scan_type type, void *cells, size_t row, bool is_last,
                           words *places) {
    numbers batch[VECTORS];
    if (type != SCAN_SKIP) read_wholes(text, type, places, batch);
    if (type == SCAN_FLOAT32 || type == SCAN_FLOAT64) {
        read_fractions(text, mark, batch);
        read_exponents(text, batch);
    }
    EACH(number, batch) {
        lanes sure = 0;
        if (type != SCAN_SKIP) {
            sure = is_last ? is(number->next, '\n') | is(number->next, '\r')
                           : is(number->next, separator);
            sure &= number->sure & store_values(number, type, cells, row);
            *places = pick(sure, number->place + !is_last, *places);
        }
        for (unsigned rest = sure ^ 255u; rest; rest &= rest - 1) {
            const int lane = __builtin_ctz(rest);
            const char *after = read_cell(text + (*places)[lane], end, separator, mark,
                                          (scan_column){type, cells}, row + lane);
            if (!after || (!is_last && *after++ != separator)) return false;
            (*places)[lane] = after - text;
        }
        places++, row += LANES;
    }
    return true;
}

/* The start of each line of a batch, and of the one after; false if the text ends too soon. */
LANE_WISE bool find_lines(const char *text, const char *end, int64_t starts[1 + BATCH + LOOK]) {
    int count = 1;
    starts[0] = 0;
    for (int64_t at = 0; count <= BATCH; at += LOOK) {
        if (end - text - at < LOOK + 8) return false;
        const __m512i some = _mm512_loadu_si512(text + at);
        uint64_t newlines = _mm512_cmpeq_epi8_mask(some, _mm512_set1_epi8('\n'));
        int64_t *start = starts + count;
        count += __builtin_popcountll(newlines);
        do { /* two at a time, wanted or not, since a branch for each would be mispredicted */
            for (int k = 0; k < 2; k++, newlines &= newlines - 1)
                *start++ = at + 1 + (int64_t)_tzcnt_u64(newlines);
        } while (newlines);
    }
    return true;
}

/* Reads whole batches, and returns the place after them; or NULL if they are not plain. */
WIDE static const char *read_batches(const char *text, const char *end, char separator, char mark,
                                     const scan_column *columns, size_t width, size_t rows,
                                     size_t *row) {
    int64_t starts[1 + BATCH + LOOK];
    words places[VECTORS];
    for (; rows - *row >= BATCH && find_lines(text, end, starts); *row += BATCH) {
        memcpy(places, starts, sizeof places);
        for (size_t i = 0; i < width; i++) {
#define READ(type) \
    read_column(text, end, separator, mark, type, columns[i].cells, *row, i == width - 1, places)
            const scan_type type = columns[i].type;
            if (!(type == SCAN_FLOAT32   ? READ(SCAN_FLOAT32)
                  : type == SCAN_FLOAT64 ? READ(SCAN_FLOAT64)
                  : type == SCAN_INT64   ? READ(SCAN_INT64)
                                         : READ(SCAN_SKIP)))
                return NULL;
#undef READ
        }
        for (int v = 0; v < VECTORS; v++) {
            bytes word = words_at(text, places + v);
            pass_over('\r', &word, places + v);
            if (is((words)word & 255, '\n') != 255) return NULL;
        }
        text += starts[BATCH];
    }
    return text;
}
