"""The frame around every view."""

from dash import Dash, dcc, html
from dash.development.base_component import Component

from . import plotly_script
from .controls import sidebar, switch
from .views import VIEWS
from .widgets import attributes

# Dash finds plotly.js already on the page, and so does not fetch its own copy.
INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title>{%favicon%}{%css%}
<script defer src="{%plotly%}"></script></head>
<body>
<noscript>Barrier Lab needs JavaScript.</noscript>
{%app_entry%}
<div hidden>{%config%}{%scripts%}{%renderer%}</div>
</body>
</html>"""


def index(app: Dash) -> str:
    return INDEX.replace("{%plotly%}", app.get_relative_path(f"/{plotly_script.PATH}"))


def layout() -> Component:
    links = [html.A(view.title, href=f"./{path}", **attributes(data_view=path)) for path, view in VIEWS.items()]
    actions = [
        html.Button("Copy link", id="copy-link", className="quiet"),
        html.Button("Copy Python", id="copy-python", className="quiet"),
        html.A(
            "CSV",
            id="download-csv",
            className="quiet",
            href="sweep.csv",
            download="",
            **attributes(aria_label="Download the sweep as CSV"),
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
    main = html.Main(
        [
            html.Div(id="connection"),
            html.P(id="contract", className="contract"),
            html.Div(id="notice"),
            html.Div(id="view"),
            html.Footer("CRR is the Cox-Ross-Rubinstein binomial tree. BIL is the Binomial Interpolated Lattice."),
        ]
    )
    stores = [dcc.Store(id=name) for name in ("request", "reply")]
    return html.Div(
        [header, sidebar(), main, html.Div(id="toast", role="status"), *stores], id="page", className="starting"
    )
