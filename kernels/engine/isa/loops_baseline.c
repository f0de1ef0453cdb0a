/* The engine's loops, for any processor. */
#include "baseline.h"
#include "engine.h"

#if defined(FASTHAR_PORTABLE) || !(defined(__SSE2__) || defined(__aarch64__))
#include "bytes_portable.h"
#elif defined(__SSE2__)
#include "bytes_sse2.h"
#else
#include "bytes_neon.h"
#endif

#include "table.h"

const Loops *fasthar_loops_baseline(void) { return &LOOPS; }
