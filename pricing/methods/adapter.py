"""What the rivals of Adjusted BIL share. Each builds a lattice around one spot, and gives prices but no Greeks."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from ..contract import Market, Option, Probability
from ..core.arguments import finite
from ..core.budget import OverBudgetError
from ..core.numerics import Array, log_ratio
from ..trees.steps import OUTRUN, require_enough
from .record import Aligns, Method, Pricer


@dataclass(frozen=True)
class LatticeMethod(ABC):
    """A method, applied to one contract. `counts` are the n asked for, and `steps` those really taken."""

    option: Option
    market: Market
    probability: Probability

    name: ClassVar[str]
    title: ClassVar[str]
    aligns: ClassVar[Aligns]
    covers_two_barriers: ClassVar[bool] = False
    less_work: ClassVar[str] = "Use fewer steps"  # the remedy for going over the work budget

    @abstractmethod
    def has_lattice(self, counts: Array) -> Array:
        """False up to some n, and true from there on."""

    @abstractmethod
    def values(self, steps: Array) -> Array:
        """The price at each of these steps, which ascend."""

    @abstractmethod
    def work(self, steps: Array) -> float:
        """About what `values` costs, in node updates."""

    def steps(self, counts: Array) -> Array:
        return counts

    def updates(self, steps: Array) -> Array:
        """Of the method's plain form."""
        return np.asarray(steps * (steps + 1) / 2)

    def prices(self, steps: Array) -> Array:
        try:
            return finite(self.values(steps))
        except OverBudgetError as error:
            raise OverBudgetError(f"{error} {self.less_work}, or use method 'auto'.", "method") from None

    def require_lattice(self, count: int) -> None:
        require_enough(count, self.has_lattice_at, OUTRUN)

    def has_lattice_at(self, count: int) -> bool:
        return bool(self.has_lattice(np.array([count]))[0])

    @property
    def barrier(self) -> float | None:
        """The one barrier, in log distance from the spot."""
        level = self.option.lower or self.option.upper
        return None if level is None else float(log_ratio(level, self.market.spot))

    @classmethod
    def method(cls) -> Method:
        return Method(
            name=cls.name,
            title=cls.title,
            aligns=cls.aligns,
            pricer=cls._pricer,
            sweep=cls._sweep,
            cost=cls._cost,
            updates=cls._updates,
            taken=cls._taken,
            objection=cls._objection,
            has_greeks=False,
        )

    @classmethod
    def _objection(cls, option: Option, _market: Market) -> str | None:
        if option.lower and option.upper and not cls.covers_two_barriers:
            return f"{cls.title} covers one barrier, not two."
        return None

    @classmethod
    def _pricer(cls, option: Option, market: Market, spots: Array, count: int, probability: Probability) -> Pricer:
        def at(option: Option, market: Market, spot: float) -> tuple[LatticeMethod, Array]:
            rival = cls(option, replace(market, spot=spot), probability)
            rival.require_lattice(count)
            return rival, rival.steps(np.array([count]))

        def values(option: Option, market: Market, spots: Array) -> Array:
            lattices = [at(option, market, spot) for spot in spots]
            return np.concatenate([rival.prices(steps) for rival, steps in lattices])

        return Pricer(cls.name, values, steps=int(at(option, market, spots[0])[1][0]), rooted=True)

    @classmethod
    def _taken(cls, option: Option, market: Market, counts: Array, probability: Probability) -> Array:
        rival = cls(option, market, probability)
        return np.where(rival.has_lattice(counts), rival.steps(counts), np.nan)

    @classmethod
    def _sweep(cls, option: Option, market: Market, counts: Array, probability: Probability) -> Array:
        prices = cls._taken(option, market, counts, probability)
        if (valid := ~np.isnan(prices)).any():
            steps, which = np.unique(prices[valid], return_inverse=True)
            prices[valid] = cls(option, market, probability).prices(steps)[which]
        return prices

    @classmethod
    def _cost(cls, option: Option, market: Market, counts: Array, probability: Probability) -> float:
        taken = cls._taken(option, market, counts, probability)
        steps = np.unique(taken[~np.isnan(taken)])
        return cls(option, market, probability).work(steps) if steps.size else 0.0

    @classmethod
    def _updates(cls, option: Option, market: Market, counts: Array, probability: Probability) -> Array:
        return cls(option, market, probability).updates(cls._taken(option, market, counts, probability))
