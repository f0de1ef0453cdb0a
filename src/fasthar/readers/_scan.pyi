from collections.abc import Mapping

from ..arrays import Array

def scan(
    lines: bytes | memoryview, separator: str, mark: str, width: int, types: Mapping[int, type]
) -> dict[int, Array] | None: ...
