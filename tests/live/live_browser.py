"""Headless Chromium, driven over its DevTools protocol."""

import asyncio
import os
import shutil
import subprocess
from contextlib import asynccontextmanager
from itertools import count

import aiohttp
from live_rig import until

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--remote-debugging-port=0",
    *(["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
]


class Tab:
    def __init__(self, socket):
        self._socket, self._numbers, self.events = socket, count(), []

    async def call(self, method, **params):
        number = next(self._numbers)
        await self._socket.send_json({"id": number, "method": method, "params": params})
        while (message := await self._socket.receive_json()).get("id") != number:
            self.events.append(message)
        return message.get("result", {})

    async def value(self, expression):
        found = await self.call("Runtime.evaluate", expression=expression, returnByValue=True)
        return found.get("result", {}).get("value")

    async def shows(self, name, text):
        while text not in (
            await self.value(f"document.getElementById('{name}')?.textContent") or ""
        ):
            await asyncio.sleep(0.05)

    async def resize(self, width, height):
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        await self.call("Emulation.setDeviceMetricsOverride", **size)


@asynccontextmanager
async def browser(profile):
    command = [CHROMIUM, *FLAGS, f"--user-data-dir={profile}", "about:blank"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as chromium:
        try:
            ports = profile / "DevToolsActivePort"
            await until(lambda: ports.exists() and "\n" in ports.read_text())
            async with aiohttp.ClientSession() as client:
                url = f"http://127.0.0.1:{ports.read_text().split()[0]}/json/new"
                address = (await (await client.put(url)).json())["webSocketDebuggerUrl"]
                async with client.ws_connect(address) as socket:
                    tab = Tab(socket)
                    for domain in ("Runtime", "Log", "Network"):
                        await tab.call(f"{domain}.enable")
                    yield tab
        finally:
            chromium.terminate()
