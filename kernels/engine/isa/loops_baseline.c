/* The engine's loops, for any processor. FASTHAR_SCALAR selects those of a microcontroller. */
#include "engine.h"

#if defined(FASTHAR_SCALAR) || !(defined(__SSE2__) || defined(__aarch64__))
#include "scalar.h"

#include "bytes_portable.h"
#else
#include "baseline.h"

#ifdef __SSE2__
#include "bytes_sse2.h"
#else
#include "bytes_neon.h"
#endif
#endif

#include "table.h"

const Loops *fasthar_loops_baseline(void) { return &LOOPS; }
