"""The inputs of the gate, assets/gate.js, which keeps one request in flight and the latest values next."""

from collections.abc import Collection

from dash import ALL, ClientsideFunction, Input, Output, clientside_callback

from ..inputs.fields import SCENARIO
from ..views.view import View


def connect(views: Collection[View]) -> None:
    fields = [*SCENARIO, *(field for view in views for field in view.fields)]
    boxes = {field.name: field for field in fields if field.has_box}
    charts = [chart for view in views for part in view.parts for chart in part.charts]

    for name, field in boxes.items():
        # The box echoes its slider as this callback's output, so that the echo does not call it again.
        slider = [Input(f"{name}-slider", "value")] if field.slider else []
        _listen("typed", Output(name, "value", allow_duplicate=True), Input(name, "value"), *slider)
    _listen("pressed", Input({"field": ALL, "action": ALL, "value": ALL}, "n_clicks"))
    _listen("zoomed", *(Input(chart, "relayoutData", allow_optional=True) for chart in charts))
    _listen("replied", Input("reply", "data"))
    clientside_callback(ClientsideFunction("lab", "navigated"), Input("address", "href"))


def _listen(function: str, *wiring: Input | Output) -> None:
    clientside_callback(ClientsideFunction("lab", function), *wiring, prevent_initial_call=True)
