from decimal import Decimal

import pytest

from components.inputs.parsing import UnreadableError, read_number
from components.numerals import brief, money, size


@pytest.mark.parametrize(
    ("text", "kind", "number"),
    [
        *((text, "percent", "25") for text in ("25", "25%", "25 %", "25\u00a0%", "+25.", "２５％")),
        ("0,25", "percent", "0.25"),
        (" 1e2 ", "level", "100"),
        ("2.5E-1", "years", "0.25"),
        ("−0.5", "percent", "-0.5"),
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


def test_small_figures_keep_their_digits():
    assert [money(0.8786666), money(3.1e-9), money(float("nan"))] == ["0.878667", "3.1000e−9", "—"]
    assert [size(-0.00567), size(5975.9), size(1.04e-9)] == ["−0.0057", "5,976", "1.0e−9"]
    assert size(9.996e-5) == "0.00010"


@pytest.mark.parametrize(
    ("value", "text"),
    [(5600, "5,600"), (1.08525, "1.08525"), (110_000, "110k"), (1.25e6, "1.25M"), (103.256789, "≈103.26")],
)
def test_a_level_on_a_chart_is_brief_and_owns_up_to_rounding(value, text):
    assert brief(value) == text
