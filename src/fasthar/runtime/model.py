"""Opening a model file, and running its network."""

import os
from collections.abc import Callable
from functools import lru_cache
from importlib import import_module
from pathlib import Path

import numpy as np
import onnxruntime

from ..arrays import Array, Floats
from ..errors import FastharError, MissingFileError
from .metadata import KEY, SEAL_KEY, UNKNOWN, Metadata, is_intact
from .timeline import JOINER, Prediction

SHIPPED = Path(import_module("fasthar.models").__path__[0])
ModelName = str | os.PathLike[str] | None


def open_session(content: bytes, threads: int = 1) -> onnxruntime.InferenceSession:
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads, options.inter_op_num_threads = threads, 1
    options.log_severity_level = 4  # failures arrive as exceptions
    # Left to spin, the waiting threads keep whole cores busy between windows.
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")
    return onnxruntime.InferenceSession(
        content, options, providers=["CPUExecutionProvider"], enable_fallback=0
    )


class Model:
    """A network in ONNX Runtime, with its metadata. One instance may serve many threads."""

    def __init__(self, content: bytes, threads: int = 1) -> None:
        try:
            self.session = open_session(content, threads)
            entries = self.session.get_modelmeta().custom_metadata_map
        except Exception as error:  # ONNX Runtime's errors share no base class
            raise FastharError("the model is damaged, or is not an ONNX file") from error
        if KEY not in entries:
            raise FastharError(
                "the model has no fasthar metadata: it is damaged, or not from `fasthar train`"
            )
        self.metadata = Metadata.from_json(entries[KEY])
        if SEAL_KEY in entries and not is_intact(content):
            raise FastharError(
                "the model is damaged: its checksum does not match "
                f"(after editing a model on purpose, delete its {SEAL_KEY} entry)"
            )
        takes = {entry.name: tuple(entry.shape[1:]) for entry in self.session.get_inputs()}
        output = self.session.get_outputs()[0]
        gives = list(output.shape[1:])
        if takes != self.metadata.shapes() or gives != [len(self.metadata.classes)]:
            raise FastharError("the model is damaged: its network does not fit its metadata")
        self._outputs = [output.name]

    def run(self, inputs: dict[str, Array]) -> Floats:
        """(w, classes) probabilities."""
        return self.session.run(self._outputs, inputs)[0]

    def bound(self, inputs: dict[str, Array]) -> Callable[[], Floats]:
        """A quicker `run`, on what those arrays hold when it is called. It reuses its result."""
        binding = self.session.io_binding()
        result = np.empty(
            (len(next(iter(inputs.values()))), len(self.metadata.classes)), np.float32
        )
        for name, array in inputs.items():
            binding.bind_cpu_input(name, array)
        binding.bind_output(
            self._outputs[0], "cpu", 0, np.float32, result.shape, result.ctypes.data
        )

        def run() -> Floats:
            self.session.run_with_iobinding(binding)
            return result

        return run

    def predict(self, start: float, end: float, probabilities: list[float]) -> Prediction:
        classes, decision = self.metadata.classes, self.metadata.decision
        confidence = min(max(probabilities), 1.0)
        if self.metadata.multi_label:
            held = {
                c: p for c, p in zip(classes, probabilities, strict=True) if p >= decision.threshold
            }
            activity = JOINER.join(held) or UNKNOWN
            confidence = sum(held.values()) / len(held) if held else confidence
        elif confidence >= decision.min_confidence:
            activity = classes[probabilities.index(max(probabilities))]
        else:
            activity = UNKNOWN
        return Prediction(start, end, activity, confidence, tuple(probabilities))


def shipped_names() -> list[str]:
    return sorted(path.stem for path in SHIPPED.glob("*.onnx"))


def locate(model: ModelName) -> Path:
    if not isinstance(model, str | os.PathLike | None):
        raise FastharError(f"model must be a name or a path, not {type(model).__name__}")
    if model is None or model in shipped_names():
        return SHIPPED / f"{model or 'default'}.onnx"
    path = Path(model).expanduser()
    if path.is_file():
        return path
    if (SHIPPED / "recipes" / f"{path.name}.toml").is_file():
        raise MissingFileError(
            f"{model}: this is a recipe, with no weights; "
            f"make the model with `fasthar train {model} -o {model}.onnx`"
        )
    raise MissingFileError(
        f"{model}: no such model file; the shipped models are: {', '.join(shipped_names())}"
    )


@lru_cache(maxsize=8)
def opened(content: bytes, threads: int = 1) -> Model:
    """Sessions are shared between all who open the same bytes."""
    return Model(content, threads)


def load(model: ModelName = None, threads: int = 1) -> Model:
    """A model by shipped name or path."""
    path = locate(model)
    try:
        return opened(path.read_bytes(), threads) if threads > 1 else opened(path.read_bytes())
    except OSError as error:
        raise FastharError(f"{path}: cannot be read: {error.strerror}") from error
    except FastharError as error:
        raise FastharError(f"{path}: {error}") from error
