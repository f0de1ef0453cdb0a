"""Writing a phone's samples where `fasthar classify` and `fasthar train` read them."""

import re
import unicodedata
from datetime import datetime
from io import FileIO
from itertools import count
from pathlib import Path

from ..errors import FastharError
from ..recording import SENSORS, Samples
from . import limits

SHORTEST_PAUSE = 1.0  # seconds, well over the longest step that a window bridges
UNITS = {"acc": "m/s2", "gyro": "rad/s"}
DEVICES_ON_WINDOWS = r"con|prn|aux|nul|(com|lpt)\d"


def _as_ascii(text: str) -> str:
    """With "a" for each letter or digit of any script, and "_" for each sign that joins one, as
    the vowels of Hindi and the joiners of Persian do."""

    def stand_in(character: str) -> str:
        if unicodedata.category(character).startswith("M") or character in "\u200c\u200d":
            return "_"
        return "a" if character.isalnum() else character

    return "".join(map(stand_in, text))


def checked_label(label: object) -> str:
    """A label is a folder's name, so it is refused rather than altered."""
    if (
        not isinstance(label, str)
        or len(label) > limits.LABEL_LENGTH
        or not re.fullmatch(r"a([a_ -]*[a_])?", _as_ascii(label))
        or re.fullmatch(DEVICES_ON_WINDOWS, label.lower())
    ):
        raise FastharError(
            f"a label names a folder: use up to {limits.LABEL_LENGTH} letters, digits, spaces, "
            "- and _, starting with a letter or digit"
        )
    return label


class Recorder:
    """Writes FOLDER/LABEL/TIME-DEVICE/, with a file for each sensor as each has its own stamps.

    Nothing is buffered, so a killed process leaves all that it was given. Nothing is made until
    there is acceleration to write, because an empty recording would stop `fasthar train`.
    """

    def __init__(self, folder: Path, label: object, device: str) -> None:
        self.label = checked_label(label)
        self.path: Path | None = None
        self.samples = 0
        self._parent = folder / self.label
        words = (device[slice(*one.span())] for one in re.finditer("a[a_]*", _as_ascii(device)))
        self._device = "-".join(words)[:32].strip("-") or "phone"
        self._files: dict[str, FileIO] = {}
        self._paused = self._pause = 0.0  # seconds: of the earlier pauses, and of the present one

    def pause(self, seconds: float) -> None:
        """Leave a gap before the next samples, as the device's clock will not."""
        if self._files:
            self._pause = max(self._pause, SHORTEST_PAUSE, seconds if seconds < 1e9 else 0)

    def write(self, samples: Samples) -> None:
        if not self._files and "acc" not in samples:
            return
        if not self._files or self.path is None:
            self.path, self._paused, self._pause = self._new_folder(), 0.0, 0.0
        self._paused, self._pause = self._paused + self._pause, 0.0
        for name, (time, values) in sorted(samples.items()):
            rows = zip((time + self._paused).tolist(), values.tolist(), strict=True)
            text = "".join(f"{t:.9f},{x:.9g},{y:.9g},{z:.9g}\n" for t, (x, y, z) in rows)
            if name not in self._files:
                self._files[name] = FileIO(self.path / f"{SENSORS[name]}.csv", "x")
                axes = ",".join(f"{name}_{axis} ({UNITS[name]})" for axis in "xyz")
                text = f"time (s),{axes}\n{text}"
            data = text.encode()
            while data:
                data = data[self._files[name].write(data) :]
            self.samples += len(time) if name == "acc" else 0

    def close(self) -> None:
        """Samples written afterwards start another recording."""
        while self._files:
            self._files.popitem()[1].close()

    def _new_folder(self) -> Path:
        self._parent.mkdir(parents=True, exist_ok=True)
        name = f"{datetime.now():%Y-%m-%d-%H%M%S}-{self._device}"
        paths = (self._parent / (f"{name}-{n}" if n > 1 else name) for n in count(1))
        while True:
            try:
                (path := next(paths)).mkdir()
            except FileExistsError:
                continue
            return path
