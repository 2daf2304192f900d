import math
import re
from itertools import combinations

import mpmath
import pytest

import pricing
from benchmarks.visitor import visit
from components.callbacks import pictures
from components.callbacks.request import Request
from components.views.tree.page import EXERCISES
from tests.components.claims import PUT, VANILLA, axis_titles, csv_of, queries, run_python, scenario_of

HULL = "payoff=vanilla&right=put&exercise=american&strike=50&spot=50&vol=0.4&rate=0.1&maturity=5/12&n=5"
FACTORS = "payoff=vanilla&strike=40&spot=40&rate=0.08&maturity=0.5&n=2&up=1.18530&down=0.87810"
CURRENCY = "strike=1.1&lower=1.02&upper=1.2&spot=1.085&vol=0.08&rate=0.04&dividend=0.03&maturity=1&cash=1000000"
KNOCK_IN = f"{PUT}&lower=5200&knock=in&exercise=american&rebate=15"
QUERIES = queries(30) | {
    "currency": f"{CURRENCY}&monitoring=4",
    "knock-in": KNOCK_IN,
    "knock-in on dates": f"{KNOCK_IN}&monitoring=3",
    "past a barrier, before a date": f"{PUT}&lower=5900&monitoring=2",
    "tiny": "payoff=vanilla&strike=0.000011&lower=0.000008&spot=0.00001&vol=0.6&rate=-0.01&maturity=1",
}
CASES = [pytest.param(query, 8 - k % 8, id=name) for k, (name, query) in enumerate(QUERIES.items())]
NUMBER = r"−?\d[\d,]*(?:\.\d+)?(?:e−?\d+)?"


def number(text):
    return mpmath.mpf(text.replace(",", "").replace("−", "-"))


def rounds_to(value, text):
    digits, _, exponent = text.partition("e")
    unit = mpmath.mpf(10) ** (number(exponent or "0") - len(digits.partition(".")[2]))
    return abs(value - number(text)) <= unit / 2 + abs(value) * 1e-13


def paragraphs(node):
    """The text of each paragraph, with a power as **."""
    if isinstance(node, list):
        return [text for child in node for text in paragraphs(child)]
    if not isinstance(node, dict):
        return []
    children = node["props"]["children"]
    if node["type"] != "P" or isinstance(children, str):
        return [children] if isinstance(children, str) else paragraphs(children)
    marks = {"Sup": "**", "Sub": "_"}
    return ["".join(one if isinstance(one, str) else marks[one["type"]] + one["props"]["children"] for one in children)]


def sums(page):
    """Each "numbers = result" on the page, worked out from its text."""
    shown = [page.props[f"textbook-{name}"]["children"] for name in ("sum", "portfolio", "step", "greeks")]
    for text in paragraphs(shown):
        found = re.findall(rf"((?:exp|max|ln|[\d½(])(?:exp|max|ln|e−?\d|[\d.,()×/+−*√² ])*) = ({NUMBER})", text)
        assert len(found) >= text.count(" = ") * (text[0] == "=" or text.startswith(("Value", "If", "Once"))), text
        for left, result in found:
            code = re.sub(r"(?<=\d),(?=\d)", "", left).translate(str.maketrans({"×": "*", "−": "-", "²": "**2"}))
            code = re.sub(r"[\d.]+(?:e-?\d+)?", r"mpf('\g<0>')", code.replace("½", "0.5"))
            code = re.sub(r"ln (mpf\(.*?\))", r"ln(\1)", re.sub(r"√(mpf\(.*?\))", r"sqrt(\1)", code))
            with mpmath.workdps(40):
                yield text, eval(code, {name: getattr(mpmath, name) for name in ("mpf", "exp", "ln", "sqrt")}), result


def traces(page):
    return {trace["name"]: trace for trace in page.figures["textbook"]["data"]}


def outlines(trace):
    """Left, right, bottom and top of each box."""
    corners = [(trace["x"][k : k + 4], trace["y"][k : k + 4]) for k in range(0, len(trace["x"]), 6)]
    return [(min(x), max(x), min(y), max(y)) for x, y in corners]


