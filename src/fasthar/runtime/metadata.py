"""What a model file says about itself. docs/papers.md describes the format."""

import json
import zlib
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from ..errors import FastharError
from ..pipeline import Pipeline
from ..pipeline.minutes import Minutes
from ..settings import SettingError, build, ensure
from .decoder import MAX_STATES, Decoder, FixedLagDecoder
from .smoothing import Smoother

FORMAT = 2  # which added the decoder
MAX_LAG_SECONDS = 3.0
# Written only where they are used, as version 0.1.0 refuses a key that it does not know.
LATER_STEPS = {
    "pipeline": ("vertical_horizontal", "feature_bank", "compand", "columns"),
    "minutes": ("raw",),
}
KEY = "fasthar"
SEAL_KEY = "fasthar.crc32"
UNKNOWN = "unknown"


@dataclass(frozen=True)
class Decision:
    """How a network's probabilities become predictions."""

    smoothing: int = 0  # windows on each side of a moving average
    min_confidence: float = 0.0  # below this the activity is unknown
    threshold: float = 0.5  # from which each of several labels holds
    decoder: Decoder | None = None  # in place of the moving average

    def __post_init__(self) -> None:
        ensure(0 <= self.smoothing <= 100, "smoothing", "must be from 0 to 100")
        for key in ("min_confidence", "threshold"):
            ensure(0 <= getattr(self, key) <= 1, key, "must be from 0 to 1")
        ensure(not (self.decoder and self.smoothing), "smoothing", "must be 0 with a decoder")

    @property
    def lag(self) -> int:
        """The windows that are held back."""
        return self.decoder.lag if self.decoder else self.smoothing

    def new_decoder(self, classes: Sequence[str]) -> FixedLagDecoder | Smoother:
        if self.decoder:
            return FixedLagDecoder(self.decoder.tables(classes))
        return Smoother(self.smoothing, len(classes))

    def within_limits(self, classes: Sequence[str], pipeline: Pipeline) -> "Decision":
        """The nearest that a model may have, for a recipe that inherits its decoder: a shorter lag
        for a long hop, and a moving average for very many classes."""
        if not self.decoder:
            return self
        lag = min(self.lag, int(MAX_LAG_SECONDS * pipeline.rate / pipeline.hop + 1e-9))
        if len(self.decoder.reported(classes)) > MAX_STATES:
            return replace(self, smoothing=lag, decoder=None)
        return replace(self, decoder=replace(self.decoder, lag=lag))


@dataclass(frozen=True)
class Metadata:
    classes: tuple[str, ...]
    pipeline: Pipeline
    decision: Decision = field(default_factory=Decision)
    minutes: Minutes | None = None  # in place of the pipeline, for a model of features
    multi_label: bool = False
    provenance: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.decision.decoder:
            ensure(self.classes, "classes", "must not be empty")
            ensure(not self.multi_label, "decision.decoder", "does not suit several labels")
            ensure(
                self.decision == self.decision.within_limits(self.classes, self.pipeline),
                "decision.decoder",
                f"may have at most {MAX_STATES} states and a lag of {MAX_LAG_SECONDS:g} s",
            )

    def shapes(self) -> dict[str, tuple[int, ...]]:
        return (self.minutes or self.pipeline).shapes()

    def to_json(self) -> str:
        """In the oldest format that can hold it, so that as many versions as possible open it."""
        table = asdict(self)
        if not self.decision.decoder:
            del table["decision"]["decoder"]
        for section, keys in LATER_STEPS.items():
            for key in keys:
                if table[section] and not table[section][key]:
                    del table[section][key]
        return json.dumps({"format": FORMAT if self.decision.decoder else 1, **table})

    @classmethod
    def from_json(cls, text: str) -> "Metadata":
        try:
            table = dict(json.loads(text))
            version = int(table.pop("format"))
        except (ValueError, TypeError, KeyError, RecursionError) as error:
            raise FastharError("the model is damaged: its metadata cannot be read") from error
        if version > FORMAT:
            raise FastharError(
                f"the model has format version {version}, and this fasthar reads up to {FORMAT}: "
                "upgrade fasthar"
            )
        try:
            return build(cls, table)
        except SettingError as error:
            raise FastharError(f"the model's metadata is damaged or too new: {error}") from None


def seal(content: bytes) -> bytes:
    """The bytes that add a checksum of `content` to it, as one more ONNX metadata entry.

    A flipped bit in a weight leaves a valid ONNX file that gives wrong answers. Protobuf lets a
    field be appended, so the checksum can cover every byte before it and be checked without onnx.
    """
    key, value = SEAL_KEY.encode(), b"%08x" % zlib.crc32(content)
    entry = b"\x0a%c%b\x12%c%b" % (len(key), key, len(value), value)
    return b"\x72%c%b" % (len(entry), entry)


def is_intact(content: bytes) -> bool:
    size = len(seal(b""))
    return content[-size:] == seal(content[:-size])
