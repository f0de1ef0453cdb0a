import asyncio
import json
import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from live_rig import PATIENCE, assert_as_classify, asynchronous, following, process, until

import fasthar
from fasthar import FastharError
from fasthar.live.hub import Hub
from fasthar.live.lines import SKIPPED, Lines
from fasthar.readers import Options

tty = pytest.importorskip("tty", reason="needs pseudo-terminals")
FILES = ["simulated", "arduino/v-walking/walking.csv", "sensor-logger/l-jogging/jogging.csv"]


@pytest.fixture
def file(request, real, csv_file):
    return csv_file if request.param == "simulated" else real("exports") / request.param


@contextmanager
def terminal():
    """The board's end as a file, and the port's name."""
    board, port = os.openpty()
    tty.setraw(port)
    with open(board, "wb") as writer, open(port, "rb"):
        yield writer, os.ttyname(port)


def send(board, data):
    board.write(data)
    board.flush()


def board_lines(recording, separator=","):
    """In milliseconds, g and deg/s."""
    time, acc, gyro = recording.acc.time, recording.acc.values, recording.gyro.values
    rows = np.column_stack([time * 1000, acc / 9.80665, np.degrees(gyro)])
    return [separator.join(f"{cell:.5f}" for cell in row).encode() + b"\r\n" for row in rows]


def fed(data, folder, **options):
    predictions, notes = [], []
    hub = Hub([], folder, predictions.append, notes.append)
    lines = Lines(hub.add("board", "lines"), Options(**options))
    for start in range(0, len(data), 997):
        lines.feed(data[start : start + 997])
    lines.finish()
    hub.close()
    return predictions, "\n".join(notes)


@pytest.mark.parametrize("separator", [",", ", ", "\t", " ", ";"])
def test_noise_is_skipped_and_inferred_units_are_said(outing, tmp_path, separator):
    lines = board_lines(outing, separator)
    lines[700:700] = [b"\xff\xfe\0\n", b"1,2\n", b"9" * 10**4 + b"\n", lines[699], b"ovf\n"]
    data = b"boot 1.2\n" + b"".join(lines)
    predictions, notes = fed(data.replace(b".", b",") if separator == ";" else data, tmp_path)
    for said in ("took the columns as", "in ms", "in g", "in deg/s", SKIPPED):
        assert said in notes
    assert_as_classify(predictions, outing)


@pytest.mark.parametrize(
    "pattern",
    [
        "t:{} ax:{} ay:{} az:{} gx:{} gy:{} gz:{}\r\n",
        "Time: {} ms\nAcceleration: X = {}, Y = {}, Z = {} g\nGyro: X = {}, Y = {}, Z = {}\n\n",
        "10:15:00.000 -> {},{},{},{},{},{},{}\n",
    ],
)
def test_lines_from_a_serial_monitor(outing, tmp_path, pattern):
    samples = (pattern.format(*line.decode().strip().split(",")) for line in board_lines(outing))
    predictions, notes = fed(f"MPU6050 found: 1\n{''.join(samples)}".encode(), tmp_path)
    assert "in deg/s" in notes
    assert_as_classify(predictions, outing)


def test_what_cannot_be_told_is_asked_for(outing, tmp_path):
    counts = np.rint(outing.acc.values / 9.80665 * 16384).astype(int)
    data = "".join(f"{x} {y} {z}\n" for x, y, z in counts).encode()
    for options, remedy in (({}, "--rate"), ({"rate": 60}, "--acc-unit")):
        with pytest.raises(FastharError, match=remedy):
            fed(data, tmp_path, **options)
    predictions, _ = fed(data, tmp_path, rate=60, acc_unit=16384)
    assert_as_classify(predictions, fasthar.read(counts, rate=60, acc_unit=16384))
    with pytest.raises(FastharError, match="no line holds three numbers"):
        fed(b"hello\n" * 2000, tmp_path)


@pytest.mark.parametrize("file", FILES, indirect=True)
@asynchronous
async def test_a_serial_port_that_is_unplugged_halfway(file, tmp_path):
    lines, link = file.read_bytes().splitlines(keepends=True), tmp_path / "port"
    half = len(lines) // 2
    with terminal() as (first, first_name), terminal() as (second, second_name):
        link.symlink_to(first_name)
        async with following(str(link), tmp_path) as rig:
            rig.hub.record(rig.phone.name, "all")

            async def plug(board, times, part, total):
                opened = "opened the port" + f" ({times})"
                await until(lambda: opened in rig.phone.detail()["notes"])
                await asyncio.to_thread(send, board, b"".join(part))
                await until(lambda: rig.phone.recorder.samples >= total)

            await plug(first, 1, lines[:half], half - 1)
            link.unlink()
            link.symlink_to(second_name)
            first.close()
            await plug(second, 2, [lines[half - 1][3:], *lines[half:]], len(lines) - 1)
    assert_as_classify(rig.predictions, file)


@pytest.mark.parametrize("file", FILES[:2], indirect=True)
def test_standard_input(file):
    with file.open() as lines, process("-", stdin=lines) as server:
        out, _ = server.communicate(timeout=PATIENCE)
    assert server.returncode == 0
    assert_as_classify([json.loads(line) for line in out.splitlines()], file)


@asynchronous
async def test_the_example_for_a_serial_imu(outing):
    example = Path(__file__).parents[2] / "examples" / "serial_imu.py"
    windows = fasthar.classify(outing).windows[:-5]  # it never flushes
    # Opening a port discards what is waiting in it, so the board starts only after that.
    announce = (
        "import runpy, serial, sys; opened = serial.Serial.open; sys.argv.pop(0); "
        "serial.Serial.open = lambda port: (opened(port), print(flush=True)); "
        "runpy.run_path(sys.argv[0])"
    )
    with terminal() as (board, name):
        loop = await asyncio.create_subprocess_exec(
            sys.executable, "-c", announce, example, name, stdout=subprocess.PIPE
        )
        try:
            await loop.stdout.readline()
            await asyncio.to_thread(send, board, b"boot\n" + b"".join(board_lines(outing)))
            found = [(await loop.stdout.readline()).decode().split()[2] for _ in windows]
        finally:
            loop.kill()
            await loop.wait()
    assert found == [window.activity for window in windows]
