"""Preprocessing, as a description that a model file carries and the code that runs it.

    samples -> Gridder -> even rows -> Windower -> raw windows -> Pipeline.inputs -> tensors

A whole recording is one large push to the incremental code, so batch and stream cannot differ.
"""

from .description import Pipeline
from .grid import Gridder, Rows
from .windower import Windower, Windows

__all__ = ["Gridder", "Pipeline", "Rows", "Windower", "Windows"]
