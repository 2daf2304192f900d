"""What a visitor can take away: a view's numbers as CSV, and Python that reproduces them."""

from collections.abc import Iterable
from dataclasses import asdict

from flask import Response, request

from ..drawing import InputError, inputs, within_budget
from ..inputs.scenario import Scenario, texts_from_query
from ..views.view import View


def script(scenario: Scenario | None, code: Iterable[str]) -> str:
    """The text of Copy Python: the scenario, if the view has one, and then each part's code."""
    start = "import pricing\n"
    if scenario:
        start += f"""from pricing import Market, Option

option = {scenario.option!r}
market = {scenario.market!r}
steps, probability = {scenario.steps}, "{scenario.probability}"
"""
    return "\n".join([start, *code, ""])


def csv(view: View, name: str) -> Response:
    """The route of a view's table. Every row repeats the scenario, so files can be stacked and need no comments."""
    settings = view.own_fields if view.path else ()  # /sweep.csv depends on the scenario alone
    texts = texts_from_query(request.query_string.decode(errors="replace"), settings, view.example)
    try:
        scenario, values = inputs(view, texts)
        table = within_budget(scenario, lambda: view.tables[name](scenario, values))
    except InputError as error:
        return Response("\n".join(error.problems.values()) + "\n", 400, mimetype="text/plain")
    if view.uses_scenario:
        terms = asdict(scenario.option) | asdict(scenario.market) | {"probability": scenario.probability}
        if dates := terms.pop("monitoring"):  # after the released columns, and only where it says something
            terms["monitoring"] = dates
        last = table.attrs.get("after_scenario", [])  # a view's newer columns, which must not displace released ones
        table = table.assign(**{key: term for key, term in terms.items() if key not in {*table, *table.index.names}})
        table = table[[*table.columns.drop(last), *last]]
    headers = {"Content-Disposition": f'attachment; filename="barrier-lab-{name}.csv"'}
    return Response(table.to_csv(lineterminator="\r\n"), mimetype="text/csv", headers=headers)
