"""plotly.js, served so that it starts in a fraction of the time.

The bundle that comes with the plotly package sets up some fifty chart types on loading, maps and WebGL among them.
Scatter, the only one that Barrier Lab draws, is in its core. The rest are set up by one call, which is emptied here.
If a later bundle words that call differently, it is served unchanged: slower, but still right.
"""

import re

from flask import Response
from plotly.offline import get_plotlyjs

from .assets import stamp_of
from .hosting import YEAR, gzip_once

_EVERY_CHART_TYPE = re.compile(r"\.register\(\[(?:[\w$]+\(\),){30,}[\w$]+\(\)\]\)")
_SCRIPT = _EVERY_CHART_TYPE.sub(".register([])", get_plotlyjs(), count=1).encode()
PATH = f"_scripts/plotly-scatter-{stamp_of(_SCRIPT)}.js"


def prepare() -> None:
    """Compress it now, so that no visitor waits for that."""
    gzip_once(_SCRIPT)


def serve() -> Response:
    """The script, which a browser may keep for a year because its address changes with its content."""
    return Response(_SCRIPT, mimetype="text/javascript", headers={"Cache-Control": f"public, max-age={YEAR}"})
