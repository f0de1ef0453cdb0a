"""All the phones, and where their predictions go."""

import re
from collections.abc import Callable, Sequence
from itertools import count
from pathlib import Path
from typing import Any

from ..errors import FastharError
from ..runtime.model import ModelName
from ..runtime.stream import Stream
from ..text import printable
from . import limits
from .phone import Phone
from .recorder import Recorder

MACHINE_MADE = r"[0-9A-Fa-f-]{16,}"  # a UUID, or Android's identifier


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
        self._numbers = count(1)
        self._asked_titles: dict[str, str] = {}
        self._trial = Stream(self._models)  # so that a bad model is refused before any phone comes

    def add(self, name: str, source: str) -> Phone:
        if len(self.phones) >= limits.PHONES:
            raise FullError(f"the server is full: it takes {limits.PHONES} phones")
        while name in self.phones:
            name += "'"
        phone = Phone(name, source, Stream(self._models), self._emit, self.report)
        if re.fullmatch(MACHINE_MADE, name):
            phone.title = f"Phone {next(self._numbers)}"
        self.phones[name] = phone
        return phone

    def rename(self, phone: Phone, title: str) -> None:
        """A title that another phone has gets a number."""
        title = printable(title[: limits.LABEL_LENGTH]).strip() or phone.title
        if self._asked_titles.get(phone.name) != title:
            self._asked_titles[phone.name] = title
            taken = {other.title for other in self.phones.values() if other is not phone}
            numbered = (f"{title} {n}" if n > 1 else title for n in count(1))
            phone.title = next(one for one in numbered if one not in taken)

    def remove(self, phone: Phone) -> None:
        phone.stop_recording()
        phone.flush()
        del self.phones[phone.name]
        self._asked_titles.pop(phone.name, None)

    def record(self, name: object, label: object) -> None:
        """Start recording a phone, by its name or title; or stop if the label is None."""
        known = {phone.title: phone for phone in self.phones.values()} | self.phones
        phone = known.get(name) if isinstance(name, str) else None
        if phone is None:
            raise FastharError("no phone of that name is connected")
        # A number depends on the order of arrival, so it would not name the same phone next time.
        device = phone.title if phone.name in self._asked_titles else phone.name
        recorder = None if label is None else Recorder(self.folder, label, device)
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
