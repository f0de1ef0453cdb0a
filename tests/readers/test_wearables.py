import csv
import gzip
import io
import struct
import tracemalloc
import zipfile
from datetime import datetime, timedelta, timezone

import numpy as np
import pytest
import wearables as made
from numpy.testing import assert_allclose, assert_array_equal
from samples import ACC, GYRO, IN_G, TIME, noted, write, zipped
from wearables import START

import fasthar
from fasthar import FastharError
from fasthar.readers import Options, limits, read_chunks
from fasthar.readers.discovery import recordings

DEGREES = np.degrees(GYRO)
RECORDS = made.gt3x_records(IN_G)
SCALE_512 = made.gt3x_record(21, -5, struct.pack("<HHI", 0, 55, 0x0A400000))


def gt3x(records, **info):
    return zipped({"info.txt": made.gt3x_info(**info), "log.bin": b"".join(records)})


FILES = {
    "AX3 packed": (made.cwa(IN_G), "Axivity AX3"),
    "AX3 unpacked": (made.cwa(IN_G, packed=False), "Axivity AX3"),
    "AX6": (made.cwa(IN_G, DEGREES), "Axivity AX6"),
    "GENEActiv": (made.geneactiv_bin(IN_G), "GENEActiv"),
    "Link": (gt3x([made.gt3x_record(6, -9, b"{}"), bytes(3), *RECORDS]), "ActiGraph"),
    "12 bits": (gt3x(made.gt3x_records(IN_G, 0, 341), serial="CLE1"), "ActiGraph"),
    "own scale": (gt3x([SCALE_512, *made.gt3x_records(IN_G, scale=512)]), "ActiGraph"),
    "early firmware": (
        zipped({"info.txt": made.gt3x_info("NEO1"), "activity.bin": made.twelve_bits(IN_G, 341)}),
        "ActiGraph",
    ),
}


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda data: zipped({"p1": data})])
@pytest.mark.parametrize("name", FILES)
def test_each_format_gives_the_walk(read, name, pack):
    content, device = FILES[name]
    recording = read(pack(content))
    assert_allclose(recording.acc.time, TIME, atol=1e-3)
    assert_allclose(recording.acc.values, ACC, atol=0.04)
    assert (recording.format, recording.has_gravity) == (device, True)
    zone = timezone(timedelta(hours=-4)) if name == "GENEActiv" else None
    assert abs(recording.started - START.replace(tzinfo=zone)) < timedelta(milliseconds=1)
    assert not noted(recording, "damaged")
    if name == "AX6":
        assert_allclose(recording.gyro.values, GYRO, atol=1e-3)
    else:
        assert recording.gyro is None


def test_every_exponent_of_packed_samples(read):
    in_g = np.tile([[1.5, -1, 0.25], [-3.5, 1, 2], [7, -7.5, 0.5], [-15, 12, 1]], (30, 1))
    assert_allclose(read(made.cwa(in_g)).acc.values, in_g * 9.80665, rtol=1e-6)


@pytest.mark.parametrize(("fractions", "error"), [(True, 0.03), (False, 0.05)])
def test_an_axivity_off_its_set_rate_keeps_time(read, fractions, error):
    recording = read(made.cwa(np.tile(IN_G, (15, 1)), rate=48.6, fractions=fractions))
    assert_allclose(recording.acc.time, np.arange(6000) / 48.6, atol=error)
    assert recording.acc.jitter < 3e-4
    assert not noted(recording, "accelerometer:")


def flipped(content, at):
    return content[:at] + bytes([content[at] ^ 0x48]) + content[at + 1 :]


LONG = np.tile(IN_G, (3, 1))
PAGES, LOG = made.geneactiv_bin(LONG), b"".join(RECORDS)


@pytest.mark.parametrize(
    ("content", "lost"),
    [
        (flipped(made.cwa(LONG), 1024 + 512 + 99), range(120, 240)),
        (made.cwa(LONG)[:-9], range(1080, 1200)),
        (flipped(PAGES, PAGES.index(b"Number:2") - 400).replace(b"\x0e", b"G"), range(300, 600)),
        (PAGES.replace(PAGES[5000:5100], PAGES[5001:5100], 1), range(300, 600)),
        (gt3x([flipped(LOG, 309 * 2 + 50)]), range(100, 150)),
        (gt3x([flipped(LOG, 309 * 2 + 7)]), range(100, 150)),
        (gt3x([LOG[:-20]], seconds=99), range(350, 400)),
    ],
    ids=["cwa", "cwa cut", "bin", "bin short", "gt3x", "gt3x size", "gt3x cut"],
)
def test_a_damaged_block_is_skipped_and_counted(read, content, lost):
    recording = read(content)
    kept = np.delete(np.arange(400 if content.startswith(b"PK") else 1200), lost)
    assert_allclose(recording.acc.time, kept / 50, atol=1e-3)
    assert_allclose(recording.acc.values, LONG[kept] * 9.80665, atol=0.04)
    assert noted(recording, "skipped 1 damaged block(s)")