def marked(page, *names):
    """For each node, whether it has one of these marks."""
    drawn = traces(page)
    boxes = {box for name in names if name in drawn for box in outlines(drawn[name])}
    return [box in boxes for box in outlines(drawn["Nodes"])]


def valid(query, n, more=""):
    """The page, or None if it refuses this n just as the library does."""
    page, scenario = visit(f"/tree?{query}&n={n}{more}"), scenario_of(query + more)
    if page.is_current:
        return page
    with pytest.raises(pricing.PricingError):
        pricing.price(scenario.option, scenario.market, "crr", n, scenario.probability)
    assert "outside [0, 1]" in page.text("n-message")
    return None


@pytest.mark.parametrize(("query", "n"), CASES)
def test_the_boxes_the_csv_and_the_python_hold_the_librarys_crr_tree(query, n):
    if not (page := valid(query, n)):
        return
    scenario, table, drawn, tree = scenario_of(query), csv_of(page), traces(page), run_python(page)["tree"]
    price = pricing.price(scenario.option, scenario.market, "crr", n)
    assert table.value[0] == pytest.approx(price, rel=1e-11, abs=1e-14)
    assert rounds_to(price, re.match(f"Worth ({NUMBER}) today", page.text("textbook-summary"))[1])
    lines = {"Spot": "node_spot", "Value": "value", "Value once knocked in": "value_knocked_in"}
    for line in lines.keys() & drawn.keys():
        column = lines[line]
        assert all(re.search(r"\.\d\d", text) for text in drawn[line]["text"])
        assert all(rounds_to(*pair) for pair in zip(table[column], drawn[line]["text"], strict=True))
        assert list(tree.nodes[column.removeprefix("node_")]) == list(table[column])
    cards = [paragraphs(card) for card in page.props["textbook-greeks"]["children"]]
    for greek, (_, figure, *_) in zip(("delta", "gamma", "theta"), cards, strict=True):
        if n == 1 and greek != "delta":
            assert figure == "—"
            assert table[greek].isna().all()
        else:
            assert rounds_to(table[greek][0], figure)
            assert getattr(tree, greek) == table[greek][0]


@pytest.mark.parametrize(("query", "n"), CASES)
def test_each_mark_is_true_and_in_the_key(query, n):
    if not (page := valid(query, n)):
        return
    table, option, key = csv_of(page), scenario_of(query).option, page.text("textbook-key")
    spots = table.node_spot.map(lambda spot: float(f"{spot:.12g}"))
    past = (spots <= (option.lower or 0)) | (spots >= (option.upper or math.inf))
    assert marked(page, "Knocked out", "Knocks in") == list(past & table.watched)
    assert ("Knocks in" if option.knock == "in" else "Knocked out") in key or not (past & table.watched).any()
    assert marked(page, "Exercised early", "Exercised early, once in") == list(table.exercised)
    assert ("Exercised early" in key) == table.exercised.any()
    live = table.set_index(["step", "ups"])
    values = live.value_knocked_in.fillna(live.value)
    for (step, ups), node in live[(live.index.get_level_values("step") < n)].iterrows():
        held = node.discount * (node.p * values[step + 1, ups + 1] + (1 - node.p) * values[step + 1, ups])
        if option.knock == "in" or not node.touched:
            assert node.exercised == (values[step, ups] > held * (1 + 1e-13))


@pytest.mark.parametrize(("query", "n"), CASES)
def test_every_sum_adds_up_as_printed(query, n):
    scenario = scenario_of(query)
    dt = scenario.option.maturity / n
    carry, spread = (scenario.market.rate - scenario.market.dividend) * dt, scenario.market.vol * math.sqrt(dt)
    given = f"&up={math.exp(carry + spread):.7g}&down={math.exp(carry - 1.3 * spread - spread**2):.7g}"
    for k, more in enumerate(["", "&probability=log-drift", given, f"{given}&probability=log-drift"]):
        if page := valid(query, n, f"{more}&node={('duddudud' if k % 2 else 'uddduudu')[: n * k // 3]}"):
            worked = list(sums(page))
            assert len(worked) >= 4
            assert [text for text, value, result in worked if not rounds_to(value, result)] == []


