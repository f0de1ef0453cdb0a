/* The inner loops, for AVX2. */
#include "isa.h"

#ifdef __x86_64__
#include "avx2.h"

#include "loops.h"

#include "target_end.h"

const Isa *fasthar_avx2(void) {
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") ? &LOOPS : NULL;
}
#else
const Isa *fasthar_avx2(void) { return NULL; }
#endif
