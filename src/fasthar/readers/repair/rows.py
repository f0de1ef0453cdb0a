"""Dropping the rows that hold no sample."""

import numpy as np

from ...arrays import Array, Floats
from ...errors import FastharError
from ...recording import SENSORS, WILD, quantile
from ..formats.tables import MISSING, Block
from ..meaning.choice import Channel
from ..meaning.measures import NO_VALUE
from ..meaning.rotation import FASTEST_TURN
from ..notes import Notes
from ..options import flag

HELD_ROWS = 4096  # of a block, that are looked at for repeats


def _is_held(axes: list[Array], factor: float) -> bool:
    """Whether the values move in large steps, each held for several rows. A coarse sensor at
    rest repeats itself too, but moves in small ones."""
    x, y, z = (axis[:HELD_ROWS] for axis in axes)
    if np.count_nonzero(x[1:] != x[:-1]) >= len(x) / 2:
        return False
    changes = np.abs(np.diff([x, y, z])).sum(axis=0) * abs(factor)
    rows = np.flatnonzero(changes)
    if not 8 < len(rows) < len(x) / 2:
        return False
    return quantile(np.diff(rows)) >= 3 and quantile(changes[rows]) > 1


def samples(
    sensor: str, channel: Channel, block: Block, stamps: Array, notes: Notes
) -> tuple[Array, Floats]:
    """A channel's stamps and its values in SI units, from the rows of a block that have both."""
    axes = [block[column] for column in channel.feed.columns]

    def keep(rows: Array, others: str) -> None:
        nonlocal stamps, axes
        notes.count(f"{sensor}: dropped {{n}} row(s) {others}", np.count_nonzero(~rows))
        stamps, axes = stamps[rows], [axis[rows] for axis in axes]

    if not len(stamps):
        return stamps, np.empty((0, 3), np.float32)
    wild = min(WILD / abs(channel.factor) + abs(channel.zero), 1e30)
    within = (max(-wild, NO_VALUE) < axis.min() <= axis.max() < wild for axis in axes)
    if stamps.min() == MISSING or not all(within):
        sound = [(np.abs(axis) < wild) & (axis != NO_VALUE) for axis in axes]
        rows = (stamps != MISSING) & sound[0] & sound[1] & sound[2]
        keep(rows, "with a missing or unreadable stamp or value")
    if channel.never_zero and (zeros := axes[0] == 0).any():
        zeros &= (axes[1] == 0) & (axes[2] == 0)
        if zeros.any():
            keep(~zeros, "of zeros")
    if sensor == SENSORS["acc"] and _is_held(axes, channel.factor):
        changes = np.diff(axes).any(axis=0)
        keep(np.append(True, changes), "that only repeat a slower sensor's last sample")
    values = np.empty((len(stamps), 3), np.float32)
    for i, axis in enumerate(axes):
        np.multiply(axis - channel.zero if channel.zero else axis, channel.factor, out=values[:, i])
    if channel.guessed and np.count_nonzero(values > 2 * FASTEST_TURN) > len(values) / 100:
        raise FastharError(
            f"the gyroscope outgrows the unit that its start suggests: see {flag('gyro_unit')}"
        )
    return stamps, values
