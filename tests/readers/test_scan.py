"""The compiled scan gives polars' values, bit for bit, or leaves the lines to polars."""

import subprocess
import sys

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from samples import GYRO, LINEAR, PLAIN, UP, phyphox, sensor_logger, write, zipped

from fasthar.readers.formats.text.regular import by_polars

scan = pytest.importorskip("fasthar.readers._scan").scan

digits = st.text("0123456789", min_size=1, max_size=24)
midpoints = st.builds(
    lambda odd, shift, places: f"{(2**24 + 2 * odd + 1) / 2**shift:.{places}e}",
    st.integers(0, 2**23 - 1),
    st.integers(0, 40),
    st.integers(14, 26),
)
decimals = st.one_of(
    st.floats(allow_nan=False, allow_infinity=False).map(repr),
    st.floats(-40, 40).map("{:.6f}".format),
    st.floats(1.6e9, 1.8e9).map("{:.9f}".format),
    st.builds("{}{}.{}".format, st.sampled_from(["", "-", " "]), digits, digits),
    st.builds("{}E{}".format, digits, st.integers(-400, 400)),
    midpoints,
)
wholes = st.integers(-(2**63) + 1, 2**63 - 1).map(str)
labels = st.text("abé #-.", max_size=4)
rows = st.lists(st.tuples(decimals, wholes, labels, decimals), min_size=1, max_size=5)
# Enough rows for the vectors, which leave the last ones to the plain loop.
rows |= rows.map(lambda some: (some * 100)[:100])
dialects = st.sampled_from([",.", "\t.", ";,", "|."])
TYPES = {0: np.float64, 1: np.int64, 3: np.float32}


def lines_of(table, dialect, ending="\n"):
    text = "".join(dialect[0].join(row).replace(".", dialect[1]) + ending for row in table)
    return text.encode()


def assert_same(scanned, reference):
    assert {i: (cells.dtype, cells.tobytes()) for i, cells in scanned.items()} == {
        i: (cells.dtype, cells.tobytes()) for i, cells in reference.items()
    }


@settings(max_examples=5 * settings().max_examples)
@given(rows, dialects, st.sampled_from(["\n", "\r\n"]))
@example([("0.1", "1698501144401773001", "", "1.00000005960464478")], ",.", "\n")
def test_plain_decimals_get_the_values_of_polars(table, dialect, ending):
    lines = lines_of(table, dialect, ending)
    assert_same(scan(lines, *dialect, 4, TYPES), by_polars(lines, *dialect, 4, TYPES))


@pytest.mark.parametrize("places", range(1, 10))
def test_numbers_of_fixed_places_get_the_values_of_polars(places):
    values = np.random.default_rng(places).normal(0, 30, (5000, 2))
    lines = "".join(f"{a:.{places}f},1,,{b:.{places}f}\n" for a, b in values).encode()
    assert_same(scan(lines, ",", ".", 4, TYPES), by_polars(lines, ",", ".", 4, TYPES))


@settings(max_examples=5 * settings().max_examples)
@given(rows, dialects, st.data())
def test_what_the_scan_accepts_of_mangled_lines_polars_reads_alike(table, dialect, data):
    lines = lines_of(table, dialect)
    at = data.draw(st.integers(0, len(lines)))
    rubbish = data.draw(st.text('\n\r",;\t .-+eE09', max_size=2)).encode()
    lines = lines[:at] + rubbish + lines[at + data.draw(st.integers(0, 2)) :]
    scanned = scan(lines, *dialect, 4, TYPES)
    is_text = lines.decode(errors="ignore").encode() == lines
    if scanned and is_text and not (dialect[1] == "," and b"." in lines):
        assert_same(scanned, by_polars(lines, *dialect, 4, TYPES))


@pytest.mark.parametrize(
    "line",
    ["", "1,2,a", "1,2,a,3,4", ",2,a,3", "nan,2,a,3", '1,2,"a",3', "1,2.5,a,3", "1,2,a,3e",
     "1,2,a,-", "1,2,a,3 4", "1,2,a\r,3", f"1,{2**63},a,3", f"1,2,a,{'1' * 65}"],
)  # fmt: skip
def test_anything_else_is_declined(line):
    assert scan(f"1,2,a,3\n{line}\n".encode(), ",", ".", 4, TYPES) is None


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        zipped(phyphox(";", ",", ios=True)),
        zipped(sensor_logger({"Accelerometer": LINEAR, "Gravity": UP, "Gyroscope": GYRO}, "ios")),
    ],
    ids=["table", "phyphox", "Sensor Logger"],
)
def test_a_plain_export_imports_nothing_that_it_does_not_use(tmp_path, content):
    program = "import sys, fasthar; fasthar.read(sys.argv[1]); print(*sys.modules)"
    command = [sys.executable, "-c", program, write(tmp_path, {"export": content})]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert "fasthar.readers._scan" in loaded
    unused = (
        "polars",
        "numpy.ma",
        "fastexcel",
        "irregular",
        "frames",
        "formats.records",
        "sheets",
        "devices",
        "dates",
    )
    assert not [name for name in loaded if name.endswith(unused)]
