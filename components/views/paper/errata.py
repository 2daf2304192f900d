"""The paper's errata for `/paper`. Every figure in them is computed."""

from dataclasses import replace
from functools import cache

import pandas as pd

from components.charts.base import Spec
from components.numerals import money, size
from components.theme import Theme
from pricing import error_terms, paper, price

from .residuals import RUNS, largest_scaled, residual_chart

TEXT = r"""
1. **The tables use a different up-probability from the text.** The martingale probability of the text reproduces
   {martingale} of the 24 lattice prices. The log-drift one, $\frac12 + (r - \sigma^2/2)\sqrt{{\Delta t}}/(2\sigma)$,
   reproduces {log_drift}.
1. **Table 2's mesh and true price.** Its Adjusted BIL prices are reproduced by a spacing of
   $w / \lfloor w / (\sigma\sqrt{{\Delta\tau}}) \rfloor$ with $w = \ln(L/K)$, rather than by the printed rule for $k$.
   The exact price is {exact:.8f}, which rounds to one unit below the printed {printed}.
1. **Propositions 1 and 2 need $j_L$ where they have $\tilde j_L$.** The two differ when the effective barrier is not a
   terminal node. For a down-and-in call with S = {market.spot:g}, K = {option.strike:g}, L = {option.lower:g},
   r = {market.rate:.0%}, σ = {market.vol:.0%}, T = {option.maturity:g} and n = {n}, the printed sum gives
   {by_proposition:.4f} and the tree {by_tree:.4f}. The last sum in the first proof should start at $j_K$, as the
   proposition has it.
1. **Theorem 1's constants.** Each $g_i$ needs $\alpha$ and $\beta$ without their hats, and $c_2$ and $c_3$ should
   change places in $\tilde D_1$ and $\tilde D_2$, as in $\tilde H_1$ and $\tilde H_2$. The residual is the error
   less the expansion. The correction brings the residual times $n\sqrt{{n}}$, which is charted below, from
   {worst[0][0]} down to {worst[0][1]}.
1. **Theorem 2 has no constant term in 1/√n.** Both terms of $\tilde E_1$ should carry $\epsilon_n$, and then they
   cancel. $\tilde E_2$ has lost the $T$ under its root, and $\tilde F_2$ is zero once its bracket is moved. The
   residual times $n\sqrt{{n}}$ falls from {worst[1][0]} to {worst[1][1]}. So the method is better than claimed: on
   Table 2, n times BIL's error is {scaled[0]} at n = 800 and {scaled[1]} at n = 3,200, which is order 1/n with no
   correction.
1. **American cash digitals do have a formula.** When the rate is not negative, the holder exercises as soon as the
   option pays, so it is a payment at the first touch of the strike. With Table 2's barrier and a strike of {strike:g}
   the formula gives {american[0]}, and Adjusted BIL at n = 3,200 gives {american[1]}.
"""


@cache
def errata(martingale: int, log_drift: int) -> str:
    """As Markdown, given how many printed prices each up-probability reproduces."""
    option, market, n, by_proposition = paper.printed_proposition()
    second = paper.TABLES[1]
    exact, american = price(second.option, paper.MARKET), replace(second.option, strike=180, exercise="american")
    return TEXT.format(
        martingale=martingale,
        log_drift=log_drift,
        exact=exact,
        printed=second.exact,
        option=option,
        market=market,
        n=n,
        by_proposition=by_proposition,
        by_tree=price(option, market, "crr", n),
        worst=[[size(value) for value in _scaled_residuals(number).max()] for number in (0, 1)],
        scaled=[size(steps * (price(second.option, paper.MARKET, "bil", steps) - exact)) for steps in (800, 3200)],
        strike=american.strike,
        american=[money(price(american, paper.MARKET, method, 3200)) for method in ("exact", "bil")],
    )


@cache
def _scaled_residuals(number: int) -> pd.DataFrame:
    """On one table's contract, with the printed constants and with the corrected ones."""
    table = paper.TABLES[number]
    terms = error_terms(table.option, paper.MARKET, RUNS.ravel())
    printed = terms["error"] - paper.printed_expansion(table, RUNS.ravel())
    return largest_scaled({"As printed": printed, "Corrected": terms["residual"]})


def theorem_chart(theme: Theme, number: int) -> tuple[Spec, str]:
    scaled = _scaled_residuals(number)
    printed, corrected = map(size, scaled.max())
    summary = (
        "If an expansion is right, this stays bounded. "
        f"At the n tried, it grows to {printed} as printed, and peaks at {corrected} once corrected."
    )
    return residual_chart(theme, scaled), summary
