"""Names for the array types that pass between fasthar's parts."""

from typing import Any, TypeAlias

import numpy as np

Array: TypeAlias = np.ndarray[Any, np.dtype[Any]]
Floats: TypeAlias = np.ndarray[Any, np.dtype[np.float32]]
Seconds: TypeAlias = np.ndarray[Any, np.dtype[np.float64]]
