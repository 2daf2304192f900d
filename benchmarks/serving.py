"""Starting Barrier Lab on loopback and talking to it, for the benchmarks and the tests."""

import os
import shutil
import socket
import subprocess
import sys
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


def procfile() -> list[str]:
    """The Procfile's own command, held to loopback."""
    command = (ROOT / "Procfile").read_text(encoding="utf-8").removeprefix("web:").strip()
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
def chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-background-networking"])


def settle(page: Page) -> None:
    """Wait until the page has answered its latest input and drawn its charts."""
    for _ in range(2):  # Dash takes a few turns of the event loop to notice an input
        page.evaluate(TURNS)
        page.wait_for_function(SETTLED)
    page.evaluate(TURNS)
