import runpy
from dataclasses import replace

import pytest

from examples import adjusted_bil as example
from pricing import paper, price

TABLE = paper.TABLES[0]


def test_it_prints_table_1(capsys):
    runpy.run_path(example.__file__, run_name="__main__")
    rows = [tuple(map(float, line.split())) for line in capsys.readouterr().out.splitlines()[1:]]
    assert rows == list(zip(paper.STEPS, TABLE.crr, TABLE.bil, strict=True))


@pytest.mark.parametrize(("strike", "lower"), [(100, 60), (160, 115)])  # Table 1's barrier is too far away to matter
@pytest.mark.parametrize("n", [50, 101, 102, 233])
def test_it_agrees_with_the_library(monkeypatch, strike, lower, n):
    monkeypatch.setattr(example, "K", strike)
    monkeypatch.setattr(example, "L", lower)
    option = replace(TABLE.option, strike=strike, lower=lower)
    assert example.crr(n) == pytest.approx(price(option, paper.MARKET, "crr", n, "log-drift"), abs=1e-12)
    assert example.adjusted_bil(n) == pytest.approx(price(option, paper.MARKET, "bil", n, "log-drift"), abs=1e-12)
