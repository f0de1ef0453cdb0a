"""A file as people and spreadsheets save it gives the result of the clean file."""

import re
from datetime import datetime, timedelta

import numpy as np
import pytest
from samples import ACC, GYRO, PLAIN, TIME, assert_walk, noted, text, write, zipped

import fasthar
from fasthar import FastharError

HEADER, _, BODY = PLAIN.partition("\n")
GERMAN = PLAIN.replace(",", ";").replace(".", ",")
UNITS = PLAIN.replace("ax,ay,az", "ax (m/s²),ay (m/s²),az (m/s²)")
MILLISECONDS = [f"{20 * i + 998_000:,}" for i in range(400)]
FORMS = {
    **{
        name: UNITS.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850")
    },
    "crlf": PLAIN.replace("\n", "\r\n"),
    "cr": PLAIN.replace("\n", "\r"),
    "no final newline": PLAIN.rstrip(),
    "decimal comma": GERMAN,
    "quoted decimal comma": re.sub(r"[^;\n]+", r'"\g<0>"', GERMAN).replace(";", ","),
    "tabs": PLAIN.replace(",", "\t"),
    "bars": PLAIN.replace(",", "|"),
    "aligned": " " + PLAIN.replace(",", "   "),
    "spaces after commas": PLAIN.replace(",", ", "),
    "upper case": PLAIN.upper(),
    "title": f"My walk, 3 May\nPhone: 1,2\n\n{PLAIN}",
    "padded title": f"My walk,,,,,,\n,,,,,,\n{PLAIN}",
    "units row": f"{HEADER}\ns,m/s2,m/s2,m/s2,rad/s,rad/s,rad/s\n{BODY}",
    "dashes for units": f"{HEADER}\ns,-,-,-,-,-,-\n{BODY}",
    "full-width brackets": UNITS.replace("(", "（").replace(")", "）"),
    "semicolons at the ends": f"{HEADER}\n" + BODY.replace("\n", ";\n"),
    "empty rows": PLAIN.replace("\n", "\n\n") + ",,,,,,\n",
    "trailing separators": PLAIN.replace("\n", ",\n"),
    "trailing separators in rows": f"{HEADER}\n" + BODY.replace("\n", ",\n"),
    "repeated header": PLAIN.replace("\n4.000000", f"\n{HEADER}\n4.000000"),
    "footer": PLAIN + "End of log\n",
    "unicode minus": PLAIN.replace("-", "−"),
    "grouped thousands": text(HEADER, MILLISECONDS, ACC, GYRO, separator="\t"),
    "german thousands": text(HEADER, MILLISECONDS, ACC, GYRO, separator=";").translate(
        {44: ".", 46: ","}
    ),
    "quoted label": text(f"label,{HEADER}", ['"a, b"'] * 400, TIME, ACC, GYRO),
}


@pytest.mark.parametrize("form", FORMS)
def test_saved_forms(read, form):
    assert_walk(read(FORMS[form]))


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%dT%H:%M:%S.%fZ",
        "%Y-%m-%d %H:%M:%S.%f +0200",
        "%Y/%m/%d %H:%M:%S,%f",
        "%d.%m.%Y %H:%M:%S.%f",
        "%m/%d/%Y %I:%M:%S.%f %p",
        "%d/%m/%y %H:%M:%S.%f",
        "%d-%b-%Y %H:%M:%S.%f",
        "%H:%M:%S:%f",
        "%M:%S.%f",
        "%Y-%m-%d %H:%M:%S",
    ],
)
def test_dates_in_any_spelling_run_on_over_midnight(read, spelling):
    start = datetime(2024, 1, 2, 23, 59, 57)
    stamps = [(start + timedelta(milliseconds=20 * i)).strftime(spelling) for i in range(400)]
    assert_walk(read(text(HEADER, stamps, ACC, GYRO, separator="\t")))


def test_an_ambiguous_date_is_not_guessed(read):
    recording = read(
        text(HEADER, [f"01/02/2024 10:00:{second:06.3f}" for second in TIME], ACC, GYRO)
    )
    assert recording.started is None
    assert noted(recording, "'01/02/2024' is ambiguous")


