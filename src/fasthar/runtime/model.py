"""Opening a model file, and running its network."""

import os
from contextlib import suppress
from functools import cached_property, lru_cache
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..arrays import Array, Floats
from ..errors import FastharError, MissingFileError
from ..kernels import backend
from .engines.compiled import onnx_file
from .engines.compiled.compact import Unsuited, check_pipeline, find_network
from .engines.compiled.layout import Layout, Network, lay_out
from .metadata import KEY, SEAL_KEY, Metadata, is_intact

if TYPE_CHECKING:
    from concurrent.futures import Executor

    import onnxruntime

    from .engines import Engine
    from .engines.compiled import _engine

SHIPPED = Path(import_module("fasthar.models").__path__[0])
ModelName = str | os.PathLike[str] | None
NOT_ONNX = "the model is damaged, or is not an ONNX file"


def open_session(content: bytes, threads: int = 1) -> "onnxruntime.InferenceSession":
    import onnxruntime

    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads, options.inter_op_num_threads = threads, 1
    options.log_severity_level = 4  # failures arrive as exceptions
    # Left to spin, the waiting threads keep whole cores busy between windows.
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")
    return onnxruntime.InferenceSession(
        content, options, providers=["CPUExecutionProvider"], enable_fallback=0
    )


def _metadata(content: bytes) -> Metadata:
    try:
        entries = onnx_file.read_metadata(content)
    except ValueError as error:
        raise FastharError(NOT_ONNX) from error
    if KEY not in entries:
        raise FastharError(
            "the model has no fasthar metadata: it is damaged, or not from `fasthar train`"
        )
    metadata = Metadata.from_json(entries[KEY])
    if SEAL_KEY in entries and not is_intact(content):
        raise FastharError(
            "the model is damaged: its checksum does not match "
            f"(after editing a model on purpose, delete its {SEAL_KEY} entry)"
        )
    return metadata


class Model:
    """A model file, and the engine that suits it. One instance may serve many threads."""

    def __init__(self, content: bytes, threads: int = 1) -> None:
        self.content, self._threads = content, threads
        self.metadata = _metadata(content)
        self.compiled = self._compile()
        if not (self.compiled and self.compiled.layout.network.is_int8):
            _ = self.session  # so that a bad network is refused now

    def __reduce__(self) -> tuple[Any, ...]:
        return opened, (self.content, self._threads)

    def layout(self) -> Layout:
        """The whole model as the C engine reads it; or `Unsuited`, with the reason."""
        check_pipeline(self.metadata)
        try:
            graph = onnx_file.read_graph(self.content)
        except ValueError as error:
            raise FastharError(f"the model is damaged: {error}") from error
        return lay_out(self.metadata, find_network(graph, self.metadata))

    def _compile(self) -> "_engine.Model | None":
        try:
            check_pipeline(self.metadata)
        except Unsuited:
            return None
        try:
            layout = self.layout()
        except Unsuited:
            layout = lay_out(self.metadata, Network())
        if backend() == "cython":
            with suppress(ImportError):
                from .engines.compiled.engine import compile_model

                return compile_model(layout)
        return None

    def new_engine(
        self, patience: float = 0.0, pool: "Executor | None" = None, workers: int = 0
    ) -> "Engine":
        """`patience` is as for `Stream`. The engine may use `workers` threads of a `pool`."""
        if self.metadata.minutes:
            raise FastharError("this model takes a file of ExtraSensory features, not raw motion")
        self.metadata.pipeline.require_sensors()
        if self.compiled:
            from .engines.compiled.engine import CompiledEngine

            return CompiledEngine(self, patience, pool, workers)
        from .engines.reference import ReferenceEngine

        return ReferenceEngine(self, patience)

    @cached_property
    def session(self) -> "onnxruntime.InferenceSession":
        try:
            session = open_session(self.content, self._threads)
        except ImportError:
            raise
        except Exception as error:  # ONNX Runtime's errors share no base class
            raise FastharError(NOT_ONNX) from error
        takes = {entry.name: tuple(entry.shape[1:]) for entry in session.get_inputs()}
        output = session.get_outputs()[0]
        if takes != self.metadata.shapes() or output.shape[1:] != [len(self.metadata.classes)]:
            raise FastharError("the model is damaged: its network does not fit its metadata")
        self._outputs = [output.name]
        return session

    def run(self, inputs: dict[str, Array]) -> Floats:
        """(w, classes) probabilities, from ONNX Runtime."""
        return self.session.run(self._outputs, inputs)[0]


def shipped_names() -> list[str]:
    return sorted(path.stem for path in SHIPPED.glob("*.onnx"))


def locate(model: ModelName) -> Path:
    if not isinstance(model, str | os.PathLike | None):
        raise FastharError(f"model must be a name or a path, not {type(model).__name__}")
    if model is None or model == "default-int8":  # its name in version 0.1.0
        model = "default"
    if model in shipped_names():
        return SHIPPED / f"{model}.onnx"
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


_cached = lru_cache(maxsize=8)(Model)


def opened(content: bytes, threads: int = 1) -> Model:
    """Models are shared between all who open the same bytes."""
    return _cached(content, threads)


def load(model: ModelName = None, threads: int = 1) -> Model:
    """A model by shipped name or path."""
    path = locate(model)
    try:
        return opened(path.read_bytes(), threads)
    except OSError as error:
        raise FastharError(f"{path}: cannot be read: {error.strerror}") from error
    except FastharError as error:
        raise FastharError(f"{path}: {error}") from error
