"""Many phones pushing to one `fasthar live` process, in real time."""

import asyncio
import json
import os
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import aiohttp
import numpy as np

import fasthar
from fasthar import simulate
from fasthar.bench import machine

PHONES, RATE, SECONDS, QUICK_SECONDS = 250, 100, 16, 6
GRACE = 5  # seconds for which the last replies are awaited
EPOCH = 1_700_000_000 * 10**9


def _payloads(time, acc, gyro, seconds):
    """One for each second, as an iPhone sends them: the server has to add gravity back."""
    gravity = np.broadcast_to(acc.mean(axis=0), acc.shape)
    payloads = [[] for _ in range(seconds)]
    for name, values in (
        ("accelerometer", acc - gravity),
        ("gravity", gravity),
        ("gyroscope", gyro),
    ):
        for i, (stamp, row) in enumerate(zip(time.tolist(), values.tolist(), strict=True)):
            xyz = dict(zip("xyz", row, strict=True))
            payloads[i // RATE].append(
                {"name": name, "time": EPOCH + round(stamp * 1e9), "values": xyz}
            )
    return [json.dumps(payload) for payload in payloads]


async def _send(url, payloads, phones):
    """The seconds from when each message was due until it was accepted."""
    clock, delays = asyncio.get_running_loop().time, []

    async def phone(client, number, start):
        for i, payload in enumerate(payloads):
            due = start + i + number / phones
            await asyncio.sleep(due - clock())
            body = f'{{"messageId":{i},"sessionId":"s","deviceId":"{number}","payload":{payload}}}'
            async with client.post(url, data=body) as reply:
                await reply.read()
                if reply.status == 200:
                    delays.append(clock() - due)

    async with aiohttp.ClientSession(connector=aiohttp.TCPConnector(limit=0)) as client:
        tasks = [asyncio.create_task(phone(client, number, clock())) for number in range(phones)]
        await asyncio.wait(tasks, timeout=len(payloads) + GRACE)
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
    return delays


def _processor_seconds(pid):
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def load(seconds=SECONDS, phones=PHONES, model="default"):
    """Needs Linux, for the server's processor time. A window counts if `classify` gives it too."""
    motion = simulate.motion([("walking", seconds)], RATE)
    windows = fasthar.classify(motion, model).windows
    wanted = {(round(one.start, 3), one.activity) for one in windows}
    payloads = _payloads(*motion, seconds)
    command = [sys.executable, "-m", "fasthar", "live", "--port", "0", "--sign", "android"]
    command += ["--model", model]
    with (
        machine.pinned(1),
        tempfile.TemporaryFile() as output,
        subprocess.Popen(command, stdout=output, stderr=subprocess.PIPE, text=True) as server,
    ):
        try:
            url = server.stderr.readline().split()[-1] + "data"
            used = _processor_seconds(server.pid)
            delays = asyncio.run(_send(url, payloads, phones))
            share = (
                _processor_seconds(server.pid) - used
            ) / seconds  # which a backlog cannot dilute
            server.send_signal(signal.SIGTERM)
            server.communicate(timeout=GRACE)
        finally:
            server.kill()
        output.seek(0)
        given = {(p["phone"], p["start"], p["activity"]) for p in map(json.loads, output)}
    return {
        "phones": phones,
        "windows": phones * len(wanted),
        "lost": phones * len(wanted) - sum(key[1:] in wanted for key in given),
        "cpu_share": share,
        "reply_median": float(np.median(delays)),
        "reply_p99": float(np.percentile(delays, 99)),
    }
