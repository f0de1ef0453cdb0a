/* The inner loops, for any processor. */
#include "baseline.h"

#include "loops.h"

const Isa *fasthar_baseline(void) { return &LOOPS; }
