"""The largest inputs that are read. Each is well above what phones write."""

MEMBERS = 10_000  # in a zip or a folder
UNPACKED_BYTES = 32 << 30  # of a zip or a gzip file
UNPACKING_RATIO = 500  # sensor data packs by less than 100; this applies from SMALL_BYTES up
SMALL_BYTES = 64 << 20
LINE_BYTES = 1 << 20
COLUMNS = 2_000
JSON_BYTES = 4 << 30
JSON_VALUE_BYTES = 256 << 20  # a JSON document that is not a list of records is read whole
JSON_DEPTH = 32
SPREADSHEET_BYTES = 1 << 30  # unpacked
SIDE_FILE_BYTES = 16 << 20  # of an export's metadata or annotations
SLEEP_DAYS = 180  # of idle sleep that is filled in; no battery lasts as long


def size(count: int) -> str:
    return f"{count / (1 << 30):.3g} GiB" if count >= 1 << 30 else f"{count / (1 << 20):.3g} MiB"
