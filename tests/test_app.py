import ast
import json
import re
import runpy
import socket
import subprocess
import sys
import sysconfig
import tomllib
import urllib.request
import venv
from unittest import mock

import psutil
import pytest

from benchmarks.serving import APP, ROOT, procfile, serving
from benchmarks.visitor import CALLBACK, callback_body
from components.inputs.scenario import texts_from_query


def fetch(url, body=None):
    request = urllib.request.Request(url, body and json.dumps(body).encode(), {"Content-Type": "application/json"})
    with urllib.request.urlopen(request, timeout=30) as response:
        return response.read().decode()


def serves_the_styled_page(url):
    style = re.search(r'href="(/assets/style.css[^"]*)"', fetch(url))[1]
    cards = fetch(url + CALLBACK, callback_body("order", {"texts": texts_from_query("")}))
    return "--crr" in fetch(url + style) and "0.878667" in cards


@pytest.mark.skipif(sys.platform == "win32", reason="gunicorn does not run on Windows")
def test_the_procfile_serves_and_survives_a_dead_worker():
    with serving(procfile()) as server:
        assert serves_the_styled_page(server.url)
        sockets = psutil.Process(server.process.pid).net_connections()
        assert [tuple(listener.laddr) for listener in sockets] == [("127.0.0.1", server.port)]
        worker = psutil.Process(server.process.pid).children()[0]
        worker.kill()
        worker.wait(10)
        assert all(serves_the_styled_page(server.url) for _ in range(5))


@pytest.mark.parametrize(
    ("environment", "expected"),
    [
        ({}, ("0.0.0.0:8050", 2)),
        ({"PORT": "", "WEB_CONCURRENCY": ""}, ("0.0.0.0:8050", 2)),
        ({"PORT": "5000", "WEB_CONCURRENCY": "3"}, ("0.0.0.0:5000", 3)),
    ],
)
def test_the_hosts_settings_are_read_without_a_shell(environment, expected):
    assert "$" not in (ROOT / "Procfile").read_text(encoding="utf-8")
    with mock.patch.dict("os.environ", environment, clear=True):
        settings = runpy.run_path(str(ROOT / "gunicorn.conf.py"))
    assert (settings["bind"], settings["workers"]) == expected


def test_a_port_in_use_gets_one_line():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        run = subprocess.run(
            [*APP, "--port", str(port)], cwd=ROOT, capture_output=True, encoding="utf-8", timeout=60, check=False
        )
    assert (run.returncode, run.stdout + run.stderr) == (
        1,
        f"Port {port} is already in use. Choose another with --port.\n",
    )


@pytest.mark.skipif(sys.platform == "win32", reason="uses a POSIX environment's layout")
def test_the_wheel_serves_the_styled_page_outside_the_checkout(tmp_path):
    subprocess.run([sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, ROOT], check=True)
    home = tmp_path / "env"
    venv.create(home)
    install = [sys.executable, "-m", "pip", "--python", home / "bin/python", "install", "--no-deps", "--no-index"]
    subprocess.run([*install, *tmp_path.glob("*.whl")], check=True)
    # Borrow the dependencies. A path named in a .pth file brings no editable install along.
    (next(home.glob("lib/*/site-packages")) / "borrowed.pth").write_text(sysconfig.get_path("purelib"), "utf-8")
    with serving([str(home / "bin/barrier-lab")], cwd=tmp_path) as server:
        assert serves_the_styled_page(server.url)


def test_every_package_that_the_product_imports_is_declared():
    sources = [ROOT / "app.py", *(ROOT / "components").rglob("*.py"), *(ROOT / "pricing").rglob("*.py")]
    nodes = [node for path in sources for node in ast.walk(ast.parse(path.read_bytes()))]
    modules = [node.module for node in nodes if isinstance(node, ast.ImportFrom) and node.level == 0]
    modules += [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    packages = {module.partition(".")[0] for module in modules} - {*sys.stdlib_module_names, "components", "pricing"}
    assert packages <= set(re.findall(r"^(\w+)==", (ROOT / "requirements.txt").read_text(encoding="utf-8"), re.M))


def test_requirements_pin_every_dependency():
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"]
    pinned = re.findall(r"^(\w+)==", (ROOT / "requirements.txt").read_text(encoding="utf-8"), re.MULTILINE)
    assert sorted(re.match(r"\w+", line)[0] for line in declared) == sorted(pinned)
