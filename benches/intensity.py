"""ENMO, the mean amplitude deviation, non-wear and calibration against scikit-digital-health.

It gets float64 samples in g, and their rate. Ours start from the stamps, and find every column
of `epochs` whichever is asked for.
"""

from functools import cache, partial

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

from fasthar import kernels
from fasthar.bench.workloads import SOURCE_RATE, recording

from .comparison import Comparisons

INTENSITY = Comparisons()
G = 9.80665
EPOCH = 5
OFFSET, SCALE = np.array([0.03, -0.02, 0.04]), np.array([1.02, 0.98, 1.01])


def _intensity(seconds, column, metric):
    acc = np.ascontiguousarray(recording(seconds).values[:, :3])
    time = np.arange(len(acc)) / SOURCE_RATE
    ours = partial(kernels.epochs, time, acc, EPOCH)
    theirs = partial(metric, acc / np.float64(G), wlen=EPOCH * SOURCE_RATE)
    whole = len(acc) // (EPOCH * SOURCE_RATE)
    assert_allclose(getattr(ours(), column)[:whole], theirs(), atol=1e-6)
    return ours, theirs


@INTENSITY.add("epochs", "scikit-digital-health ENMO", ("skdh",))
def skdh_enmo(seconds):
    from skdh.activity.metrics import metric_enmo

    return _intensity(seconds, "enmo", metric_enmo)


@INTENSITY.add("epochs", "scikit-digital-health mean amplitude deviation", ("skdh",))
def skdh_mad(seconds):
    from skdh.activity.metrics import metric_mad

    return _intensity(seconds, "mad", metric_mad)


@cache
def _day(seconds):
    """A day of a sensor that is off its calibration: twice laid down for hours, and otherwise
    moved and rested by turns. Its rate gives it as many samples as five times the recording."""
    rate, rng = max(round(seconds / 180), 2), np.random.default_rng(0)
    minute = np.arange(24 * 60)
    off = ((minute >= 300) & (minute < 510)) | ((minute >= 555) & (minute < 800))
    up = rng.normal(size=(len(minute), 3))
    up[off] = 0.1, 0.2, 1
    up /= np.linalg.norm(up, axis=1, keepdims=True)
    noise = np.where(off | (minute % 3 == 0), 0.003, 0.2).repeat(60 * rate)[:, None]
    true = up.repeat(60 * rate, axis=0) + noise * rng.normal(size=(len(noise), 3))
    acc = (true / SCALE - OFFSET).astype(np.float32)
    time = np.arange(len(acc)) / rate
    epochs = partial(kernels.epochs, time, acc, 10, gravity=1)
    return epochs, {"time": time, "accel": acc.astype(float), "fs": rate}


@INTENSITY.add("epochs, then non_wear, on a day", "scikit-digital-health", ("skdh",))
def skdh_non_wear(seconds):
    from skdh.preprocessing import AccelThresholdWearDetection

    epochs, arguments = _day(seconds)
    detector = AccelThresholdWearDetection(range_crit=0.05, apply_setup_criteria=False)
    theirs = partial(detector.predict, **arguments)

    def ours():
        return kernels.non_wear(epochs(), mark="start", drop_short_wear=True)

    changes = np.flatnonzero(np.diff(~ours(), prepend=False, append=False)) * 10 * arguments["fs"]
    assert len(changes) == 4
    assert_array_equal(changes.clip(max=len(arguments["time"]) - 1), theirs()["wear"].ravel())
    return ours, theirs


@INTENSITY.add("epochs, then calibration, on a day", "scikit-digital-health", ("skdh",))
def skdh_calibration(seconds):
    from skdh.preprocessing import CalibrateAccelerometer

    epochs, arguments = _day(seconds)
    theirs = partial(CalibrateAccelerometer(min_hours=24).predict, **arguments, apply=False)

    def ours():
        return kernels.calibration(epochs())

    found, other = ours(), theirs()
    assert_allclose([found.offset, found.scale], [OFFSET, SCALE], atol=1e-3)
    assert_allclose([found.offset, found.scale], [other["offset"], other["scale"]], atol=5e-3)
    return ours, theirs
