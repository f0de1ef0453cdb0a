/* The engine's inner loops, compiled once for each instruction set, over the kernels' primitives
   and the int8 ones that bytes_portable.h defines. */
#include "vector.h"

/* The kernels' files also hold loops that the engine has no use for. */
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wunused-function"
#include "center.h"
#include "locate.h"
#include "orient.h"
#include "rows.h"
#pragma GCC diagnostic pop

#include "convolve.h"
#include "layers.h"
#include "prepare.h"

static const Loops LOOPS = {
    .locate = locate,
    .blend = blend_planar,
    .prepare = prepare,
    .compand = compand,
    .quantize = quantize_window,
    .convolve = convolve,
    .pool = pool,
    .dense = dense,
};
