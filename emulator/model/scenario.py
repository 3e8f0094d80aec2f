"""A scenario is everything that decides a run, apart from what the user does in it."""

import datetime
from typing import ClassVar, Literal

from msgspec import Struct
from msgspec.structs import replace

from emulator.model.commands import AnyCommand, Pace
from emulator.model.curves import Dividend
from emulator.model.drill import Drill
from emulator.model.settings import Listing
from emulator.model.units import HOUR, MINUTE, OPENING_BELL, SECOND, Name, Price, Series, Time

DEFAULT_DATE = datetime.date(2026, 12, 21)
FIRST_STEP = 9 * HOUR
PRE_OPEN = OPENING_BELL - 15 * SECOND
"""A simulated market comes to life at this time."""
SIMULATED_UNTIL = OPENING_BELL + 5 * MINUTE

Part = Literal["customers", "strategies", "day_shape", "volatility", "dealers", "full_size", "own_curves"]
"""Model 3 is model 2 with these parts."""


class SeedPrice(Struct, frozen=True, gc=False):
    series: Series
    bid: Price | None = None
    ask: Price | None = None
    volume: int = 0
    """Edition 3's customers trade the series in proportion to this: the chain's volume, or else its open interest."""

    ADDED_LATER: ClassVar = ("volume",)


class Simulation(Struct, frozen=True, kw_only=True):
    """These settings describe the simulated market in one class."""

    price: Price
    """This is the stock's price before it opens."""
    volatility: float = 0.3
    """The volatility is annual and at the money. Where `prices` are given, theirs is used."""
    rate: float = 0.0
    dividend: float = 0.0
    """The dividend is an annual yield. Where `prices` are given, it follows from their put-call parity."""
    pace: Pace = "normal"
    opens_at: Time = OPENING_BELL
    venues: tuple[Name, ...] = ()
    """These away exchanges quote the class."""
    venues_open_at: Time | None = None
    """The away exchanges begin to quote at this time, or by default before the open."""
    opening_orders: int = 6
    orders_per_minute: float = 30
    """This is the rate at midday. The open is three times as busy, and in edition 3 the close is busy too."""
    complex_share: float = 0.08
    """This share of the orders is complex: by default 0.18 in model 3. The next two are directed, and auctioned."""
    directed_share: float = 0.05
    auction_share: float = 0.02
    jumps: bool = True
    """If this is set, the stock now and then jumps by itself."""
    prices: tuple[SeedPrice, ...] = ()
    """These prices, from an option chain, are the market at the start."""
    model: int = 1
    """The class has the prices and the participants of this edition. The keys below are for models 2 and 3."""
    spread: float = 1.0
    """The class's markets are usually this many times as wide as keen competition would leave them."""
    dividends: tuple[Dividend, ...] = ()
    prices_date: datetime.date | None = None
    prices_time: Time | None = None
    """`prices` were seen on `prices_date` at this time, or by default at the opening bell of the first day."""
    own_forwards: bool = False
    """If this is set, each expiry takes the forward that its `prices` imply, however far that is from the stock."""
    parts: tuple[Part, ...] | None = None
    """The class has only these of the parts that edition 3 added. By default model 3 has all, and model 2 none."""
    earnings: datetime.date | None = None
    """The company reports in the night before this day's open."""
    earnings_move: float | None = None
    """This is the standard deviation of the stock's gap on the earnings, in percent. By default it is three days'."""
    largest_order: int | None = None
    """Edition 3's customers send no order larger than this. By default a few are of thousands."""

    ADDED_LATER: ClassVar = ("own_forwards", "parts", "earnings", "earnings_move", "largest_order")

    def has(self, part: Part) -> bool:
        return self.model > 2 if self.parts is None else part in self.parts


class Step(Struct, frozen=True, omit_defaults=True):
    at: Time
    command: AnyCommand
    wait: bool = False
    """A step that waits comes after everything else that is due at its time, as a person's command does."""


class Scenario(Struct, frozen=True, kw_only=True):
    classes: tuple[Listing, ...]
    title: str = ""
    seed: int = 0
    date: datetime.date = DEFAULT_DATE
    start: Time = FIRST_STEP
    until: Time = FIRST_STEP
    user: str = "PMM"
    """The console shows this member's desk."""
    steps: tuple[Step, ...] = ()
    simulations: dict[str, Simulation] = {}
    drill: Drill | None = None
    edition: int = 1
    """The edition's defaults have been applied to the classes already."""


def on_seed(scenario: Scenario, seed: int) -> Scenario:
    """Return the scenario with this seed, and with the variant of its drill that the seed picks."""
    if scenario.drill is None or not scenario.drill.variants:
        return replace(scenario, seed=seed)
    variants = [[Step(move.at, move.command) for move in each if move.command] for each in scenario.drill.variants]
    common = [step for step in scenario.steps if not any(step in each for each in variants)]
    steps = sorted((*common, *variants[seed % len(variants)]), key=lambda step: step.at)
    return replace(scenario, seed=seed, steps=tuple(steps))
