"""The former home of `protect`."""

from ..paths import protect

__all__ = ["protect"]
