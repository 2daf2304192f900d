"""The page's callbacks.

    dcc.Location, controls ──▶ the gate ──▶ a request store ──▶ a part of the view ──▶ figures and text
                                                           └──▶ the frame ──▶ the view's layout, messages and links

Every request carries all the texts, so the server keeps nothing.
"""

from ..views.registry import VIEWS
from . import frame, gate, parts, pictures


def connect() -> None:
    gate.connect(VIEWS.values())
    frame.connect()
    pictures.connect()
    for view in VIEWS.values():
        parts.connect(view)
