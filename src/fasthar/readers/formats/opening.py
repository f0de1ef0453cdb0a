"""Telling a file's format by its first bytes, and opening it with that format's module alone."""

import re
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

from ...errors import FastharError
from ..containers import text
from ..containers.members import Member
from ..errors import NoMotionError
from .tables import Table
from .text.delimited import DelimitedTable

if TYPE_CHECKING:
    from ..export import Export

MARKS = {
    b"PK": "zip",
    b"\xd0\xcf\x11\xe0": "workbook",
    b"PAR1": "parquet",
    b"MD\xfc\x03": "cwa",
    b"Device Identity": "geneactiv",
}
JSON = ("records", "object", "lines")
REFUSED = {
    b"MATLAB ": "is a MATLAB file, whose timetables only MATLAB can open: save each as CSV there, "
    "with writetimetable(Acceleration, 'acc.csv') and the same for AngularVelocity as gyro.csv",
    b"SQLite format": "is an SQLite database: export the recording as zipped CSV or JSON. If it "
    "is ActiGraph's .agd, which holds only counts for each epoch, give the .gt3x instead",
    b"\x89HDF": "is an HDF5 file, whose layout is each program's own: save the samples as CSV, or "
    "give their arrays to fasthar.read",
    b"#ROSBAG": "is a ROS bag: save its IMU topic as CSV, with rostopic echo -p -b BAG TOPIC",
    b"\x93NUMPY": "is a NumPy file: give numpy.load(path) to fasthar.read, or save it as CSV",
    **dict.fromkeys(
        (b"BZh9", b"\xfd7zXZ", b"7z\xbc\xaf", b"Rar!", b"\x28\xb5\x2f\xfd"),
        "is packed with something other than zip or gzip: unpack it first",
    ),
}


def form_of(head: bytes) -> str:
    if form := next((form for mark, form in MARKS.items() if head.startswith(mark)), None):
        return form if form != "geneactiv" or b"Calibration Data" in head else "text"
    start = text.decode(head).lstrip()
    # GENEActiv pads its settings with NUL.
    controls = re.findall(
        "[\x01-\x08]" if start.startswith("Device Type") else "[\0-\x08]", start[:256]
    )
    if head.startswith(tuple(REFUSED)) or len(controls) > 3:
        return "binary"
    first = [line.strip(" \t,") for line in start.split("\n", 5)[:5] if line.strip()]
    is_whole = [line.startswith('{"') and line.count("{") == line.count("}") for line in first]
    opens = re.match(r'\[\s*([\[{\]]|$)|\{\s*["}]', start)
    if (len(first) > 1 and is_whole[0]) or (sum(is_whole) > 1 and not opens):
        return "lines"
    return "text" if not opens else "records" if start[0] == "[" else "object"


def actigraph(files: list[Member]) -> Table | None:
    """The table of a .gt3x, if these are the files in one."""
    named = {file.name: file for file in files}
    info, samples = named.get("info.txt"), named.get("log.bin") or named.get("activity.bin")
    if not (info and samples):
        return None
    from .devices.actigraph import ActigraphTable

    return ActigraphTable(info, samples)


def _of_text(member: Member) -> list[Table]:
    lines = text.Text.of(member)
    has_words = re.search(r"[:=A-DF-Za-df-z]", lines.start[-2000:])
    if has_words and lines.start.count("\n") > 2:  # an export's metadata is shorter
        from .text.labelled import as_table, without_arrows
        from .text.tagged import by_tag

        if made := as_table(lines):
            return [DelimitedTable(made)]
        lines = without_arrows(lines)
        if tagged := by_tag(lines):
            return [DelimitedTable(one) for one in tagged]
    return [DelimitedTable(lines)]


def _of_json(member: Member, form: str, export: "Export") -> list[Table]:
    from ..apps import edge_impulse
    from . import json_text
    from .records import TableFinder

    values: Any
    if form == "object":
        values = [json_text.document(member)]
        if table := edge_impulse.table(values[0]):
            export.format = edge_impulse.NAME
            return [table]
    else:
        values = (
            json_text.lines(member, export.notes) if form == "lines" else json_text.records(member)
        )
    finder = TableFinder(member.name, member.stem)
    for value in values:
        finder.add(value)
    export.records |= finder.side
    if found := finder.tables():
        return found
    raise NoMotionError(
        "is JSON without samples that fasthar recognises: each needs values named for their axes, "
        'as in {"time": 0.02, "x": 0.1, "y": 0.2, "z": 9.8}'
    )


def tables(member: Member, form: str, export: "Export", cleanup: ExitStack) -> list[Table]:
    """Those in a file that is not a container. `export` is told what else is found in it."""
    if form == "text":
        return _of_text(member)
    if form in JSON:
        return _of_json(member, form, export)
    if form == "parquet":
        from .frames import parquet

        return [parquet(member, cleanup)]
    if form == "cwa":
        from .devices.axivity import AxivityTable

        return [AxivityTable(member)]
    if form == "geneactiv":
        from .devices.geneactiv import GeneactivTable

        return [GeneactivTable(member)]
    refusals = (refusal for mark, refusal in REFUSED.items() if member.head.startswith(mark))
    raise FastharError(
        next(refusals, "is not a format that fasthar reads: export the recording as CSV")
    )
