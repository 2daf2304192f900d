"""The base class that turns a lattice method's own rules into the `Method` record that the library calls.

To add a lattice method, subclass `LatticeMethod`, write `has_lattice`, `values` and `work`, and list the class's
`record()` in `table.py`.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from ..contract import Market, Option, Probability
from ..core.arguments import finite
from ..core.budget import OverBudgetError, contract_work
from ..core.numerics import Array, log_ratio
from ..trees.steps import DRIFT_TOO_STRONG, require_enough
from .record import Aligns, Method, Pricer


@dataclass(frozen=True)
class LatticeMethod(ABC):
    """A method applied to one contract.

    `counts` are the values of n that the caller asked for. Each n leads to a lattice of some *size*, which for most
    methods is its number of steps. Several n may share one lattice, which is then priced once.
    """

    option: Option
    market: Market
    spots: Array
    probability: Probability

    name: ClassVar[str]
    title: ClassVar[str]
    aligns: ClassVar[Aligns]
    covers_two_barriers: ClassVar[bool] = False
    covers_dates: ClassVar[bool] = False
    has_greeks: ClassVar[bool] = False

    # What each method defines

    @abstractmethod
    def has_lattice(self, counts: Array) -> Array:
        """Whether each n gives a valid lattice: false up to some n, and true from there on."""

    @abstractmethod
    def values(self, sizes: Array) -> Array:
        """The price at the market's spot on the lattice of each of these sizes, which ascend."""

    @abstractmethod
    def work(self, sizes: Array) -> float:
        """About what `values` costs, in node updates."""

    # What a method may redefine

    @classmethod
    def applied_to(cls, option: Option, market: Market, spots: Array, probability: Probability) -> "LatticeMethod":
        return cls(option, market, spots, probability)

    def steps(self, counts: Array) -> Array:
        """The steps really taken for each n."""
        return counts

    def sizes(self, counts: Array) -> Array:
        return self.steps(counts)

    def updates(self, steps: Array) -> Array:
        """The node updates that the method makes in its textbook form, with none of this library's shortcuts."""
        return np.asarray(steps * (steps + 1) / 2)

    def require_lattice(self, count: int) -> None:
        require_enough(count, self.has_lattice_at, DRIFT_TOO_STRONG, self.is_affordable)

    def pricer(self, count: int) -> Pricer:
        """By default each spot gets a lattice of its own."""

        def price_at(option: Option, market: Market) -> Array:
            method = self.applied_to(option, market, np.array([market.spot]), self.probability)
            method.require_lattice(count)
            return method.values(method.sizes(np.array([count])))

        def values(option: Option, market: Market, spots: Array) -> Array:
            return np.concatenate([price_at(option, replace(market, spot=spot)) for spot in spots.tolist()])

        self.require_lattice(count)
        return Pricer(self.name, values, steps=int(self.steps(np.array([count]))[0]), rooted=True)

    def sweep(self, counts: Array) -> Array:
        prices = np.full(counts.shape, np.nan)
        if (valid := self.has_lattice(counts)).any():
            sizes, which = np.unique(self.sizes(counts[valid]), return_inverse=True)
            prices[valid] = finite(self.values(sizes))[which]
        return prices

    # What all methods share

    @property
    def barrier(self) -> float | None:
        """The one barrier, in log distance from the spot."""
        level = self.option.lower or self.option.upper
        return None if level is None else float(log_ratio(level, self.market.spot))

    def has_lattice_at(self, count: int) -> bool:
        return bool(self.has_lattice(np.array([count]))[0])

    def cost(self, counts: Array) -> float:
        sizes = np.unique(self.sizes(counts[self.has_lattice(counts)]))
        return self.work(sizes) if sizes.size else 0.0

    def is_affordable(self, count: int) -> bool:
        try:
            return self.cost(np.array([count])) <= contract_work(self.option, count)
        except OverBudgetError:
            return False

    def textbook_updates(self, counts: Array) -> Array:
        return self.updates(self.steps(counts))

    def steps_or_nan(self, counts: Array) -> Array:
        return np.where(self.has_lattice(counts), self.steps(counts), np.nan)

    @classmethod
    def objection(cls, option: Option, _market: Market) -> str | None:
        if option.monitoring and not cls.covers_dates:
            return f"{cls.title} does not cover barriers watched on dates."
        if option.lower and option.upper and not cls.covers_two_barriers:
            return f"{cls.title} covers one barrier, not two."
        return None

    @classmethod
    def record(cls) -> Method:
        def at_spot(option: Option, market: Market, probability: Probability) -> LatticeMethod:
            return cls.applied_to(option, market, np.array([market.spot]), probability)

        return Method(
            name=cls.name,
            title=cls.title,
            aligns=cls.aligns,
            pricer=lambda option, market, spots, n, p: cls.applied_to(option, market, spots, p).pricer(n),
            sweep=lambda option, market, counts, p: at_spot(option, market, p).sweep(counts),
            cost=lambda option, market, counts, p: at_spot(option, market, p).cost(counts),
            updates=lambda option, market, counts, p: at_spot(option, market, p).textbook_updates(counts),
            taken=lambda option, market, counts, p: at_spot(option, market, p).steps_or_nan(counts),
            objection=cls.objection,
            has_greeks=cls.has_greeks,
        )
