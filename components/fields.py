"""The one table of inputs. It drives the controls, the parser and the URL."""

from dataclasses import dataclass
from typing import Literal

MAX_SWEEP = 10_000
MAX_DRAWN = 60
LESSONS = 6

Kind = Literal["level", "amount", "percent", "years", "count", "choice"]


@dataclass(frozen=True)
class Field:
    name: str
    label: str
    kind: Kind
    default: str | None = None  # what an empty control or a missing parameter means; "" is "none", None is "required"
    slider: tuple[float, float, float] = (20, 200, 1)  # least, most and step, as shown
    choices: tuple[tuple[str, str], ...] = ()  # value and label
    most: int = 0  # of a count

    @property
    def title(self) -> str:
        """The label as the subject of a sentence."""
        return self.label.partition(",")[0]


def _choice(name: str, label: str, *choices: tuple[str, str]) -> Field:
    return Field(name, label, "choice", choices[0][0], choices=choices)


def _switch(name: str, label: str, default: str) -> Field:
    return Field(name, label, "choice", default, choices=(("on", "On"), ("off", "Off")))


CONTRACT = (
    _choice("payoff", "Payoff", ("cash", "Cash"), ("asset", "Asset"), ("vanilla", "Vanilla")),
    _choice("exercise", "Exercise", ("european", "European"), ("american", "American")),
    _choice("right", "Right", ("call", "Call"), ("put", "Put")),
    _choice("knock", "Barrier", ("out", "Knock-out"), ("in", "Knock-in")),
    Field("strike", "Strike", "level", ""),
    Field("lower", "Lower barrier", "level", ""),
    Field("upper", "Upper barrier", "level", ""),
    Field("maturity", "Maturity", "years", slider=(0.05, 5, 0.05)),
    Field("cash", "Cash paid", "amount", "1", (0, 10, 0.1)),
    Field("rebate", "Rebate", "amount", "0", (0, 5, 0.05)),
)
MARKET = (
    Field("spot", "Spot", "level"),
    Field("vol", "Volatility", "percent", slider=(1, 100, 0.5)),
    Field("rate", "Interest rate", "percent", slider=(-5, 20, 0.25)),
    Field("dividend", "Dividend yield", "percent", "0", (-5, 20, 0.25)),
)
LATTICE = (
    Field("steps", "Steps, up to", "count", "400", (20, 3200, 20), most=MAX_SWEEP),
    _choice("probability", "Up-probability", ("martingale", "Martingale"), ("log-drift", "Log-drift")),
)
SCENARIO = CONTRACT + MARKET + LATTICE

# Settings of the views. Each view names those that it reads.
SETTINGS = (
    _choice("zoom", "Scale", ("full", "Both methods"), ("close", "Close-up on BIL")),
    _switch("extrapolated", "Extrapolated", "off"),
    _switch("strike_part", "Strike's part", "on"),
    _switch("barrier_part", "Barrier's part", "on"),
    _switch("second_order", "1/n part", "on"),
    Field("n", "Steps n", "count", "16", (1, MAX_DRAWN, 1), most=MAX_DRAWN),
    Field("tree", "Steps n", "count", "40", (5, 400, 5), most=400),
    _choice("greek", "Greek", *((name, name.title()) for name in ("delta", "gamma", "theta", "vega", "rho"))),
    _choice("tables", "Up-probability", ("log-drift", "Log-drift"), ("martingale", "Martingale")),
    _choice("lesson", "Lesson", *((str(number), str(number)) for number in range(1, LESSONS + 1))),
    _switch("present", "Present", "off"),
)
FIELDS = {field.name: field for field in SCENARIO + SETTINGS}
