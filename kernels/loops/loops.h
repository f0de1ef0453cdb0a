/* The inner loops, compiled once by each isa_*.c over its own vector primitives. */
#include "vector.h"

#include "center.h"
#include "statistics.h"
#include "filter.h"
#include "locate.h"
#include "motion.h"
#include "spectrum.h"
#include "orient.h"
#include "pack.h"
#include "rows.h"

static const Isa LOOPS = {
    .locate = locate,
    .rest_in_order = rest_in_order,
    .blend = blend,
    .blend_planar = blend_planar,
    .transpose = transpose,
    .orient = orient,
    .center = center,
    .rescale = rescale,
    .features = features,
    .split = split,
    .quantize = quantize,
    .filter = filter,
    .describe = describe,
    .watch_rows = watch_rows,
    .bands = bands,
    .power = power,
    .correlate = correlate,
    .periodicity = periodicity,
    .direct_length = LANES > 4 ? 1280 : 320,
};
