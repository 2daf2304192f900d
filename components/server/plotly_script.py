"""plotly.js, served so that it starts in a fraction of the time.

The bundle that comes with the plotly package sets up some fifty chart types on loading, maps and WebGL among them.
Scatter, the only one that Barrier Lab draws, is in its core. The rest are set up by one call, which is emptied here.
If a later bundle words that call differently, it is served unchanged: slower, but still right.
"""

import re
from functools import cache

import plotly
from flask import Response
from plotly.offline import get_plotlyjs

from .hosting import YEAR, gzip_once

PATH = f"_scripts/plotly-scatter-{plotly.__version__}.js"
_EVERY_CHART_TYPE = re.compile(r"\.register\(\[(?:[\w$]+\(\),){30,}[\w$]+\(\)\]\)")


@cache
def _script() -> bytes:
    return _EVERY_CHART_TYPE.sub(".register([])", get_plotlyjs(), count=1).encode()


def prepare() -> None:
    """Compresses it now, so that no visitor waits for that."""
    gzip_once(_script())


def serve() -> Response:
    return Response(_script(), mimetype="text/javascript", headers={"Cache-Control": f"public, max-age={YEAR}"})
