"""CRR's error, explained: the tree prices a contract whose levels have moved to its nodes, and prices that one well.

For a cash digital with one barrier this gives Theorems 1 and 2 of Appolloni and Ligori. The rest is our own derivation,
checked by computation and not proved. docs/error.md describes it, and coefficients.py carries it out.
"""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from ..analytic.formulas import closed_form, exact_values, log_levels
from ..analytic.laws import Diffusion
from ..contract import Market, Option, PricingError, Probability
from ..core.arguments import checked, computing, finite, probability_name, step_counts
from ..core.budget import SWEEP_WORK
from ..core.numerics import Array
from ..core.rules import decided_value, has_formula, is_american_digital
from ..trees.crr import crr_values, in_layers, tree_spacing
from ..trees.steps import are_valid, require_valid
from .coefficients import NAMES, price_polynomial

# Each coefficient, with the columns of `error_terms` that it multiplies.
FIRST_ORDER = {"k": "delta_k", "l": "delta_l", "h": "delta_h"}
SECOND_ORDER = {
    "one": (),
    "kk": ("delta_k", "delta_k"),
    "kl": ("delta_k", "delta_l"),
    "ll": ("delta_l", "delta_l"),
    "parity": ("epsilon", "epsilon"),  # ε is 0 or 1, so it is its own square
    "kh": ("delta_k", "delta_h"),
    "lh": ("delta_l", "delta_h"),
    "hh": ("delta_h", "delta_h"),
    "parity_h": ("epsilon_h", "epsilon_h"),
}
OF_A_SECOND_BARRIER = ("h", "kh", "lh", "hh", "parity_h")
ON_DATES = (
    "The prediction of the error covers barriers that are always watched, not those watched on dates, "
    "because the tree moves the dates as well as the levels."
)


def node_offsets(option: Option, market: Market, steps: Iterable[int]) -> pd.DataFrame:
    """Where the strike and each barrier fall among the nodes of CRR's tree.

    A layer is a row of nodes at one asset price. Neighbouring layers are σ√(T/n) apart in log price, and the terminal
    nodes, those at expiry, lie on every other layer.

    Parameters
    ----------
    option : Option
        Any contract whose barriers are always watched.
    market : Market
        Only its spot and volatility matter.
    steps : iterable of int
        The step counts n, each from 1 to 100,000.

    Returns
    -------
    pandas.DataFrame
        Indexed by n, with a column for each level that the contract has, and none if it is already decided.
        `strike` is Δᴷ, in (−1, 1]: 0 midway between two terminal nodes, and 1 on a node. `lower` and `upper` are in
        [0, 1): how many layers beyond that barrier lies the first layer at which the tree applies it.

    Raises
    ------
    PricingError
        If the barriers are watched on dates, or a step count is out of range.

    Examples
    --------
    >>> from pricing import Market, Option, node_offsets
    >>> option = Option(maturity=1, strike=105, lower=85)
    >>> market = Market(spot=100, rate=0.1, vol=0.25)
    >>> node_offsets(option, market, [150, 151]).round(3)  # doctest: +NORMALIZE_WHITESPACE
         strike  lower
    n
    150  -0.610  0.038
    151   0.398  0.012
    """
    option, counts = checked(option, market), step_counts(steps)
    _require_always_watched(option)
    columns: dict[str, Array] = {}
    if decided_value(option, market.spot) is None:
        with computing(option, market, SWEEP_WORK):
            lower, upper, strike = _layers(option, market, counts)
            offsets = {"strike": _strike_offset(strike, counts), "lower": lower % 1, "upper": -upper % 1}
        columns = {name: offset for name, offset in offsets.items() if getattr(option, name) is not None}
    return pd.DataFrame(columns, index=pd.Index(counts, name="n"))


