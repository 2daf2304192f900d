import math
import re
from itertools import combinations
from urllib.parse import parse_qsl, urlencode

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
SHREVE = "payoff=vanilla&spot=4&strike=5&up=2&down=0.5&step_rate=0.25&n=2"
CURRENCY = "strike=1.1&lower=1.02&upper=1.2&spot=1.085&vol=0.08&rate=0.04&dividend=0.03&maturity=1&cash=1000000"
KNOCK_IN = f"{PUT}&lower=5200&knock=in&exercise=american&rebate=15"
QUERIES = queries(14) | {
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
        found = re.findall(rf"(−?(?:exp|max|ln|[\d½(])(?:exp|max|ln|e−?\d|[\d.,()×/+−*√² ])*) = ({NUMBER})", text)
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


@pytest.mark.parametrize("query", [VANILLA, KNOCK_IN])
@pytest.mark.parametrize(
    "terms",
    [
        "factors=forward&n=12",
        "factors=jarrow-rudd&probability=log-drift&n=3",
        "factors=jarrow-rudd&step_rate=0.01&n=3",
        "step_rate=-0.01&n=3",
        "up=1.2&down=0.9&step_rate=0.02&cash_dividend=3&ex_date=0.4&n=4",
        "factors=forward&cash_dividend=3&ex_date=1m&n=4",
    ],
)
def test_sums_with_further_terms_add_up_and_the_exports_agree(query, terms):
    page = visit(f"/tree?{query}&{terms}&node=ud")
    worked, table, tree = list(sums(page)), csv_of(page), run_python(page)["tree"]
    assert len(worked) >= 10
    assert [text for text, value, result in worked if not rounds_to(value, result)] == []
    for column in ("value", "shares", "bond", "state_price"):
        assert table[column].equals(tree.nodes[column])


def test_with_the_log_drift_the_page_says_what_an_exact_copy_costs():
    link = "/tree?payoff=vanilla&strike=100&spot=95&vol=0.25&rate=0.1&maturity=1&n=1"
    martingale, log_drift = visit(link), visit(f"{link}&probability=log-drift")
    assert "not exact" in log_drift.text("textbook-sum")
    assert f"costs {figures(martingale)[0]}, not {figures(log_drift)[0]}," in log_drift.text("textbook-portfolio")
    assert "exact" not in martingale.text("textbook-sum") + martingale.text("textbook-portfolio")


def figures(page):
    """The price, the shares and the bond, as printed."""
    price = re.match(rf"Worth ({NUMBER}) today(?: \(({NUMBER})\))?", page.text("textbook-summary"))
    shares, bond, _ = (paragraphs(card)[1] for card in page.props["textbook-portfolio"]["children"])
    return [float(number(text)) for text in (price[2] or price[1], shares, bond)]


@pytest.mark.parametrize(
    ("exercise", "expected"),
    [
        ("spot=4&strike=5&up=2&down=½&step_rate=¼&n=1", [1.2, 0.5, -0.8]),
        ("right=put&exercise=american&spot=4&strike=5&up=2&down=1/2&step_rate=1/4&n=2", [1.36, -0.433333, 3.093333]),
        (
            "right=put&exercise=american&spot=72&strike=75&up=%2B35.6%25&down=−45.9%25&step_rate=3%25&n=2",
            [19.017096, -0.467518, 52.678428],
        ),
        ("spot=41&strike=40&vol=30%25&rate=8%25&maturity=1&n=3&factors=forward", [7.073853, 0.706318, -21.885198]),
        (
            "spot=810&strike=800&vol=20%25&rate=5%25&dividend=2%25&maturity=.5&n=2",
            [53.394716, 0.586197, -421.425094],
        ),
        (
            "right=put&exercise=american&spot=52&strike=50&vol=40%25&rate=10%25&maturity=5/12&n=5"
            "&cash_dividend=2.06&ex_date=3.5 months",
            [4.440360, -0.405995, 25.552120],
        ),
    ],
)
def test_a_textbook_exercise_gives_its_figures_typed_or_linked(exercise, expected):
    typed = visit(f"/tree?{VANILLA}", {"lower": ""} | dict(parse_qsl(exercise)))
    assert figures(typed) == figures(visit(f"/tree?payoff=vanilla&{exercise}")) == expected
    assert figures(visit(typed.shell["link"])) == expected


def test_inputs_that_are_left_out_are_never_shown_as_given():
    page = visit(f"/tree?{SHREVE}&present=on")
    words = " ".join([page.text("contract"), *page.figures["textbook"]["layout"]["meta"]])
    assert "in 2 steps" in words
    assert "up factor 2, down factor 0.5, simple interest 25% per step" in words
    assert not re.search("year|volatility|interest rate", words + page.text("textbook-greeks"))
    assert axis_titles(page.figures["textbook"])["xaxis"] == "Step"
    assert csv_of(page)[["vol", "rate", "maturity", "time"]].isna().all(axis=None)


@pytest.mark.parametrize("more", ["dividend=0.02", "cash_dividend=1&ex_date=1", "lower=3&monitoring=monthly"])
def test_the_maturity_is_still_needed_where_it_is_used(more):
    assert "a value is needed" in visit(f"/tree?{SHREVE}&{more}").text("maturity-message")


@pytest.mark.parametrize(
    ("terms", "field", "other"),
    [
        ("up=1.2", "vol", "0.5"),
        ("up=1.2", "factors", "forward"),
        ("step_rate=0.02", "rate", "0.01"),
        ("up=1.2&step_rate=0.02", "maturity", "3"),
        ("ex_date=0.5", "ex_date", "0.2"),
        ("cash_dividend=2&ex_date=3.5", "cash_dividend", "5"),
        ("lower=20", "lower", ""),
        ("lower=20&rebate=1", "rebate", "2"),
        ("monitoring=12", "monitoring", ""),
        ("exercise=american&lower=&step_rate=0.02", "exercise", "european"),
        ("strike=500&probability=log-drift", "probability", "martingale"),
    ],
)
def test_an_input_without_effect_says_so_and_truly(terms, field, other):
    texts = dict(parse_qsl(f"{VANILLA}&{terms}", keep_blank_values=True))
    page = visit(f"/tree?{urlencode(texts)}")
    assert page.text(f"{field}-message").startswith("No effect on the price, because")
    assert page.shell["invalid"] == []
    assert figures(visit(f"/tree?{urlencode(texts | {field: other})}"))[0] == figures(page)[0]


@pytest.mark.parametrize(
    ("terms", "field"),
    [
        ("up=1.2&probability=log-drift", "vol"),
        ("step_rate=0.02", "maturity"),
        ("up=1.2&step_rate=0.02&dividend=0.03", "maturity"),
        ("lower=20&knock=in", "lower"),
        ("exercise=american&lower=&cash_dividend=15&ex_date=0.9", "exercise"),
        ("exercise=american&lower=&right=put&rate=0&step_rate=0.05", "exercise"),
    ],
)
def test_an_input_that_matters_is_not_said_to_have_no_effect(terms, field):
    page = visit(f"/tree?{urlencode(dict(parse_qsl(f'{VANILLA}&{terms}', keep_blank_values=True)))}")
    assert page.is_current
    assert page.text(f"{field}-message") == ""


@pytest.mark.parametrize("n", [9, 100])
def test_a_large_tree_gives_its_price_and_draws_its_first_columns(n):
    page, scenario = visit(f"/tree?{KNOCK_IN}&n={n}&column=7&node=uuuuuu"), scenario_of(KNOCK_IN)
    assert figures(page)[0] == pytest.approx(pricing.price(scenario.option, scenario.market, "crr", n), abs=1e-6)
    table = csv_of(page)
    assert len(table) == (n + 1) * (n + 2) // 2
    assert all(rounds_to(*pair) for pair in zip(table.value[:15], traces(page)["Value"]["text"], strict=True))
    assert axis_titles(page.figures["textbook"])["xaxis"].startswith(f"The first 4 of {n} steps")
    assert page.props["textbook-back"]["disabled"]


def test_a_level_passes_each_node_on_its_true_side_around_a_dividend():
    page = visit(f"/tree?{VANILLA}&n=6&cash_dividend=12&ex_date=0.6")
    drawn, table = traces(page), csv_of(page)
    for name, price in (("Strike 100", 100), ("Barrier 90", 90)):
        heights = drawn[name]["y"][:-1:2]  # each step has a level stretch of its own
        for (_, _, bottom, top), step, spot in zip(outlines(drawn["Nodes"]), table.step, table.node_spot, strict=True):
            assert ((bottom + top) / 2 > heights[step]) == (spot > price)


def test_a_price_too_small_for_its_box_is_not_called_zero():
    page = visit("/tree?strike=170&spot=100&vol=0.2&rate=0&maturity=1&n=8&dividend=0.3")
    price = re.match(f"Worth ({NUMBER}) today", page.text("textbook-summary"))[1]
    assert traces(page)["Value"]["text"][0] == "0.0000"
    assert number(price) == pytest.approx(csv_of(page).value[0], rel=1e-3)


def test_hulls_american_put():
    page = visit(f"/tree?{HULL}&node=ddd")
    assert page.text("textbook-summary").startswith("Worth 4.49 today (4.488459).")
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
        ("cash_dividend=96&ex_date=0.5", "cash_dividend", "Cash dividend must be smaller than the spot"),
        ("cash_dividend=2", "ex_date", "Ex-date is needed"),
        ("step_rate=-2", "step_rate", "Rate per step must be above"),
        ("step_rate=0.2", "n", "Choose forward factors, or use n = 1."),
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
