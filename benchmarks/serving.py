"""Starting Barrier Lab on loopback and talking to it, for the benchmarks and the tests."""

import asyncio
import os
import shutil
import socket
import subprocess
import sys
import threading
import time
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

ROOT = Path(__file__).parent.parent
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
APP = [sys.executable, "app.py"]
SETTLED = """() => document.querySelector("#page:not(.starting)") &&
    !document.querySelector("[data-busy], [data-dash-is-loading]") &&
    [...document.querySelectorAll(".chart:not([hidden])")]
        .every((chart) => chart.querySelector(".js-plotly-plot")?._fullLayout)"""
TURNS = """async () => {
    for (let turn = 0; turn < 8; turn++) await new Promise((done) => setTimeout(done));
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
}"""


@dataclass(frozen=True)
class Server:
    url: str
    port: int
    process: "subprocess.Popen[bytes]"


def procfile(checkout: Path = ROOT) -> list[str]:
    """The Procfile's own command, held to loopback."""
    command = (checkout / "Procfile").read_text(encoding="utf-8").removeprefix("web:").strip()
    return ["sh", "-c", f"exec {command} --bind 127.0.0.1:$PORT"]  # the command line overrides the config file


@contextmanager
def serving(command: list[str], port: int = 0, cwd: Path = ROOT, **environment: str) -> Iterator[Server]:
    if not port:
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    process = subprocess.Popen(command, cwd=cwd, env=os.environ | {"PORT": str(port), "PATH": path} | environment)
    url = f"http://127.0.0.1:{port}{environment.get('DASH_URL_BASE_PATHNAME', '').rstrip('/')}"
    try:
        _await_health(url, process)
        yield Server(url, port, process)
    finally:
        process.terminate()
        process.wait(40)


def _await_health(url: str, process: "subprocess.Popen[bytes]") -> None:
    for _ in range(600):
        with suppress(OSError), urllib.request.urlopen(f"{url}/healthz", timeout=5):
            return
        if process.poll() is not None:
            break
        time.sleep(0.1)
    raise RuntimeError("The server did not start.")


@contextmanager
def delayed(server: Server, seconds: float) -> Iterator[str]:
    """Another address on loopback for the server, by which everything sent to it arrives `seconds` later.

    Chromium's own throttling sets only a least time for a request, so it would hide the time spent on the server.
    """

    async def forward(reader: asyncio.StreamReader, writer: asyncio.StreamWriter, delay: float) -> None:
        with suppress(ConnectionError):
            while data := await reader.read(1 << 20):
                loop.call_later(delay, writer.write, data)
        loop.call_later(delay, writer.close)

    async def connect(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        from_server, to_server = await asyncio.open_connection("127.0.0.1", server.port)
        with suppress(asyncio.CancelledError):
            await asyncio.gather(forward(reader, to_server, seconds), forward(from_server, writer, 0))

    with asyncio.Runner() as runner:
        loop, finished = runner.get_loop(), asyncio.Event()
        proxy = runner.run(asyncio.start_server(connect, "127.0.0.1", 0))
        thread = threading.Thread(target=loop.run_until_complete, args=[finished.wait()])
        thread.start()
        try:
            yield f"http://127.0.0.1:{proxy.sockets[0].getsockname()[1]}"
        finally:
            loop.call_soon_threadsafe(finished.set)
            thread.join()
            proxy.close()


@contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-background-networking"])


def settle(page: Page) -> None:
    """Wait until the page has answered its latest input and drawn its charts."""
    for _ in range(2):  # Dash takes a few turns of the event loop to notice an input
        page.evaluate(TURNS)
        page.wait_for_function(SETTLED)
    page.evaluate(TURNS)