def error_coefficients(option: Option, market: Market, probability: Probability = "martingale") -> dict[str, float]:
    """The constants in the expansion of CRR's error in powers of 1/√n.

    With at most one barrier, lower or upper, and with Δᴷ, Δᴸ and ε as in `error_terms`::

        CRR − exact = (k·Δᴷ + l·Δᴸ)/√n + (one + kk·Δᴷ² + kl·ΔᴷΔᴸ + ll·Δᴸ² + parity·ε)/n + O(n^-1.5)

    With two, those terms belong to the lower one, and the upper one adds::

        h·Δᴴ/√n + (kh·ΔᴷΔᴴ + lh·ΔᴸΔᴴ + hh·Δᴴ² + parity_h·εᴴ)/n

    Parameters
    ----------
    option : Option
        A European contract, or an American cash digital that has a formula. Its barriers must be always watched.
    market : Market
        The spot, rates and volatility.
    probability : {"martingale", "log-drift"}
        The tree's up-probability. Only `one` depends on it.

    Returns
    -------
    dict of str to float
        The constants by the names above, in units of price. An American digital has only those of 1/√n.

    Raises
    ------
    PricingError
        If the contract is not covered. The message says why.

    Examples
    --------
    >>> from pricing import Market, Option, error_coefficients
    >>> corridor = Option(maturity=1, strike=105, lower=80, upper=130)
    >>> constants = error_coefficients(corridor, Market(spot=100, rate=0.1, vol=0.25))
    >>> list(constants)
    ['k', 'l', 'one', 'kk', 'kl', 'll', 'parity', 'h', 'kh', 'lh', 'hh', 'parity_h']
    >>> round(constants["one"], 6), round(constants["parity_h"], 6)
    (0.013027, -0.257022)
    """
    option, probability = checked(option, market), probability_name(probability)
    _require_always_watched(option)
    if reason := why_no_expansion(option, market):
        raise PricingError(f"{reason} Set exercise to 'european', or measure the error with convergence().")
    names = ["k", "l", "one", "kk", "kl", "ll", "parity"]
    if option.lower and option.upper:
        names += OF_A_SECOND_BARRIER
    if option.exercise == "american":
        names = [name for name in names if name in FIRST_ORDER]
    if decided_value(option, market.spot) is not None:
        return dict.fromkeys(names, 0.0)
    with computing(option, market, SWEEP_WORK):
        polynomial = price_polynomial(option, market, probability)
    place = {column: NAMES.index(name) for column, name in _polynomial_names(option).items()}

    def coefficient(name: str) -> float:
        if option.payoff == "vanilla" and name in ("k", "kl", "kh"):
            return 0.0  # it pays nothing at its strike, so these cancel, but only to rounding
        if name in FIRST_ORDER:
            return float(polynomial.first[0, place[FIRST_ORDER[name]]])
        i, j = [place[column] for column in SECOND_ORDER[name]] or [NAMES.index("layer")] * 2
        return float(polynomial.second[i, j] + polynomial.second[j, i] if i != j else polynomial.second[i, i])

    values = finite(np.array([coefficient(name) for name in names])) + 0.0  # 0, not -0
    return dict(zip(names, values.tolist(), strict=True))


