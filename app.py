"""Barrier Lab's Dash application. `server` is for a WSGI host; `main` runs it on this machine."""

import argparse
import errno
import logging
import os
import socket
import sys
from functools import partial

from dash import Dash
from flask import Flask
from werkzeug.serving import make_server

from components import callbacks, shell
from components.server import assets, export, hosting, plotly_script
from components.views.registry import VIEWS

__all__ = ["main", "server"]

server = Flask(__name__, static_folder=None)
hosting.harden(server, set(VIEWS))
app = Dash(
    __name__,
    server=server,  # type: ignore[arg-type]  # Dash takes a Flask app, whatever its annotation says
    title="Barrier Lab",
    update_title=None,
    assets_folder=str(assets.FOLDER),
    include_assets_files=False,  # the index names them, stamped with their content
    suppress_callback_exceptions=True,  # only one view is on the page at a time
    on_error=hosting.callback_failed,
    health_endpoint="healthz",
    meta_tags=[
        {"name": "description", "content": "See why the CRR tree misprices barrier options, and how to fix it."}
    ],
)
app.index_string = shell.index(app)
# Our scripts are modules, which run only once the page has been read. Dash must not call them before that.
app.renderer = 'addEventListener("DOMContentLoaded", () => new DashRenderer());'
app.layout = shell.layout()
app.enable_dev_tools(debug=False, dev_tools_disable_version_check=True)
callbacks.connect()
for view in VIEWS.values():
    for name in view.tables:
        server.add_url_rule(f"{app.config.routes_pathname_prefix}{name}.csv", name, partial(export.csv, view, name))
server.add_url_rule(app.config.routes_pathname_prefix + plotly_script.PATH, view_func=plotly_script.serve)


def _port(text: str) -> int:
    if not (text.isdecimal() and int(text) < 65536):
        raise argparse.ArgumentTypeError(f"{text!r} is not a port: give a number from 0 to 65535, here or in PORT")
    return int(text)


def main() -> None:
    """The `barrier-lab` command: serve the page from one process until Ctrl+C."""
    parser = argparse.ArgumentParser(prog="barrier-lab", description="Serve the Barrier Lab page.")
    parser.add_argument("--host", default="127.0.0.1", help="address to listen on (default: 127.0.0.1)")
    parser.add_argument("--port", type=_port, default=os.environ.get("PORT") or "8050", help="default: $PORT or 8050")
    arguments = parser.parse_args()
    host, ipv6 = arguments.host, ":" in arguments.host
    try:  # binding here, and not in Werkzeug, keeps a failure to one line
        listener = socket.create_server((host, arguments.port), family=socket.AF_INET6 if ipv6 else socket.AF_INET)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            sys.exit(f"Port {arguments.port} is already in use. Choose another with --port.")
        sys.exit(f"Cannot listen on {host}:{arguments.port}: {error.strerror}. Check --host and --port.")
    port = listener.getsockname()[1]
    logging.getLogger("werkzeug").setLevel(logging.WARNING)
    address = f"http://{f'[{host}]' if ipv6 else host}:{port}{app.config.routes_pathname_prefix}"
    print(f"Barrier Lab is at {address} (Ctrl+C stops it)", flush=True)
    make_server(host, port, server, threaded=True, fd=listener.fileno()).serve_forever()


if __name__ == "__main__":
    main()
