"""The paper's errata for `/paper`. Every figure in them is computed."""

from dataclasses import replace
from functools import cache

import numpy as np

from components.charts.base import Spec, axis, figure, line, span
from components.charts.labels import end_labels
from components.numerals import money, size
from components.theme import Theme
from pricing import error_terms, paper, price

TEXT = r"""
1. **The tables use another up-probability than the text.** The martingale probability of the text reproduces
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
   change places in $\tilde D_1$ and $\tilde D_2$, as in $\tilde H_1$ and $\tilde H_2$. That brings the scaled residual,
   charted below, from {worst[0][0]} down to {worst[0][1]}.
1. **Theorem 2 has no constant term in 1/√n.** Both terms of $\tilde E_1$ should carry $\epsilon_n$, and then they
   cancel. $\tilde E_2$ has lost the $T$ under its root, and $\tilde F_2$ is zero once its bracket is moved. The scaled
   residual falls from {worst[1][0]} to {worst[1][1]}. So the method is better than claimed: on Table 2, n times BIL's
   error is {scaled[0]} at n = 800 and {scaled[1]} at n = 3,200, which is order 1/n with no correction.
1. **American cash digitals do have a formula.** When the rate is not negative the holder exercises at the first
   chance, so the price is a first-passage value. With Table 2's barrier and a strike of {strike:g} it gives
   {american[0]}; Adjusted BIL at n = 3,200 gives {american[1]}.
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
        worst=[[size(max(values)) for values in _residuals(number)[1].values()] for number in (0, 1)],
        scaled=[size(steps * (price(second.option, paper.MARKET, "bil", steps) - exact)) for steps in (800, 3200)],
        strike=american.strike,
        american=[money(price(american, paper.MARKET, method, 3200)) for method in ("exact", "bil")],
    )


@cache
def _residuals(number: int) -> tuple[list[int], dict[str, list[float]]]:
    """The largest scaled residual in each run of 20 n, with the printed constants and with the corrected ones."""
    n = np.geomspace(100, 99_981, 31).astype(int)[:, None] + np.arange(20)
    printed = paper.TABLES[number]
    terms = error_terms(printed.option, paper.MARKET, n.ravel())
    residuals = {
        "As printed": terms["error"] - paper.printed_expansion(printed, n.ravel()),
        "Corrected": terms["residual"],
    }
    return n[:, 0].tolist(), {
        name: (np.abs(r.to_numpy().reshape(n.shape)) * n**1.5).max(axis=1).tolist() for name, r in residuals.items()
    }


def residual_chart(theme: Theme, number: int) -> tuple[Spec, str]:
    n, scaled = _residuals(number)
    roles = {"As printed": "muted", "Corrected": "ink"}
    y_range = span(np.log10(list(scaled.values())))
    styles = {"As printed": theme.line("muted", width=2), "Corrected": theme.line("ink", width=2, dash="solid")}
    spec = figure(
        theme,
        [line(theme, name, roles[name], n, values, digits=".3g", line=styles[name]) for name, values in scaled.items()],
        xaxis=axis(theme, "Time steps, n", type="log", dtick=1, tickformat=","),
        yaxis=axis(theme, "Residual × n√n", type="log", range=list(y_range), dtick=1),
        annotations=end_labels(theme, [(name, roles[name], np.log10(v[-1])) for name, v in scaled.items()], y_range),
    )
    printed, corrected = (size(max(values)) for values in scaled.values())
    return (
        spec,
        f"A right expansion keeps this bounded. As printed it grows to {printed}; corrected, it peaks at {corrected}.",
    )