def error_terms(
    option: Option, market: Market, steps: Iterable[int], probability: Probability = "martingale"
) -> pd.DataFrame:
    """CRR's error at each step count, beside the prediction of it.

    The tree applies each barrier at the first layer of nodes at or past it, and acts as if the strike were midway
    between the two terminal nodes around it. Most of its error is the effect of those moves on the exact price.

    Parameters
    ----------
    option : Option
        A European contract, or an American cash digital that has a formula. Its barriers must be always watched.
    market : Market
        The spot, rates and volatility.
    steps : iterable of int
        The step counts n, each from 1 to 100,000.
    probability : {"martingale", "log-drift"}
        The tree's up-probability.

    Returns
    -------
    pandas.DataFrame
        Indexed by n, with these columns. Those from `error` to `shifted` are in units of price.

        delta_k, delta_l
            Δᴷ and the barrier's Δᴸ, as in `node_offsets`, or 0 where there is no such level.
        epsilon
            ε: 1 if the layer at which the barrier acts holds a terminal node, and otherwise 0.
        error
            CRR's price less the exact one. It is NaN where n admits no valid tree.
        first_order, second_order
            The terms in 1/√n and in 1/n of `error_coefficients`.
        strike_part, barrier_part
            The shares of `first_order` that come from the strike and from all barriers.
        residual
            The error less both orders. It is of order n^-1.5.
        shifted
            The Black-Scholes price of the contract with its levels where this tree puts them. CRR's price differs
            from it by order 1/n. A vanilla still pays its distance to the true strike.
        delta_h, epsilon_h
            Only with two barriers: these describe the upper one, and `delta_l` and `epsilon` the lower one.

        An American digital's strike moves to the first layer that pays, which is `delta_k` layers below it. Its
        `second_order` is NaN, and its `residual` is the error less the first order, which is of order 1/n.

    Raises
    ------
    PricingError
        If the contract is not covered, a step count is out of range, or even the largest admits no valid tree.

    Examples
    --------
    >>> from pricing import Market, Option, error_terms
    >>> corridor = Option(maturity=1, strike=105, lower=80, upper=130)
    >>> terms = error_terms(corridor, Market(spot=100, rate=0.1, vol=0.25), [400, 1600])
    >>> terms[["error", "first_order", "second_order", "shifted"]].round(5)  # doctest: +NORMALIZE_WHITESPACE
            error  first_order  second_order  shifted
    n
    400   0.01214      0.01204       0.00011  0.15004
    1600  0.00569      0.00582      -0.00013  0.14378
    """
    constants, probability = error_coefficients(option, market, probability), probability_name(probability)
    option, n = checked(option, market), step_counts(steps)
    decided, zeros = decided_value(option, market.spot), np.zeros(n.shape)
    positions = dict.fromkeys(_polynomial_names(option), zeros)
    error, shifted = zeros, zeros + (decided or 0.0)
    if decided is None and n.size:
        with computing(option, market, SWEEP_WORK):
            error = _measured_error(option, market, n, probability)
            positions |= _positions(option, market, n)
            shifted = _price_with_levels(option, market, _shifted_log_levels(option, market, n))

    parts = {
        name: constants[name] * positions[column] / np.sqrt(n) if name in constants else zeros
        for name, column in FIRST_ORDER.items()
    }
    first_order, second_order = parts["k"] + parts["l"] + parts["h"], zeros
    for name, factors in SECOND_ORDER.items():
        if name in constants:
            second_order = second_order + constants[name] * np.prod([positions[one] for one in factors], axis=0) / n
    columns = {
        **{name: positions[name] for name in ("delta_k", "delta_l", "epsilon")},
        "error": error,
        "first_order": first_order,
        "second_order": second_order if option.exercise == "european" else np.full(n.shape, np.nan),
        "strike_part": parts["k"],
        "barrier_part": parts["l"] + parts["h"],
        "residual": error - first_order - second_order,
        "shifted": shifted,
    }
    return pd.DataFrame(columns | positions, index=pd.Index(n, name="n"))


def shifted_levels(option: Option, market: Market, steps: Iterable[int]) -> pd.DataFrame:
    """The prices at which the tree puts `lower`, `upper` and `strike`, by n, for a live, simplest contract."""
    counts = step_counts(steps)
    with computing(option, market, SWEEP_WORK):
        prices = market.spot * np.exp(_shifted_log_levels(option, market, counts))
    levels = pd.DataFrame(prices.T, index=pd.Index(counts, name="n"), columns=["lower", "upper", "strike"])
    return levels[[name for name in levels.columns if getattr(option, name) is not None]]


def level_snaps(option: Option, market: Market, first: int, last: int) -> pd.DataFrame:
    """Each time, from n = `first` to `last`, that the tree moves a level to another layer. The contract is as above.

    A row has `n`, the `level`, and the `jump` that this move alone makes in the shifted price, or NaN with no formula.
    The move is from the tree with `back` steps fewer. That is 2 for a strike among the terminal nodes, and otherwise 1.
    """
    n, found = np.arange(first, last + 1), []
    with computing(option, market, SWEEP_WORK):
        spacing, levels = tree_spacing(option, market, n), _shifted_log_levels(option, market, n)
        for index, name in enumerate(("lower", "upper", "strike")):
            if getattr(option, name) is None:
                continue
            back = 2 if name == "strike" and not is_american_digital(option) else 1
            layer = np.round(levels[index] / spacing)
            rows = back + np.flatnonzero(layer[back:] != layer[:-back])
            jumps = np.full(rows.shape, np.nan)
            if rows.size and has_formula(option, market):
                after = [level[rows] for level in levels]
                before = [*after[:index], layer[rows - back] * spacing[rows], *after[index + 1 :]]
                jumps = _price_with_levels(option, market, after) - _price_with_levels(option, market, before)
            found += [(steps, name, back, jump) for steps, jump in zip(n[rows].tolist(), jumps.tolist(), strict=True)]
    snaps = pd.DataFrame(sorted(found), columns=["n", "level", "back", "jump"])
    return snaps.astype({"n": int, "back": int, "jump": float})


