"""The control that steps through n, by hand or by itself."""

from dash import Input, Output, State, callback, ctx, dcc, html, no_update
from dash.development.base_component import Component

from ..widgets import attributes
from .controls import button, number
from .fields import MAX_DRAWN

FRAME_MS = 500


def player() -> Component:
    """Buttons for one step fewer, Play and one step more, and the box and slider of n."""
    return html.Div(
        [
            button("‹", "n", "step", "-1", **attributes(aria_label="One step fewer")),
            html.Button("Play", id="play"),
            button("›", "n", "step", "1", **attributes(aria_label="One step more")),
            number("n"),
            dcc.Interval(id="play-timer", interval=FRAME_MS, disabled=True),
        ],
        className="player",
    )


@callback(
    Output("n", "value"),
    Output("play", "n_clicks"),
    Output("play", "children"),
    Output("play-timer", "disabled"),
    Input("play", "n_clicks"),
    Input("play-timer", "n_intervals"),
    State("n", "value"),
    prevent_initial_call=True,
)
def play(clicks: object, _ticks: object, text: object) -> tuple[object, object, str, bool]:
    """The next n, the button's clicks and label, and whether the timer is off.

    It plays after an odd number of clicks, so that a tick which overtakes a click cannot undo it.
    """
    n = int(text) if isinstance(text, str) and text.isdecimal() and len(text) < 4 else MAX_DRAWN
    if not (isinstance(clicks, int) and clicks % 2):
        return no_update, no_update, "Play", True
    if n < MAX_DRAWN:
        return str(n + 1), no_update, "Pause", False
    if ctx.triggered_id == "play":  # pressed at the end, so it starts again
        return "2", no_update, "Pause", False
    return no_update, 0, "Play", True