def test_damage_within_a_gt3x_costs_no_more_for_the_zips_own_checksum(read):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("log.bin", LOG)
        archive.writestr("info.txt", made.gt3x_info())
    assert len(read(flipped(content.getvalue(), 1000)).acc) == 350


def test_idle_sleep_is_stillness_up_to_the_last_sample_time(read):
    later = made.gt3x_record(26, 30, RECORDS[0][8:-1])
    recording = read(gt3x([*RECORDS, made.gt3x_record(2, 20, b"\0\0"), later], seconds=45))
    assert_allclose(recording.acc.time, np.arange(45 * 50) / 50, atol=1e-6)
    assert_array_equal(recording.acc.values[400:1500], [recording.acc.values[399]] * 1100)
    assert noted(recording, "filled 36 s of idle sleep")
    asleep = [one for one in fasthar.classify(recording).windows if 14 < one.start < 24]
    assert {one.activity for one in asleep} == {"still"}


def test_a_usb_connection_is_a_gap(read):
    later = made.gt3x_record(26, 30, RECORDS[0][8:-1])
    recording = read(gt3x([*RECORDS, made.gt3x_record(26, 8, b"\0"), later]))
    assert recording.acc.gaps == [(7.98, 30)]
    assert not noted(recording, "damaged")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (made.cwa_header() + bytes(2048), "Axivity file without one sound block"),
        (PAGES.replace(b"x gain:25875", b"x gain:0"), "calibration is damaged"),
        (gt3x([made.gt3x_record(9, 0, bytes(20))]), "no raw samples.*raw CSV"),
        (gt3x(RECORDS, rate=0), "lacks a sound Sample Rate"),
        (gt3x(RECORDS, seconds=86_400 * (limits.SLEEP_DAYS + 1)), "sleeps for over the limit"),
        (gzip.compress(gt3x(RECORDS) + bytes(2 * limits.SMALL_BYTES), 6), "500 times its size"),
    ],
    ids=range(6),
)
def test_what_cannot_be_read_is_refused_with_the_cause(tmp_path, content, cause):
    with pytest.raises(FastharError, match=cause):
        fasthar.read(write(tmp_path, {"data": content}))


def test_memory_does_not_grow_with_the_length(tmp_path):
    def peak(hours):
        path = write(tmp_path, {"a.cwa": made.cwa(np.tile(IN_G, (450 * hours, 1)))})
        tracemalloc.start()
        samples = sum(len(chunk.acc) for chunk in read_chunks(path, Options()))
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert samples == 180_000 * hours
        return most

    assert peak(12) < 1.2 * peak(4)


def test_a_studys_folder_holds_a_recording_in_each_file(tmp_path):
    files = {"a.cwa": FILES["AX6"][0], "b.bin": PAGES, "c.gt3x": gt3x(RECORDS), "d.bin": bytes(99)}
    found = recordings(write(tmp_path, files))
    assert [path.name for path in found] == ["a.cwa", "b.bin", "c.gt3x"]


@pytest.mark.parametrize("number", range(9))
def test_real_files_match_what_other_readers_find(real, number):
    with (real("wearables") / "MANIFEST.tsv").open() as manifest:
        entry = list(csv.DictReader(manifest, delimiter="\t"))[number]
    recording = fasthar.read(real("wearables") / entry["file"])
    assert recording.started
    assert fasthar.classify(recording).windows
    if entry["samples"]:
        size = np.linalg.norm(recording.acc.values, axis=1).mean()
        expected = [float(entry[key]) for key in ("duration_s", "mean_abs_acc")]
        assert [recording.duration, size] == pytest.approx(expected, rel=0.005)
        assert len(recording.acc) == int(entry["samples"])
        late = recording.started.replace(tzinfo=None) - datetime.fromisoformat(entry["started"])
        assert abs(late) < timedelta(milliseconds=10)
        assert (recording.gyro is not None) == (entry["has_gyro"] == "yes")
