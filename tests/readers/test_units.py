"""Every unit, against values that are written here and not computed as the reader computes them."""

import pytest
from numpy.testing import assert_allclose
from samples import ACC, GYRO, TIME, text, write

import fasthar
from fasthar.readers.vocabulary.units import ACC_UNITS, GYRO_UNITS, TIME_UNITS, canonical

# The size in s, m/s² or rad/s, and other spellings.
UNITS = {
    "s": (1, "sec Seconds 秒"),
    "ms": (1e-3, "msec millis milliseconds"),
    "us": (1e-6, "µs μs usec micros"),
    "ns": (1e-9, "nsec nanos"),
    "min": (60, "minutes"),
    "h": (3600, "hr hours"),
    "d": (86_400, "days"),
    "m/s2": (1, "m/s^2 m/s² m/s/s m·s⁻² ms^-2 m/(s^2) m_s2 mps2 m/sec2 м/с²"),
    "g": (9.80665, "G g-force"),
    "mg": (0.00980665, "mG milli-g"),
    "cm/s2": (0.01, "cm/s² Gal"),
    "mm/s2": (0.001, "mm/s^2"),
    "ft/s2": (0.3048, "ft/s²"),
    "rad/s": (1, "rad/sec rad·s⁻¹ rad_s RadPerSec radians/second"),
    "mrad/s": (0.001, "mrad/sec"),
    "deg/s": (0.017453292520, "°/s º/s dps deg/sec degrees/second deg.s-1"),
    "mdps": (0.000017453292520, "mdeg/s m°/s"),
    "rpm": (0.104719755120, "RPM"),
}


def test_no_unit_is_left_out():
    assert UNITS.keys() == {*TIME_UNITS, *ACC_UNITS, *GYRO_UNITS}


@pytest.mark.parametrize("unit", UNITS)
@pytest.mark.parametrize("by_flag", [False, True])
def test_each_unit_has_its_size(tmp_path, unit, by_flag):
    size, spellings = UNITS[unit]
    assert {canonical(spelling) for spelling in spellings.split()} == {unit}
    option = "time" if unit in TIME_UNITS else "acc" if unit in ACC_UNITS else "gyro"
    columns = {"time": TIME, "acc": ACC, "gyro": GYRO}
    columns[option] = columns[option] / size
    marks = dict.fromkeys(columns, "") | {option: "" if by_flag else f" ({unit})"}
    names = [f"{sensor}_{axis}{marks[sensor]}" for sensor in ("acc", "gyro") for axis in "xyz"]
    table = text(",".join([f"t{marks['time']}", *names]), *columns.values(), number="{:.14e}")
    options = {f"{option}_unit": unit} if by_flag else {}
    recording = fasthar.read(write(tmp_path, {"a.csv": table}), **options)
    assert_allclose(recording.acc.time, TIME, atol=1e-8)
    assert_allclose(recording.acc.values, ACC, rtol=1e-6)
    assert_allclose(recording.gyro.values, GYRO, rtol=1e-6)
