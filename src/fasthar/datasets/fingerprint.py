"""Recognising a recording by its samples, whatever its name, format or clock.

Every short run of samples is hashed, and the few smallest hashes stand for the recording. They are
found again in a copy, in anything that contains it, and in most large parts cut from it.
"""

import numpy as np

from ..arrays import Array
from ..recording import Recording

RUN = 32  # samples; a power of two
KEPT = 8
STEP = 0.01  # m/s², to which samples are rounded
MIXER = np.uint64(0x9E3779B97F4A7C15)


def _mixed(a: Array, b: Array) -> Array:
    x = (a ^ (a >> np.uint64(29))) * MIXER + b
    return (x ^ (x >> np.uint64(32))) * MIXER


def hashes(recording: Recording) -> Array:
    """The sorted uint64 hashes of the runs. Signs are ignored, as platforms differ in them."""
    levels = np.rint(np.abs(recording.acc.values) / STEP).astype(np.uint64)
    found = _mixed(_mixed(levels[:, 0], levels[:, 1]), levels[:, 2])
    # Two phones at rest can read the same for a long time, so only changes are hashed.
    found = found[np.diff(found, prepend=~found[:1]) != 0]
    if len(found) < 2 * RUN:
        return found[:0]
    width = 1
    while width < RUN:
        found, width = _mixed(found[:-width], found[width:]), 2 * width
    return np.unique(found)


def fingerprint(recording: Recording) -> str:
    """Empty if the samples hardly ever change."""
    return hashes(recording)[:KEPT].astype(">u8").tobytes().hex()


class Index:
    """Fingerprints, to look recordings up in."""

    def __init__(self, fingerprints: list[str]) -> None:
        self._hashes = np.frombuffer(bytes.fromhex("".join(fingerprints)), ">u8").astype(np.uint64)
        self._owners = np.repeat(np.arange(len(fingerprints)), [len(f) // 16 for f in fingerprints])

    def matches(self, recording: Recording) -> list[int]:
        """The places of the fingerprints whose recordings share samples with this one."""
        return np.unique(self._owners[np.isin(self._hashes, hashes(recording))]).tolist()
