"""One user's work with fasthar, written against the release (commit fb55c43).

make_stored.py does it with the release and keeps the outcome; the tests do it with today's code.
The motion is made here, so that it stays the same whatever becomes of `fasthar.simulate`.
"""

import asyncio
import contextlib
import inspect
import io
import json
import signal
import subprocess
import sys
from pathlib import Path
from unittest import mock

import aiohttp
import numpy as np
import polars as pl
import typer

import fasthar
import fasthar.transformers
from fasthar.cli import app, main

STORED = Path(__file__).parent / "stored"
GAITS = {"still": (1.0, 0.02), "walking": (1.9, 3.0), "running": (2.8, 10.0)}  # Hz, and m/s²
MODELS = ("float.onnx", "int8.onnx")
# The checkpoint's name is a hash of some windows, which these keep free of rounding.
UNFINISHED = ["--set", "pipeline.orient=false", "--set", "pipeline.center=false", "--epochs", 3]


def motion(*bouts, person=0):
    """At 32 Hz, whose stamps are exact in binary."""
    cadence, bounce = np.repeat([GAITS[a] for a, _ in bouts], [32 * s for _, s in bouts], 0).T
    time = np.arange(len(cadence)) / 32
    step = 2 * np.pi * cadence * (1 + person / 50) * time
    waves = np.sin(np.outer(step, [1, 0.5, 1, 0.5, 1, 0.5]) + np.arange(6) + person)
    values = waves * bounce[:, None] * [0.45, 0.2, 1, 0.04, 0.06, 0.1] + [1.5, -2.5, 9.4, 0, 0, 0]
    return time, values[:, :3].round(3), values[:, 3:].round(3)


def outing():
    """Three activities, with a gap in the second."""
    time, acc, gyro = motion(("still", 6), ("walking", 12), ("running", 6), person=5)
    kept = (time < 11) | (time > 13)
    return time[kept], acc[kept], gyro[kept]


def write(path, arrays):
    path.parent.mkdir(parents=True, exist_ok=True)
    header = "time,acc_x,acc_y,acc_z,gyro_x,gyro_y,gyro_z"
    np.savetxt(path, np.column_stack(arrays), "%.5f", ",", header=header, comments="")
    return path


def write_dataset(folder):
    index = ["file,class,subject,position"]
    for person in range(4):
        for name in GAITS:
            write(folder / f"phones/{name}{person}.csv", motion((name, 16), person=person))
            index.append(f"{name}{person}.csv,{name},p{person},pocket")
    (folder / "phones/INDEX.csv").write_text("\n".join(index))
    return folder


def write_study(folder):
    for name, activity in (("p1/a", "still"), ("p1/b", "running"), ("p2/a", "walking")):
        write(folder / f"{name}.csv", motion((activity, 8)))
    return folder


def command(*arguments, status=0):
    """Its standard output and standard error."""
    out, err = io.StringIO(), io.StringIO()
    with (
        mock.patch("sys.argv", ["fasthar", *map(str, arguments)]),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
    ):
        try:
            main()
        except SystemExit as stop:
            found = stop.code or 0
    assert found == status, err.getvalue()
    return out.getvalue(), err.getvalue()


def answers(predictions):
    return {
        "spans": [[round(one.start, 6), round(one.end, 6), one.activity] for one in predictions],
        "probabilities": [np.round(one.probabilities, 5).tolist() for one in predictions],
    }


def _public(thing):
    return [name for name in dir(thing) if not name.startswith("_")]


def _parameters(function):
    return [
        [one.name, one.kind.name, None if one.default is one.empty else repr(one.default)]
        for one in inspect.signature(function).parameters.values()
        if not one.name.startswith("_")
    ]


def signatures():
    """The name, kind and default of each parameter of each public function, class and method."""
    found = {}
    for module in (fasthar, fasthar.kernels, fasthar.transformers):
        for name in module.__all__:
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            if not callable(thing) or thing is fasthar.FastharError:
                continue
            found[path] = _parameters(thing)
            for part in _public(thing) if inspect.isclass(thing) else []:
                method = getattr(thing, part)
                if inspect.isfunction(method) and method.__module__.startswith("fasthar"):
                    found[f"{path}.{part}"] = _parameters(method)
    return found


def attributes():
    recording = fasthar.read(outing())
    timeline = fasthar.classify(recording)
    things = (recording, recording.acc, timeline, timeline.windows[0], fasthar.Stream())
    return {type(thing).__name__: _public(thing) for thing in things}


