"""The page's callbacks.

    controls ──▶ assets/scripts ──▶ a request store ──▶ parts.py: the figures and text of one part of a view
                                                    ├─▶ shell.py: the view's layout, messages, links and sliders
                                                    ├─▶ frames.py: one part, at several positions of a slider
                                                    └─▶ pictures.py: a chart to save

Each callback also writes to the store `reply`, which tells the scripts that the next request may go. Every request
carries the text of every control, so the server keeps nothing.
"""

from ..views.registry import VIEWS
from . import clientside, frames, parts, pictures, shell


def connect() -> None:
    """Register every callback with Dash."""
    clientside.connect(VIEWS.values())
    shell.connect()
    frames.connect()
    pictures.connect()
    for view in VIEWS.values():
        parts.connect(view)
