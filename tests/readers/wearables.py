"""Wearables' files, written from their makers' descriptions of the formats."""

import struct
from datetime import datetime, timedelta
from functools import reduce
from operator import xor

import numpy as np

START = datetime(2024, 2, 29, 23, 59, 56)
UNIX = datetime(1970, 1, 1)
TICKS = (START - datetime(1, 1, 1)) // timedelta(microseconds=1) * 10


def cwa_header(is_ax6=False):
    return struct.pack("<2sHB", b"MD", 1020, 0x64 if is_ax6 else 0x17).ljust(1024, b"\xff")


def cwa_payloads(in_g, degrees=None, packed=True):
    """The bytes of each full block's samples, their layout, and the code of their scales."""
    if degrees is not None:  # at 8 g and 2000 deg/s
        numbers = np.rint(np.hstack([degrees * 32768 / 2000, in_g * 4096])).astype("<i2")
        layout, scales = 0x62, 4 << 13 | 2 << 10
    elif packed:
        exponent = np.maximum(np.ceil(np.log2(np.abs(in_g * 256).max(axis=1) / 511)), 0).astype(int)
        x, y, z = np.rint(in_g.T * 256 / 2**exponent).astype(int) & 1023
        numbers, layout, scales = (exponent << 30 | z << 20 | y << 10 | x).astype("<u4"), 0x30, 0
    else:
        numbers, layout, scales = np.rint(in_g * 256).astype("<i2"), 0x32, 0
    return numbers.tobytes(), numbers[0].nbytes, layout, scales


def cwa_blocks(data, sample_bytes, layout, scales, rate=50.0, code=9, first=0, fractions=True):
    """`rate` is the true one, and `code` the set one: 9 for 50 Hz. `first` numbers the block."""
    full, nominal = 480 // sample_bytes, 3200 / 2 ** (15 - code)
    count = -(-len(data) // 480)
    number = first + np.arange(count)
    # The device reads its clock at some sample, here the block's last.
    offset = np.full(count, full - 1)
    seconds, fraction = np.divmod((number * full + offset) / rate, 1)
    ticks = (fraction * 32768).astype(int)
    offset -= (ticks / 32768 * (nominal if fractions else rate)).astype(int)
    moment = np.datetime64(START) + seconds.astype("m8[s]")
    month, day = moment.astype("M8[M]"), moment.astype("M8[D]")
    clock = (moment - day).astype("m8[s]").astype(int)
    months = month.astype(int) - 360
    date = months // 12 << 9 | months % 12 + 1 << 5 | (day - month).astype(int) + 1
    blocks = np.zeros(count, "S2,<u2,<u2,<u4,<u4,<u4,<u2,<u2,u1,u1,u1,u1,<i2,<u2,S480,<u2")
    blocks["f0"], blocks["f1"], blocks["f4"] = b"AX", 508, number
    blocks["f2"] = 0x8000 | ticks if fractions else 7
    blocks["f5"] = date << 17 | clock // 3600 << 12 | clock // 60 % 60 << 6 | clock % 60
    blocks["f6"], blocks["f10"], blocks["f11"] = scales | 99, 0x40 | code, layout
    blocks["f12"] = offset
    blocks["f13"] = np.minimum(len(data) // sample_bytes - full * np.arange(count), full)
    blocks["f14"] = np.frombuffer(data.ljust(480 * count, b"\0"), "S480")
    blocks["f15"] = -blocks.view("<u2").reshape(count, -1).sum(axis=1, dtype=int) & 0xFFFF
    return blocks.tobytes()


def cwa(in_g, degrees=None, packed=True, **clock):
    return cwa_header(degrees is not None) + cwa_blocks(
        *cwa_payloads(in_g, degrees, packed), **clock
    )


def geneactiv_bin(in_g, rate=50):
    gains, offsets = np.array([25875, 25734, 25538]), np.array([439, -662, -3056])
    lines = ["Device Identity", "Device Type:GENEActiv    ", "Study Code:\0\0\0\0\0\0\0\0"]
    lines += ["Time Zone:GMT -04:00", "", "Calibration Data"]
    for axis, gain, offset in zip("xyz", gains, offsets, strict=True):
        lines += [f"{axis} gain:{gain}", f"{axis} offset:{offset}"]
    raw = np.rint((in_g * gains + offsets) / 100).astype(int) & 0xFFF
    for first in range(0, len(raw), 300):
        time = START + timedelta(seconds=first / rate)
        lines += ["Recorded Data", "Device Unique Serial Code:1", f"Sequence Number:{first // 300}"]
        lines += [f"Page Time:{time:%Y-%m-%d %H:%M:%S:%f}"[:-3], "Unassigned:", "Temperature:21.5"]
        lines += ["Battery voltage:4.1", "Device Status:Recording", f"Measurement Frequency:{rate}"]
        lines += ["".join(f"{x:03X}{y:03X}{z:03X}FFC" for x, y, z in raw[first : first + 300])]
    return "\r\n".join([*lines, ""]).encode()


def twelve_bits(in_g, scale):
    digits = "".join(
        f"{n & 0xFFF:03x}" for n in np.rint(in_g[:, [1, 0, 2]] * scale).astype(int).flat
    )
    return bytes.fromhex(digits + "0" * (len(digits) % 2))


def gt3x_record(kind, second, payload):
    stamp = int((START - UNIX).total_seconds()) + second
    body = struct.pack("<BBIH", 0x1E, kind, stamp, len(payload)) + payload
    return body + bytes([~reduce(xor, body) & 0xFF])


def gt3x_records(in_g, kind=26, scale=256, rate=50):
    """One for each second."""
    seconds = in_g.reshape(-1, rate, 3)
    if kind == 0:
        return [gt3x_record(0, i, twelve_bits(one, scale)) for i, one in enumerate(seconds)]
    counts = np.rint(seconds * scale).astype("<i2")
    return [gt3x_record(26, i, one.tobytes()) for i, one in enumerate(counts)]


def gt3x_info(serial="TAS1", seconds=None, rate=50):
    last = f"Last Sample Time: {TICKS + seconds * 10**7}\r\n" if seconds else ""
    return f"Serial Number: {serial}\r\nSample Rate: {rate}\r\nStart Date: {TICKS}\r\n{last}"
