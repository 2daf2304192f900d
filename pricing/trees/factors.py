"""One step of a textbook tree: its up and down factors, its risk-neutral probability and its discount factor."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from ..contract import Market, PricingError, Probability, refusal

Factors = Literal["crr", "forward", "jarrow-rudd"]

MAX_TREE_STEPS = 500  # every node is kept, and 500 steps have 125,751 of them
MAX_FACTOR = 1000  # far past any exercise
ROUNDING = 1e-14  # relative: what a few dozen operations on doubles can lose


@dataclass(frozen=True)
class Move:
    """One time step. The factors are kept as logarithms, in which a small step keeps its digits."""

    dt: float
    log_up: float
    log_down: float
    interest: float  # r Δt, or ln(1 + R) for a simple rate R per step
    p: float
    martingale_p: float  # the one that leaves no arbitrage; it differs from a log-drift p


class StepCountError(PricingError):
    """The factors give no up-probability between 0 and 1 at this step count. `usable` lists the counts that do."""

    def __init__(self, steps: int, usable: Sequence[int] = (), other_factors: str = "forward") -> None:
        self.steps, self.usable, self.other_factors = steps, usable, other_factors
        super().__init__(self.message(MAX_TREE_STEPS), "steps")

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self.steps, self.usable, self.other_factors)

    def message(self, most_steps: int) -> str:
        """The cause, and the remedies that are open to someone who can take no more than `most_steps` steps."""
        counts = [count for count in self.usable if count <= most_steps]
        remedy = f"Choose {self.other_factors} factors"
        if counts:
            nearest = min(counts, key=lambda count: abs(count - self.steps))
            remedy += f", or use n = {nearest}"
        return (
            f"At n = {self.steps} the drift of one step is larger than the tree's moves, "
            f"so the up-probability is outside [0, 1]. {remedy}."
        )


@dataclass(frozen=True)
class MoveRule:
    """How an exercise defines a step. The fields are the arguments of `binomial_tree` of the same names."""

    factors: Factors
    up: float | None
    down: float | None
    step_rate: float | None
    probability: Probability

    def move(self, market: Market, maturity: float, steps: int) -> Move:
        """One of `steps` equal steps. Raises PricingError if the factors allow arbitrage."""
        dt = maturity / steps
        if self.up is None and self.down is None:
            log_up, log_down = self._from_volatility(market, dt)
            if not self._is_usable(market, dt):
                usable = [n for n in range(1, MAX_TREE_STEPS + 1) if self._is_usable(market, maturity / n)]
                raise StepCountError(steps, usable, "forward" if self.probability == "martingale" else "Jarrow-Rudd")
        else:
            log_up, log_down = self._as_given()
            self._require_no_arbitrage(log_up, log_down, market, dt)
        width = log_up - log_down
        # This is (growth − d) / (u − d), in a form that keeps its digits when all three are close to 1.
        p = martingale_p = math.expm1(self._carry(market, dt) - log_down) / math.expm1(width)
        if self.probability == "log-drift":
            p = (self._target(market, dt) - log_down) / width
        return Move(dt, log_up, log_down, self._interest(market, dt), min(max(p, 0.0), 1.0), martingale_p)

    def _interest(self, market: Market, dt: float) -> float:
        return market.rate * dt if self.step_rate is None else math.log1p(self.step_rate)

    def _carry(self, market: Market, dt: float) -> float:
        """The logarithm of the factor by which the forward price grows in one step."""
        return self._interest(market, dt) - market.dividend * dt

    def _target(self, market: Market, dt: float) -> float:
        """What p is chosen to match: the log of the mean growth, or with "log-drift" the mean of the log growth."""
        if self.probability == "log-drift":
            return self._carry(market, dt) - market.vol**2 * dt / 2
        return self._carry(market, dt)

    def _from_volatility(self, market: Market, dt: float) -> tuple[float, float]:
        carry, spread = self._carry(market, dt), market.vol * math.sqrt(dt)
        centre = {"crr": 0.0, "forward": carry, "jarrow-rudd": carry - spread**2 / 2}[self.factors]
        if centre + spread == centre - spread:
            raise refusal("vol", "is too small to tell an up move from a down move. Raise it.")
        return centre + spread, centre - spread

    def _is_usable(self, market: Market, dt: float) -> bool:
        log_up, log_down = self._from_volatility(market, dt)
        slack = ROUNDING * (log_up - log_down) / 2
        return log_down - slack <= self._target(market, dt) <= log_up + slack

    def _as_given(self) -> tuple[float, float]:
        """The logarithms of u and d. One that is missing is the reciprocal of the other."""
        up, down = self.up, self.down
        for field, factor, example in (("up", up, "A rise of 10% is 1.1."), ("down", down, "A fall of 10% is 0.9.")):
            if factor is not None and not 1 / MAX_FACTOR <= factor <= MAX_FACTOR:
                raise refusal(field, f"must be from {1 / MAX_FACTOR:g} to {MAX_FACTOR:,}, not {factor:g}. {example}")
        log_up, log_down = math.log(up or 1), math.log(down or 1)
        if down is None and log_up <= 0:
            raise refusal("up", "must be above 1 when the down factor is its reciprocal. A rise of 10% is 1.1.")
        if up is None and log_down >= 0:
            raise refusal("down", "must be below 1 when the up factor is its reciprocal. A fall of 10% is 0.9.")
        if up and down and log_up <= log_down:
            raise refusal("up", f"must be above the down factor, but {up:.10g} is not above {down:.10g}.")
        return log_up if up else -log_down, log_down if down else -log_up

    def _require_no_arbitrage(self, log_up: float, log_down: float, market: Market, dt: float) -> None:
        carry = self._carry(market, dt)
        growth = f"the risk-free growth of one step, {math.exp(min(carry, 700)):.7g}"
        if market.dividend:
            growth += " after the dividend yield"
        slack = min(1e-15, (log_up - log_down) / 4)  # u = 1.1 with R = 10% is a tie, however the two are rounded
        if log_up <= carry + slack:
            cause = f"u = {math.exp(log_up):.7g} is not above {growth}, so the asset never beats the bond"
            remedy, field = ("Raise the up factor", "up") if self.up else ("Lower the down factor", "down")
        elif log_down >= carry - slack:
            cause = f"d = {math.exp(log_down):.7g} is not below {growth}, so the bond never beats the asset"
            remedy, field = ("Lower the down factor", "down") if self.down else ("Raise the up factor", "up")
        elif self._target(market, dt) < log_down:
            raise PricingError(
                "With these factors the log-drift up-probability is below 0. Choose the martingale probability, "
                "or lower the volatility or the down factor.",
                "down" if self.down else "up",
            )
        else:
            return
        raise PricingError(f"These factors allow arbitrage: {cause}. {remedy}, or check the interest rate.", field)