@pytest.mark.parametrize("lost", [12, 30, 55])
def test_a_cut_off_last_line_is_dropped(read, lost):
    recording = read(PLAIN[:-lost])
    assert_walk(recording, rows=slice(399))
    assert noted(recording, "cut off")


def test_a_number_cut_before_its_exponent_is_dropped(read):
    assert_walk(read(text(HEADER, TIME, ACC, GYRO, number="{:.9E}")[:-6]), rows=slice(399))


@pytest.mark.parametrize(
    "damage", [lambda cells: cells[:1] + cells[2:], lambda cells: [cells[0], "7", *cells[1:]]]
)
def test_a_row_that_does_not_fit_never_shifts_its_numbers(read, damage):
    lines = text(f"{HEADER},battery", TIME, ACC, GYRO, TIME).split("\n")
    lines[50] = ",".join(damage(lines[50].split(",")))
    recording = read("\n".join(lines))
    assert_walk(recording, rows=np.arange(400) != 49)
    assert noted(recording, "1 row(s) of data.csv that do not fit")


def test_bare_decimal_commas_among_commas_are_refused(read):
    with pytest.raises(FastharError, match="rows have 14 cells but its header has 7"):
        read(PLAIN.replace(".", ","))


def test_a_column_of_text_is_refused_with_an_example(read):
    with pytest.raises(
        FastharError, match=r"column 'gz' holds \d+ cells that are not numbers, such as"
    ):
        read(f"{HEADER}\n" + BODY.replace("\n", " rad\n"))


def test_a_damaged_first_row_is_noted(read):
    recording = read(f"{HEADER}\n0.0,about 1,two,three,x1,x2,x3\n{BODY}")
    assert_walk(recording)
    assert noted(recording, "accelerometer: dropped 1 row(s)")


def test_a_gyroscope_that_lacks_an_axis_is_noted(read):
    recording = read(text("time,ax,ay,az,gyro_x,gyro_y", TIME, ACC, GYRO[:, :2]))
    assert noted(recording, "ignored gyro_x, gyro_y")


@pytest.mark.parametrize(
    "files",
    [
        {"ann/Accelerometer.csv": PLAIN, "bob/walk.zip": zipped({"walk.csv": PLAIN})},
        {"walk.csv": PLAIN, "bob/Accelerometer.csv": PLAIN},
        {"walk.csv": PLAIN, "bob.zip": zipped({"walk.csv": PLAIN})},
    ],
)
def test_a_second_recording_of_another_form_is_not_dropped(tmp_path, files):
    for source in (write(tmp_path / "a", files), write(tmp_path, {"a.zip": zipped(files)})):
        with pytest.raises(FastharError, match=r"several recordings .*bob"):
            fasthar.read(source)


@pytest.mark.parametrize("name", ["copy.zip", "older/Accelerometer.csv"])
def test_a_recording_inside_an_export_gets_a_note(tmp_path, name):
    other = zipped({"walk.csv": PLAIN}) if name.endswith(".zip") else PLAIN
    notes = fasthar.read(write(tmp_path, {"Accelerometer.csv": PLAIN, name: other})).notes
    assert any(f"1 other recording(s) in it, such as {name[:5]}" in note for note in notes)


@pytest.mark.parametrize(("rate", "count"), [(25, 1), (50, 0)])
def test_a_rate_that_the_stamps_contradict_gets_a_note(tmp_path, rate, count):
    notes = fasthar.read(write(tmp_path, {"walk.csv": PLAIN}), rate=rate).notes
    assert sum("stamps give 50 Hz" in note for note in notes) == count


def test_what_is_not_one_recording_is_refused_for_that(tmp_path):
    with pytest.raises(FastharError, match="one at a time"):
        fasthar.read(["a.csv", "b.csv"])
    features = PLAIN.replace("ax", "raw_acc:magnitude_stats:mean", 1)
    with pytest.raises(FastharError, match="ExtraSensory's features"):
        fasthar.read(write(tmp_path, {"user.csv": features}))
