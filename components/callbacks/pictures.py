"""The callback behind PNG and SVG: the chart drawn afresh for a slide, whatever the screen, under its scenario."""

import html
import textwrap

from dash import Input, callback

from ..charts.base import Spec
from ..drawing import InputError, draw, inputs
from ..results.wording import contract_name, describe, describe_market
from ..theme import Theme
from ..views.registry import VIEWS
from .request import REPLY_OUTPUTS, Reply, Request

SLIDE = {"width": 960, "height": 540}  # 16:9; a PNG is drawn at twice this size
LINE = 125  # characters of the subtitle that fit across it
_OWNERS = {chart: (view, part) for view in VIEWS.values() for part in view.parts for chart in part.charts}


def connect() -> None:
    """Register the callback."""

    @callback(*REPLY_OUTPUTS, Input("picture-request", "data"), prevent_initial_call=True)
    def fill(request: object) -> tuple[Reply, bool]:
        return answer(Request.of(request)), True


def answer(request: Request) -> Reply:
    """The figure and the options for Plotly's `downloadImage`, or a refusal."""
    name, theme = request.text("chart"), Theme(request.flag("dark"), slide=True)
    try:
        view, part = _OWNERS[name]
        scenario, settings = inputs(view, request.texts)
        chart = draw(part, scenario, settings, theme, request.mapping("zooms")).props[name]["figure"]
    except (KeyError, InputError):
        return request.reply(refusal="This chart cannot be saved at the moment.")
    # A chart of another scenario than the page's brings its own sentences, in `layout.meta`.
    market = describe_market(scenario.market)
    if scenario.probability == "log-drift":
        market += "; log-drift up-probability"
    sentences = chart["layout"].get("meta") or [contract_name(scenario.option), describe(scenario.option), market]
    encoding = {"format": "png", "scale": 2} if request.text("format") == "png" else {"format": "svg", "scale": 1}
    options = SLIDE | encoding | {"filename": f"barrier-lab-{name}"}
    return request.reply(picture=_titled(theme, chart, request.text("title"), sentences), options=options)


def _titled(theme: Theme, chart: Spec, title: str, sentences: list[str]) -> Spec:
    lines = [html.escape(line, quote=False) for sentence in sentences for line in textwrap.wrap(sentence, LINE)]
    heading = {
        "text": html.escape(title, quote=False),
        "subtitle": {"text": "<br>".join(lines), "font": theme.font()},
        "font": theme.font("ink", 20),
        "x": 0.02,
        "y": 0.955,
        "yanchor": "top",
    }
    margin = chart["layout"].get("margin", {"t": 0})
    room = {"margin": margin | {"t": margin["t"] + 62 + 18 * len(lines)}}
    return chart | {"layout": chart["layout"] | room | {"title": heading}}
