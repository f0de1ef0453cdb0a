"""The edge loop: the cost of a push, the time to a first prediction, and memory over a day."""

import json
from itertools import count
from time import perf_counter

import numpy as np

import fasthar
from fasthar.bench.settings import SETTINGS
from fasthar.bench.startup import PRINT_PEAK, SAMPLES, processes
from fasthar.runtime.model import load, locate
from fasthar.simulate import motion

BARE = f"""
import onnxruntime
options = onnxruntime.SessionOptions()
options.intra_op_num_threads = options.inter_op_num_threads = 1
onnxruntime.InferenceSession({str(locate("default"))!r}, options)
"""
FIRST = """
import fasthar
assert fasthar.Stream().push(time, values[:, :3], values[:, 3:])
"""
HOURS = """
import fasthar, fasthar.simulate
time, acc, gyro = fasthar.simulate.motion()
stream = fasthar.Stream()
for minute in range({minutes}):
    stamps = time + 60 * minute
    for i in range(0, len(time), 100):
        stream.push(stamps[i : i + 100], acc[i : i + 100], gyro[i : i + 100])
"""


def pushes():
    """Makes the next call of a steady stream: a second at 100 Hz, which completes one window."""
    time, acc, gyro = motion([("walking", 60)])
    stream, seconds = fasthar.Stream(), count()

    def next_call():
        minute, second = divmod(next(seconds), 60)
        rows = slice(100 * second, 100 * second + 100)
        return stream.push, (time[rows] + 60 * minute, acc[rows], gyro[rows])

    for _ in range(10):
        push, arguments = next_call()
        push(*arguments)
    return next_call


def bare_call():
    model = load()
    pipeline = model.metadata.pipeline
    window = np.hstack(motion([("walking", pipeline.seconds)], pipeline.rate)[1:]).T[None]
    return model.session.run, (None, pipeline.inputs(window))


def latencies(calls):
    """(p50, p99) in seconds of the pushes that give a prediction, and of bare calls between."""
    next_call, (run, arguments), times = pushes(), bare_call(), ([], [])
    for _ in range(calls):
        push, samples = next_call()
        start = perf_counter()
        predictions = push(*samples)
        middle = perf_counter()
        run(*arguments)
        times[1].append(perf_counter() - middle)
        times[0].extend([middle - start] * (len(predictions) == 1))
    return [np.percentile(one, [50, 99]).tolist() for one in times]


def start_up(turns):
    """Seconds for a process to give a first prediction, and to load the model with no fasthar."""
    programs = {"first": SAMPLES + FIRST, "bare": SAMPLES + BARE}
    return [row["seconds"] for row in processes(programs, turns)]


def peak_bytes(hours):
    program = HOURS.format(minutes=round(60 * hours)) + PRINT_PEAK
    return 1024 * json.loads(SETTINGS["one-core"].python("-c", program)[0])
