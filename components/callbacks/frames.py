"""The callback that computes a drag's frames ahead. assets/scripts/frames.js asks for them and shows them.

A frame is what one part of a view shows at one position of a slider: exactly what that part's own callback returns.
"""

import threading
import time

from dash import Input, State, callback

from ..views.registry import VIEWS
from . import parts
from .request import REPLY_OUTPUTS, Reply, Request

MOST_FRAMES = 24  # in one batch
BATCH_SECONDS = 0.15  # after this, no further frame is begun

# A process computes one batch at a time, so that a typed change never shares it with a whole class's drags.
_ONE_AT_A_TIME = threading.Lock()
_PARTS = {part.name: (view, part) for view in VIEWS.values() for part in view.parts}


def connect() -> None:
    """Register the callback."""

    @callback(*REPLY_OUTPUTS, Input("frames-request", "data"), State("page", "className"), prevent_initial_call=True)
    def fill(request: object, page: object) -> tuple[Reply, bool]:
        return answer(Request.of(request), empty=parts.is_empty(page)), True


def answer(request: Request, empty: bool = False) -> Reply:
    """Frames for the first few of the request's `positions`, which are texts of its `field`.

    A batch is limited by time and not by a shared work budget, because a frame that was left only part of a budget
    would settle for a coarser reference price. Waiting counts as time, so a busy server sends one frame at a time.
    """
    frames = []
    if request.text("part") in _PARTS:
        view, part = _PARTS[request.text("part")]
        deadline = time.monotonic() + BATCH_SECONDS
        with _ONE_AT_A_TIME:
            for position in request.sequence("positions")[:MOST_FRAMES]:
                props, reply = parts.answer(view, part, request.with_text(request.text("field"), position), empty)
                frames.append({"position": position, "props": props, "reply": reply})
                if time.monotonic() > deadline:
                    break
    return request.reply(frames=frames)