def test_a_price_too_small_for_its_box_is_not_called_zero():
    page = visit("/tree?strike=170&spot=100&vol=0.2&rate=0&maturity=1&n=8&dividend=0.3")
    price = re.match(f"Worth ({NUMBER}) today", page.text("textbook-summary"))[1]
    assert traces(page)["Value"]["text"][0] == "0.0000"
    assert number(price) == pytest.approx(csv_of(page).value[0], rel=1e-3)


def test_hulls_american_put():
    page = visit(f"/tree?{HULL}&node=ddd")
    assert page.text("textbook-summary").startswith("Worth 4.49 today (4.488459 with more digits).")
    assert page.text("textbook-greeks").startswith("Delta −0.4145 ")
    assert "= 14.22; exercised, max(50 − 35.36, 0) = 14.64. So exercise: 14.64." in page.text("textbook-sum")


@pytest.mark.parametrize("vol", ["", "&vol=0.3", "&vol=0.9"])
def test_given_factors_take_the_place_of_the_volatility(vol):
    page = visit(f"/tree?{FACTORS}{vol}")
    assert page.text("textbook-summary").startswith("Worth 4.11 today")
    assert round(run_python(page)["tree"].price, 2) == round(csv_of(page).value[0], 2) == 4.11
    assert csv_of(page).vol.isna().all() == (not vol)
    assert "volatility" not in " ".join(page.figures["textbook"]["layout"]["meta"])


@pytest.mark.parametrize("link", [f"/tree?{FACTORS}&probability=log-drift", f"/?{FACTORS}"])
def test_the_volatility_is_still_needed_where_it_is_used(link):
    assert "a value is needed" in visit(link).text("vol-message")


@pytest.mark.parametrize(("given", "said"), [("up=1.25", "Only u is given"), ("down=0.8", "Only d is given")])
def test_a_missing_factor_is_the_reciprocal(given, said):
    summary = visit(f"/tree?{VANILLA}&{given}").text("textbook-summary")
    assert "u = 1.25, d = 0.8," in summary
    assert said in summary


@pytest.mark.parametrize(
    ("given", "field", "words"),
    [
        ("up=1.01&down=0.9", "up", "allow arbitrage"),
        ("up=1.2&down=1.1", "down", "allow arbitrage"),
        ("up=1.01", "up", "allow arbitrage"),
        ("down=0.99", "down", "allow arbitrage"),
        ("up=0.9&down=1.1", "up", "Up factor must be above the down factor"),
        ("up=0", "up", "Up factor must be from"),
        ("down=x", "down", "1.1, 1/2 or −10%"),
        ("n=101", "n", "from 1 to 100"),
    ],
)
def test_bad_settings_get_a_message_and_no_tree(given, field, words):
    page = visit(f"/tree?{VANILLA}&{given}")
    assert words in page.text(f"{field}-message")
    assert not page.is_current
    assert not page.figures


def test_stepping_back_shows_one_more_column_and_gives_nothing_away():
    page = visit(f"/tree?{HULL}")
    whole = traces(page)["Value"]["text"]
    for first in range(5, -1, -1):
        page = visit(f"/tree{page.props['textbook-back']['data-go']}")
        hidden = first * (first + 1) // 2
        assert traces(page)["Value"]["text"] == ["?"] * hidden + whole[hidden:]
        assert not any(marked(page, "Exercised early")[:hidden])
        said = " ".join(page.text(f"textbook-{name}") for name in ("summary", "sum", "greeks"))
        assert ("4.49" in said) == (first == 0)
    assert "column=1" in page.props["textbook-forth"]["data-go"]
    assert not page.props["textbook-forth"]["disabled"]


