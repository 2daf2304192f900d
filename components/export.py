"""What a visitor can take away: the sweep as CSV, and Python that reproduces the page."""

from dataclasses import asdict

from flask import Response, request

from pricing import PricingError, work_limit

from . import results
from .scenario import Scenario, message, read, texts_from_query


def snippet(code: str, scenario: Scenario | None) -> str:
    if scenario is None:
        return f"import pricing\n\n{code}\n"
    return f"""import pricing
from pricing import Market, Option

option = {scenario.option!r}
market = {scenario.market!r}
steps, probability = {scenario.steps}, "{scenario.probability}"

{code}
"""


def sweep_csv() -> Response:
    """One row for each n. Every row repeats the scenario, so no comment lines are needed and files can be stacked."""
    reading = read(texts_from_query(request.query_string.decode(errors="replace")))
    if (scenario := reading.scenario) is None:
        return Response("\n".join(reading.errors.values()) + "\n", 400, mimetype="text/plain")
    try:
        with work_limit(results.REQUEST_WORK):
            prices = results.sweep(scenario).prices
    except PricingError as error:
        return Response(message(error) + "\n", 400, mimetype="text/plain")
    terms = {name: value for name, value in asdict(scenario.option).items() if name != "monitoring"}
    table = prices.assign(**terms, **asdict(scenario.market), probability=scenario.probability)
    headers = {"Content-Disposition": 'attachment; filename="barrier-lab-sweep.csv"'}
    return Response(table.to_csv(lineterminator="\r\n"), mimetype="text/csv", headers=headers)
