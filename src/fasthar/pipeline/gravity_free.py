"""Orienting windows whose acceleration has had gravity removed."""

import numpy as np

from ..arrays import Floats
from ..recording import GRAVITY


def restore_gravity(windows: Floats) -> tuple[Floats, Floats]:
    """Give the windows that lack gravity a stand-in for it, and say which had their own.

    The stand-in lies along the direction of most motion, signed so that the third moment along
    it is not negative. In gait that is usually up, and it does not depend on how the phone is
    held. Returns the windows, and (w, 1) ones and zeros.
    """
    sums = windows[:, :3].sum(axis=2)
    present = np.vecdot(sums, sums) > (GRAVITY / 2 * windows.shape[2]) ** 2
    if not present.all():
        rows = np.flatnonzero(~present)
        motion = windows[rows, :3] - sums[rows, :, None] / windows.shape[2]
        main = np.linalg.eigh(motion.astype(np.float64) @ motion.transpose(0, 2, 1))[1][:, :, 2:]
        lean = ((main.transpose(0, 2, 1) @ motion) ** 3).sum(axis=2, keepdims=True)
        windows = windows.copy()
        windows[rows, :3] = motion + np.copysign(GRAVITY, lean) * main
    return windows, present.astype(np.float32)[:, None]
