"""The callbacks that run in the browser. Their functions are listed in assets/scripts/main.js."""

from collections.abc import Collection

from dash import ALL, ClientsideFunction, Input, Output, clientside_callback

from ..inputs.fields import SCENARIO
from ..views.view import View


def connect(views: Collection[View]) -> None:
    """Make every box, slider, button and chart of these views an input of the page's scripts."""
    fields = [*SCENARIO, *(field for view in views for field in view.fields)]
    boxes = {field.name: field for field in fields if field.has_box}
    charts = [chart for view in views for part in view.parts for chart in part.charts]
    clickable = [click.chart for view in views for click in view.clicks]

    for name, field in boxes.items():
        # The box echoes its slider as this callback's output, so that the echo does not call it again.
        slider = [Input(f"{name}-slider", "value")] if field.slider else []
        _listen("typed", Output(name, "value", allow_duplicate=True), Input(name, "value"), *slider)
    _listen("pressed", Input({"field": ALL, "action": ALL, "value": ALL}, "n_clicks"))
    _listen("zoomed", *(Input(chart, "relayoutData", allow_optional=True) for chart in charts))
    _listen("clicked", *(Input(chart, "clickData", allow_optional=True) for chart in clickable))
    _listen("replied", Input("reply", "data"))
    clientside_callback(ClientsideFunction("lab", "started"), Input("page", "id"))  # called once, when the page loads


def _listen(function: str, *wiring: Input | Output) -> None:
    clientside_callback(ClientsideFunction("lab", function), *wiring, prevent_initial_call=True)