def flags():
    """Options by each of their spellings, and arguments by their place."""
    found = {}
    for name, one in typer.main.get_command(app).commands.items():
        arguments = [p for p in one.params if p.param_type_name == "argument"]
        for p in one.params:
            spellings = [f"#{arguments.index(p)}"] if p in arguments else p.opts + p.secondary_opts
            kind = getattr(p, "type_descriptor", None) or p.type  # by typer's version
            for spelling in spellings:
                found[f"{name} {spelling}"] = {
                    "default": None if p.default is None else str(p.default),
                    "required": p.required,
                    "takes a value": not getattr(p, "is_flag", False),
                    "repeats": p.multiple or p.nargs == -1,
                    "choices": list(getattr(kind, "choices", None) or ()),
                }
    return found


def keys(document, path=""):
    """The dotted path of everything in a JSON document."""
    if isinstance(document, list):
        return sorted({key for item in document for key in keys(item, path)})
    if not isinstance(document, dict):
        return []
    inner = [key for name, value in document.items() for key in keys(value, f"{path}{name}.")]
    return sorted([path + name for name in document] + inner)


def columns(folder):
    """Of every table. Those of the summaries depend on the default model's classes too."""
    study, timeline = write_study(folder / "study"), fasthar.classify(outing())
    one = study / "p1/a.csv"
    command("classify", one, "-o", folder / "one.parquet")
    for format in ("csv", "parquet"):
        command("classify", study, "-o", folder / format, "--format", format)
    texts = {
        "csv": command("classify", one, "--format", "csv")[0],
        "csv of windows": command("classify", one, "--format", "csv", "--windows")[0],
        "csv of many": command("classify", study, "--format", "csv")[0],
        "summary.csv": (folder / "csv/summary.csv").read_text(),
    }
    frames = {
        "parquet": pl.read_parquet(folder / "one.parquet"),
        "summary.parquet": pl.read_parquet(folder / "parquet/summary.parquet"),
        "to_polars": timeline.to_polars(),
    }
    return {
        **{name: text.splitlines()[0].split(",") for name, text in texts.items()},
        **{name: [f"{c}: {t}" for c, t in frame.schema.items()] for name, frame in frames.items()},
        "to_pandas": list(timeline.to_pandas(windows=True)),
    }


def documents(folder):
    path, data = write(folder / "outing.csv", outing()), write_dataset(folder / "data")
    model, form = STORED / "float.onnx", ("--format", "json")
    texts = {
        "classify": command("classify", path, "--windows", "-m", model, *form)[0],
        "inspect": command("inspect", path, *form)[0],
        "evaluate": command("evaluate", model, "--data", data, "--dataset", "phones", *form)[0],
    }
    return {name: keys(json.loads(text)) for name, text in texts.items()}


async def _talk(url):
    time, acc, gyro = motion(("walking", 6))
    payload = [
        {"name": name, "time": 10**18 + int(t * 1e9), "values": dict(zip("xyz", row, strict=True))}
        for name, values in (("totalacceleration", acc), ("gyroscope", gyro))
        for t, row in zip(time, values.tolist(), strict=True)
    ]
    message = {"messageId": 0, "sessionId": "s", "deviceId": "5f3c-phone", "payload": payload}
    requests = {
        "page": ("GET", "", {}),
        "test button": ("POST", "data", {"json": {"deviceId": "5f3c-phone"}}),
        "record": ("POST", "record", {"json": {"phone": "5f3c-phone", "label": "on foot"}}),
        "push": ("POST", "data?sign=android", {"json": message}),
        "malformed push": ("POST", "data", {"json": {**message, "messageId": "one"}}),
        "bad label": ("POST", "record", {"json": {"phone": "5f3c-phone", "label": "../up"}}),
        "other origin": ("POST", "data", {"json": message, "headers": {"Origin": "null"}}),
    }
    async with aiohttp.ClientSession() as client:
        statuses = {}
        for name, (method, path, content) in requests.items():
            async with client.request(method, url + path, **content) as reply:
                statuses[name] = reply.status
        async with client.ws_connect(url + "watch") as socket:
            await socket.send_str("5f3c-phone")
            return statuses, await socket.receive_json()


def live(recordings):
    """A phone pushes to `fasthar live`, and is recorded."""
    options = ["--port", "0", "--recordings", recordings, "-m", STORED / "float.onnx"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-m", "fasthar", "live", *options], **pipes) as server:
        try:
            statuses, state = asyncio.run(_talk(server.stderr.readline().split()[-1]))
            server.send_signal(signal.SIGTERM)
            lines = [json.loads(line) for line in server.communicate(timeout=60)[0].splitlines()]
        finally:
            server.kill()
    return {
        "statuses": statuses,
        "lines": [[one[key] for key in ("phone", "start", "end", "activity")] for one in lines],
        "keys": {"lines": keys(lines), "watch": keys(state)},
    }
