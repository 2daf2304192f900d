"""The settings of the Procfile's server. They are read here because some hosts run a Procfile without a shell."""

import gc
import os

bind = f"0.0.0.0:{os.environ.get('PORT') or 8050}"
workers = int(os.environ.get("WEB_CONCURRENCY") or 2)
threads = 24  # most only wait for their turn to compute a drag's frames, and a typed change must not queue behind them
timeout = 30
preload_app = True  # the workers share the memory of the imported libraries
control_socket_disable = True  # it needs a writable home directory, which a host may not give
raw_env = ["OPENBLAS_NUM_THREADS=1"]  # the workers already use every core


def when_ready(_server: object) -> None:
    """Runs before the workers are forked, so they share the result."""
    from components.server import plotly_script

    plotly_script.prepare()
    gc.freeze()  # or the collector would walk through every imported library in the middle of a request
