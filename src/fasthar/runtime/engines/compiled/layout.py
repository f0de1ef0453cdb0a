"""A model as the C engine reads it. The fields are those of kernels/engine/model.h."""

from typing import NamedTuple

import numpy as np

from ....arrays import Array
from ...metadata import Metadata
from ..steps import counts_steps, step_thresholds

GROUP = 16
ALIGNMENT = 64  # bytes; a vector that straddles two cache lines takes two loads


class Layer(NamedTuple):
    inputs: int
    outputs: int
    kernel: int = 1
    stride: int = 1
    padding: int = 0
    length: int = 1
    weights: Array | None = None
    bias: Array | None = None
    codes: Array | None = None
    offset: Array | None = None
    scale: Array | None = None
    zero_point: int = 0
    narrow: bool = False

    def with_floats(self, weights: Array, bias: Array) -> "Layer":
        """From (outputs, inputs, kernel) weights."""
        by_patch = weights.transpose(2, 1, 0).reshape(-1, self.outputs)
        return self._replace(weights=_padded(by_patch, "f4"), bias=_padded(bias, "f4"))

    def with_int8(
        self, weights: Array, bias: Array, scale: Array, zero_points: tuple[int, int]
    ) -> "Layer":
        """From (outputs, inputs, kernel) weights, and the input's and the output's zero point."""
        rows = weights.transpose(0, 2, 1).reshape(self.outputs, -1).astype(np.int64)
        fours = np.zeros((self.outputs + -self.outputs % GROUP, -(-rows.shape[1] // 4), 4), "i1")
        fours.reshape(len(fours), -1)[: self.outputs, : rows.shape[1]] = rows
        offset = bias - np.outer([zero_points[0], zero_points[0] - 128], rows.sum(axis=1))
        return self._replace(
            codes=_aligned(fours.transpose(1, 0, 2), "i1"),
            offset=_padded(offset, "i4"),
            scale=_padded(scale, "f4"),
            zero_point=zero_points[1],
            narrow=bool(np.abs(rows).max() <= 64),
        )


class Network(NamedTuple):
    layer: tuple[Layer, ...] = ()
    convolutions: int = 0
    input_scale: float = 1.0
    output_scale: float = 1.0
    input_zero_point: int = 0
    temperature: float = 1.0
    gain: Array | None = None
    knee: float = 0.0

    @property
    def is_int8(self) -> bool:
        return bool(self.layer) and self.layer[0].codes is not None


class Decoding(NamedTuple):
    lag: int
    min_confidence: float
    states: int = 0
    initial: Array | None = None
    transitions: Array | None = None
    evidence: Array | None = None
    reports: Array | None = None
    power: float = 1.0
    temperature: float = 1.0


class Layout(NamedTuple):
    rate: float
    max_gap: float
    min_rate: float
    length: int
    hop: int
    gravity_free: bool
    needs_gyro: bool
    names: tuple[str, ...]
    step_thresholds: Array | None
    network: Network
    decoding: Decoding


def _aligned(array: Array, dtype: str) -> Array:
    memory = np.empty(array.size * np.dtype(dtype).itemsize + ALIGNMENT, np.uint8)
    start = -memory.__array_interface__["data"][0] % ALIGNMENT
    result = memory[start : start - ALIGNMENT].view(dtype).reshape(array.shape)
    result[...] = array
    return result


def _padded(array: Array, dtype: str) -> Array:
    """With zeros after the outputs, which are on the last axis."""
    zeros = np.zeros((*array.shape[:-1], -array.shape[-1] % GROUP), array.dtype)
    return _aligned(np.concatenate([array, zeros], axis=-1), dtype)


def _decoding(about: Metadata) -> Decoding:
    decision = about.decision
    if not decision.decoder:
        return Decoding(decision.lag, decision.min_confidence)
    tables = decision.decoder.tables(about.classes)
    return Decoding(
        decision.lag,
        decision.min_confidence,
        len(tables.initial),
        _aligned(tables.initial, "f4"),
        _aligned(tables.transitions, "f4"),
        _aligned(tables.evidence, "f4"),
        _aligned(tables.reports, "i4"),
        tables.power,
        tables.temperature,
    )


def lay_out(about: Metadata, network: Network) -> Layout:
    pipeline = about.pipeline
    return Layout(
        pipeline.rate,
        pipeline.max_gap,
        pipeline.min_rate,
        pipeline.length,
        pipeline.hop,
        pipeline.gravity_free,
        "gyro" not in pipeline.optional,
        about.classes,
        step_thresholds(about.classes) if counts_steps(about) else None,
        network,
        _decoding(about),
    )
