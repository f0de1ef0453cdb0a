import contextlib
import gzip
import io
import json

import polars as pl
import pytest
import wearables
from hypothesis import given, settings
from hypothesis import strategies as st
from layouts import LAYOUTS
from samples import (
    ACC,
    GYRO,
    IN_G,
    LINEAR,
    PLAIN,
    TIME,
    UP,
    assert_walk,
    phyphox,
    sensor_logger,
    text,
    write,
    zipped,
)

import fasthar
from fasthar import FastharError
from fasthar.readers import limits


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (
            lambda: zipped({"a.csv": bytes(limits.SMALL_BYTES + 1)}),
            "over the limit of 500 times its size",
        ),
        (
            lambda: gzip.compress(PLAIN.encode() + b"\n" * (limits.SMALL_BYTES * 2), 9),
            "500 times its size",
        ),
        (lambda: zipped({str(i): "" for i in range(limits.MEMBERS + 1)}), "10001 members"),
        (lambda: "1," * limits.LINE_BYTES, "line over the limit of 1 MiB"),
        (lambda: PLAIN + "1" * (3 * limits.LINE_BYTES), "line over the limit"),
        (lambda: "ax: 1 ay: 2 az: 3\n" * 99 + "a" * 3 * limits.LINE_BYTES, "line over the limit"),
        (lambda: json.dumps([{f"{i}{a}": 1 for i in range(700) for a in "xyz"}]), "2100 columns"),
        (lambda: "[" * 100_000, "nested beyond the limit"),
        (lambda: '{"a":' * 100_000, "nested beyond the limit"),
        (
            lambda: zipped({"a": zipped({"a": zipped({"a": zipped({"a": PLAIN})})})}),
            "too many times",
        ),
    ],
)
def test_limits(tmp_path, make, cause):
    with pytest.raises(FastharError, match=cause):
        fasthar.read(write(tmp_path, {"data": make()}))


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("UNPACKED_BYTES", zipped(phyphox())),
        ("JSON_BYTES", json.dumps([{"a": 1}] * 999)),
        ("JSON_BYTES", '{"a": 1}\n' * 999),
        ("SIDE_FILE_BYTES", zipped(phyphox() | {"meta/time.csv": "event\n" * 999})),
        ("JSON_VALUE_BYTES", json.dumps({"a": [1] * 999})),
    ],
    ids=range(5),
)
def test_size_limits(read, monkeypatch, limit, content):
    monkeypatch.setattr(limits, limit, 1000)
    with pytest.raises(FastharError, match="over the limit"):
        read(content)


def test_zip_members_are_never_written_to_disk(tmp_path, monkeypatch):
    (tmp_path / "inside").mkdir()
    monkeypatch.chdir(tmp_path / "inside")
    assert_walk(fasthar.read(io.BytesIO(zipped({"../escaped.csv": PLAIN}))))
    assert [path.name for path in tmp_path.rglob("*")] == ["inside"]


def parquet():
    content = io.BytesIO()
    pl.read_csv(PLAIN.encode()).write_parquet(content)
    return content.getvalue()


RECORDS = [
    {"sensor": "TotalAcceleration", "time": str(t), "x": "1", "y": "2", "z": "9"} for t in TIME[:60]
]
EDGE = {
    "interval_ms": 20,
    "sensors": [{"name": f"acc{a}"} for a in "XYZ"],
    "values": ACC[:9].tolist(),
}
ORIGINALS = [
    {"a.csv": PLAIN},
    {"a.csv": PLAIN[:400]},
    {
        "a.csv": text(
            "time,gFx,gFy,gFz", [f"2022-12-08 5:8:{s:07.4f}" for s in TIME[:30]], ACC[:30] / 9.8
        )
    },
    {"a.zip": zipped(phyphox())},
    {"a.gz": gzip.compress(PLAIN.encode(), mtime=0)},
    {"a.parquet": parquet()},
    {"a.json": json.dumps(RECORDS)},
    {"a.json": json.dumps({"payload": EDGE})},
    phyphox(";", ",")
    | {"meta/time.csv": "event;experiment time;system time\nSTART;0;1,7E9\nSTART;3;1,8E9"},
    sensor_logger({"Accelerometer": LINEAR[:], "Gravity": UP, "Gyroscope": GYRO}, "ios"),
]
ORIGINALS += [
    {"a.cwa": wearables.cwa(IN_G)},
    {"a.cwa": wearables.cwa(IN_G, GYRO)},
    {"a.bin": wearables.geneactiv_bin(IN_G)},
    {"log.bin": b"".join(wearables.gt3x_records(IN_G)), "info.txt": wearables.gt3x_info(seconds=9)},
    {"activity.bin": wearables.twelve_bits(IN_G, 341), "info.txt": wearables.gt3x_info("NEO")},
]
LOGGERS = [
    one.files if isinstance(one.files, dict) else {"a": one.files} for one in LAYOUTS.values()
]
RUBBISH = st.one_of(
    st.binary(max_size=4),
    st.sampled_from(
        [
            b'"',
            b",",
            b"\n",
            b";",
            b"-",
            b"e99",
            b"9" * 25,
            b"\0",
            b"nan",
            b"[",
            b"{",
            b":",
            b"\r",
            b" ",
            b"",
        ]
    ),
)


@settings(max_examples=16 * settings().max_examples)
@given(st.sampled_from(ORIGINALS) | st.sampled_from(LOGGERS), st.data())
def test_a_mangled_file_gives_a_result_or_fasthars_own_error(tmp_path_factory, original, data):
    name = data.draw(st.sampled_from(sorted(original)))
    content = original[name] if isinstance(original[name], bytes) else original[name].encode()
    for _ in range(data.draw(st.integers(1, 5))):
        at = data.draw(
            st.one_of(st.integers(0, 150), st.integers(-150, 0), st.integers(0, len(content)))
        )
        lost = data.draw(st.sampled_from([0, 1, 1, 3, 40, 10**6]))
        content = content[:at] + data.draw(RUBBISH) + content[at:][lost:]
    with contextlib.suppress(FastharError):
        timeline = fasthar.classify(write(tmp_path_factory.mktemp("m"), original | {name: content}))
        assert all(0 <= window.confidence <= 1 for window in timeline.windows)
