"""What a model file says about itself. docs/papers.md describes the format."""

import json
import zlib
from dataclasses import asdict, dataclass, field
from typing import Any

from ..errors import FastharError
from ..pipeline import Pipeline
from ..pipeline.minutes import Minutes
from ..settings import SettingError, build, ensure

FORMAT = 1
KEY = "fasthar"
SEAL_KEY = "fasthar.crc32"
UNKNOWN = "unknown"


@dataclass(frozen=True)
class Decision:
    """How a network's probabilities become predictions."""

    smoothing: int = 0  # windows on each side that have a say
    min_confidence: float = 0.0  # below this the activity is unknown
    threshold: float = 0.5  # from which each of several labels holds

    def __post_init__(self) -> None:
        ensure(0 <= self.smoothing <= 100, "smoothing", "must be from 0 to 100")
        for key in ("min_confidence", "threshold"):
            ensure(0 <= getattr(self, key) <= 1, key, "must be from 0 to 1")


@dataclass(frozen=True)
class Metadata:
    classes: tuple[str, ...]
    pipeline: Pipeline
    decision: Decision = field(default_factory=Decision)
    minutes: Minutes | None = None  # in place of the pipeline, for a model of features
    multi_label: bool = False
    provenance: dict[str, Any] = field(default_factory=dict)

    def shapes(self) -> dict[str, tuple[int, ...]]:
        return (self.minutes or self.pipeline).shapes()

    def to_json(self) -> str:
        return json.dumps({"format": FORMAT, **asdict(self)})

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
