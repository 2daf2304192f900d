"""The one table of inputs. It drives the controls, the callbacks' inputs, the parser and the link."""

from dataclasses import dataclass, replace
from typing import Literal

from pricing.explain import MAX_DATES

MAX_SWEEP = 10_000
MAX_DRAWN = 60
MAX_TEXTBOOK = 100

# A "word" is kept as typed, for its view to read. A "scenario" is the query of another link.
Kind = Literal["level", "amount", "factor", "percent", "years", "count", "dates", "choice", "word", "scenario"]


@dataclass(frozen=True)
class Field:
    name: str
    label: str
    kind: Kind
    default: str | None = None  # what an empty control or a missing parameter means; "" is "none", None is "required"
    slider: tuple[float, float, float] | None = None  # least, most and step, as shown
    choices: tuple[tuple[str, str], ...] = ()  # value and label
    most: int = 0  # of a count
    changes_price: bool = False  # of a view's choice, which an example then resets as it does the view's numbers

    @property
    def title(self) -> str:
        """The label as the subject of a sentence."""
        return self.label.partition(",")[0]

    @property
    def has_box(self) -> bool:
        return self.kind not in ("choice", "word", "scenario")


def choice_of(name: str, label: str, *choices: tuple[str, str]) -> Field:
    """The first choice is the default."""
    return Field(name, label, "choice", choices[0][0], choices=choices)


def on_or_off(name: str, label: str, default: str) -> Field:
    return Field(name, label, "choice", default, choices=(("on", "On"), ("off", "Off")))


def _level(name: str, label: str, default: str | None) -> Field:
    return Field(name, label, "level", default, (20, 200, 1))


CONTRACT = (
    choice_of("payoff", "Payoff", ("cash", "Cash"), ("asset", "Asset"), ("vanilla", "Vanilla")),
    choice_of("exercise", "Exercise", ("european", "European"), ("american", "American")),
    choice_of("right", "Right", ("call", "Call"), ("put", "Put")),
    choice_of("knock", "Barrier", ("out", "Knock-out"), ("in", "Knock-in")),
    _level("strike", "Strike", ""),
    _level("lower", "Lower barrier", ""),
    _level("upper", "Upper barrier", ""),
    Field("monitoring", "Watched", "dates", "", most=MAX_DATES),
    Field("maturity", "Maturity", "years", slider=(0.05, 5, 0.05)),
    Field("cash", "Cash paid", "amount", "1", (0, 10, 0.1)),
    Field("rebate", "Rebate", "amount", "0", (0, 5, 0.05)),
)
MARKET = (
    _level("spot", "Spot", None),
    Field("vol", "Volatility", "percent", slider=(1, 100, 0.5)),
    Field("rate", "Interest rate", "percent", slider=(-5, 20, 0.25)),
    Field("dividend", "Dividend yield", "percent", "0", (-5, 20, 0.25)),
)
LATTICE = (
    Field("steps", "Steps, up to", "count", "400", (20, 3200, 20), most=MAX_SWEEP),
    choice_of("probability", "Up-probability", ("martingale", "Martingale"), ("log-drift", "Log-drift")),
)
SCENARIO = CONTRACT + MARKET + LATTICE
SLIDERS = tuple(field for field in MARKET + CONTRACT + LATTICE if field.slider)

# Settings of the views. Each view lists those that it reads.
SETTINGS = (
    choice_of("zoom", "Scale", ("full", "Both methods"), ("close", "Close-up on BIL")),
    on_or_off("extrapolated", "Extrapolated", "off"),
    on_or_off("strike_part", "Strike's part", "on"),
    on_or_off("barrier_part", "Barrier's part", "on"),
    on_or_off("second_order", "1/n part", "on"),
    Field("n", "Steps n", "count", "16", (1, MAX_DRAWN, 1), most=MAX_DRAWN),
    Field("tree", "Steps n", "count", "40", (5, 400, 5), most=400),
    choice_of("greek", "Greek", *((name, name.title()) for name in ("delta", "gamma", "theta", "vega", "rho"))),
    choice_of("axis", "Against", ("spot", "Spot"), ("vol", "Volatility"), ("maturity", "Maturity")),
    Field("price", "Market price", "amount", ""),
    Field("up", "Up factor", "factor", ""),
    Field("down", "Down factor", "factor", ""),
    replace(
        choice_of("factors", "Factors", ("crr", "CRR"), ("forward", "Forward"), ("jarrow-rudd", "Jarrow-Rudd")),
        changes_price=True,
    ),
    Field("step_rate", "Rate per step", "percent", ""),
    Field("cash_dividend", "Cash dividend", "amount", ""),
    Field("ex_date", "Ex-date", "years", ""),
    Field("answer", "Your answer", "amount", ""),
    choice_of("against", "Against", ("n", "Steps"), ("work", "Work")),
    choice_of("tables", "Up-probability", ("log-drift", "Log-drift"), ("martingale", "Martingale")),
    Field("lesson", "Lesson", "word", "1"),  # /lessons narrows it to the numbers of the course
    Field("pin", "Pin", "scenario", ""),
    on_or_off("present", "Present", "off"),
    choice_of("slider", "Slider to keep", *((field.name, field.label) for field in SLIDERS)),  # in Present mode
)
FIELDS = {field.name: field for field in SCENARIO + SETTINGS}

# A tree that shows its numbers opens with few steps, so its `n` has limits of its own.
TEXTBOOK_STEPS = replace(FIELDS["n"], default="3", slider=(1, 12, 1), most=MAX_TEXTBOOK)
LESSON_STEPS = replace(FIELDS["n"], default="4")  # a lesson opens on a tree with room for its numbers


def field_of(field: str | Field) -> Field:
    return FIELDS[field] if isinstance(field, str) else field
