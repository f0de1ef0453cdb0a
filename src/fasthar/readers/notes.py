"""The record of what was assumed and repaired."""

from collections import Counter
from typing import SupportsInt


class Notes:
    """Notes in the order that they first arose; a repeated note appears once."""

    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()

    def add(self, text: str) -> None:
        self._counts[text] += 0

    def count(self, text: str, number: SupportsInt) -> None:
        """Add to the number that stands for the first ``{n}`` in `text`."""
        if number:
            self._counts[text] += int(number)

    def texts(self) -> tuple[str, ...]:
        return tuple(text.replace("{n}", str(count), 1) for text, count in self._counts.items())
