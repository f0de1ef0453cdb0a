"""One simulated walk, written as the apps write theirs."""

import io
import zipfile

import numpy as np
from numpy.testing import assert_allclose

from fasthar import simulate
from fasthar.recording import GRAVITY

TIME, ACC, GYRO = simulate.motion([("walking", 8)], rate=50, jitter=0)
UP = np.tile(ACC.mean(axis=0), (len(ACC), 1))
LINEAR = ACC - UP
EPOCH = 1_698_501_144_401_773_001
NANOSECONDS = EPOCH + np.arange(len(TIME)) * 20_000_000
IN_G = ACC / GRAVITY


def text(header, *columns, separator=",", number="{:.6f}"):
    """A table. Each of `columns` is one column, or an array of several."""
    flat = [c for one in map(np.asarray, columns) for c in (one.T if one.ndim == 2 else [one])]
    cells = [[number.format(x) if c.dtype.kind == "f" else str(x) for x in c] for c in flat]
    lines = [header.replace(",", separator)] * bool(header)
    return "\n".join(lines + [separator.join(row) for row in zip(*cells, strict=True)]) + "\n"


PLAIN = text("time,ax,ay,az,gx,gy,gz", TIME, ACC, GYRO)


def write(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name if len(files) == 1 else folder


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def phyphox(separator=",", decimal=".", ios=False):
    def table(name, unit, values):
        names = [f"{a.upper()} ({unit})" if ios else f"{name} {a} ({unit})" for a in "xyz"]
        header = separator.join(f'"{cell}"' for cell in ["Time (s)", *names])
        rows = text("", TIME, values, separator=separator, number="{:.9E}")
        return f"{header}\n{rows.replace('.', decimal)}".removesuffix("\n" * ios)

    return {
        "Accelerometer.csv": table("Acceleration", "m/s^2", ACC),
        "Gyroscope.csv": table("Gyroscope", "rad/s", GYRO),
        "Linear Accelerometer.csv": table("Linear Acceleration", "m/s^2", LINEAR),
    }


def sensor_logger(sensors, platform=None, standardised=None):
    files = {
        f"{name}.csv": text("time,seconds_elapsed,z,y,x", NANOSECONDS, TIME, values[:, ::-1])
        for name, values in sensors.items()
    }
    if platform:
        flag = ("", "") if standardised is None else (",standardisation", f",{standardised}")
        files["Metadata.csv"] = (
            f"version,device name,platform{flag[0]}\n3,Phone,{platform}{flag[1]}\n"
        )
    return files


def assert_walk(recording, acc=ACC, gyro=GYRO, rows=slice(None)):
    assert_allclose(recording.acc.time, TIME[rows] - TIME[rows][0], atol=1e-6)
    assert_allclose(recording.acc.values, acc[rows], atol=1e-4)
    if gyro is None:
        assert recording.gyro is None
    else:
        assert_allclose(recording.gyro.time, recording.acc.time, atol=1e-6)
        assert_allclose(recording.gyro.values, gyro[rows], atol=1e-4)


def noted(recording, words):
    return any(words in note for note in recording.notes)
