import pytest

from components.numerals import brief, money, size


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
