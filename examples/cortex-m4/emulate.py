"""Runs the firmware under QEMU on a recording: python emulate.py RECORDING [MODEL]

It needs Debian's gcc-arm-none-eabi, libnewlib-arm-none-eabi and qemu-system-arm.
"""

import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

import fasthar

HERE = Path(__file__).resolve().parent
SAMPLE = np.dtype(
    [("milliseconds", "<u4"), ("sensors", "<u4"), ("acc", "<f4", 3), ("gyro", "<f4", 3)]
)
INSTRUCTIONS_PER_TICK = 40
FIRST_COUNT = 2**32 - 20_000  # so that the counter wraps after 20 s


class Run(NamedTuple):
    windows: list[tuple[str, float]]  # each one's activity and start
    steps: int
    instructions: int  # in the engine
    stack: int  # bytes


def samples(recording):
    """board.h's records, in order of time. Sensors with the same stamps share them."""
    acc, gyro = recording.acc, recording.gyro
    together = gyro and np.array_equal(acc.time, gyro.time)
    parts = [(recording.breaks, 0, {}), (acc.time, 1, {"acc": acc.values})]
    if together:
        parts[1] = (acc.time, 3, {"acc": acc.values, "gyro": gyro.values})
    elif gyro:
        parts.insert(1, (gyro.time, 2, {"gyro": gyro.values}))
    rows = []
    for time, sensors, values in parts:
        rows.append(np.zeros(len(time), SAMPLE))
        counts = np.rint(1000 * np.asarray(time)).astype(np.int64) + FIRST_COUNT
        for name, column in {"milliseconds": counts % 2**32, "sensors": sensors, **values}.items():
            rows[-1][name] = column
    return np.concatenate(rows)[np.argsort(np.concatenate([one[0] for one in parts]), stable=True)]


def make(folder, *arguments):
    """The Makefile's output, with the library and the firmware in `folder`."""
    places = (
        f"LIBRARY={folder / 'library'}",
        f"FIRMWARE={folder / 'firmware.elf'}",
        f"DATA={folder}",
    )
    command = ["make", "--silent", "-C", HERE, *places, *arguments]
    done = subprocess.run(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=600,
        stdin=subprocess.DEVNULL,
    )
    if done.returncode:
        raise RuntimeError(done.stdout)
    return done.stdout


def build(folder, model="default", *arguments):
    """The firmware's bytes of flash, and of RAM without its stack."""
    export = ["export", model, "--format", "c", "-o", folder / "library"]
    subprocess.run([sys.executable, "-m", "fasthar", *export], check=True, capture_output=True)
    make(folder, *arguments)
    listing = subprocess.check_output(
        ["arm-none-eabi-size", "-A", folder / "firmware.elf"], text=True
    )
    sizes = {
        line.split()[0]: int(line.split()[1]) for line in listing.splitlines() if line[:1] == "."
    }
    flash = sum(sizes.get(name, 0) for name in (".text", ".ARM.exidx", ".data"))
    return flash, sizes[".data"] + sizes[".bss"]


def run(folder, recording):
    samples(recording).tofile(folder / "samples.bin")
    printed = make(folder, "run").splitlines()
    lines = [line.rsplit(" ", 1) for line in printed if not line.startswith("qemu-system-arm:")]
    steps, ticks, stack = (int(number) for _, number in lines[-3:])
    windows = [(activity, int(start) / 1000) for activity, start in lines[:-3]]
    return Run(windows, steps, ticks * INSTRUCTIONS_PER_TICK, stack)


if __name__ == "__main__":
    recording = fasthar.read(sys.argv[1])
    with tempfile.TemporaryDirectory() as scratch:
        flash, ram = build(Path(scratch), *sys.argv[2:3])
        found = run(Path(scratch), recording)
    for activity, start in found.windows:
        print(f"{start:9.3f}  {activity}")
    print(
        f"{found.steps} steps; {flash:,} bytes of flash and {ram + found.stack:,} of RAM; "
        f"{found.instructions / recording.duration:,.0f} instructions for each second"
    )