def why_no_expansion(option: Option, market: Market) -> str:
    """Why the error of a simplest contract cannot be predicted, in a sentence. It is empty if it can."""
    if option.monitoring:
        return ON_DATES
    if has_formula(option, market):
        return ""
    if option.payoff != "cash":
        contract = "vanilla option" if option.payoff == "vanilla" else "digital that pays the asset"
    else:
        contract = "digital when the rate is negative" if market.rate < 0 else "digital whose rebate exceeds its cash"
    return (
        "The prediction of the error starts from a formula for the price, "
        f"and Barrier Lab has none for an American {contract}."
    )


def _require_always_watched(option: Option) -> None:
    if option.monitoring:
        raise PricingError(f"{ON_DATES} Set monitoring to None, or measure the error with convergence().", "monitoring")


def _polynomial_names(option: Option) -> dict[str, str]:
    """Each column of positions, with its name in `price_polynomial`. A single barrier has Δᴸ, whichever its side."""
    first = "upper" if option.upper and not option.lower else "lower"
    quantities = {"delta_k": "strike", "delta_l": first, "epsilon": f"{first}_parity"}
    if option.lower and option.upper:
        quantities |= {"delta_h": "upper", "epsilon_h": "upper_parity"}
    return quantities


def _layers(option: Option, market: Market, n: Array) -> list[Array]:
    """How many layers above the spot the true lower barrier, upper barrier and strike lie."""
    spacing = tree_spacing(option, market, n)
    return [in_layers(level, spacing) for level in log_levels(option, market.spot)]


def _strike_offset(strike: Array, n: Array) -> Array:
    return np.asarray(1 - (-strike - n) % 2)


def _moves(option: Option, lower: Array, upper: Array, strike: Array, n: Array) -> dict[str, Array]:
    """By how many layers the tree moves each level: the upper barrier upwards, and the others downwards."""
    if is_american_digital(option):  # to the first layer that pays. A put does not pay at the strike itself.
        strike_move = strike - np.ceil(strike) + (option.right == "put")
    else:
        strike_move = _strike_offset(strike, n)
    return {"lower": lower % 1, "upper": -upper % 1, "strike": strike_move}


def _shifted_log_levels(option: Option, market: Market, n: Array) -> list[Array]:
    """Like `log_levels`, for the contract that the tree prices."""
    lower, upper, strike = _layers(option, market, n)
    if option.strike is not None:
        strike = np.round(strike - _moves(option, lower, upper, strike, n)["strike"])
    return [layer * tree_spacing(option, market, n) for layer in (np.floor(lower), np.ceil(upper), strike)]


def _price_with_levels(option: Option, market: Market, levels: list[Array]) -> Array:
    return finite(closed_form(option, Diffusion.of(market, option.maturity), np.asarray(market.spot), *levels))


def _positions(option: Option, market: Market, n: Array) -> dict[str, Array]:
    """The columns of `error_terms` that place the contract's levels among the nodes."""
    lower, upper, strike = _layers(option, market, n)
    values = _moves(option, lower, upper, strike, n)
    values |= {"lower_parity": 1 - (np.floor(lower) + n) % 2, "upper_parity": 1 - (np.ceil(upper) + n) % 2}
    return {
        column: values[name]
        for column, name in _polynomial_names(option).items()
        if getattr(option, name.removesuffix("_parity")) is not None
    }


def _measured_error(option: Option, market: Market, n: Array, probability: Probability) -> Array:
    require_valid(option, market, int(n.max()), probability)
    error, valid, spot = np.full(n.shape, np.nan), are_valid(option, market, n, probability), np.array([market.spot])
    error[valid] = finite(crr_values(option, market, n[valid], spot, probability) - exact_values(option, market, spot))
    return error
