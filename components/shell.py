"""The shell around every view: the header, the controls and the heading."""

from dash import Dash, dcc, html
from dash.development.base_component import Component

from .inputs.controls import sidebar, switch
from .server import assets, plotly_script
from .views.registry import VIEWS
from .widgets import attributes

# Dash starts only after our plotly.js has run. If it found none, it would fetch its own, which takes seconds to start.
INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title><link rel="preload" as="script" href="{%plotly%}">{%css%}{%styles%}</head>
<body>
<noscript>Barrier Lab needs JavaScript.</noscript>
{%app_entry%}
<div hidden>{%config%}{%scripts%}<script src="{%plotly%}"></script>{%modules%}{%renderer%}</div>
</body>
</html>"""


def index(app: Dash) -> str:
    plotly = app.get_relative_path(f"/{plotly_script.PATH}")
    page = INDEX.replace("{%plotly%}", plotly)
    return page.replace("{%styles%}", assets.style_tags(app)).replace("{%modules%}", assets.script_tags(app))


def layout() -> Component:
    links = [html.A(view.title, id=f"to-{view.name}", href=f"./{path}") for path, view in VIEWS.items()]
    actions = [
        html.Button("Copy link", id="copy-link", className="quiet"),
        html.Button("Copy Python", id="copy-python", className="quiet"),
        html.A(
            "CSV",
            id="download-csv",
            className="quiet",
            href="sweep.csv",
            download="",
            **attributes(aria_label="Download this view's numbers as CSV"),
        ),
        switch("present"),
    ]
    header = html.Header(
        [
            html.H1("Barrier Lab"),
            html.Nav(links, **attributes(aria_label="Views")),
            html.Div(actions, className="actions"),
            html.Div(id="progress"),
        ]
    )
    offline = "The server cannot be reached, so the charts are out of date. Trying again…"
    purpose = html.P(
        [
            "See why a binomial tree prices barrier options badly, and how a better lattice fixes it. New to this? ",
            html.A("Start with the lessons.", id="to-course", href="./lessons"),
        ],
        id="purpose",
    )
    main = html.Main(
        [
            html.Div(html.P(offline, className="notice bad", role="alert"), id="connection", hidden=True),
            html.Div([purpose, html.P(id="contract", className="contract"), html.Div(id="notice")], id="heading"),
            html.Div(id="view"),
        ]
    )
    stores = [dcc.Store(id=name) for name in ("shell-request", "frames-request", "picture-request", "reply")]
    return html.Div(
        [header, sidebar(), main, html.Div(html.Div(id="toast"), role="status"), *stores],
        id="page",
        className="starting",
    )
