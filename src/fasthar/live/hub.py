"""All the phones, and where their predictions go."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from ..errors import FastharError
from ..runtime.model import ModelName
from ..runtime.stream import Stream
from . import limits
from .phone import Phone
from .recorder import Recorder


class FullError(FastharError):
    """There is no room for another phone."""


class Hub:
    """Gives each phone a stream of its own.

    Args:
        models: One, or several that vote.
        folder: For recordings.
        emit: Takes each prediction.
        report: Takes each line for the person at the terminal.
    """

    def __init__(
        self,
        models: Sequence[ModelName],
        folder: Path,
        emit: Callable[[dict[str, Any]], None],
        report: Callable[[str], None],
    ) -> None:
        self.phones: dict[str, Phone] = {}
        self.folder, self.report = folder, report
        self._models, self._emit = list(models) or [None], emit
        self._trial = Stream(self._models)  # so that a bad model is refused before any phone comes

    def add(self, name: str, source: str) -> Phone:
        if len(self.phones) >= limits.PHONES:
            raise FullError(f"the server is full: it takes {limits.PHONES} phones")
        while name in self.phones:
            name += "'"
        self.phones[name] = Phone(name, source, Stream(self._models), self._emit, self.report)
        return self.phones[name]

    def remove(self, phone: Phone) -> None:
        phone.stop_recording()
        phone.flush()
        del self.phones[phone.name]

    def record(self, name: object, label: object) -> None:
        """Start recording a phone, or stop if the label is None."""
        phone = self.phones.get(name) if isinstance(name, str) else None
        if phone is None:
            raise FastharError("no phone of that name is connected")
        recorder = None if label is None else Recorder(self.folder, label, phone.name)
        phone.stop_recording()
        phone.recorder = recorder

    def tick(self, now: float) -> None:
        for phone in self.phones.values():
            if phone.is_overdue(now):
                phone.flush()

    def close(self) -> None:
        for phone in list(self.phones.values()):
            self.remove(phone)

    def state(self, chosen: str) -> dict[str, Any]:
        """What the page shows: the chosen phone, or else one that is sending."""
        phones = self.phones.values()
        shown = self.phones.get(chosen) or min(
            phones, key=lambda phone: phone.state != "live", default=None
        )
        return {
            "classes": self._trial.classes,
            "delay": self._trial.delay,
            "folder": str(self.folder),
            "phones": [phone.summary() for phone in phones],
            "shown": shown and shown.detail(),
        }
