"""`fasthar inspect`."""

import json
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import FastharError, require
from ..text import printable, table
from . import flags
from .console import progress_bar

if TYPE_CHECKING:
    from ..recording import Recording

UNITS = {"acc": "m/s2", "gyro": "rad/s", "mag": "uT", "attitude": "rad"}
GAPS_SHOWN = 10


def _facts(recording: "Recording", model: str | None) -> dict[str, Any]:
    from ..recording import SENSORS
    from ..runtime.batch import classify_chunks
    from ..runtime.model import load

    loaded = load(model)
    try:
        timeline = classify_chunks([recording], loaded)
        suits, remarks = True, list(timeline.notes[len(recording.notes) :])
    except FastharError as error:
        suits, remarks = False, [str(error).removeprefix(f"{recording.source}: ")]
    sensors = {
        SENSORS[name]: {
            "samples": len(sensor),
            "unit": UNITS[name],
            "rate": sensor.rate,
            "jitter": sensor.jitter,
            "start": sensor.time.item(0),
            "end": sensor.time.item(-1),
            "gaps": sensor.gaps,
        }
        for name, sensor in recording.sensors.items()
    }
    return {
        "source": recording.source,
        "format": recording.format,
        "started": recording.started and recording.started.isoformat(),
        "duration": recording.duration,
        "has_gravity": recording.has_gravity,
        "sensors": sensors,
        "breaks": list(recording.breaks),
        "notes": list(recording.notes),
        "suits_model": suits,
        "remarks": remarks,
    }


def _as_text(facts: dict[str, Any]) -> str:
    lines = [
        f"{facts['source']}",
        f"format:   {facts['format']}",
        f"started:  {facts['started'] or 'not recorded'}",
        f"duration: {facts['duration']:.1f} s",
        f"gravity:  {'included' if facts['has_gravity'] else 'absent'}",
        "",
    ]
    lines += table(
        ["sensor", "unit", ">samples", ">rate", ">jitter", ">from", ">to", ">gaps"],
        [
            (name, s["unit"], s["samples"], f"{s['rate']:.1f} Hz", f"{s['jitter'] * 1e3:.2f} ms",
             f"{s['start']:.2f} s", f"{s['end']:.2f} s", len(s["gaps"]))
            for name, s in facts["sensors"].items()
        ],
    ).splitlines()  # fmt: skip
    gaps = sorted(facts["sensors"]["accelerometer"]["gaps"], key=lambda gap: gap[0] - gap[1])
    sections = {
        "longest gaps:": [f"{b - a:.2f} s at {a:.2f} s" for a, b in sorted(gaps[:GAPS_SHOWN])],
        "breaks:": [f"at {time:.2f} s" for time in facts["breaks"][:GAPS_SHOWN]],
        "assumed and repaired:": facts["notes"],
    }
    for title, items in sections.items():
        lines += ["", title, *(f"  {item}" for item in items)] if items else []
    lines += ["", f"suits the model: {'yes' if facts['suits_model'] else 'no'}"]
    lines += [f"  {remark}" for remark in facts["remarks"]]
    return "\n".join(map(printable, lines))


def inspect(
    path: Annotated[str, typer.Argument(help="An export; - reads standard input.")],
    model: flags.Model = None,
    format: flags.Format = "table",
    plot: flags.Plot = None,
    columns: flags.Columns = None,
    time_unit: flags.TimeUnit = None,
    acc_unit: flags.AccUnit = None,
    gyro_unit: flags.GyroUnit = None,
    rate: flags.Rate = None,
    sign: flags.Sign = None,
    gravity: flags.Gravity = None,
) -> None:
    """Show how a recording is read, and whether it suits the model."""
    from ..readers import Options, read_chunks
    from ..recording import concatenate

    if plot:
        require("plot", "matplotlib")
        from ..paths import protect
        from ..plots import recording as picture
        from ..plots.style import check_name, save
        from ..runtime.model import load

        check_name(plot)
        protect([path], [plot])
    options = Options(columns, time_unit, acc_unit, gyro_unit, rate, sign, gravity)
    with progress_bar(path) as progress:
        recording = concatenate(read_chunks(path, options, progress))
    facts = _facts(recording, model)
    print(json.dumps(facts, indent=2) if format == "json" else _as_text(facts))
    if plot:
        save(picture.draw(recording, load(model).metadata.pipeline), plot)
