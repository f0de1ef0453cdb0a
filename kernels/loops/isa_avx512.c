/* The inner loops, for AVX-512. */
#include "isa.h"

#ifdef __x86_64__
#include "avx512.h"

#include "loops.h"

#include "target_end.h"

const Isa *fasthar_avx512(void) {
    const int usable = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
                       __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw");
    return usable ? &LOOPS : NULL;
}
#else
const Isa *fasthar_avx512(void) { return NULL; }
#endif
