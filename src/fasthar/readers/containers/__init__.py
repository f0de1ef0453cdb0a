"""Stage 1: the files that a folder, zip, gzip or pipe holds, and their text."""

from .members import is_hidden

__all__ = ["is_hidden"]
