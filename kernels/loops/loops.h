/* The inner loops, compiled once by each isa_*.c over its own vector primitives. */
#include "vector.h"

#include "center.h"
#include "filter.h"
#include "locate.h"
#include "orient.h"
#include "pack.h"
#include "rows.h"

#include "features/lanes.h"
#include "features/fourier.h"

#include "features/bank.h"
#include "features/epochs.h"
#include "features/motion.h"
#include "features/spectrum.h"
#include "features/statistics.h"

static const Isa LOOPS = {
    .locate = locate,
    .rest_in_order = rest_in_order,
    .blend = blend,
    .blend_planar = blend_planar,
    .transpose = transpose,
    .orient_batch = orient_batch,
    .center = center,
    .spread = spread,
    .rescale = rescale,
    .features = features,
    .split = split,
    .quantize = quantize,
    .filter = filter,
    .describe = describe,
    .watch_rows = watch_rows,
    .bands = bands,
    .periodicity = periodicity,
    .similarities = similarities,
    .power_spectra = power_spectra,
    .lagged_products = lagged_products,
    .feature_bank = feature_bank,
    .epoch = epoch,
};
