"""The pieces that views are made of."""

from collections.abc import Iterable, Sequence
from typing import Any

from dash import Output, dcc, html
from dash.development.base_component import Component

Props = dict[str, dict[str, Any]]  # component id → property → value

# A double click asks for automatic ranges, which the page answers with the chart as first drawn.
_CONFIG: Any = {"displayModeBar": False, "displaylogo": False, "showSendToCloud": False, "doubleClick": "autosize"}
BLANK: dict[str, Any] = {
    "data": [],
    "layout": {
        "paper_bgcolor": "#0000",
        "plot_bgcolor": "#0000",
        "xaxis": {"visible": False},
        "yaxis": {"visible": False},
    },
}


def attributes(**named: str) -> dict[str, Any]:
    """HTML attributes with hyphens in their names."""
    return {name.replace("_", "-"): value for name, value in named.items()}


def filled_by(part: str) -> dict[str, Any]:
    """Marks an element as filled by a part of the view, so that it can be shown to be waiting for it."""
    return attributes(data_part=part)


def chart(
    name: str,
    title: str,
    *tools: Component,
    size: str = "",
    part: str = "",
    over: Component | None = None,
    csv: bool = False,
) -> Component:
    """A titled graph with its tools, its save buttons and a summary in words. `over` is laid over the graph.

    With `csv`, it has a link for numbers that the view's own CSV does not hold.
    """
    saves: list[Component] = [
        html.Button(
            kind.upper(),
            className="quiet",
            **attributes(data_save=kind, aria_label=f"Save “{title}” as {kind.upper()}"),
        )
        for kind in ("png", "svg")
    ]
    if csv:
        marks = attributes(data_save="csv", aria_label=f"Download “{title}” as CSV")
        saves.append(html.A("CSV", id=f"{name}-csv", className="quiet", href=f"{name}.csv", download="", **marks))
    graph = dcc.Graph(id=name, figure=BLANK, config=_CONFIG, responsive=True, style={"height": "100%"})
    return html.Figure(
        [
            html.Div(
                [html.H2(title, id=f"{name}-title"), *tools, html.Div(saves, className="saves")], className="tools"
            ),
            html.Div(
                [graph, over] if over is not None else graph,
                className="plot",
                role="img",
                **attributes(aria_label=title, aria_describedby=f"{name}-summary"),
            ),
            html.Figcaption(id=f"{name}-summary"),
        ],
        id=f"{name}-frame",
        className=f"chart {size}",
        **filled_by(part or name),
    )


def chart_outputs(*names: str) -> list[Output]:
    return [output for name in names for output in (Output(name, "figure"), Output(f"{name}-summary", "children"))]


def drawn(name: str, figure: dict[str, Any], summary: str) -> Props:
    return {name: {"figure": figure}, f"{name}-summary": {"children": summary}}


def card(title: str, role: str, figure: str, *details: str) -> Component:
    lines = [html.H3(title), html.P(figure, className="figure"), *(html.P(detail) for detail in details if detail)]
    return html.Div(lines, className=f"card {role}")


def table(label: str, heads: Sequence[str], rows: Iterable[Sequence[str]]) -> Component:
    head = html.Thead(html.Tr([html.Th(text, scope="col") for text in heads]))
    body = html.Tbody([html.Tr([html.Th(first, scope="row"), *map(html.Td, rest)]) for first, *rest in rows])
    return html.Div(
        html.Table([head, body]), className="table", role="region", tabIndex=0, **attributes(aria_label=label)
    )
