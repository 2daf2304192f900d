import json
import math
import re

import pytest

from benchmarks.visitor import visit
from components.callbacks import pictures
from components.callbacks.request import Request
from components.views.tree import practice
from tests.components.claims import VANILLA, csv_of, run_python
from tests.components.test_tree_view import traces


def solve(words, rounded=False, p=None, barrier=True, early=True):
    """A student who has only the question's words. With `rounded`, factors keep four decimals and nodes two."""

    def find(pattern):
        found = re.search(pattern.replace("#", r"(\d+(?:\.\d+)?)"), words)
        return float(found[1]) if found else None

    def keep(value, places):
        return round(value, places) if rounded else value

    spot, strike, n = find("costs #"), find("strike of #"), int(find("tree of # steps"))
    if simple := find("simple interest of #%"):
        growth = 1 + simple / 100
    else:
        dt = find("expires in # year") / n
        growth = math.exp(find("rate is #%") / 100 * dt)
    if vol := find("volatility is #%"):
        centre, spread = growth if "forward tree" in words else 1, math.exp(vol / 100 * math.sqrt(dt))
        u, d = keep(centre * spread, 4), keep(centre / spread, 4)
    else:
        u, d = 1 + find("rises by #%") / 100, 1 - find("falls by #%") / 100
    p, discount = p or keep((keep(growth, 4) - d) / (u - d), 4), keep(1 / growth, 4)
    lower, upper = find("at or below # at some") or 0, find("at or above # at some") or math.inf
    knock_in = barrier and "-and-in" in words

    def value(step, price, is_live):
        shown = keep(price, 2)
        if barrier and not lower < shown < upper:
            if not knock_in:
                return 0
            is_live = True
        payoff = max(strike - shown if " put " in words else shown - strike, 0)
        if cash := find("It pays # if"):
            payoff = cash if shown >= strike else 0
        if step == n:
            return payoff if is_live else 0
        held = discount * (p * value(step + 1, price * u, is_live) + (1 - p) * value(step + 1, price * d, is_live))
        return keep(max(held, payoff) if early and "American" in words else held, 2)

    return value(0, spot, not knock_in)


def test_the_words_fix_the_price_and_marking_allows_rounding_but_not_mistakes():
    wordings = set()
    for seed in range(70):
        asked = practice.question(seed)
        words = " ".join(practice.wording(asked))
        price = solve(words)
        wordings.add(words)
        assert asked.tree().price == pytest.approx(price, rel=1e-12), words
        assert practice.mark(asked, solve(words, rounded=True))[0], words
        assert not any(practice.mark(asked, wrong)[0] for wrong in (1.02 * price, 0.98 * price, -price)), words
        mistakes = [solve(words, p=0.5), solve(words, barrier=False), solve(words, early=False)]
        for wrong in (one for one in mistakes if one != price):
            is_right, reason = practice.mark(asked, round(wrong, 2))
            assert not is_right
            assert "matches the price" in reason
    assert len(wordings) == 70


def test_a_question_that_is_already_set_stays_the_same():
    assert visit("/tree?practice=4").text("practice-question") == (
        "A share costs 120 today and pays no dividend. In each step its price rises by 20% or falls by 20%. "
        "The interest rate is 6% a year, compounded continuously. A European down-and-in put has a strike of 114 and "
        "expires in 1.5 years. It can pay only if the price is at or below 90 at some step. What is it worth today, on "
        "a tree of 3 steps? Keep four decimals as you work, and answer to two."
    )


@pytest.mark.parametrize("seed", range(8))
def test_values_are_hidden_everywhere_until_the_answer_and_then_worked_out(seed):
    page = visit(f"/tree?practice={seed}&column=0&node=u")
    price = solve(page.text("practice-question"))
    picture = pictures.answer(Request({"chart": "textbook", "texts": page.texts, "title": "Binomial tree"}))["picture"]
    assert set(traces(page)["Value"]["text"]) == {"?"}
    assert not any(name.startswith("Exercised") for name in traces(page))
    words = [page.text(name) for name in page.props if name.startswith(("textbook", "practice", "contract"))]
    texts = [trace.get("text") for trace in picture["data"]]
    assert f"{price:.2f}" not in json.dumps([words, texts, picture["layout"]["title"]])
    assert csv_of(page)[["value", "held", "shares", "bond", "delta", "exercised"]].isna().all(axis=None)
    assert "tree" not in run_python(page)

    answered = visit(f"/tree?practice={seed}", {"answer": f"{price:.2f}"})
    assert answered.text("practice-verdict").startswith("Right.")
    assert re.search(rf"Today, at .* {price:.2f}\.", answered.text("practice-working"))
    assert [csv_of(answered).value[0], run_python(answered)["tree"].price] == pytest.approx([price, price])


def test_the_number_alone_fixes_the_question_and_the_visitors_inputs_come_back():
    own = visit(f"/tree?{VANILLA}&n=5&up=1.3&cash_dividend=2&ex_date=0.5&probability=log-drift")
    first = visit(f"/tree{own.props['practice-start']['data-go']}", {"answer": "1000"})
    assert first.text("practice-verdict").startswith("Not right.")
    second, linked = visit(f"/tree{first.props['practice-next']['data-go']}"), visit("/tree?practice=2")
    assert (second.text("practice-question"), second.figures) == (linked.text("practice-question"), linked.figures)
    assert visit(f"/tree{second.props['practice-leave']['data-go']}").figures == own.figures


def test_an_unreadable_answer_or_number_gets_a_message_and_reveals_nothing():
    page = visit("/tree?practice=1&answer=about four")
    assert "is not a number" in page.text("answer-message")
    assert set(traces(page)["Value"]["text"]) == {"?"}
    assert "must be a whole number" in visit("/tree?practice=1.5").text("notice")
