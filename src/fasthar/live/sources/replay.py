"""A file, played as if it were being recorded."""

import asyncio

from ...readers import Options, read_chunks
from ...recording import Samples, between_breaks
from ..phone import Phone

STEP = 0.2  # seconds of samples in a push


async def run(phone: Phone, path: str, speed: float, options: Options) -> None:
    """A speed of 0 plays without waiting."""
    chunks = read_chunks(path, options)
    while chunk := await asyncio.to_thread(next, chunks, None):
        for note in chunk.notes:
            phone.note(note)
        for i, part in enumerate(between_breaks(chunk)):
            if i:
                phone.pause()
            await _play(phone, {k: part[k] for k in ("acc", "gyro") if k in part}, speed)


async def _play(phone: Phone, samples: Samples, speed: float) -> None:
    clock = asyncio.get_running_loop().time
    due = clock()
    while samples := {name: one for name, one in samples.items() if len(one[0])}:
        # Starting from the next sample skips the gaps, which may be hours long.
        until = min(time.item(0) for time, _ in samples.values()) + STEP * max(speed or 25, 1)
        part = {}
        for name, (time, values) in samples.items():
            end = time.searchsorted(until, "right")
            part[name], samples[name] = (time[:end], values[:end]), (time[end:], values[end:])
        phone.push(part)
        due += STEP / min(speed, 1) if speed else 0
        await asyncio.sleep(max(due - clock(), 0))
