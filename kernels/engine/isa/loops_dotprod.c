/* The engine's loops, for 64-bit Arm with the dot-product instructions. */
#include "engine.h"

#if defined(__aarch64__) && (defined(__linux__) || defined(__ARM_FEATURE_DOTPROD))
#include "baseline.h"

#define DOTPROD
#include "bytes_neon.h"

#include "table.h"

#ifdef __ARM_FEATURE_DOTPROD
const Loops *fasthar_loops_dotprod(void) { return &LOOPS; }
#else
#include <sys/auxv.h>

const Loops *fasthar_loops_dotprod(void) {
    return getauxval(AT_HWCAP) & HWCAP_ASIMDDP ? &LOOPS : NULL;
}
#endif
#else
const Loops *fasthar_loops_dotprod(void) { return NULL; }
#endif
