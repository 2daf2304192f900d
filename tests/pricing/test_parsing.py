from decimal import Decimal

import pytest

from pricing.explain import UnreadableError, read_number


@pytest.mark.parametrize(
    ("text", "kind", "number"),
    [
        *((text, "percent", "0.25") for text in ("25", "25%", "25 %", "25\u00a0%", "+25.", "２５％")),
        ("0,25", "percent", "0.0025"),
        (" 1e2 ", "level", "100"),
        ("2.5E-1", "years", "0.25"),
        ("−0.5", "percent", "-0.005"),
        (".5", "years", "0.5"),
        ("0,125", "years", "0.125"),
        ("1.250", "level", "1.25"),
        ("1234,567", "level", "1234.567"),
        *((text, "level", "4500") for text in ("4 500", "4\u202f500", "4,500.00", "4.500,00", "4'500", "4 500,0 €")),
        *((text, "level", "1250000") for text in ("1,250,000", "1.250.000", "12,50,000")),
        ("$100", "level", "100"),
        *((text, "count", "3200") for text in ("3,200", "3.200", "3 200", "3200.0")),
    ],
)
def test_plain_numbers_are_read(text, kind, number):
    assert read_number(text, kind) == Decimal(number)


@pytest.mark.parametrize(
    "text", ["abc", "nan", "inf", "1.2.3", "1,2,3", "12 34", "10²", "1_0", "--1", ".", "1e", "1/2", "0x10", "9" * 99]
)
def test_anything_else_is_refused(text):
    with pytest.raises(UnreadableError, match="not a number"):
        read_number(text, "level")


def test_an_ambiguous_comma_offers_both_readings():
    with pytest.raises(UnreadableError, match=r"ambiguous. Type 1250 or 1.250"):
        read_number("1,250", "level")


@pytest.mark.parametrize(("text", "kind"), [("50%", "level"), ("$5", "percent"), ("5%", "years")])
def test_a_wrong_unit_is_not_dropped_in_silence(text, kind):
    with pytest.raises(UnreadableError, match="unit"):
        read_number(text, kind)


@pytest.mark.parametrize(
    ("kind", "number", "texts"),
    [
        ("factor", 0.5, ["1/2", "½", "0,5", "-50%", "1 / 2"]),
        ("factor", 1.1, ["1.1", "+1.1", "+10%", "+ 10 %", "11/10", "1,100"]),
        ("factor", 0.9, ["−10%", "-10%"]),
        ("rate", 0.25, ["0.25", "25%", "1/4", "2500bp", "25 per cent"]),
        ("percent", 0.25, ["25", "25%", "1/4", "1 / 4", "2500 bps"]),
        ("percent", 0.0525, ["5 1/4", "5¼", "5 1/4 %"]),
        ("percent", 0.0025, ["1/4%"]),
        ("years", 3.5 / 12, ["3.5 months", "3,5m", "3 1/2 months", "3½ mo", "7/24"]),
        ("years", 1.5, ["1y6m", "1 year, 6 months", "1 year and 6 months", "18-month", "1½"]),
        ("level", 1500, ["USD 1500", "1500 eur", "US$1.5k", "₹1,500.00", "CHF 1'500"]),
        ("amount", -5, ["-$5", "$-5"]),
    ],
)
def test_each_kind_has_its_own_forms(kind, number, texts):
    assert [float(read_number(text, kind)) for text in texts] == [number] * len(texts)


def test_a_move_in_per_cent_needs_its_sign():
    with pytest.raises(UnreadableError, match=r"\+10% for a rise or −10% for a fall"):
        read_number("10%", "factor")
