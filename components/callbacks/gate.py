"""The inputs of the gate, assets/gate.js, which keeps one request in flight and the latest values next."""

from collections.abc import Collection

from dash import ALL, ClientsideFunction, Input, clientside_callback

from ..fields import SCENARIO
from ..views.view import View


def connect(views: Collection[View]) -> None:
    fields = [*SCENARIO, *(field for view in views for field in view.fields)]
    boxes = dict.fromkeys(field.name for field in fields if field.has_box)
    sliders = dict.fromkeys(f"{field.name}-slider" for field in fields if field.slider)
    charts = [chart for view in views for part in view.parts for chart in part.charts]

    # An input is optional where only some views have it.
    _listen("typed", *(Input(name, "value", allow_optional=True) for name in (*boxes, *sliders)))
    _listen("pressed", Input({"field": ALL, "action": ALL, "value": ALL}, "n_clicks"))
    _listen("zoomed", *(Input(chart, "relayoutData", allow_optional=True) for chart in charts))
    _listen("replied", Input("reply", "data"))
    clientside_callback(ClientsideFunction("lab", "navigated"), Input("address", "href"))


def _listen(function: str, *inputs: Input) -> None:
    clientside_callback(ClientsideFunction("lab", function), *inputs, prevent_initial_call=True)