@pytest.mark.parametrize(
    ("dates", "n", "steps", "remark"),
    [(2, 6, [3, 6], ""), (3, 4, [1, 3, 4], "n = 3 has a step on each"), (252, 3, [1, 2, 3], "takes n = 252")],
)
def test_dates_are_marked_and_any_that_are_moved_are_mentioned(dates, n, steps, remark):
    page = visit(f"/tree?{VANILLA}&monitoring={dates}&n={n}")
    ticks = page.figures["textbook"]["layout"]["xaxis"]["ticktext"]
    assert [step for step, text in enumerate(ticks) if "◆" in text] == steps
    assert remark in page.text("textbook-summary")
    assert ("moved" in page.text("textbook-summary")) == bool(remark)


@pytest.mark.parametrize(
    ("typed", "value"), [({"spot": "80", "rebate": "3"}, 3), ({"spot": "107", "maturity": "0"}, 7)]
)
def test_a_decided_contract_has_a_value_and_no_tree(typed, value):
    page = visit(f"/tree?{VANILLA}", typed)
    assert f"is worth {value}, so there is no tree" in page.text("textbook-summary")
    assert list(csv_of(page).value) == [value]


@pytest.mark.parametrize("screen", ["page", "present", "phone"])
@pytest.mark.parametrize("query", [CURRENCY, KNOCK_IN, f"{VANILLA}&up=1.3&down=1.01"])
def test_boxes_are_whole_and_apart_and_every_level_is_named(query, screen):
    for n in range(1, 9):
        page = visit(f"/tree?{query}&n={n}" + "&present=on" * (screen == "present"), narrow=screen == "phone")
        drawn, layout = traces(page), page.figures["textbook"]["layout"]
        boxes, (left, right), (bottom, top) = outlines(drawn["Nodes"]), *(layout[f"{x}axis"]["range"] for x in "xy")
        assert all(left < box[0] and box[1] < right and bottom < box[2] and box[3] < top for box in boxes)
        assert all(a[1] < b[0] or b[1] < a[0] or a[3] < b[2] or b[3] < a[2] for a, b in combinations(boxes, 2))
        assert drawn["Value"]["textfont"]["size"] >= {"page": 11, "present": 12, "phone": 9.5}[screen]
        named = page.text("textbook-key") + " ".join(one["text"].replace("<br>", " ") for one in layout["annotations"])
        assert all(name in named for name in drawn if name.startswith(("Strike", "Barrier")))


def test_a_saved_picture_explains_itself():
    texts = visit(f"/tree?{KNOCK_IN}&n=5").texts
    picture = pictures.answer(Request({"chart": "textbook", "texts": texts, "title": "Binomial tree"}))["picture"]
    assert axis_titles(picture) == {"xaxis": "Step, each of 0.1 yr", "yaxis": "Asset price, log scale"}
    subtitle = picture["layout"]["title"]["subtitle"]["text"].replace("<br>", " ")
    assert all(words in subtitle for words in ("5,200", "Spot 5,800, volatility 18%", "u = 1.058572", "value once in"))
    assert [one["name"] for one in picture["data"] if one["showlegend"]] == ["Knocks in", "Exercised early, once in"]


def test_the_exercises_open_with_their_answers_hidden():
    answers = []
    for query in EXERCISES.values():
        page = visit(f"/tree?{query}")
        assert traces(page)["Value"]["text"][0] == "?"
        answers.append(round(csv_of(page).value[0], 2))
    up = math.exp(0.3 * math.sqrt(0.25))
    p = (math.exp(0.05 * 0.25) - 1 / up) / (up - 1 / up)
    surviving = p**3 * (100 * up**3 - 95) + 2 * p**2 * (1 - p) * (100 * up - 95)  # uuu, and uud and udu
    assert answers == [round(math.exp(-0.05 * 0.75) * surviving, 2), 4.49, 4.11, 1.36, 7.07, 4.44]


def test_a_large_knock_in_gives_the_keys_row_to_its_numbers():
    link = "/tree?payoff=vanilla&right=put&strike=100&lower=90&knock=in&maturity=1&spot=100&vol=0.25&rate=0.1&n=8"
    page = visit(link)
    assert page.props["textbook-bar"]["className"] == "inside"
    assert page.figures["textbook"]["data"][-1]["textfont"]["size"] >= 12
    assert not visit(f"{link}&up=1.02&down=0.8").props["textbook-bar"]["className"]  # the tree fills that corner
